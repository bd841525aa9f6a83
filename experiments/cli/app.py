"""The commands by name, and the options that come before them."""

import logging
from typing import Annotated

import typer

from experiments.cli import models, running, traces
from experiments.cli.exits import ExitStatusGroup
from experiments.cli.streams import plain_where_needed

app = typer.Typer(
    cls=ExitStatusGroup,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command("run")(running.run)
app.command("check")(running.check)
app.command("report")(running.report)
app.command("eval")(models.evaluate)
app.command("durations")(models.durations)
app.command("generate")(traces.generate)
app.command("measure")(traces.measure)
app.command("fit")(traces.fit)
app.command("list")(models.list_all)


def _show_version(asked: bool) -> None:
    if asked:
        from fadesim._version import __version__

        typer.echo(f"fadesim {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Check level crossing rate (LCR) and average fade duration (AFD) formulas by simulation.

    Start with: fadesim run quickstart

    Exit status: 0 done, 1 a check failed, 2 bad input or any other error, 130 interrupted.
    """


def main() -> None:
    with plain_where_needed():
        logging.basicConfig(format="Warning: %(message)s")
        app(prog_name="fadesim")
