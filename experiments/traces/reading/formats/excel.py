"""Excel workbooks. A formula gives the value that was saved with it, and is never worked out."""

import warnings
from collections.abc import Iterator
from datetime import timedelta
from functools import partial
from itertools import islice
from typing import Any

from experiments.traces.reading.formats.heading import Row, filled, holds_data
from experiments.traces.reading.formats.rows import RowTable, take_head
from experiments.traces.reading.tables import (
    Columnar,
    FileFormat,
    OpenFile,
    Unreadable,
    damage_reported,
    listed,
    quoted,
    require,
)

_FORMAT = "an xlsx workbook"


def read(source: OpenFile) -> Columnar:
    sheet = _choose_sheet(open_sheets(source), source.reading.sheet)
    source.account.note(f"Format: xlsx, sheet {quoted(sheet.title)}")
    width = max(map(len, take_head(sheet_rows(sheet))), default=0)
    return RowTable(partial(sheet_rows, sheet, width), source.account, "row", source.reading)


def open_sheets(source: OpenFile) -> list[Any]:
    openpyxl = require("openpyxl")
    file = source.stack.enter_context(source.path.open("rb"))
    # The library warns of styles and extensions, which hold no data.
    with damage_reported(_FORMAT), warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
    source.stack.callback(book.close)
    return list(book.worksheets)


def _choose_sheet(sheets: list[Any], wanted: str | int | None) -> Any:
    if wanted is None:
        found = [sheet for sheet in sheets if _has_numbers(sheet)] or sheets[:1]
        if len(found) == 1:
            return found[0]
        titles = listed([quoted(sheet.title) for sheet in found])
        raise Unreadable(f"has several sheets with numbers: {titles}. Choose one with --sheet")
    choices = {str(number): sheet for number, sheet in enumerate(sheets, 1)}
    choices |= {sheet.title.strip().casefold(): sheet for sheet in sheets}
    if (key := str(wanted).strip().casefold()) not in choices:
        titles = listed([quoted(sheet.title) for sheet in sheets])
        raise Unreadable(f"--sheet: there is no sheet {quoted(wanted)}. Choose from: {titles}")
    return choices[key]


def _has_numbers(sheet: Any) -> bool:
    rows = [row for row in islice(sheet_rows(sheet), 200) if holds_data(row)]
    return len(rows) > 3 or any(len(row) > 10 for row in rows)


def sheet_rows(sheet: Any, width: int = 0) -> Iterator[Row]:
    # Some programs state the wrong size, and the library would stop there.
    sheet.reset_dimensions()
    with damage_reported(_FORMAT):
        for values in sheet.iter_rows(values_only=True):
            row = filled(list(map(_as_text, values)))
            yield row + [""] * (width - len(row))


def _as_text(value: object) -> str:
    if isinstance(value, timedelta):
        return f"{value.days} days {timedelta(0, value.seconds, value.microseconds)}"
    return "" if value is None else str(value)


XLSX = FileFormat("xlsx", read, rb"PK\x03\x04", (".xlsx", ".xlsm"), ("sheet", "variable"))
