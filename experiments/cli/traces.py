"""`fadesim generate`, `fadesim measure` and `fadesim fit`, with the reading options."""

import logging
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from experiments.cli.models import ChannelKeys, ModelOrConfig
from experiments.cli.options import Given, option, with_options
from experiments.errors import InputError

RecordingPath = Annotated[
    str,
    typer.Argument(
        metavar="FILE", help="CSV, JSON, xlsx, mat, npy, HDF5, SigMF, WAV, raw and more."
    ),
]
HysteresisDb = Annotated[
    float,
    typer.Option(
        metavar="DB", help="A fade starts half of this below a level and ends half above."
    ),
]
OverwriteFiles = Annotated[
    bool, typer.Option("--overwrite", help="Replace files of the same names in --out.")
]
_OPTIONS = {
    "column": option(str, "COLUMN", "The signal: a name, a number from 1, or two as I,Q."),
    "time_column": option(str, "COLUMN", "The times: numbers or date-times."),
    "variable": option(str, "NAME", "The array, such as run.h or csi(:,3,1), or SigMF recording."),
    "sheet": option(str, "SHEET", "The sheet of a workbook: a name or a number from 1."),
    "where": option(
        list[str], "NAME=VALUE", "Keep the rows with this value in this column. Repeatable."
    ),
    "unit": option(str, "UNIT", "What the values are: db, power or amplitude."),
    "sample_rate": option(str, "HZ", "Samples per second, such as 1e4 or 1/60."),
    "time_unit": option(str, "UNIT", "Of numeric times: ns, us, ms, s, min, h or d."),
    "distance_column": option(str, "COLUMN", "Distances in place of times: rates are per metre."),
    "distance_unit": option(str, "UNIT", "Of the distances: mm, cm, m, km or ft."),
    "sample_spacing": option(str, "METRES", "The distance from one sample to the next."),
    "missing": option(list[str], "VALUE", "A value that stands for no sample. Repeatable."),
    "valid_range": option(str, "LOW,HIGH", "Values outside this range stand for no sample."),
    "max_gap": option(str, "SECONDS", "Join samples up to this far apart; inf joins all gaps."),
    "day_first": Annotated[
        bool | None,
        typer.Option("--day-first/--month-first", help="How to read a date like 01/02/2024."),
    ],
    "decimal": option(str, "MARK", "The decimal mark: point or comma."),
    "dtype": option(str, "TYPE", "Of a raw file, such as float32, complex64, int16, ci16 or cu8."),
    "time_axis": option(str, "WAY", "How time runs in a matrix: down or across."),
    "local_mean": option(str, "SECONDS", "Divide by the rms over a sliding window this long."),
    "local_mean_wavelengths": option(str, "N", "The same window, in wavelengths travelled."),
    "speed_mps": option(str, "M/S", "The speed, for a window in wavelengths."),
    "carrier_hz": option(str, "HZ", "The carrier frequency, for a window in wavelengths."),
}


@contextmanager
def _unlogged(function: Callable[..., object]) -> Iterator[None]:
    """A command prints the function's warnings itself, after the notes that they refer to."""
    log = logging.getLogger(function.__module__)
    log.disabled = True
    try:
        yield
    finally:
        log.disabled = False


def _show_account(notes: Sequence[str], warnings: Sequence[str]) -> None:
    for line in (*notes, *(f"Warning: {warning}" for warning in warnings)):
        typer.echo(line, err=True)


def _keywords(reading: Given) -> Given:
    """For `Reading`, which takes `where` as a mapping."""
    conditions: dict[str, list[str]] = {}
    for setting in reading.get("where", ()):
        name, equals, value = setting.partition("=")
        if not (name and equals):
            raise InputError(f"--where: write NAME=VALUE, such as link=3, got {setting!r}")
        conditions.setdefault(name, []).append(value)
    return reading | {"where": conditions}


def generate(
    model: ModelOrConfig,
    sample_rate: Annotated[
        str, typer.Option(metavar="HZ", help="Samples per second, such as 1e4 or 1/60.")
    ],
    duration: Annotated[str, typer.Option(metavar="SECONDS", help="The length of the trace.")],
    out: Annotated[
        str,
        typer.Option(
            metavar="FILE", help="Ends in .npy, .csv, .mat, .sigmf, .sigmf-meta, .f32 or .cf32."
        ),
    ],
    parameters: ChannelKeys = None,
    doppler_hz: Annotated[
        str | None,
        typer.Option(
            metavar="HZ", help="The Doppler frequency, unless speed_mps and carrier_hz give it."
        ),
    ] = None,
    seed: Annotated[
        str | None, typer.Option(metavar="N", help="By default, one is drawn and printed.")
    ] = None,
    complex_gain: Annotated[
        bool,
        typer.Option("--complex", help="The complex gain, if the model has a phase."),
    ] = False,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace a file of the same name.")
    ] = False,
) -> None:
    """Write a model's envelope, or its complex gain, as a trace of any length.

    For a system that gives a value, the trace is that value.

    \b
    Example:
      fadesim generate rice k=4 --doppler-hz 50 --sample-rate 1e4 --duration 60 --out rice.csv
    """
    from experiments.config.arguments import parse_parameters
    from experiments.text import counted, printable
    from experiments.traces import generating
    from experiments.traces.generating.writers import format_of

    complex_gain = complex_gain or bool(format_of(Path(out)).is_complex)
    trace = generating.generate(
        model,
        parse_parameters(parameters or ()),
        sample_rate=sample_rate,
        doppler_hz=doppler_hz,
        duration=duration,
        seed=seed,
        complex_gain=complex_gain,
    )
    trace.save(out, overwrite=overwrite, progress=True)
    what = (
        "complex gain" if complex_gain else "value" if trace.is_value else "envelope (an amplitude)"
    )
    length = counted(trace.samples or 0, "sample")
    typer.echo(f"Wrote {length} of the {what} to {printable(out)}; seed {trace.seed}", err=True)


@with_options(reading=_OPTIONS)
def measure(
    file: RecordingPath,
    reading: Given,
    levels_db: Annotated[
        str | None,
        typer.Option(
            metavar="LEVELS",
            help="Relative to the rms, such as -20,-10,0. By default -30 to 10 in steps of 1.",
        ),
    ] = None,
    hysteresis_db: HysteresisDb = 0,
    out: Annotated[
        str | None, typer.Option(metavar="DIR", help="Also write the table and plots here.")
    ] = None,
    overwrite: OverwriteFiles = False,
) -> None:
    """Print a recording's CDF, LCR (1/s) and AFD (s) as CSV, with 95% intervals.

    What was read, and any reason to doubt the counts, goes to standard error. Options are needed
    only for what the file leaves open.

    \b
    Examples:
      fadesim measure walk.csv --column rssi --out walk
      fadesim measure capture.cf32 --sample-rate 1e4 --local-mean 0.5
    """
    from experiments.config.arguments import parse_levels
    from experiments.traces.measuring import api

    reading = _keywords(reading)
    levels = None if levels_db is None else parse_levels(levels_db)
    with _unlogged(api.measure):
        found = api.measure(
            file, levels, hysteresis_db=hysteresis_db, out=out, overwrite=overwrite, **reading
        )
    _show_account(found.notes, found.warnings)
    found.table.to_csv(sys.stdout, index=False, lineterminator="\n")


@with_options(reading=_OPTIONS)
def fit(
    file: RecordingPath,
    reading: Given,
    model: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A model to try; by default, all. Repeatable."),
    ] = None,
    formula: Annotated[
        str, typer.Option(metavar="NAME", help="The LCR formula, for the models that have it.")
    ] = "exact",
    fix: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=VALUE", help="A known channel key, such as doppler_hz=2.4. Repeatable."
        ),
    ] = None,
    free: Annotated[
        str | None,
        typer.Option(metavar="KEY", help="Also fit doppler_ratio, or slope_correlation."),
    ] = None,
    hysteresis_db: HysteresisDb = 0,
    out: Annotated[
        str | None,
        typer.Option(metavar="DIR", help="Also write fit.json, report.html and config.yaml here."),
    ] = None,
    overwrite: OverwriteFiles = False,
) -> None:
    """Fit the models to a recording, and rank them.

    The shapes come from the amplitude distribution, and then the Doppler frequency from the LCR.
    With no times or few samples, the distribution is fitted alone. Any reason to doubt the result
    goes to standard error.

    \b
    Examples:
      fadesim fit walk.csv --column rssi --out walk-fit
      fadesim fit walk.csv --model f_composite --free doppler_ratio --out walk-f
      fadesim fit readings.txt --model rice
    """
    from experiments.config.arguments import parse_parameters
    from experiments.text import printable
    from experiments.traces.fitting import api
    from experiments.traces.fitting.wording import summary

    reading = _keywords(reading)
    with _unlogged(api.fit):
        fitting = api.fit(
            file,
            [name for names in model or () for name in names.split(",")],
            formula=formula,
            fix=parse_parameters(fix or ()),
            free=free,
            hysteresis_db=hysteresis_db,
            out=out,
            overwrite=overwrite,
            progress=True,
            **reading,
        )
    _show_account(fitting.notes, ())
    typer.echo(summary(fitting))
    _show_account((), fitting.warnings)
    if out is None:
        typer.echo("--out DIR also writes a report, and a config for fadesim run", err=True)
    else:
        report, config = (printable(str(Path(out, name))) for name in (api.REPORT, api.CONFIG))
        typer.echo(f"Report: {report}\nConfig for fadesim run: {config}", err=True)
