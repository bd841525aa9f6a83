"""Choosing the columns that hold the signal, and its times or distances."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np

from experiments.experiment import Doubles
from experiments.text import did_you_mean, fold
from experiments.traces.reading import names
from experiments.traces.reading.axes import DISTANCE, ORDER, TIME, SampleAxis
from experiments.traces.reading.cells import CLOCK, BadCell, Kind, NumberReader, usual_kind
from experiments.traces.reading.lists import check_entries, holds_lists
from experiments.traces.reading.options import Reading
from experiments.traces.reading.tables import (
    Account,
    Cells,
    Column,
    Columnar,
    Unreadable,
    listed,
    quoted,
)
from experiments.traces.reading.values import swings

_MOST_PAIRED = 64
_MOST_TURNS = 0.01
_ENTRIES = re.compile(r"(.+?)\s*\[\s*(\d+)\s*(?:,\s*(\d+)\s*)?\]\s*")
_ADDRESS = re.compile(r"(?i)([\da-f]{2}[:-]){5}[\da-f]{2}")
# Such as 000000000011, aa01, 0x1f or 11:22:33:44:55:66. A number has no zero in front.
_IDENTIFIER = re.compile(r"(?i)0\d{3,}|(?=.*\d)(?=.*([a-fx]|[:.-]\w+[:.-]))(0x)?[\da-f:.-]{3,}")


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
        [c for c in table.columns if fold(c.name).endswith(f".{fold(text)}")],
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


def choose_signal(
    table: Columnar, reading: Reading, times: Sequence[Column], account: Account
) -> list[Column]:
    """One column, or the real and the imaginary part."""
    if reading.column is None:
        found = _likeliest_signal(table, reading, times)
    else:
        found = _named_signal(table, str(reading.column))
    if set(found) & set(times):
        raise Unreadable(f"column {found[0]} cannot hold both the signal and the times")
    if len(found) == 2:
        _check_parts(table, found, account)
    for column in found:
        check_entries(table.head(column), column, account)
    used = {column.index for column in (*found, *times)}
    others = any(not c.is_beside and c.index not in used for c in table.columns)
    advice = "; --column chooses another" if others and reading.column is None else ""
    account.note(f"Signal: column {' + j·'.join(map(str, found))}{advice}")
    return found


def _check_parts(table: Columnar, pair: Sequence[Column], account: Account) -> None:
    advice = f"For a level beside its phase, give the level alone: --column {quoted(pair[0].typed)}"
    for column in pair:
        if names.is_polar(f"{column.name} {column.unit}"):
            raise Unreadable(f"--column: {column} is no real or imaginary part. {advice}")
    levels, angles = (head_numbers(table, column) for column in pair)
    if levels.size and angles.size and not swings(levels):
        turns = np.ptp(angles) / np.array([2 * np.pi, 360])
        if ((turns > 0.9) & (turns < 1.001)).any():
            account.suspect(f"Column {pair[1]} spans one turn, as a phase does. {advice}")


def _named_signal(table: Columnar, text: str) -> list[Column]:
    if any(column.name == text for column in table.columns):
        return [find_column(table, text, "--column")]
    parts = re.split(r",(?![^\[]*\])", text)
    if len(parts) == 2:
        return [_named_signal(table, part.strip())[0] for part in parts]
    if entries := _ENTRIES.fullmatch(text):
        name, *places = filter(None, entries.groups())
        return [replace(find_column(table, name, "--column"), entry=int(x)) for x in places]
    return [find_column(table, text, "--column")]


def _likeliest_signal(table: Columnar, reading: Reading, times: Sequence[Column]) -> list[Column]:
    if table.signal:
        return list(table.signal)
    taken = [*times, *(find_column(table, name, "--where") for name in reading.where)]
    free = [c for c in table.columns if c not in taken and not c.is_beside]
    numeric = [c for c in free if _may_be_signal(table, c)]
    named = [column for column in numeric if names.is_signal(column.name)]
    labelled = [column for column in numeric if column.name][:_MOST_PAIRED]
    pairs = [pair for pair in permutations(labelled, 2) if names.are_parts(*(c.name for c in pair))]
    if len(pairs) == 1 and set(named) <= set(pairs[0]):
        return list(pairs[0])
    found = named or numeric
    if len(found) > 1:
        readings = [c for c in found if not holds_identifiers(table.head(c))]
        found = [c for c in readings if not _counts_up(table, c)] or found
    found = found or [c for c in free if holds_lists(table.head(c))][:1]
    if not found:
        firsts = listed([quoted(cell) for c in table.columns[:20] for cell in table.head(c)[:1]])
        raise Unreadable(f"has no column of numbers to measure: its first row is {firsts}")
    if len(found) > 1:
        swinging = [c.typed for c in found[:_MOST_PAIRED] if swings(head_numbers(table, c))]
        example = ",".join([c.typed for c in pairs[0]] if pairs else swinging[:2])
        pair = f", or a real and an imaginary part as in --column {quoted(example)}"
        raise Unreadable(
            f"the signal could be in column {_shown(found)}. Choose one with --column"
            + pair * ("," in example)
        )
    return found


def choose_axis(
    table: Columnar, reading: Reading, account: Account
) -> tuple[SampleAxis, list[Column]]:
    """What the samples lie along, and no column, one, or a date and a time of day."""
    axis = DISTANCE if reading.is_spatial else TIME
    if reading.axis_column is not None:
        column = find_column(table, reading.axis_column, axis.column_option)
        if axis is TIME and _is_distance(column):
            if not (reading.time_unit or reading.sample_rate):
                return DISTANCE, [column]
            account.suspect(f"Column {column} seems to hold distances, but was read as times")
        return axis, _with_date(table, column)
    found = _distance_candidates(table) if axis is DISTANCE else _time_candidates(table, reading)
    if found and reading.rate:
        account.warn(
            f"The {axis.quantity}s in column {found[0]} were not read, so gaps in them count "
            f"as none. Give {axis.column_option} beside {axis.rate_option} to find them"
        )
        found = []
    if axis is TIME and not (found or reading.rate or table.sample_rate or reading.time_unit):
        found = _distance_candidates(table)
        axis = DISTANCE if found else ORDER
    for column in found:
        if set(together := _with_date(table, column)) >= set(found):
            return axis, together
    if found:
        raise Unreadable(
            f"the {axis.quantity}s could be in column {_shown(found)}. "
            f"Choose one with {axis.column_option}"
        )
    if unit := reading.time_unit or reading.distance_unit:
        raise Unreadable(
            f"{axis.unit_option} {unit} needs a {axis.quantity} column. Give {axis.column_option}"
        )
    return axis, []


def holds_addresses(cells: Cells) -> bool:
    return isinstance(cells, list) and bool(cells) and bool(_ADDRESS.fullmatch(cells[0]))


def holds_identifiers(cells: Cells) -> bool:
    """Whether some are names with digits in them, though others may pass for numbers."""
    if isinstance(cells, np.ndarray):
        return False
    named = [cell for cell in cells[:200] if _IDENTIFIER.fullmatch(cell)]
    named = [x for x in named if re.match(r"0\d", x) or usual_kind([x]) is Kind.WORD]
    return 10 * len(named) > len(cells[:200])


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


def _distance_candidates(table: Columnar) -> list[Column]:
    """Only a route will do: a distance that wavers is one to the transmitter."""
    found = []
    for column in filter(_is_distance, table.columns):
        head = table.head(column)
        steps = np.diff(head_numbers(table, column))
        turns = np.count_nonzero(np.diff(steps[steps != 0] > 0))
        is_route = 2 * np.count_nonzero(steps) > steps.size and turns <= _MOST_TURNS * steps.size
        # A cell that is no number is reported later, with its row.
        is_spoilt = not steps.size and usual_kind(head) is Kind.NUMBER
        found += [column] * bool(is_route or is_spoilt or length_suffix(head))
    return found


def length_suffix(head: Cells) -> str:
    """The unit in cells such as `5.2 m`."""
    found = re.fullmatch(r"[-+\d.,]+ ?([a-z]+)", str(next(iter(head), "")).strip())
    return found[1] if found and names.length_unit(found[1]) else ""


def _is_distance(column: Column) -> bool:
    return names.is_distance(column.name) or names.is_distance(f"x {column.unit}")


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
    if holds_lists(table.head(column)):
        return False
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
