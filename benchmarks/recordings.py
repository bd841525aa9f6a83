"""Does `measure` take linear time and bounded memory?

Each format is measured at a tenth of its full size and at the full size, in a fresh process, and
the two are compared. Text is also compared with `pandas.read_csv` alone, on the same file in the
same process. Times are processor times, so that a busy machine changes them little.

    python benchmarks/recordings.py [--scale 0.1] [--only CSV]
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.signal import butter, sosfilt

import experiments

SAMPLE_RATE = 1000
PIECE = 10**6
WARM_UP = 200_000  # Enough rows for the compiled code to be loaded.
MOST_TIME_RATIO = 15
MOST_MEMORY_RATIO = 1.25
MOST_PANDAS_RATIO = 4


class Case(NamedTuple):
    title: str
    suffix: str
    samples: int
    write: Callable[[Path, int], None]
    options: dict[str, Any]
    pandas_options: dict[str, Any] | None = None


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    pandas_seconds: float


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


def write_text(header: str, row: str, path: Path, samples: int, *, holes: bool = False) -> None:
    """`row` is a format for the seconds, the level, the date-time and a label."""
    with path.open("w", newline="") as file:
        file.write(header)
        for number, gain in enumerate(fading(samples)):
            ticks = number * PIECE + np.arange(gain.size)
            levels = 20 * np.log10(np.abs(gain)) - 50
            if holes:
                levels[ticks % 100 == 99] = np.nan
            stamps = (np.datetime64("2024-03-15T23:00", "ms") + ticks).astype(str)
            labels = np.where(ticks // 5000 % 4, "roof", "cellar")
            columns = (ticks / SAMPLE_RATE, levels, stamps, labels)
            text = "".join(map(row.format, *(column.tolist() for column in columns)))
            file.write(text.replace("nan", "").replace(".", "," if ";" in row else "."))


def text_case(
    title: str,
    header: str,
    row: str,
    options: dict[str, Any] | None = None,
    *,
    holes: bool = False,
    **pandas_options: str,
) -> Case:
    write = partial(write_text, header, row, holes=holes)
    return Case(title, "csv", 10**7, write, options or {}, pandas_options)


RAW = {"sample_rate": SAMPLE_RATE, "unit": "amplitude"}
NAMES, ROW = "time_s,rssi_dbm\n", "{0:.3f},{1:.3f}\n"
CASES = (
    Case("float32", "f32", 10**8, write_raw, RAW),
    Case("float32, local mean", "f32", 10**8, write_raw, RAW | {"local_mean": 10}),
    text_case("CSV", NAMES, ROW),
    text_case("CSV, all digits", NAMES, "{0!r},{1!r}\n"),
    text_case("CSV, quoted, CRLF", '"time_s","rssi_dbm"\r\n', '"{0:.3f}","{1:.3f}"\r\n'),
    text_case("CSV, 1% empty", NAMES, ROW, holes=True),
    text_case("CSV, date-times", "time,rssi_dbm\n", "{2},{1:.3f}\n"),
    text_case(
        "CSV, --where",
        "time_s,node,rssi_dbm\n",
        "{0:.3f},{3},{1:.3f}\n",
        {"where": {"node": "roof"}},
    ),
    text_case("CSV, one column", "rssi_dbm\n", "{1:.3f}\n", {"sample_rate": SAMPLE_RATE}),
    text_case(
        "CSV, decimal commas", NAMES.replace(",", ";"), ROW.replace(",", ";"), sep=";", decimal=","
    ),
    text_case("CSV, tabs", NAMES.replace(",", "\t"), ROW.replace(",", "\t"), sep="\t"),
    text_case("CSV, spaces", NAMES.replace(",", " "), "{0:10.3f} {1:9.3f}\n", sep=r"\s+"),
)


def seconds_of(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def cost(case: Case, path: Path, warm_up: Path) -> Cost:
    experiments.measure(warm_up, 0, **case.options)
    levels = {"start": -15, "stop": 5, "step": 0.5}
    seconds = seconds_of(lambda: experiments.measure(path, levels, **case.options))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
    if (options := case.pandas_options) is None:
        return Cost(seconds, megabytes, np.nan)
    pd.read_csv(warm_up, **options)
    return Cost(seconds, megabytes, seconds_of(lambda: pd.read_csv(path, **options)))


def in_fresh_process(function: Callable[..., Any], *arguments: object) -> Any:
    # Linux hands a process's peak memory on to its children, so writing is done in one too.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def compare(case: Case, scale: float) -> dict[str, Any]:
    samples = round(case.samples * scale)
    with tempfile.TemporaryDirectory() as folder:
        sizes = (WARM_UP, samples // 10, samples)
        paths = [Path(folder, f"{size}.{case.suffix}") for size in sizes]
        for size, path in zip(sizes, paths, strict=True):
            in_fresh_process(case.write, path, size)
        small, large = (in_fresh_process(cost, case, path, paths[0]) for path in paths[1:])
    return {
        "case": case.title,
        "samples": f"{samples:.0e}",
        "seconds": large.seconds,
        "peak MB": large.megabytes,
        "time ratio": large.seconds / small.seconds,
        "memory ratio": large.megabytes / small.megabytes,
        "pandas ratio": large.seconds / large.pandas_seconds,
    }


def main() -> int:
    parser = argparse.ArgumentParser(description="Time and memory of `measure` at two sizes.")
    parser.add_argument("--scale", type=float, default=1, help="a share of the full sizes")
    parser.add_argument("--only", default="", help="the cases with this in their title")
    given = parser.parse_args()
    table = pd.DataFrame([compare(x, given.scale) for x in CASES if given.only in x.title])
    print(table.to_string(index=False, float_format="{:.2f}".format, na_rep=""))
    print("Ratios are to a tenth of the samples: 10 is linear time, and 1 is bounded memory.")
    print("The pandas ratio is to the time of `pandas.read_csv` alone.")
    is_slow = (table["time ratio"] > MOST_TIME_RATIO) | (table["pandas ratio"] > MOST_PANDAS_RATIO)
    return int((is_slow | (table["memory ratio"] > MOST_MEMORY_RATIO)).any())


if __name__ == "__main__":
    sys.exit(main())
