"""Does `measure` take linear time and bounded memory?

Each format is measured at a tenth of its full size and at the full size, in a fresh process, and
the two are compared. Times are processor times, so that a busy machine changes them little.

    python benchmarks/recordings.py [--scale 0.1]
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.signal import butter, sosfilt

import experiments

SAMPLE_RATE = 1000
PIECE = 10**6
MOST_TIME_RATIO = 15
MOST_MEMORY_RATIO = 1.25


class Case(NamedTuple):
    title: str
    suffix: str
    samples: int
    write: Callable[[Path, int], None]
    options: dict[str, Any]


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def fading(samples: int) -> Iterator[NDArray[np.complex128]]:
    generator = np.random.default_rng(1)
    sections, state = butter(4, 0.02, output="sos"), np.zeros((2, 2), complex)
    for start in range(0, samples, PIECE):
        noise = generator.normal(size=2 * min(PIECE, samples - start)).view(complex)
        gain, state = sosfilt(sections, noise, zi=state)
        yield gain


def write_raw(path: Path, samples: int) -> None:
    with path.open("wb") as file:
        for gain in fading(samples):
            np.abs(gain).astype("<f4").tofile(file)


def write_csv(path: Path, samples: int) -> None:
    with path.open("w") as file:
        file.write("time_s,rssi_dbm\n")
        for number, gain in enumerate(fading(samples)):
            times = (number * PIECE + np.arange(gain.size)) / SAMPLE_RATE
            levels = 20 * np.log10(np.abs(gain)) - 50
            file.writelines(map("{:.3f},{:.3f}\n".format, times.tolist(), levels.tolist()))


RAW = {"sample_rate": SAMPLE_RATE, "unit": "amplitude"}
CASES = (
    Case("float32", "f32", 10**8, write_raw, RAW),
    Case("float32, local mean", "f32", 10**8, write_raw, RAW | {"local_mean": 10}),
    Case("CSV", "csv", 10**7, write_csv, {}),
)


def cost(path: Path, warm_up: Path, options: dict[str, Any]) -> Cost:
    experiments.measure(warm_up, 0, **options)
    start = time.process_time()
    experiments.measure(path, {"start": -15, "stop": 5, "step": 0.5}, **options)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return Cost(time.process_time() - start, peak / (1e6 if sys.platform == "darwin" else 1e3))


def in_fresh_process(function: Callable[..., Any], *arguments: object) -> Any:
    # Linux hands a process's peak memory on to its children, so writing is done in one too.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def compare(case: Case, scale: float, folder: Path) -> dict[str, Any]:
    samples = round(case.samples * scale)
    paths = {size: folder / f"{size}.{case.suffix}" for size in (50_000, samples // 10, samples)}
    for size, path in paths.items():
        if not path.exists():
            in_fresh_process(case.write, path, size)
    small, large = (
        in_fresh_process(cost, paths[size], paths[50_000], case.options)
        for size in (samples // 10, samples)
    )
    return {
        "case": case.title,
        "samples": f"{samples:.0e}",
        "seconds": large.seconds,
        "peak MB": large.megabytes,
        "time ratio": large.seconds / small.seconds,
        "memory ratio": large.megabytes / small.megabytes,
    }


def main() -> int:
    parser = argparse.ArgumentParser(description="Time and memory of `measure` at two sizes.")
    parser.add_argument("--scale", type=float, default=1, help="a share of the full sizes")
    scale = parser.parse_args().scale
    with tempfile.TemporaryDirectory() as folder:
        table = pd.DataFrame([compare(case, scale, Path(folder)) for case in CASES])
    print(table.to_string(index=False, float_format="{:.2f}".format))
    print("Ratios are to a tenth of the samples: 10 is linear time, and 1 is bounded memory.")
    is_slow = table["time ratio"] > MOST_TIME_RATIO
    return int((is_slow | (table["memory ratio"] > MOST_MEMORY_RATIO)).any())


if __name__ == "__main__":
    sys.exit(main())
