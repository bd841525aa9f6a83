"""Where batches run on this machine."""

import logging
import multiprocessing
import re
import sys
from abc import ABC, abstractmethod
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from numbers import Integral
from pickle import PicklingError
from typing import Any

import loky
from loky.process_executor import TerminatedWorkerError

import fadesim
from experiments.errors import InputError, RunError
from experiments.running import interrupts, task
from experiments.running.pool import start_pool
from experiments.running.task import Outcome
from fadesim.montecarlo.method import Batch, Method

_QUEUED_PER_WORKER = 2
_SECONDS_ALONE = 0.2
# A process on Windows cannot wait on more than about 60 others.
_MOST_WORKERS = 60 if sys.platform == "win32" else 1024

_log = logging.getLogger(__name__)


class Workers(ABC):
    @abstractmethod
    def count(self) -> int:
        """How many batches run at once, for now."""

    @abstractmethod
    def submit(self, method: Method[Any], batch: Batch) -> Future[Outcome]: ...

    @abstractmethod
    def outcome(self, future: Future[Outcome]) -> Outcome: ...

    @abstractmethod
    def close(self) -> None: ...

    def slots(self) -> int:
        """How many batches to have under way, so that no worker waits."""
        return _QUEUED_PER_WORKER * self.count()


class LocalWorkers(Workers):
    """Runs batches in this process, and in `wanted` − 1 others once a run proves long enough.

    So a short run pays for no processes, and a long one does not wait for them to start. Once
    they have, this process simulates on a thread, and stays free to hand out their batches.
    """

    def __init__(self, wanted: int | None) -> None:
        self._wanted = _checked(wanted)
        self._seconds_alone = 0.0
        self._pool: Any = None
        self._ready: Future[None] = Future()
        self._thread = ThreadPoolExecutor(1)
        self._here: list[Future[Outcome]] = []
        self._elsewhere: list[Future[Outcome]] = []
        self._is_closed = False
        self._closing = ExitStack()

    def count(self) -> int:
        return self._wanted if self._has_pool() else 1

    def slots(self) -> int:
        return super().slots() if self._has_pool() else 1

    def submit(self, method: Method[Any], batch: Batch) -> Future[Outcome]:
        if self._has_pool():
            with interrupts.postponed(), _deaths_explained():
                return self._to_the_shortest_queue(method, batch)
        if self._pool is None and self._wanted > 1 and self._seconds_alone >= _SECONDS_ALONE:
            self._start_pool()
        sums, seconds = task.run_batch(method, batch, fadesim.__version__)
        self._seconds_alone += seconds
        future: Future[Outcome] = Future()
        future.set_result((sums, seconds))
        return future

    def outcome(self, future: Future[Outcome]) -> Outcome:
        with _deaths_explained():
            return future.result()

    def close(self) -> None:
        with interrupts.postponed():
            self._is_closed = True
            self._closing.close()
        self._thread.shutdown(cancel_futures=True)

    def _to_the_shortest_queue(self, method: Method[Any], batch: Batch) -> Future[Outcome]:
        self._here = [future for future in self._here if not future.done()]
        self._elsewhere = [future for future in self._elsewhere if not future.done()]
        work = method, batch, fadesim.__version__
        if len(self._here) <= len(self._elsewhere) // (self._wanted - 1):
            self._here.append(self._thread.submit(task.run_batch, *work, self._give_up_if_closed))
            return self._here[-1]
        self._elsewhere.append(self._pool.submit(task.run_batch, *work))
        return self._elsewhere[-1]

    def _give_up_if_closed(self) -> None:
        if self._is_closed:
            raise CancelledError

    def _start_pool(self) -> None:
        try:
            self._pool, self._ready = start_pool(self._wanted - 1, self._closing)
        except (OSError, NotImplementedError) as error:
            self._go_on_alone(error)

    def _has_pool(self) -> bool:
        if not self._ready.done():
            return False
        if error := self._ready.exception():
            self._go_on_alone(f"one ended as it loaded{_exit_codes(error)}")
        return error is None

    def _go_on_alone(self, cause: object) -> None:
        _log.warning("Using one core, since worker processes cannot start here: %s", cause)
        self._wanted, self._ready = 1, Future()
        self.close()


def _checked(wanted: object) -> int:
    if wanted is None:
        wanted = min(loky.cpu_count(), _MOST_WORKERS)
    if not isinstance(wanted, Integral) or not 1 <= int(wanted) <= _MOST_WORKERS:
        rule = f"must be a whole number from 1 to {_MOST_WORKERS}"
        raise InputError(f"workers: {rule}, got {wanted!r}")
    # A worker of the caller's own multiprocessing.Pool may not start processes.
    return 1 if multiprocessing.current_process().daemon else int(wanted)


@contextmanager
def _deaths_explained() -> Iterator[None]:
    try:
        yield
    except TerminatedWorkerError as error:
        # The system ends a process that it has no memory for with SIGKILL, and no other way.
        if "SIGKILL" in (codes := _exit_codes(error)):
            raise RunError("a worker process was killed, perhaps for want of memory") from error
        raise RunError(f"a worker process ended unexpectedly{codes}") from error
    except (BrokenExecutor, PicklingError) as error:
        advice = "if it holds what pickle cannot carry, give workers=1"
        raise RunError(f"the channel could not be sent to another process: {advice}") from error


def _exit_codes(error: BaseException) -> str:
    """Loky has them only in its message, and not on Windows."""
    found = re.search(r"exit codes of the workers are \{(.+?)\}", str(error))
    return f", with {found[1]}" if found else ""
