"""Where batches run on this machine."""

import os
import signal
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager
from typing import Any

import loky

import fadesim
from experiments.errors import InputError, RunError
from experiments.running import task
from experiments.running.task import Outcome
from fadesim.montecarlo.plan import Batch, Plan

QUEUED_PER_WORKER = 2
_SECONDS_ALONE = 0.5
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


class Workers(ABC):
    @abstractmethod
    def count(self) -> int:
        """How many batches run at once, for now."""

    @abstractmethod
    def submit(self, plan: Plan, batch: Batch) -> Future[Outcome]: ...

    @abstractmethod
    def close(self) -> None: ...

    def slots(self) -> int:
        """How many batches to have under way, so that no worker waits."""
        return QUEUED_PER_WORKER * self.count()

    def outcome(self, future: Future[Outcome]) -> Outcome:
        return future.result()


class LocalWorkers(Workers):
    """Runs batches in this process, and in a pool of `wanted` once a run proves long enough.

    So a short run pays for no processes, and a long one does not wait for them to start.
    """

    def __init__(self, wanted: int | None) -> None:
        if wanted is not None and not 1 <= wanted <= 1024:
            raise InputError(f"workers: must be a whole number from 1 to 1024, got {wanted}")
        self._wanted = int(wanted or loky.cpu_count())
        self._seconds_alone: float | None = None
        self._pool: Any = None
        self._ready: Future[None] = Future()

    def count(self) -> int:
        return self._wanted if self._ready.done() else 1

    def slots(self) -> int:
        return super().slots() if self._ready.done() else 1

    def submit(self, plan: Plan, batch: Batch) -> Future[Outcome]:
        if self._ready.done():
            with _deaths_explained():
                future: Future[Outcome] = self._pool.submit(
                    task.run_batch, plan, batch, fadesim.__version__
                )
            return future
        if self._pool is None and self._wanted > 1 and (self._seconds_alone or 0) > _SECONDS_ALONE:
            self._start_pool()
        started = time.perf_counter()
        future = Future()
        future.set_result(task.run_batch(plan, batch, fadesim.__version__))
        # The first batch loads the kernels, which says nothing about the length of the run.
        spent = time.perf_counter() - started
        self._seconds_alone = 0.0 if self._seconds_alone is None else self._seconds_alone + spent
        return future

    def outcome(self, future: Future[Outcome]) -> Outcome:
        with _deaths_explained():
            return future.result()

    def close(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(kill_workers=True)

    def _start_pool(self) -> None:
        self._pool = loky.ProcessPoolExecutor(
            self._wanted, initializer=task.serve, initargs=(os.getpid(),), env=_ONE_THREAD
        )
        with _interrupts_held():
            self._ready = self._pool.submit(time.sleep, 0)


@contextmanager
def _deaths_explained() -> Iterator[None]:
    try:
        yield
    except BrokenExecutor as error:
        raise RunError("a worker process was killed, perhaps for want of memory") from error


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Processes started meanwhile inherit the mask, and so survive a Ctrl-C while they load."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    earlier = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, earlier)
