"""A time column, of numbers or date-times, as seconds."""

from collections.abc import Callable, Sequence

import numpy as np

from experiments.recordings import names
from experiments.recordings.account import Account, Unreadable, quoted
from experiments.recordings.cells.kinds import Kind, usual_kind
from experiments.recordings.cells.moments import (
    COMPACT,
    MomentReader,
    has_open_order,
    settle_day_first,
)
from experiments.recordings.cells.numbers import NumberReader
from experiments.recordings.columns import head_numbers
from experiments.recordings.options import SECONDS_IN, Reading
from experiments.recordings.tables import Batch, Cells, Column, Doubles, Table

TimeReader = Callable[[Cells], Doubles]

# From 2001 to 2065, in seconds since 1970.
_UNIX_TIMES = (1e9, 3e9)
# Spreadsheets and MATLAB count days, and have got this far.
_DAY_NUMBERS = ((3e4, 7e4), (7.2e5, 7.6e5))


def time_cells(batch: Batch, columns: Sequence[Column]) -> Cells:
    parts = [batch.cells[column.index] for column in columns]
    if len(parts) == 1:
        return parts[0]
    return [f"{date} {clock}" if date and clock else "" for date, clock in zip(*parts, strict=True)]


def plan_times(
    table: Table, columns: Sequence[Column], reading: Reading, account: Account
) -> Callable[[], TimeReader]:
    """A maker of readers, since each pass over the file needs a fresh one."""
    column = columns[0]
    head = table.head(column)
    label = f"Times: column {' and '.join(map(str, columns))}"
    is_compact = isinstance(head, list) and all(map(COMPACT.fullmatch, head[:10]))
    if usual_kind(head) is Kind.MOMENT or is_compact:
        if reading.time_unit:
            raise Unreadable(f"--time-unit is for numbers, and column {column} holds date-times")
        day_first = None
        if isinstance(head, list) and has_open_order(head):
            day_first = reading.day_first
            if day_first is None:
                day_first = settle_day_first(b.cells[column.index] for b in table.batches([column]))
        order = {None: "", True: ", day first", False: ", month first"}[day_first]
        account.note(f"{label}, date-times from {quoted(head[0])}{order}")
        return lambda: MomentReader(reading.missing, bool(day_first))
    if usual_kind(head) is not Kind.NUMBER:
        raise Unreadable(
            f"column {column} holds no times: it starts with {quoted(head[0])}. "
            "Give --time-column or --sample-rate"
        )
    unit = reading.time_unit or _find_unit(table, column, account)
    account.note(f"{label}, in {unit}")
    # A sentinel of the signal, such as 0, is a valid time.
    words = [text for text in reading.missing if usual_kind([text]) is not Kind.NUMBER]

    def make() -> TimeReader:
        read = NumberReader(words, reading.decimal, table.decimal)
        return lambda cells: read(cells).real * SECONDS_IN[unit]

    return make


def _find_unit(table: Table, column: Column, account: Account) -> str:
    first = table.head(column)[0]
    for text in (column.unit, column.name, first if isinstance(first, str) else ""):
        if unit := names.time_unit(text):
            return unit
    numbers = head_numbers(table, column)
    size = float(np.median(numbers)) if numbers.size else 0
    for unit in ("s", "ms", "us", "ns"):
        if _UNIX_TIMES[0] <= size * SECONDS_IN[unit] <= _UNIX_TIMES[1]:
            account.note(f"Column {column} was taken for Unix time; if not, give --time-unit")
            return unit
    is_doubtful = not (numbers % 1).any() or any(a <= size <= b for a, b in _DAY_NUMBERS)
    (account.warn if is_doubtful else account.note)(
        f"Column {column} states no unit and was taken for seconds; if not, give --time-unit"
    )
    return "s"
