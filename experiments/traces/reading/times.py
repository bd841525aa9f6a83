"""A recording's times: as seconds, or its distances as metres."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import chain

import numpy as np

from experiments.experiment import Doubles
from experiments.traces.reading import names
from experiments.traces.reading.axes import TIME, SampleAxis
from experiments.traces.reading.cells import (
    BadCell,
    Kind,
    NumberReader,
    split_number,
    taken,
    usual_kind,
)
from experiments.traces.reading.columns import head_numbers, length_suffix
from experiments.traces.reading.moments import (
    COMPACT,
    Midnights,
    MomentReader,
    has_open_order,
    settle_day_first,
    with_dates,
)
from experiments.traces.reading.options import METRES_IN, SECONDS_IN, Reading
from experiments.traces.reading.tables import (
    Account,
    Cells,
    Column,
    Columnar,
    Slab,
    Unreadable,
    quoted,
)

TimeReader = Callable[[Cells], Doubles]

_TWO_PART_CLOCK = re.compile(r"\d+:\d\d")
_YEAR_AT_EITHER_END = re.compile(r"\d\d-\d\d-\d\d(?!\d)")
# From 2001 to 2065, in seconds since 1970.
_UNIX_TIMES = (1e9, 3e9)
_LARGE_COUNT = 1e9
# Reading whole numbers is slow, and a step of this many is rounded by no more than 0.3%.
_FINE_STEP = 1e5
_HHMMSS = "HHMMSS"
# Spreadsheets and MATLAB count days, and have got this far.
_DAY_NUMBERS = ((3e4, 7e4), (7.2e5, 7.6e5))


def time_cells(slab: Slab, columns: Sequence[Column]) -> Cells:
    parts = [slab.cells[column.index] for column in columns]
    return parts[0] if len(parts) == 1 else with_dates(*parts)


def plan_times(
    table: Columnar, axis: SampleAxis, columns: Sequence[Column], reading: Reading, account: Account
) -> Callable[[], TimeReader]:
    """A maker of readers, since each pass over the file needs a fresh one."""
    column = columns[0]
    head = table.head(column)
    label = f"{axis.quantity.title()}s: column {' and '.join(map(str, columns))}"
    is_compact = isinstance(head, list) and any(head) and all(map(COMPACT.fullmatch, head[:10]))
    if axis is TIME and (usual_kind(head) is Kind.MOMENT or is_compact):
        return _plan_moments(table, column, label, reading, account)
    # Only here is the m of `5 m` sure to be metres, and not minutes or a thousandth.
    suffix = length_suffix(head) if axis is not TIME else ""
    if usual_kind(head) is not Kind.NUMBER and not suffix:
        raise Unreadable(
            f"column {column} holds no {axis.quantity}s: it starts with {quoted(head[0])}. "
            f"Choose another with {axis.column_option}, or give {axis.rate_option}"
        )
    if axis is TIME:
        unit = reading.time_unit or _find_unit(table, column, account)
    else:
        unit = reading.distance_unit or _find_length_unit(column, suffix, account)
    account.note(f"{label}, in {unit}")

    numbers = head_numbers(table, column)
    origin = int(numbers[0]) if numbers.size and _LARGE_COUNT < numbers[0] < 2**63 else 0
    is_fine = origin > 2**53 and numbers.size > 1 and np.median(abs(np.diff(numbers))) < _FINE_STEP

    def make() -> TimeReader:
        read = NumberReader(reading.missing, reading.decimal, table.decimal)
        midnights, day = Midnights(), SECONDS_IN["d"]

        def scaled(cells: Cells) -> Doubles:
            if suffix:
                cells = [bare if split_number(bare := x.removesuffix(suffix)) else x for x in cells]
            values = _counted_from(origin, cells, read, bool(is_fine))
            values = _of_day(values) if unit == _HHMMSS else values * (SECONDS_IN | METRES_IN)[unit]
            if unit in ("d", _HHMMSS):
                # A spreadsheet's time of day is a fraction of a day.
                is_clock = (values >= 0) & (values < day)
                values += day * is_clock * midnights(np.where(is_clock, values, np.nan))
            return values

        return scaled

    return make


def _counted_from(origin: int, cells: Cells, read: NumberReader, is_fine: bool) -> Doubles:
    """A double would round today's Unix time to 256 ns, so the origin is taken off first."""
    values: Doubles = read(cells).real.astype(float) - origin
    if is_fine:
        known = np.flatnonzero(np.abs(values) < 2**62)
        with suppress(ValueError, OverflowError):
            values[known] = np.array(taken(cells, known), np.int64) - origin
    return values


def _plan_moments(
    table: Columnar, column: Column, label: str, reading: Reading, account: Account
) -> Callable[[], TimeReader]:
    head = table.head(column)
    texts = [cell.strip() for cell in head if cell] if isinstance(head, list) else []
    scale = 1.0
    if texts and all(map(_TWO_PART_CLOCK.fullmatch, texts)):
        if reading.time_unit not in ("min", "s"):
            raise Unreadable(
                f"times such as {quoted(texts[-1])} may end in minutes or in seconds. "
                "Give --time-unit min or --time-unit s"
            )
        scale = SECONDS_IN[reading.time_unit] / 60
    elif reading.time_unit:
        account.warn(f"--time-unit was not used: column {column} holds date-times")
    day_first = None
    if has_open_order(texts):
        day_first = reading.day_first
        if day_first is None:
            day_first = settle_day_first(b.cells[column.index] for b in table.slabs([column]))
        if _YEAR_AT_EITHER_END.match(texts[0]):
            account.warn(f"Dates such as {quoted(texts[0])} were taken to end with the year")
    order = {None: "", True: ", day first", False: ", month first"}[day_first]
    account.note(f"{label}, date-times from {quoted(head[0])}{order}")

    def make() -> TimeReader:
        read = MomentReader(reading.missing, bool(day_first))
        return lambda cells: read(cells) * scale

    return make


def _find_length_unit(column: Column, suffix: str, account: Account) -> str:
    for text in (suffix, column.unit, column.name):
        if unit := names.length_unit(text):
            return unit
    account.suspect(
        f"Column {column} states no known unit and was taken for metres. Give --distance-unit"
    )
    return "m"


def _are_day_fractions(numbers: Doubles) -> bool:
    """Whether they are round as times of day but not as seconds, and start well after 0."""
    if numbers.size < 5 or not 0 <= numbers.min() < numbers.max() < 2:
        return False
    if numbers[0] < 10 * np.median(np.abs(np.diff(numbers))):
        return False
    ticks = numbers * SECONDS_IN["d"] * 1000
    is_round = np.abs(ticks - np.round(ticks)).max() < 0.05
    return bool(is_round and np.abs(numbers - np.round(numbers, 8)).max() > 1e-11)


def _of_day(digits: Doubles) -> Doubles:
    """103000.5 as the seconds from midnight to 10:30:00.5."""
    return digits // 10_000 * 3600 + digits // 100 % 100 * 60 + digits % 100


def _are_clock_digits(table: Columnar, column: Column, head: Doubles) -> bool:
    """Whether they are times of day, and take a usual step from 59 to the next hundred."""
    read = NumberReader((), None, table.decimal or "point")
    # The first minute may end below the head. Seconds that count from 0 are spared the search.
    slabs = table.slabs([column]) if head[0] >= 100 else ()
    with suppress(BadCell):
        for part in chain([head], (read(slab.cells[column.index]).real for slab in slabs)):
            digits = part[np.isfinite(part)].astype(float)
            is_clock = (digits >= 0) & (digits < 24e4) & (digits % 1e4 < 6e3) & (digits % 100 < 60)
            if not is_clock.all():
                return False
            steps = np.abs(np.diff(np.unwrap(_of_day(digits), period=SECONDS_IN["d"])))
            turns = np.diff(digits // 100) != 0
            if turns.any():
                within = steps[~turns & (steps > 0)]
                is_dense = within.size > turns.sum()
                return bool(is_dense and np.median(steps[turns]) <= 2 * within.max())
    return False


def _find_unit(table: Columnar, column: Column, account: Account) -> str:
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
    if numbers.size and _are_clock_digits(table, column, numbers):
        account.note(f"Column {column} was taken for times of day; if not, give --time-unit")
        return _HHMMSS
    is_fractional = (numbers % 1).any()
    if is_fractional and any(low <= size <= high for low, high in _DAY_NUMBERS):
        raise Unreadable(
            f"times such as {size:.10g} in column {column} may be a spreadsheet's or MATLAB's day "
            "numbers. Give --time-unit d if they are, or else their unit, such as --time-unit s"
        )
    if _are_day_fractions(numbers):
        account.suspect(
            f"Times such as {size:.10g} in column {column} were taken for seconds, but may be a "
            "spreadsheet's fractions of a day. Give --time-unit d or --time-unit s"
        )
        return "s"
    # Whole numbers are as likely to be milliseconds or ticks.
    (account.note if is_fractional else account.warn)(
        f"Column {column} states no unit and was taken for seconds; if not, give --time-unit"
    )
    return "s"
