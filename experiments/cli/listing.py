"""`fadesim list`."""

from typing import Annotated

import typer


def list_all(
    model: Annotated[
        str | None, typer.Argument(metavar="MODEL", help="Show this model or spectrum alone.")
    ] = None,
) -> None:
    """List models, parameters, formulas, spectra and bundled configs."""
    from experiments.cli.inventory import describe

    typer.echo(describe(model))
