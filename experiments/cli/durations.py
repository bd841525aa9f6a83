"""`fadesim durations`."""

import sys
from typing import Annotated

import typer

from experiments.cli.evaluating import ChannelKeys, LevelAxisName, ModelName


def durations(
    model: ModelName,
    parameters: ChannelKeys = None,
    levels_db: Annotated[str, typer.Option(metavar="LEVELS", help="Such as -20,-10,0.")] = "-10",
    quantiles: Annotated[
        str, typer.Option(metavar="SHARES", help="Shares of the fades.")
    ] = "0.5,0.9,0.99",
    longer_than: Annotated[
        str | None, typer.Option(metavar="TIMES", help="Give the rate of fades longer than each.")
    ] = None,
    periods: Annotated[str, typer.Option(metavar="N", help="Doppler periods a level.")] = "1e6",
    level_axis: LevelAxisName = "rms",
    seed: Annotated[int | None, typer.Option(metavar="N", help="Drawn if absent.")] = None,
) -> None:
    """Print the mean, quantiles and tail rates of simulated fade durations as CSV.

    Times are in Doppler periods; with doppler_hz=F they are in seconds, and rates in 1/s.
    Intervals are at 95%.

    \b
    Example:
      fadesim durations rice k=3 doppler_hz=50 --levels-db=-10 --longer-than 0.01
    """
    from experiments.config.arguments import parse_levels, parse_parameters
    from experiments.durations import tabulate_durations

    table = tabulate_durations(
        model,
        parse_parameters(parameters or ()),
        parse_levels(levels_db),
        quantiles=parse_levels(quantiles),
        longer_than=None if longer_than is None else parse_levels(longer_than),
        periods=periods,
        level_axis=level_axis,
        seed=seed,
    )
    table.to_csv(sys.stdout, index=False, lineterminator="\n")
