"""Each case on its way to its stop rule, and keeping the workers busy until all have stopped."""

import copy
import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any, NamedTuple

from experiments.experiment import Case
from experiments.running.task import Outcome
from experiments.running.workers import Workers
from experiments.storage.counts import CountsLog, Done
from fadesim.montecarlo.course import Course, Reached, Stage
from fadesim.montecarlo.findings import Findings
from fadesim.montecarlo.method import Batch, Method, Sums

# Batches are handed out ahead up to this many times the work that is done, or this much at first.
_FORESIGHT, _FIRST_FORECAST = 64, 2**10
_WAKE_SECONDS = 0.25


class Job:
    """Hands out the batches of a case's stages, and adds them up in order however they come back.

    The stop rule is applied after each batch in that order, so it stops at the same batch for any
    number of workers.
    """

    _sums: Sums | None
    _upcoming: Batch | None
    _handed_out: int
    _forecast: float

    def __init__(self, case: Case, course: Course) -> None:
        self.case, self._course = case, course
        self.seconds = 0.0
        self._findings: Findings | None = None
        self._begin(next(course))
        self.first_method = copy.copy(self.method)

    @property
    def method(self) -> Method[Any]:
        return self._stage.method

    @property
    def size(self) -> int:
        """Within the stage that is under way."""
        return self._sums.size if self._sums else 0

    @property
    def is_done(self) -> bool:
        return self._findings is not None

    @property
    def seconds_left(self) -> float:
        in_this_stage = (self._forecast - self.size) * self._pace if self._pace else 0.0
        return 0.0 if self.is_done else max(in_this_stage, 0.0) + self._stage.seconds_after

    def catch_up(self, counts: CountsLog) -> None:
        """Take the saved batches, up to the first that is missing."""
        while not self.is_done and (batch := self._upcoming):
            if (done := counts.get(self.method, batch)) is None:
                return
            self.next_batch()
            self.receive(self.method, batch, done)

    def next_batch(self) -> Batch | None:
        """The next batch of `method` that is likely to be needed, if there is one."""
        foreseeable = max(_FORESIGHT * self.size, _FIRST_FORECAST)
        if self.is_done or (self._awaited and self._handed_out >= min(self._forecast, foreseeable)):
            return None
        if batch := self._upcoming:
            self._upcoming = next(self._stage.batches, None)
            self._awaited.append(batch)
            self._handed_out += batch.size
        return batch

    def receive(self, method: Method[Any], batch: Batch, done: Done) -> None:
        if not self.is_done and method is self.method:
            self._early[batch] = done
        while not self.is_done and self._awaited and self._awaited[0] in self._early:
            following = self._early.pop(self._awaited.popleft())
            self._sums = self._sums + following.sums if self._sums else following.sums
            self.seconds += following.seconds
            self._pace = following.seconds / following.sums.size
            reason, self._forecast = self._stage.outlook(self._sums, self.seconds)
            if reason:
                self._advance(Reached(self._sums, reason, self.seconds))

    def findings(self) -> Findings:
        assert self._findings
        return self._findings

    def _begin(self, stage: Stage) -> None:
        self._stage, self._forecast, self._pace = stage, math.inf, 0.0
        self._sums = stage.sums
        self._upcoming, self._handed_out = next(stage.batches, None), self.size
        self._awaited: deque[Batch] = deque()
        self._early: dict[Batch, Done] = {}

    def _advance(self, reached: Reached) -> None:
        try:
            self._begin(self._course.send(reached))
        except StopIteration as end:
            # Without the tables that a method caches, which over many cases would fill the memory.
            self._begin(Stage(self.first_method, iter(()), lambda *_: (None, 0)))
            self._findings = end.value


class _Piece(NamedTuple):
    job: Job
    method: Method[Any]
    batch: Batch


def complete(
    jobs: Sequence[Job], counts: CountsLog, workers: Workers, on_progress: Callable[[], None]
) -> None:
    """Finish `jobs`, earliest first, with the batches in `counts` and with new ones."""
    under_way: dict[Future[Outcome], _Piece] = {}
    while jobs := [job for job in jobs if not job.is_done]:
        wanted = _missing_batches(jobs, counts)
        while len(under_way) < workers.slots() and (piece := next(wanted, None)):
            under_way[workers.submit(piece.method, piece.batch)] = piece
        at_once = min(workers.count(), len(under_way))
        for future in wait(under_way, _WAKE_SECONDS, FIRST_COMPLETED).done:
            job, method, batch = under_way.pop(future)
            sums, seconds = workers.outcome(future)
            done = Done(sums, round(seconds / at_once, 6))
            counts.add(method, batch, done)
            job.receive(method, batch, done)
        on_progress()


def _missing_batches(jobs: Sequence[Job], counts: CountsLog) -> Iterator[_Piece]:
    """The batches that the jobs want. Those in `counts` are given to them on the way."""
    for job in jobs:
        while batch := job.next_batch():
            if done := counts.get(job.method, batch):
                job.receive(job.method, batch, done)
            else:
                yield _Piece(job, job.method, batch)
