"""The options of every command that reads a recording."""

import functools
import inspect
from collections.abc import Callable, Sequence
from typing import Annotated, Any

import typer

from experiments.errors import InputError

Command = Callable[..., None]

RecordingPath = Annotated[
    str,
    typer.Argument(metavar="FILE", help="CSV or other text, xlsx, npy, mat, HDF5, SigMF or raw."),
]


def _text(metavar: str, words: str) -> Any:
    return Annotated[str | None, typer.Option(metavar=metavar, help=words)]


def _texts(metavar: str, words: str) -> Any:
    return Annotated[list[str] | None, typer.Option(metavar=metavar, help=f"{words} Repeatable.")]


_OPTIONS = {
    "column": _text("COLUMN", "The signal: a name, a number from 1, or two as I,Q."),
    "time_column": _text("COLUMN", "The times: numbers or date-times."),
    "variable": _text("NAME", "The array in a MATLAB or HDF5 file."),
    "sheet": _text("SHEET", "The sheet of a workbook: a name or a number from 1."),
    "where": _texts("NAME=VALUE", "Keep the rows with this value in this column."),
    "unit": _text("UNIT", "What the values are: db, power or amplitude."),
    "sample_rate": _text("HZ", "Samples per second, such as 1e4 or 1/60."),
    "time_unit": _text("UNIT", "Of numeric times: ns, us, ms, s, min, h or d."),
    "missing": _texts("VALUE", "A value that stands for no sample."),
    "max_gap": _text("SECONDS", "Join samples up to this far apart; inf joins all gaps."),
    "day_first": Annotated[
        bool | None,
        typer.Option("--day-first/--month-first", help="How to read a date like 01/02/2024."),
    ],
    "decimal": _text("MARK", "The decimal mark: point or comma."),
    "dtype": _text("TYPE", "Of a raw file: float32, complex64, float64 or complex128."),
    "local_mean": _text("SECONDS", "Divide by the rms over a sliding window this long."),
    "local_mean_wavelengths": _text("N", "The same window, in wavelengths travelled."),
    "speed_mps": _text("M/S", "The speed, for a window in wavelengths."),
    "carrier_hz": _text("HZ", "The carrier frequency, for a window in wavelengths."),
}


def with_reading_options(command: Command) -> Command:
    """Give a command the reading options in place of its `reading` parameter.

    That parameter receives those that were given, as keywords for `recordings.Reading`.
    """

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        reading = {name: v for name in _OPTIONS if (v := arguments.pop(name)) is not None}
        reading["where"] = _conditions(reading.get("where", ()))
        command(reading=reading, **arguments)

    parameters: list[inspect.Parameter] = []
    for own in inspect.signature(command, eval_str=True).parameters.values():
        if own.name == "reading":
            parameters += (
                inspect.Parameter(name, own.kind, default=None, annotation=annotation)
                for name, annotation in _OPTIONS.items()
            )
        else:
            parameters.append(own)
    vars(wrapper)["__signature__"] = inspect.Signature(parameters)
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper


def show_account(notes: Sequence[str], warnings: Sequence[str]) -> None:
    for line in (*notes, *(f"Warning: {warning}" for warning in warnings)):
        typer.echo(line, err=True)


def _conditions(settings: list[str]) -> dict[str, list[str]]:
    conditions: dict[str, list[str]] = {}
    for setting in settings:
        name, equals, value = setting.partition("=")
        if not (name and equals):
            raise InputError(f"--where: write NAME=VALUE, such as link=3, got {setting!r}")
        conditions.setdefault(name, []).append(value)
    return conditions
