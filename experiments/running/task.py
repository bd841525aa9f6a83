"""What a worker does. It imports only the simulator, so that workers start quickly."""

import os
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

from numba.core.event import install_timer

import fadesim
from experiments.errors import InputError, RunError
from fadesim._compile import cache_log
from fadesim.montecarlo.method import Batch, Method, Sums

Outcome = tuple[Sums, float]
"""A batch's sums, and the seconds that it took, less any compiling and loading of kernels."""


class Replay(Batch):
    """A batch that is stored, and is counted again only to be compared."""


def run_batch(
    method: Method[Any], batch: Batch, version: str, before_block: Callable[[], None] = lambda: None
) -> Outcome:
    if version != fadesim.__version__:
        raise RunError(f"a worker has fadesim {fadesim.__version__}, and this run has {version}")
    compiling: list[float] = []
    started = time.perf_counter()
    with install_timer("numba:compiler_lock", compiling.append):
        try:
            sums = (method.replay if isinstance(batch, Replay) else method.run)(batch, before_block)
        except fadesim.UndefinedPath as error:
            raise InputError(f"case {method.case}: {error}") from None
    return sums, max(time.perf_counter() - started - sum(compiling), 0.0)


def serve(lifeline: Connection) -> None:
    """Leave Ctrl-C to the parent process, and end when it does, however it ends.

    Only the parent holds the other end of `lifeline`, so the system closes it when that dies.
    """
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # The parent uses the same cache, and says what is wrong with it.
    cache_log.disabled = True

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
