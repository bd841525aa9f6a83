"""Choosing the columns that hold the signal and its times, and the rows of one link."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise

import numpy as np

from experiments.experiment import Doubles, Mask
from experiments.text import did_you_mean, fold
from experiments.traces.reading import names
from experiments.traces.reading.cells import CLOCK, BadCell, Kind, NumberReader, tidy, usual_kind
from experiments.traces.reading.options import Reading
from experiments.traces.reading.tables import (
    Account,
    Cells,
    Column,
    Columnar,
    Slab,
    Unreadable,
    listed,
    quoted,
)

# Judgements: a label repeats where a reading does not, and interleaved links take frequent turns.
_LEAST_ROWS_PER_LINK = 4
_INTERLEAVED_SHARE = 0.1


def find_column(table: Columnar, wanted: str | int, option: str) -> Column:
    """By its name, then by its number, then by its name without case or unit."""
    text = str(wanted).strip()
    number = int(text) if text.isdecimal() else 0
    for found in (
        [c for c in table.columns if c.name == text and not number],
        [c for c in table.columns if c.index + 1 == number and not c.is_beside],
        [c for c in table.columns if c.name and fold(c.name) == fold(text)],
        [c for c in table.columns if c.name and _bare(c.name) == fold(text)],
        [c for c in table.columns if c.name and c.name == text.rpartition("/")[2]],
    ):
        if len(found) > 1:
            numbers = listed([str(column.index + 1) for column in found])
            raise Unreadable(f"{option}: columns {numbers} are all {quoted(text)}. Give a number")
        if found:
            return found[0]
    hint = did_you_mean(text, (c.name for c in table.columns if c.name.isprintable()))
    raise Unreadable(
        f"{option}: there is no column {quoted(text)}.{hint} Choose from: {_shown(table.columns)}"
    )


def choose_signal(table: Columnar, reading: Reading, times: Sequence[Column]) -> list[Column]:
    """One column, or the real and the imaginary part."""
    if reading.column is not None:
        text = str(reading.column)
        is_pair = text.count(",") == 1 and all(column.name != text for column in table.columns)
        found = [
            find_column(table, c, "--column") for c in (text.split(",") if is_pair else [text])
        ]
        if set(found) & set(times):
            raise Unreadable(f"column {found[0]} cannot hold both the signal and the times")
        return found
    if table.signal:
        return list(table.signal)
    taken = [*times, *(find_column(table, name, "--where") for name in reading.where)]
    free = [c for c in table.columns if c not in taken and not c.is_beside]
    numeric = [c for c in free if _may_be_signal(table, c)]
    by_name = {_bare(column.name): column for column in numeric}
    named = [column for column in numeric if names.is_signal(column.name)]
    for real, imaginary in names.COMPLEX_PAIRS:
        if real in by_name and imaginary in by_name and not named:
            return [by_name[real], by_name[imaginary]]
    found = named or numeric
    if len(found) > 1:
        found = [column for column in found if not _counts_up(table, column)] or found
    if not found:
        firsts = listed([quoted(cell) for c in table.columns[:20] for cell in table.head(c)[:1]])
        raise Unreadable(f"has no column of numbers to measure: its first row is {firsts}")
    if len(found) > 1:
        raise Unreadable(
            f"the signal could be in column {_shown(found)}. Choose one with --column, "
            "or a real and an imaginary part as in --column 1,2"
        )
    return found


def choose_times(table: Columnar, reading: Reading, account: Account) -> list[Column]:
    """No column, one, or a date and a time of day."""
    if reading.time_column is not None:
        return _with_date(table, find_column(table, reading.time_column, "--time-column"))
    found = _time_candidates(table, reading)
    if reading.sample_rate is not None:
        if found:
            account.warn(
                f"The times in column {found[0]} were not read, so gaps in them count as none. "
                "Give --time-column beside --sample-rate to find them"
            )
        return []
    for column in found:
        if set(together := _with_date(table, column)) >= set(found):
            return together
    if found:
        raise Unreadable(
            f"the times could be in column {_shown(found)}. Choose one with --time-column"
        )
    return []


def head_numbers(table: Columnar, column: Column) -> Doubles:
    """The real numbers at the top of a column; none if it holds anything else."""
    head = table.head(column)
    if usual_kind(head) is not Kind.NUMBER:
        return np.empty(0)
    try:
        numbers = NumberReader((), None, table.decimal or "point")(head)
    except BadCell:
        return np.empty(0)
    return numbers[np.isfinite(numbers)].astype(float) if np.isrealobj(numbers) else np.empty(0)


def _time_candidates(table: Columnar, reading: Reading) -> list[Column]:
    found = []
    for column in (c for c in table.columns if c.name or table.is_parsed):
        if names.is_time(column.name):
            # Flags such as `time_valid` have the name but not the values.
            head = table.head(column)
            if len(set(head)) > min(2, len(head) - 1) or usual_kind(head) is Kind.MOMENT:
                found.append(column)
        elif usual_kind(table.head(column)) is Kind.MOMENT:
            found.append(column)
    first = table.columns[0]
    own = [column for column in table.columns if not column.is_beside]
    if found or len(own) < 2 or names.is_signal(first.name) or reading.column == "1":
        return found
    # Whole numbers that count up are as likely to number the rows, unless a unit is given.
    is_timed = reading.time_unit or (not first.name and (head_numbers(table, first) % 1).any())
    return [first] if is_timed and _counts_up(table, first) else []


def _with_date(table: Columnar, column: Column) -> list[Column]:
    """The column, after the one with its dates if it holds only times of day."""
    clocks = table.head(column)
    if isinstance(clocks, list) and any(CLOCK.match(cell.strip()) for cell in clocks):
        for other in table.columns:
            dates = table.head(other)
            is_dated = isinstance(dates, list) and usual_kind(dates) is Kind.MOMENT
            if is_dated and not any(map(CLOCK.search, dates)):
                return [other, column]
    return [column]


def _may_be_signal(table: Columnar, column: Column) -> bool:
    kind = usual_kind(table.head(column))
    if names.is_signal(column.name):
        return kind in (Kind.NUMBER, Kind.BLANK)
    return kind is Kind.NUMBER and not names.is_time(column.name)


def _counts_up(table: Columnar, column: Column) -> bool:
    steps = np.diff(head_numbers(table, column))
    return steps.size > 2 and bool((steps >= 0).all() and 2 * np.count_nonzero(steps) > steps.size)


def _bare(name: str) -> str:
    return fold(name.split("(")[0].split("[")[0])


def _shown(columns: Sequence[Column]) -> str:
    if len(columns) > 3 and not any(column.name for column in columns):
        return f"{columns[0]} to {columns[-1]}"
    return listed(list(map(str, columns)))


class RowFilter:
    """The conditions of `--where`."""

    def __init__(self, table: Columnar, reading: Reading) -> None:
        self._table = table
        self._wanted = {
            find_column(table, name, "--where"): values for name, values in reading.where.items()
        }
        self.columns = list(self._wanted)

    def __call__(self, slab: Slab) -> Slab:
        if not self._wanted:
            return slab
        matches = [_matches(slab.cells[c.index], values) for c, values in self._wanted.items()]
        kept = np.flatnonzero(np.all(matches, axis=0)).tolist()
        cells = {
            index: part[kept] if isinstance(part, np.ndarray) else [part[row] for row in kept]
            for index, part in slab.cells.items()
        }
        return Slab(cells, [slab.rows[row] for row in kept], slab.follows_break)

    def head(self, columns: Sequence[Column]) -> Slab:
        cells = {c.index: self._table.head(c) for c in (*columns, *self.columns)}
        return self(Slab(cells, range(len(cells[columns[0].index]))))

    def no_match(self) -> Unreadable:
        seen = (f"{c} starts with {_values(self._table.head(c))}" for c in self.columns)
        return Unreadable(f"--where: no row matches. Column {'; column '.join(seen)}")


def check_one_link(
    table: Columnar, rows: RowFilter, used: Sequence[Column], account: Account
) -> None:
    """Refuse or warn where a column labels the rows as belonging to different links."""
    for column in table.columns:
        if column in (*used, *rows.columns) or not (column.name or table.is_parsed):
            continue
        labels = [label for label in rows.head([column]).cells[column.index] if label != ""]
        if not 1 < len(set(labels)) <= len(labels) / _LEAST_ROWS_PER_LINK:
            continue
        changes = sum(a != b for a, b in pairwise(labels))
        is_interleaved = changes > max(_INTERLEAVED_SHARE * len(labels), len(set(labels)))
        is_worded = usual_kind(table.head(column)) is Kind.WORD
        finding = f"column {column} takes the values {_values(labels)}"
        key = column.name if column.name.isprintable() and column.name else column.index + 1
        option = f"--where {quoted(f'{key}={labels[0]}')}"
        if names.is_link(column.name) and is_interleaved:
            raise Unreadable(
                f"several links are interleaved: {finding}. Choose one, as in {option}, "
                "or repeat --where to keep several"
            )
        if (
            names.is_link(column.name)
            or names.is_group(column.name)
            or (is_worded and is_interleaved)
        ):
            account.warn(f"The rows may mix links: {finding}. Choose one, as in {option}")


def _matches(cells: Cells, values: Sequence[str]) -> Mask:
    wanted = set(map(_key, values))
    if isinstance(cells, np.ndarray):
        numbers = [cells == key for key in wanted if not isinstance(key, str)]
        return np.asarray(np.any([np.zeros(len(cells), bool), *numbers], axis=0))
    verdicts = {cell: _key(cell) in wanted for cell in set(cells)}
    return np.array([verdicts[cell] for cell in cells], dtype=bool)


def _key(text: str) -> str | float:
    """So that `1` matches `1.0`, while long identifiers keep every digit."""
    for number in (int, float):
        with suppress(ValueError):
            return number(text.replace(",", "."))
    return tidy(text)


def _values(cells: Cells) -> str:
    return listed([quoted(cell) for cell in dict.fromkeys(cells)])
