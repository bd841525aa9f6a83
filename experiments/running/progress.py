"""Showing how far a run has come and how long it has to go."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

from experiments.running.schedule import Job
from experiments.text import one_line

_SECONDS_BETWEEN_DRAWS = 0.2
_SECONDS_BEFORE_A_LINE = 2.0
_MOST_SECONDS_BETWEEN_LINES = 60.0
_SECONDS_FOR_A_PACE = 0.3


@contextmanager
def shown(name: str, jobs: Sequence[Job], console: Console | None) -> Iterator[Callable[[], None]]:
    """Gives a function to call after each step: it draws a bar, or prints a line for a log."""
    if console is None or all(job.is_done for job in jobs):
        yield lambda: None
        return
    is_live = console.is_interactive and not console.is_jupyter
    columns = TextColumn("{task.description}", markup=False), BarColumn(20), TaskProgressColumn()
    status = TextColumn("{task.fields[status]}", markup=False)
    bar = Progress(*columns, status, console=console, transient=True, disable=not is_live)
    task = bar.add_task(
        one_line(name)[:24], total=1, status="loading kernels (slow the first time)"
    )
    clock = _Clock(jobs)
    pause = _SECONDS_BETWEEN_DRAWS if is_live else _SECONDS_BEFORE_A_LINE
    due = time.monotonic() + (0 if is_live else pause)

    def update() -> None:
        nonlocal due, pause
        clock.start()
        if time.monotonic() < due:
            return
        share, words = clock.reading()
        if is_live:
            bar.update(task, completed=share, status=words)
        else:
            console.out(f"{one_line(name)}: {share:.0%}, {words}", highlight=False)
            pause = min(2 * pause, _MOST_SECONDS_BETWEEN_LINES)
        due = time.monotonic() + pause

    if is_live:
        with bar:
            yield update
    else:
        yield update


class _Clock:
    def __init__(self, jobs: Sequence[Job]) -> None:
        self._jobs = jobs
        self._first: tuple[float, float] | None = None

    def start(self) -> None:
        """The pace is taken from the first step on, since that one loads the kernels."""
        self._first = self._first or (time.monotonic(), sum(job.seconds for job in self._jobs))

    def reading(self) -> tuple[float, str]:
        """The share done, and words on the case under way and the time left."""
        begun = [job.seconds + job.seconds_left for job in self._jobs if job.seconds]
        unbegun = (len(self._jobs) - len(begun)) * sum(begun) / max(len(begun), 1)
        done = sum(job.seconds for job in self._jobs)
        total = max(sum(begun) + unbegun, done, 1e-9)
        current = min(sum(job.is_done for job in self._jobs) + 1, len(self._jobs))
        words = f"case {current} of {len(self._jobs)}"
        started, at_start = self._first or (time.monotonic(), done)
        elapsed = time.monotonic() - started
        if elapsed > _SECONDS_FOR_A_PACE and done > at_start:
            left = min((total - done) * elapsed / (done - at_start), 1e9)
            words += f", {timedelta(seconds=round(left))} left"
        return done / total, words
