"""Arrays as a table: the columns of one variable, and the vectors that lie beside it."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from experiments.text import did_you_mean
from experiments.traces.reading import names
from experiments.traces.reading.formats.stated import apply_units, as_rate, text_of, unit_of
from experiments.traces.reading.options import Reading
from experiments.traces.reading.tables import (
    CHUNK_SAMPLES,
    HEAD_ROWS,
    Account,
    Cells,
    Column,
    Columnar,
    Slab,
    Unreadable,
    listed,
    quoted,
)

Index = tuple[int | slice, ...]

ARRAY_OPTIONS = ("variable", "time_axis")
"""The options that `table_of` follows."""

_MOST_CELLS_MAPPED = 2**22
# Judgements: a short capture of many subcarriers is wide too, but seldom this wide. Where its
# rows would be enough for a recording, it takes more to be sure.
_LEAST_ASPECT_ACROSS = 16
_SURE_ASPECT_ACROSS = 100
_ROWS_OF_A_RECORDING = 100
_SUBSCRIPTS = re.compile(r"(.*)\(((?:\d+,)*:(?:,\d+)*)\)")


@dataclass(frozen=True)
class Variable:
    name: str
    shape: tuple[int, ...]
    take: Callable[[Index], NDArray[Any]]
    unit: str = ""
    sample_rate: float | None = None
    holds_numbers: bool = True
    """Text, dates and flags are never taken for the signal, but may lie beside it."""
    along: int | None = None
    """The axis of time, where the format fixes it."""
    breaks: Sequence[int] = ()
    """The samples, from 0, before which the recording was interrupted."""

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def group(self) -> str:
        return self.name.rpartition("/")[0]

    @property
    def short_name(self) -> str:
        return self.name.rpartition("/")[2]

    @property
    def is_vector(self) -> bool:
        return self.size > 1 and self.size in self.shape

    def __str__(self) -> str:
        return f"{quoted(self.name)} ({self.dimensions})"

    @property
    def dimensions(self) -> str:
        return "×".join(map(str, self.shape))


@dataclass(frozen=True)
class _Series:
    """One row or column of a variable."""

    variable: Variable
    along: int
    place: Sequence[int]
    """Its index on each of the other axes."""

    def read(self, start: int, stop: int) -> Cells:
        index = tuple(
            slice(start, stop) if axis == self.along else position
            for axis, position in enumerate(self.place)
        )
        cells = self.variable.take(index)
        if cells.dtype.kind in "iufcMm":
            return cells
        return list(map(text_of, cells))


def _series(variable: Variable, along: int, position: int = 0) -> _Series:
    return _Series(variable, along, [min(position, length - 1) for length in variable.shape])


class ArrayTable(Columnar):
    def __init__(
        self,
        own: Sequence[Variable],
        account: Account,
        beside: Sequence[Variable] = (),
        *,
        time_axis: str | None = None,
        place: Sequence[int] | None = None,
    ) -> None:
        """`own` is one matrix, vectors of one length, or any array with the `place` of a series."""
        first = own[0]
        along = _time_axis(first, time_axis, beside, account)
        self._length = first.shape[along]
        self._width = first.size // self._length
        self._breaks = {start for start in first.breaks if 0 < start < self._length}
        self.sample_rate = first.sample_rate
        if self._width > 1 and place is None:
            self._series = [_series(first, along, index) for index in range(self._width)]
            columns = [Column(index, unit=first.unit) for index in range(self._width)]
        else:
            self._series = [_Series(v, along, place or [0] * len(v.shape)) for v in own]
            columns = [Column(index, v.short_name, v.unit) for index, v in enumerate(own)]
        for variable in beside:
            if variable.is_vector and variable.size == self._length:
                self._series.append(_series(variable, variable.shape.index(self._length)))
                name = variable.short_name if variable.group == first.group else variable.name
                columns.append(Column(len(columns), name, variable.unit, is_beside=True))
        self.columns = columns

    def head(self, column: Column) -> Cells:
        return self._series[column.index].read(0, min(HEAD_ROWS, self._length))

    def slabs(self, columns: Sequence[Column]) -> Iterator[Slab]:
        size = max(min(CHUNK_SAMPLES, _MOST_CELLS_MAPPED // self._width), 1)
        edges = sorted({*range(0, self._length, size), *self._breaks, self._length})
        for start, stop in pairwise(edges):
            cells = {c.index: self._series[c.index].read(start, stop) for c in columns}
            yield Slab(cells, range(start + 1, stop + 1), start in self._breaks)


def table_of(variables: Sequence[Variable], reading: Reading, account: Account) -> ArrayTable:
    """The table of a file that holds any number of named variables."""
    chosen, place = _choose(variables, reading), None
    others = [v for v in variables if v is not chosen]
    subscripts = _wanted(reading)[1]
    if chosen.name:
        account.note(f"Variable: {chosen}{f', at ({subscripts})' if subscripts else ''}")
    if subscripts:
        place = _place(chosen, subscripts)
        chosen = replace(chosen, along=subscripts.split(",").index(":"))
    timing = str(reading.axis_column).strip("/")
    beside = [v for v in others if v.group == chosen.group or timing in _spellings(v)]
    given = [v for v in beside if timing in (*_spellings(v), v.short_name) and chosen.along is None]
    way = reading.time_axis or _way_of(given, chosen)
    table = ArrayTable([chosen], account, beside, time_axis=way, place=place)
    # The nearest counts: in the signal's own group or struct, and then in those around it.
    around = [v for v in others if chosen.name.startswith(f"{v.group}/".lstrip("/"))]
    settings = sorted((v for v in around if v.size == 1), key=lambda v: -len(v.group))
    units = {v.short_name: text_of(_only(v)) for v in settings[::-1] if "unit" in v.name.lower()}
    apply_units(table, units)
    for each in settings:
        if not table.sample_rate and each.short_name.lower() in names.RATE_NAMES:
            table.sample_rate = as_rate(_only(each), each.unit or unit_of(each.short_name, units))
    return table


def _only(variable: Variable) -> object:
    return np.asarray(variable.take((0,) * len(variable.shape))).item()


def candidates(variables: Sequence[Variable], reading: Reading) -> list[Variable]:
    """The arrays that the options, or else their names, point to."""
    arrays = _arrays(variables)
    if wanted := _wanted(reading)[0]:
        found = [v for v in arrays if wanted in _spellings(v)]
        return found or [v for v in arrays if v.short_name == wanted]
    timing = reading.axis_column
    untimed = [v for v in arrays if not is_axis(v.name) and timing not in _spellings(v)]
    column = re.split(r",(?![^{(]*[})])", str(reading.column))[0].strip("/")
    named = [v for v in arrays if column in (*_spellings(v), v.short_name)]
    return named or [v for v in untimed if names.is_signal(v.short_name)] or untimed


def is_axis(name: str) -> bool:
    """Whether a variable of this name holds times or distances."""
    return names.is_axis(name.rpartition("/")[2])


def _arrays(variables: Sequence[Variable]) -> list[Variable]:
    return [variable for variable in variables if variable.size > 1 and variable.holds_numbers]


def _spellings(variable: Variable) -> tuple[str, str]:
    return variable.name, variable.name.replace("/", ".")


def _wanted(reading: Reading) -> tuple[str, str]:
    """`--variable` as a name, and the subscripts after it, such as `:,3,1`."""
    text = (reading.variable or "").strip("/")
    found = _SUBSCRIPTS.fullmatch(text.replace(", ", ","))
    return (found[1], found[2]) if found else (text, "")


def _choose(variables: Sequence[Variable], reading: Reading) -> Variable:
    arrays = _arrays(variables)
    if not arrays:
        raise Unreadable("holds no array of numbers")
    found = candidates(variables, reading)
    if not found and (wanted := _wanted(reading)[0]):
        near = (v.name for v in arrays if v.name.isprintable())
        raise Unreadable(
            f"--variable: there is no array {quoted(wanted)}.{did_you_mean(wanted, near)} "
            f"Choose from: {listed(list(map(str, arrays)))}"
        )
    found = found or arrays
    if len(found) > 1:
        choices = listed(list(map(str, found)))
        raise Unreadable(f"holds several arrays: {choices}. Choose one with --variable")
    return found[0]


def _place(variable: Variable, subscripts: str) -> list[int]:
    place = [0 if part == ":" else int(part) - 1 for part in subscripts.split(",")]
    is_inside = all(0 <= index < size for index, size in zip(place, variable.shape, strict=False))
    if len(place) != len(variable.shape) or not is_inside:
        raise Unreadable(
            f"--variable: ({subscripts}) is not in the {variable.dimensions} array. "
            "Give a subscript for each axis, counting from 1"
        )
    return place


def _time_axis(
    variable: Variable, given: str | None, beside: Sequence[Variable], account: Account
) -> int:
    axes = [axis for axis, length in enumerate(variable.shape) if length > 1]
    if variable.size < 2 or variable.along not in (None, *axes):
        raise Unreadable("holds fewer than two samples")
    if variable.along is not None or len(axes) == 1:
        if given:
            account.warn("--time-axis was not used: time can run only one way in this array")
        return axes[0] if variable.along is None else variable.along
    if len(axes) > 2:
        longest = variable.shape.index(max(variable.shape))
        example = ",".join(":" if axis == longest else "1" for axis in range(len(variable.shape)))
        raise Unreadable(
            f"holds a {variable.dimensions} array. Choose one series, as in --variable "
            f"{quoted(f'{variable.name}({example})')}: the colon marks time, and the rest count "
            "from 1"
        )
    rows, columns = (variable.shape[axis] for axis in axes)
    way = given or ("across" if columns >= _LEAST_ASPECT_ACROSS * rows else "down")
    aspect = _LEAST_ASPECT_ACROSS if rows < _ROWS_OF_A_RECORDING else _SURE_ASPECT_ACROSS
    is_doubtful = rows <= columns < aspect * rows
    if not given and (timed := _way_of([v for v in beside if is_axis(v.name)], variable)):
        # Times that go against a clear shape may be the delays of an impulse response.
        way, is_doubtful = (timed, False) if is_doubtful else (way, timed != way)
    if is_doubtful and not given:
        account.suspect(
            f"Time was taken to run {way} the {variable.dimensions} array, but the file leaves "
            "that open. Give --time-axis down if each column is a series, or --time-axis across "
            "if each row is"
        )
    if way == "down":
        return axes[0]
    account.note(
        f"Time runs across the {variable.dimensions} array, so --column chooses a row"
        + ("" if given else "; if not, give --time-axis down")
    )
    return axes[1]


def _way_of(times: Sequence[Variable], matrix: Variable) -> str | None:
    """The way that time runs, if these vectors are as long as only one side."""
    sides = [length for length in matrix.shape if length > 1]
    fits = [any(v.is_vector and v.size == side for v in times) for side in sides]
    return ("down", "across")[fits.index(True)] if sorted(fits) == [False, True] else None


def fields_of(variable: Variable, fields: Sequence[str]) -> list[Variable]:
    """An array of records as one variable for each field."""

    def field(name: str) -> Variable:
        return replace(
            variable,
            name=f"{variable.name}/{name}".lstrip("/"),
            take=lambda index: variable.take(index)[name],
            unit="",
        )

    return list(map(field, fields))
