"""The time to a verdict on a whole curve, at default settings and on one core.

Run it with nothing else running. Each round times the SciPy script and then every channel.
"""

import time
from statistics import median

import numpy as np
import typer

from benchmarks import peers
from benchmarks.subjects import FURTHER, ORDINARY, RAREST

# What counting needs at a level to confirm 1%.
_CROSSINGS = 1e5


def main(rounds: int = 3) -> None:
    subjects = ORDINARY | FURTHER
    rows: dict[str, list[tuple[float, float, int]]] = {name: [] for name in subjects}
    for subject in subjects.values():
        subject.simulate(0, precision=0.5, max_periods=100, max_states=100)
    for seed in range(1, rounds + 1):
        speed = peers.scipy_script(1, 4, seed).speed
        for name, subject in subjects.items():
            started = time.process_time()
            found = subject.simulate(seed)
            seconds = time.process_time() - started
            agrees = subject.judged(subject.truths[0], found).verdicts == "agrees"
            rows[name].append((seconds, seconds * speed, int(agrees.sum())))
    print("| Channel | Confirmed | Lowest LCR | Seconds | Script periods | Counting would need |")
    print("| --- " * 6 + "|")
    for name, subject in subjects.items():
        times, periods, confirmed = zip(*rows[name], strict=True)
        lcr = subject.truths[0].values
        cells = [
            f"{min(confirmed)} of {lcr.size}",
            f"{lcr.min():.0e}",
            f"{median(times):.1f}",
            f"{round(median(periods), -3):,.0f}",
            f"{_CROSSINGS / np.min(lcr[lcr >= RAREST]):.0e}",
        ]
        print(f"| {name} | " + " | ".join(cells) + " |")


if __name__ == "__main__":
    typer.run(main)
