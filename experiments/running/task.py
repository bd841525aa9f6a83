"""What a worker does. It imports only the simulator, so that workers start quickly."""

import os
import signal
import threading
import time

import fadesim
from experiments.errors import RunError
from fadesim.montecarlo.plan import Batch, Plan
from fadesim.montecarlo.tally import Tally

Outcome = tuple[Tally, float]
"""A batch's tally, and the seconds that it took."""


def run_batch(plan: Plan, batch: Batch, version: str) -> Outcome:
    if version != fadesim.__version__:
        raise RunError(f"a worker has fadesim {fadesim.__version__}, and this run has {version}")
    started = time.perf_counter()
    return plan.run(batch), time.perf_counter() - started


def serve(parent: int) -> None:
    """Leave Ctrl-C to the parent process, and end when it does, however it ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.getppid() == parent:
        threading.Thread(target=watch, daemon=True).start()
