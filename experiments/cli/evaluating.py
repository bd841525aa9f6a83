"""`fadesim eval`."""

import sys
from typing import Annotated

import typer

ModelName = Annotated[str, typer.Argument(metavar="MODEL", help="A name from `fadesim list`.")]
ChannelKeys = Annotated[
    list[str] | None,
    typer.Argument(metavar="KEY=VALUE", help="The channel's keys, as in a config."),
]
LevelAxisName = Annotated[
    str, typer.Option(metavar="AXIS", help="What the levels refer to: rms, absolute or snr.")
]


def evaluate(
    model: ModelName,
    parameters: ChannelKeys = None,
    levels_db: Annotated[
        str | None,
        typer.Option(
            metavar="LEVELS",
            help="Such as -20,-10,0 or '{start: -30, stop: 10, step: 1}', which is the default.",
        ),
    ] = None,
    formula: Annotated[
        str, typer.Option(metavar="NAME", help="One of the model's formulas.")
    ] = "exact",
    level_axis: LevelAxisName = "rms",
) -> None:
    """Print a formula's pdf, CDF, LCR and AFD as CSV, with no simulation.

    LCR is per Doppler frequency and AFD in Doppler periods; with doppler_hz=F they are in 1/s
    and s. The pdf is that of the envelope over its rms. What a formula does not give is empty.

    \b
    Example:
      fadesim eval f_composite m=1.5 ms=3 --levels-db=-20,-10,0
      fadesim eval product 'of=[rayleigh, {model: nakagami, m: 2}]'
      fadesim eval rayleigh spectrum=bell spectrum.coefficient=4
    """
    from experiments import evaluation
    from experiments.config.arguments import parse_levels, parse_parameters

    table = evaluation.evaluate(
        model,
        parse_parameters(parameters or ()),
        None if levels_db is None else parse_levels(levels_db),
        formula=formula,
        level_axis=level_axis,
    )
    table.to_csv(sys.stdout, index=False, lineterminator="\n")
