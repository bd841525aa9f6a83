"""What a Dask task costs, and so how many workers one run can feed: python -m benchmarks.cluster

Every figure is CPU time from this one run, on a scheduler and a worker started on loopback.
"""

import itertools
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import distributed

from experiments.config import load
from experiments.running import schedule
from experiments.running.cluster import ClusterWorkers
from experiments.running.methods import method_of
from experiments.running.schedule import Job
from experiments.storage import FORMAT_VERSION
from experiments.storage.counts import CountsLog, Header
from fadesim.montecarlo.counting import Counting
from fadesim.montecarlo.course import course
from fadesim.montecarlo.method import Stop

CHANNELS: dict[str, dict[str, str | float]] = {
    "Rayleigh": {"model": "rayleigh"},
    "composite κ-µ": {
        "model": "kappa_mu_composite",
        "kappa": 1.5,
        "mu": 3.1,
        "shadow_kappa": 2.4,
        "shadow_mu": 1.2,
        "doppler_ratio": 0.1,
    },
}
ENDLESS = Stop(precision=1e-5, max_periods=10**13)
TASKS = 400
FULL_SIZE_AFTER = 200
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def counting_of(channel: dict[str, str | float]) -> Counting:
    experiment = load({"channel": channel})
    return method_of(experiment, experiment.cases[0], seed=1)


def full_batch_seconds(channel: dict[str, str | float]) -> float:
    method = counting_of(channel)
    method.run(next(method.batches(ENDLESS)))
    batch = next(itertools.islice(method.batches(ENDLESS), FULL_SIZE_AFTER, None))
    started = time.process_time()
    method.run(batch)
    return time.process_time() - started


@contextmanager
def dask(*arguments: str) -> Iterator[None]:
    command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            yield
        finally:
            process.kill()


def address_in(scheduler_file: Path) -> str:
    for _ in range(300):
        try:
            return str(json.loads(scheduler_file.read_text())["address"])
        except (OSError, ValueError):
            time.sleep(0.1)
    raise TimeoutError("the scheduler did not start")


def run_tasks(count: int, workers: ClusterWorkers, counts_file: Path) -> None:
    """Cases of one small batch each, since a task costs about the same whatever its periods."""
    experiment = load({"channel": CHANNELS["Rayleigh"], "stop": {"periods": 16}})
    (case,) = experiment.cases
    jobs = [
        Job(case, course(method_of(experiment, case, x), "counted", experiment.stop))
        for x in range(count)
    ]
    counts = CountsLog(counts_file, Header(FORMAT_VERSION, "benchmark", 0))
    schedule.complete(jobs, counts, workers, lambda: None)


def task_seconds() -> dict[str, float]:
    """What one task takes of each of the two processes that do not multiply with the workers."""
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        announcement = scratch / "scheduler.json"
        stack.enter_context(dask("scheduler", "--port", "0", "--scheduler-file", str(announcement)))
        address = address_in(announcement)
        stack.enter_context(dask("worker", address, "--nthreads", "1", "--no-nanny"))
        workers = stack.enter_context(closing(ClusterWorkers(address)))
        observer = stack.enter_context(distributed.Client(address))

        def clocks() -> dict[str, float]:
            scheduler = observer.run_on_scheduler(time.process_time)
            return {"fadesim run": time.process_time(), "dask scheduler": scheduler}

        run_tasks(10, workers, scratch / "warm-up.log")
        before = clocks()
        run_tasks(TASKS, workers, scratch / "timed.log")
        return {name: (after - before[name]) / TASKS for name, after in clocks().items()}


def main() -> None:
    costs = task_seconds()
    for name, seconds in costs.items():
        print(f"A task takes {1000 * seconds:.1f} ms of {name}")
    for name, channel in CHANNELS.items():
        seconds = full_batch_seconds(channel)
        ratio = seconds / max(costs.values())
        print(f"A full batch of {name} takes {1000 * seconds:.0f} ms: work for {ratio:.0f} workers")


if __name__ == "__main__":
    main()
