"""Timing `fadesim run` as users run it, in a process of its own. Needs Linux or macOS."""

import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Any

_MAXRSS_PER_MEGABYTE = 1e6 if sys.platform == "darwin" else 1e6 / 1024


@dataclass(frozen=True)
class Usage:
    cpu_seconds: float
    wall_seconds: float
    megabytes: float
    """The peak resident memory of the largest process."""


def fadesim(*arguments: str) -> Usage:
    # A child's peak memory starts at its parent's, so a small process stands in between.
    return Usage(*json.loads(subprocess.check_output([sys.executable, __file__, *arguments])))


def run(
    channel: dict[str, Any], periods: float, *, levels: int = 41, workers: int = 1, seed: int = 1
) -> tuple[Usage, dict[str, str]]:
    """What a run used, and its row of `results.csv` for the LCR at −30 dB."""
    config = {
        "channel": channel,
        "levels_db": {"start": -30, "stop": 10, "count": levels},
        "stop": {"periods": periods},
        "seed": seed,
    }
    with tempfile.TemporaryDirectory() as name:
        path, out = Path(name) / "benchmark.yaml", Path(name) / "run"
        path.write_text(json.dumps(config))
        usage = fadesim("run", str(path), "--out", str(out), "--workers", str(workers))
        with (out / "results.csv").open() as file:
            return usage, next(csv.DictReader(file))


def _watched(arguments: list[str]) -> Usage:
    # An installed package has its bytecode cached, and so must this checkout.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    started = time.perf_counter()
    command = [sys.executable, "-m", "experiments.cli", *arguments]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"failed: {' '.join(command)}")
    wall_seconds = time.perf_counter() - started
    megabytes = usage.ru_maxrss / _MAXRSS_PER_MEGABYTE
    return Usage(usage.ru_utime + usage.ru_stime, wall_seconds, megabytes)


if __name__ == "__main__":
    print(json.dumps(astuple(_watched(sys.argv[1:]))))
