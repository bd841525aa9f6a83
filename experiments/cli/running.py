"""`fadesim run`, `fadesim check` and `fadesim report`."""

from __future__ import annotations

import atexit
import gc
import os
import sys
from collections.abc import Iterable, Sequence
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from experiments.cli.exits import CheckFailed
from experiments.errors import InputError
from experiments.running import ONE_THREAD

if TYPE_CHECKING:
    from experiments.experiment import Experiment
    from experiments.result import Result

Out = Annotated[
    str | None,
    typer.Option(
        metavar="DIR",
        help="The run's folder, runs/<name>-<hash> by default. For several configs, their parent.",
    ),
]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key, such as channel.m=2."),
]
_FUNCTION = "FILE.py:FUNCTION"
LcrFormulas = Annotated[
    list[str] | None,
    typer.Option(
        metavar=_FUNCTION,
        help="Also judge your own f(rho, ...), the LCR per Doppler frequency. rho is level / rms, "
        "or the envelope itself on the absolute axis. It receives the channel's parameters that "
        "it names. May be repeated.",
    ),
]
AfdFormulas = Annotated[
    list[str] | None,
    typer.Option(metavar=_FUNCTION, help="The same for an AFD, in Doppler periods."),
]
CdfFormulas = Annotated[
    list[str] | None, typer.Option(metavar=_FUNCTION, help="The same for a CDF.")
]
WorkerCount = Annotated[
    int | None, typer.Option(metavar="N", help="Processes to use; all cores by default.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
]
Overwrite = Annotated[
    bool, typer.Option("--overwrite", help="Start the folder again, whatever run it holds.")
]


def run(
    config: Annotated[
        str,
        typer.Argument(metavar="CONFIG", help="A YAML file, a folder of them, or a bundled name."),
    ],
    out: Out = None,
    overrides: Overrides = None,
    formula: LcrFormulas = None,
    afd_formula: AfdFormulas = None,
    cdf_formula: CdfFormulas = None,
    workers: WorkerCount = None,
    scheduler: Scheduler = None,
    overwrite: Overwrite = False,
) -> None:
    """Simulate an experiment, judge its formulas and write a report.

    The same command resumes a run that was cut short, and extends one if more is asked for.

    \b
    Example:
      fadesim run quickstart --set channel.mu=2
      fadesim run my.yaml --formula mine.py:lcr
    """
    _start_quickly()
    from experiments.own_formulas.functions import gather
    from experiments.runs import load_all

    experiments = load_all([config], overrides or (), gather(formula, afd_formula, cdf_formula))
    _run_all(experiments, config, out, workers, scheduler, overwrite)


def check(
    configs: Annotated[
        list[str] | None,
        typer.Argument(metavar="CONFIG", help="The bundled regression set if none is given."),
    ] = None,
    out: Out = None,
    overrides: Overrides = None,
    formula: LcrFormulas = None,
    afd_formula: AfdFormulas = None,
    cdf_formula: CdfFormulas = None,
    workers: WorkerCount = None,
    scheduler: Scheduler = None,
    overwrite: Overwrite = False,
    junit: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write the checks as JUnit XML.")
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Require agreement at every level: confirm: all.")
    ] = False,
) -> None:
    """As run, then exit 1 unless every verdict is the expected one.

    A formula is expected to agree unless the config's `expect` says otherwise. An inconclusive
    curve is no pass. One level that agrees is enough, unless `confirm` or --strict asks for more.
    """
    _start_quickly()
    from rich.console import Console

    from experiments import output
    from experiments.own_formulas.functions import gather
    from experiments.runs import REGRESSION_SET, load_all

    functions = gather(formula, afd_formula, cdf_formula)
    confirm = "all" if strict else None
    experiments = load_all(
        configs or (), overrides or (), functions, confirm=confirm, to_check=True
    )
    title = ", ".join(configs or [REGRESSION_SET])
    results = _run_all(experiments, title, out, workers, scheduler, overwrite)
    output.print_checks(results, Console())
    if junit is not None:
        try:
            output.write_junit(results, junit)
        except OSError as error:
            raise InputError(f"cannot write {junit}: {error.strerror}") from None
    if not all(result.passed for result in results):
        raise CheckFailed


def report(
    folder: Annotated[str, typer.Argument(metavar="DIR", help="The folder of a finished run.")],
    overrides: Overrides = None,
    formula: LcrFormulas = None,
    afd_formula: AfdFormulas = None,
    cdf_formula: CdfFormulas = None,
) -> None:
    """Judge and draw a finished run again, without simulating.

    \b
    Example:
      fadesim report runs/my-run --set tolerance=0.02
    """
    _start_quickly()
    from experiments import runs

    result = runs.report(
        folder,
        overrides=overrides or (),
        formula=formula,
        afd_formula=afd_formula,
        cdf_formula=cdf_formula,
    )
    _summarised([result], named=False)


def _start_quickly() -> None:
    """Load the libraries, and spare the collector their many objects, which are never garbage."""
    for name, value in ONE_THREAD.items():
        os.environ.setdefault(name, value)
    if "experiments.runs" not in sys.modules:
        gc.disable()
        import_module("experiments.runs")
        gc.freeze()
        gc.set_threshold(300_000)
        gc.enable()
        atexit.register(gc.freeze)


def _run_all(
    experiments: Sequence[Experiment],
    title: str,
    out: str | None,
    workers: int | None,
    scheduler: str | None,
    overwrite: bool,
) -> list[Result]:
    from rich.console import Console

    from experiments.running.suite import run_each, write_overview

    runs = run_each(
        experiments,
        out=out,
        workers=workers,
        scheduler=scheduler,
        overwrite=overwrite,
        console=Console(stderr=True),
    )
    results = _summarised(runs, named=len(experiments) > 1)
    if len(results) > 1:
        typer.echo(f"All reports: {write_overview(results, out, title)}")
    return results


def _summarised(runs: Iterable[Result], *, named: bool) -> list[Result]:
    from rich.console import Console

    from experiments import output
    from experiments.output.labels import run_title

    console, results = Console(), []
    for result in runs:
        if named:
            console.out(run_title(result.experiment), style="bold", highlight=False)
        output.print_summary(result, console)
        if named:
            console.line()
        results.append(result)
    return results
