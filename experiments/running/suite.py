"""Several experiments in turn, on one set of workers."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path

from rich.console import Console

from experiments import output
from experiments.errors import InputError
from experiments.experiment import Experiment
from experiments.result import Result
from experiments.running.cluster import ClusterWorkers
from experiments.running.runner import carry_out
from experiments.running.workers import LocalWorkers, Workers
from experiments.storage.folder import default_name

_RUNS = Path("runs")
_OUR_MARK = b'name="generator" content="fadesim'


def run_each(
    experiments: Sequence[Experiment],
    *,
    out: str | Path | None,
    workers: int | None,
    scheduler: str | None,
    overwrite: bool,
    console: Console | None,
) -> Iterator[Result]:
    """`out` is the folder of a single experiment, and the parent of the folders of several."""
    parent = _folder(out)
    is_own = out is not None and len(experiments) == 1
    folders = [parent] if is_own else [parent / name for name in _distinct_names(experiments)]
    with closing(_workers(workers, scheduler)) as pool:
        for experiment, folder in zip(experiments, folders, strict=True):
            yield carry_out(experiment, folder, pool, overwrite=overwrite, console=console)


def write_overview(results: Sequence[Result], out: str | Path | None, title: str) -> Path:
    """One page over `results`, beside their folders. A page that is not ours is left alone."""
    page = _folder(out) / "index.html"
    while page.exists() and not (page.is_file() and _OUR_MARK in page.read_bytes()):
        page = page.with_stem(f"fadesim-{page.stem}")
    return output.write_index(results, page, title)


def _distinct_names(experiments: Sequence[Experiment]) -> Iterator[str]:
    """Configs that differ only in formulas or budget would overwrite each other's reports."""
    seen: Counter[str] = Counter()
    for name in map(default_name, experiments):
        seen[name.casefold()] += 1
        yield name if seen[name.casefold()] == 1 else f"{name}-{seen[name.casefold()]}"


def _folder(out: str | Path | None) -> Path:
    if out == "":
        raise InputError("out: the folder's name is empty")
    return _RUNS if out is None else Path(out).expanduser()


def _workers(count: int | None, scheduler: str | None) -> Workers:
    if scheduler is None:
        return LocalWorkers(count)
    if count is not None:
        raise InputError("give workers or a scheduler, not both: a cluster has its own workers")
    if not scheduler.strip():
        raise InputError("scheduler: the address is empty")
    return ClusterWorkers(scheduler)
