"""A text file, workbook or MAT file as columns of text under their headings.

Recordings are long, so their reader finds the data by its look and drops a damaged row. A table
may have one row, and each counts, so it is found by its headings and a damaged row is refused.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from experiments.experiment import STATISTICS
from experiments.own_formulas.table.headings import RECIPE, is_complete, meaning, what_is_missing
from experiments.own_formulas.table.numbers import is_number
from experiments.text import counted
from experiments.traces.reading.cells import is_blank
from experiments.traces.reading.formats import excel, heading, open_file, text
from experiments.traces.reading.formats.arrays import Variable
from experiments.traces.reading.formats.heading import Row, filled, is_comment, is_empty
from experiments.traces.reading.formats.matlab import mat_variables
from experiments.traces.reading.formats.octave import octave_variables
from experiments.traces.reading.options import Reading
from experiments.traces.reading.tables import Account, OpenFile, Unreadable, listed, quoted

MAX_ROWS = 200_000
_ROWS_SEARCHED = 300
_SCALE_FACTOR = re.compile(r"\s*1\.0+e[-+]\d+\s*\*\s*")
_TOTAL = re.compile(r"(?i)\s*(total|average|mean):?\s*")
_NO_HEADINGS = (
    "has no headings that say what its columns are. Above the numbers, name them: level_db (or "
    f"level), any of lcr, afd and cdf, and each swept key.{RECIPE}"
)
_OTHER_FORMAT = "is not a table. Save it as CSV, xlsx or mat (in Octave, with -v7), with headings"


@dataclass(frozen=True)
class Sheet:
    headings: Sequence[str]
    columns: Sequence[Sequence[str]]
    places: Sequence[str]
    """Where each row stands in the file, such as `line 7`."""
    is_printed: bool = False
    """Whether the numbers were text in the file too."""
    misfits: Sequence[str] = ()
    """Variables whose size is not that of the table."""


class _Header(NamedTuple):
    merit: tuple[int, ...]
    headings: Row
    rows: list[Row]
    start: int
    is_across: bool

    @property
    def heads_a_table(self) -> bool:
        return all(self.merit[:2])


def read_sheet(path: Path, account: Account) -> Sheet:
    with ExitStack() as stack:
        kind, source = open_file(path, Reading(), account, stack)
        if kind.name not in _READERS:
            raise Unreadable(_OTHER_FORMAT)
        return _READERS[kind.name](source)


def _read_text(source: OpenFile) -> Sheet:
    try:
        encoding = text.find_encoding(source.path)
    except Unreadable:
        raise Unreadable(f"is binary, and {_OTHER_FORMAT}") from None
    headers: list[_Header] = []
    failures = []
    for separator in text.SEPARATORS:
        try:
            rows = _all_of(text.rows_of(source, encoding, separator))
        except Unreadable as error:
            failures.append(error)
            continue
        if any(_SCALE_FACTOR.fullmatch(" ".join(row)) for row in rows[:_ROWS_SEARCHED]):
            raise Unreadable(f"has a common scale factor, as MATLAB displays a matrix.{RECIPE}")
        headers += _headers(rows)
    best = max(headers, key=lambda header: header.merit, default=None)
    if failures and not (best and best.heads_a_table):
        raise failures[0]
    if best is None:
        raise Unreadable(_NO_HEADINGS)
    return _below(best, is_printed=True)


def _read_workbook(source: OpenFile) -> Sheet:
    found = {}
    for sheet in excel.open_sheets(source):
        rows = _all_of(excel.sheet_rows(sheet))
        width = max(map(len, rows), default=0)
        if headers := list(_headers([row + [""] * (width - len(row)) for row in rows])):
            found[sheet.title] = max(headers, key=lambda header: header.merit)
    if len(tables := [quoted(x) for x, header in found.items() if header.heads_a_table]) > 1:
        raise Unreadable(f"has a table on each of the sheets {listed(tables)}. Keep one to a file")
    if not found:
        raise Unreadable(_NO_HEADINGS)
    return _below(max(found.values(), key=lambda header: header.merit), is_printed=False)


def _all_of(rows: Iterator[Row]) -> list[Row]:
    taken = list(islice(rows, MAX_ROWS + 1))
    if len(taken) > MAX_ROWS:
        raise Unreadable(f"has over {MAX_ROWS:,} rows, which is too many for a table")
    return taken


def _headers(rows: list[Row], is_across: bool = False) -> Iterator[_Header]:
    """Each row above the first numbers that could hold the headings."""
    has_found = False
    for index, row in enumerate(rows[:_ROWS_SEARCHED]):
        if not is_comment(row) and any(map(is_number, row)):
            if has_found:
                break
            continue
        for order, headings in enumerate(heading.splittings(row, max(len(filled(row)), 2))):
            if len(headings) < 2 or not any(map(meaning, headings)):
                continue
            start = index + 1
            if start < len(rows) and _is_units(rows[start]):
                headings, start = heading.with_units(headings, rows[start]), start + 1
            has_found |= is_complete(headings)
            below = (each for each in rows[start : start + 50] if any(map(is_number, each)))
            readable = [each for each in below if _is_readable(each, headings)]
            fitting = sum(_fits(each, headings) for each in readable)
            is_plain = not is_comment(row)
            merit = (bool(readable), is_complete(headings), fitting, is_plain, -order, index)
            yield _Header(merit, headings, rows, start, is_across)
    series = [row for row in rows[:_ROWS_SEARCHED] if row[1:] and is_number(row[1])]
    if not is_across and not has_found and is_complete([row[0] for row in series]):
        yield from _headers([list(row) for row in zip_longest(*series, fillvalue="?!")], True)


def _is_units(row: Row) -> bool:
    has_units = heading.is_units(row) or any(cell.strip() in ("Hz", "%") for cell in row)
    return has_units and not is_comment(row) and not any(map(is_number, row))


def _fits(row: Row, headings: Row) -> bool:
    return len(row) >= len(headings) and not any(map(is_number, row[len(headings) :]))


def _is_readable(row: Row, headings: Row) -> bool:
    needed = (cell for cell, name in zip(row, headings, strict=False) if meaning(name))
    return len(row) >= len(headings) and all(is_number(cell) or is_blank(cell) for cell in needed)


def _below(header: _Header, *, is_printed: bool) -> Sheet:
    headings = header.headings
    if not is_complete(headings):
        raise Unreadable(what_is_missing(headings))
    word = "value" if header.is_across else "line" if is_printed else "row"
    kept = {}
    for number, row in enumerate(header.rows[header.start :], header.start + 1):
        place = f"{word} {number - header.is_across}"
        if is_empty(row) or any(_TOTAL.fullmatch(cell) for cell in row):
            continue
        if is_comment(row) or not any(map(is_number, row)):
            _check_remark(row, headings, place)
        elif _fits(row, headings) or not is_printed:
            kept[place] = row
        else:
            raise Unreadable(
                f"{place} has {counted(len(filled(row)), 'cell')}, but there are {len(headings)} "
                f"headings: {quoted(' | '.join(filled(row)))}. Write NaN for a missing value, and "
                "no comma within a number"
            )
    if not kept:
        raise Unreadable("has no rows of numbers below its headings")
    columns = [[row[index] for row in kept.values()] for index in range(len(headings))]
    return Sheet(headings, columns, list(kept), is_printed)


def _check_remark(row: Row, headings: Row, place: str) -> None:
    """Words among the numbers are skipped, unless they may change what the numbers mean."""
    for others in heading.splittings(row, len(headings)):
        is_table = len(others) == len(headings) or not is_comment(row)
        if is_table and is_complete(others) and any(map(_differ, others, headings)):
            raise Unreadable(f"{place} starts a second table. Keep one to a file")
    if not is_comment(row) and re.match(r"[-+−]?\.?\d", "".join(row)):
        raise Unreadable(f"{place} is not a row of numbers: {quoted(' '.join(row))}")


def _differ(first: str, second: str) -> bool:
    return (meaning(first) or first) != (meaning(second) or second)


def _read_mat(source: OpenFile) -> Sheet:
    return _from_variables(mat_variables(source))


def _read_octave(source: OpenFile) -> Sheet:
    """One matrix under headings that were typed in is a table of text."""
    saved = octave_variables(source)
    return _from_variables(saved) if len(saved) > 1 else _read_text(source)


def _from_variables(saved: Sequence[Variable]) -> Sheet:
    groups: dict[str, list[Variable]] = {}
    for variable in saved:
        groups.setdefault(variable.group, []).append(variable)
    tables = [x for x, own in groups.items() if is_complete([each.short_name for each in own])]
    if len(tables) > 1:
        names = listed([quoted(each) if each else "its own variables" for each in tables])
        raise Unreadable(f"holds several tables: {names}. Keep one to a file")
    if not tables:
        found = listed([str(each) for own in groups.values() for each in own]) or "no array"
        raise Unreadable(
            "needs variables, or fields of a struct, named level_db (or level) and any of lcr, "
            f"afd and cdf. It holds {found}. For an amplitude rho, level_db = 20*log10(rho); then "
            "save('curve.mat', 'level_db', 'lcr', '-v7'). Save a table T with writetable"
        )
    variables = [each for each in groups[tables[0]] if each.size]
    shapes = [each.shape for each in variables if meaning(each.short_name) in STATISTICS]
    shape = max(shapes, key=lambda each: int(np.prod(each)), default=(0,))
    if not 0 < (size := int(np.prod(shape))) <= MAX_ROWS:
        raise Unreadable(f"has {size:,} values, and a table may have 1 to {MAX_ROWS:,}")
    columns, misfits = {}, []
    for variable in variables:
        if (cells := _spread(variable, shape, variables)) is not None:
            columns[variable.short_name] = [str(cell).strip() for cell in cells.ravel("F")]
        elif meaning(variable.short_name):
            raise Unreadable(
                f"the size of {variable} does not tell which of the {'×'.join(map(str, shape))} "
                "values each of its own goes with. Give all one size, as ndgrid does"
            )
        else:
            misfits.append(variable.short_name)
    places = [f"element {number}" for number in range(1, size + 1)]
    return Sheet(list(columns), list(columns.values()), places, misfits=misfits)


def _spread(
    variable: Variable, shape: tuple[int, ...], beside: Sequence[Variable]
) -> NDArray[Any] | None:
    """A value for each element: a vector runs along the one side that is as long as it."""
    is_fixed = variable.size == 1 and meaning(variable.short_name) is None
    sides = [axis for axis, length in enumerate(shape) if length == variable.size]
    # In a square, only a column beside a row shows which way each runs.
    is_crossed = any(x.shape == variable.shape[::-1] for x in beside if x.is_vector)
    if variable.shape == shape or is_fixed:
        own = variable.shape if variable.shape == shape else ()
    elif variable.is_vector and len(sides) == 1:
        own = tuple(length if axis in sides else 1 for axis, length in enumerate(shape))
    elif variable.is_vector and len(sides) == len(shape) == 2 and is_crossed:
        own = variable.shape
    else:
        return None
    cells = variable.take((slice(None),) * len(variable.shape))
    return np.broadcast_to(cells.reshape(own), shape)


_READERS = {
    "text": _read_text,
    "xlsx": _read_workbook,
    "MATLAB": _read_mat,
    "JSON": _read_text,
    "Octave text": _read_octave,
}
