"""Finding where the data starts, and what its columns are called."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, takewhile

from experiments.traces.reading import names
from experiments.traces.reading.cells import CLOCK, Kind, kind_of, split_number, usual_kind
from experiments.traces.reading.options import METRES_IN
from experiments.traces.reading.tables import Unreadable

Row = list[str]

COMMENT = re.compile(r"\s*(?:#(?!N/A|NV\b|[A-Z/0]+!)|%|//|!)[#%/!\s]*")
_LABEL = re.compile(r"(?i)^(?:fields?|columns?|cols|header|format|names)\s*[:=]\s*")
_RULER = re.compile(r"[-=_*+|: ]{4,}")
_SPACED_NAME = re.compile(r"\S+(?:\s+[(\[][^)\]]*[)\]])?")
_AXIS_UNIT = re.compile(
    r"(?i)\W*(?:(?P<x>x|horizontal|freq)|y|vertical|data)[-_ ]*(?:axis[-_ ]*)?units?\b(?P<units>.*)"
)
_KEY_AND_VALUE = re.compile(r"([^\d,;:=\t]+)[,;:=\t]\s*[-+]?\d[\d.]*+[\s,;]*+([^\d\s,;]*)")
_BEGIN = re.compile(r"(?i)\W*begin\b")
_DATA = (Kind.NUMBER, Kind.MOMENT)
_LONGEST_PREAMBLE = 40
_LEAST_SAMPLES = 20
_RISING_SHARE = 0.9  # A sweep that is repeated falls back now and then.


@dataclass(frozen=True)
class Heading:
    start: int
    """How many rows lie above the data."""
    names: Row
    """One for each column; empty where it has none."""
    header: Row | None
    """The row that holds the names, as it stands."""
    width: int
    """How many cells a whole row has."""
    kinds: list[Kind]
    """What each of those cells usually holds."""


def is_empty(row: Row) -> bool:
    return not "".join(row).strip()


def is_comment(row: Row) -> bool:
    return bool(row and COMMENT.match(row[0]))


def filled(row: Row) -> Row:
    """The row without the empty cells at its end."""
    end = len(row)
    while end and not row[end - 1].strip():
        end -= 1
    return row[:end]


def holds_data(row: Row) -> bool:
    return not is_comment(row) and any(kind_of(cell) in _DATA for cell in row)


def stated_axis(row: Row) -> tuple[str, str] | None:
    """`x` or `y` and its unit, from a setting such as `y-Unit;dBm`. Several units count as none."""
    if not (match := _AXIS_UNIT.match(" ".join(row[:20]))):
        return None
    units = set(re.findall(r"[^\s,;:=]+", match["units"]))
    return "x" if match["x"] else "y", units.pop() if len(units) == 1 else ""


def rises(cells: Sequence[str]) -> bool:
    """Whether nearly every number is above the one before."""
    digits = [found[0].replace(",", ".") for found in map(split_number, cells[:200]) if found]
    try:
        steps = [after > before for before, after in pairwise(map(float, digits))]
    except ValueError:
        return False
    return len(steps) > 1 and sum(steps) >= _RISING_SHARE * len(steps)


def find_heading(head: Sequence[Row], *, follows_trace: bool = False) -> Heading:
    body = [row for row in head if holds_data(row)]
    if not body:
        raise Unreadable("holds no rows of numbers")
    lower = _below_settings(body[len(body) // 2 :])
    widths = Counter(map(len, lower))
    width = max(widths, key=lambda count: (widths[count], count))
    whole = [row for row in lower if len(row) == width]
    kinds = [usual_kind(list(cells)) for cells in zip(*whole, strict=True)]
    start = _first_data_row(head, kinds, 0)
    above = _without_settings(head[:start], kinds, [row[0] for row in whole], follows_trace)
    header, titles = _header_above(above, kinds)
    if header is None and width > 1 and len(above) == start:
        # Settings above the header, such as `channel,11`, can pass for data.
        for index in range(start, min(start + _LONGEST_PREAMBLE, len(head) - 2)):
            if len(head[index]) == width and _is_all_words(head[index]):
                start = _first_data_row(head, kinds, index)
                header, titles = _header_above(head[:start], kinds)
                break
    if header is not None:
        # A spoilt first row is data to be refused, not a title to be skipped.
        below = next(index for index in range(start, 0, -1) if head[index - 1] is header)
        start = next((i for i in range(below, start) if _is_spoilt(head[i], width)), start)
    return Heading(start, titles + [""] * (width - len(titles)), header, width, kinds)


def _below_settings(rows: list[Row]) -> list[Row]:
    """Settings may outnumber the samples. Unlike a label, each has a word of its own."""
    keys = [row[0] for row in takewhile(lambda row: kind_of(row[0]) is Kind.WORD, rows)]
    if not keys or len(set(keys)) < len(keys):
        return rows
    rest = rows[len(keys) :]
    is_table = len(rest) >= _LEAST_SAMPLES and all(kind_of(row[0]) in _DATA for row in rest)
    return rest if is_table else rows


def _without_settings(
    above: Sequence[Row], kinds: list[Kind], firsts: Row, follows_trace: bool
) -> list[Row]:
    """The rows above the data that may name its columns, which `key,value` only seems to do."""
    rows = [row for row in above if not (stated_axis(row) or (row and _BEGIN.match(row[0])))]
    is_rising = len(kinds) > 1 and rises(firsts)
    numeric = [
        index
        for index, row in enumerate(rows)
        if row and kind_of(row[0]) is Kind.WORD and holds_data(row)
    ]
    # One such row, or one word in several, is more likely a spoilt sample.
    keys = {re.sub(r"\d", "", rows[index][0]) for index in numeric}
    if kinds[0] not in _DATA or not (len(keys) > 1 or len(rows) < len(above) or follows_trace):
        return [row for row in rows if not _is_lone_setting(row, is_rising)]
    last = max(numeric, default=-1)
    below = [row for row in rows[last + 1 :] if len(filled(row)) > 1 and not is_comment(row)]
    is_alone = sum(not is_units(row) for row in below) < 2

    def may_name(index: int, row: Row) -> bool:
        has_times, has_signal = (any(map(test, row)) for test in (names.is_time, names.is_signal))
        if is_comment(row) or is_empty(row) or (has_times and has_signal):
            return True
        if index <= last or (is_rising and names.is_signal(row[0])):
            return False
        return is_alone or is_telling(row) or not is_rising

    return [row for index, row in enumerate(rows) if may_name(index, row)]


def _is_lone_setting(row: Row, is_rising: bool) -> bool:
    """Such as `Power,10 dBm`. In `time,10 dBm`, the number names a series."""
    if not (match := _KEY_AND_VALUE.fullmatch(",".join(filled(_stripped(row))))):
        return False
    key, unit = match.groups()
    if names.is_axis(key) or names.is_group(key):
        return False
    return names.is_unit(unit) if unit else is_rising and names.is_signal(key)


def _is_dated_remark(row: Row) -> bool:
    """Such as a program's banner, in which `UTC` names no column."""
    before, *after = CLOCK.split(re.split(r"[(\[]", " ".join(row))[0])
    return is_comment(row) and bool(after) and not names.is_signal(before)


def _is_spoilt(row: Row, width: int) -> bool:
    if width == 1:
        return len(row) == 1 and not is_comment(row) and bool(re.search(r"\d$", row[0]))
    return len(row) == width and holds_data(row)


def _is_all_words(row: Row) -> bool:
    return not is_comment(row) and all(kind_of(cell) is Kind.WORD for cell in row)


def is_like_data(row: Row, kinds: list[Kind]) -> bool:
    if len(row) < len(kinds) or is_empty(row) or is_comment(row) or _is_ruler(row):
        return False
    found = [(kind_of(cell), kind) for cell, kind in zip(row, kinds, strict=False)]
    is_numbered = len(row) > 1 and row == ["", *map(str, range(len(row) - 1))]
    fits = all(own in (kind, Kind.BLANK) for own, kind in found if kind in _DATA)
    is_title = not holds_data(row) and any(own is Kind.WORD for own, _ in found)
    return fits and not (is_numbered or is_title)


def _first_data_row(head: Sequence[Row], kinds: list[Kind], first: int) -> int:
    for index in range(first, len(head)):
        if is_like_data(head[index], kinds):
            return index
    raise Unreadable("holds no rows of numbers")


def _is_ruler(row: Row) -> bool:
    return bool(_RULER.fullmatch("".join(row)))


def is_units(row: Row) -> bool:
    cells = [cell.strip() for cell in row if kind_of(cell) is Kind.WORD]
    is_unit = [names.is_unit(x) or x in METRES_IN or x[0] + x[-1] in ("()", "[]") for x in cells]
    return 2 * sum(is_unit) >= len(cells) > 0


def with_units(titles: Row, units: Row) -> Row:
    bare = [unit.strip().strip("()[]") for unit in units] + [""] * len(titles)
    return [f"{name} ({unit})" if unit else name for name, unit in zip(titles, bare, strict=False)]


def _header_above(preamble: Sequence[Row], kinds: list[Kind]) -> tuple[Row | None, Row]:
    rows = [row for row in reversed(preamble) if not is_empty(row) and not _is_ruler(row)]
    rows = [row for row in rows if not _is_dated_remark(row)]
    named = [(row, titles) for row in rows if (titles := _as_names(row, kinds))]
    if not named:
        return None, []
    if len(named) > 1 and named[0][0] is rows[0] and is_units(named[0][1]):
        header, titles = named[1]
        return header, with_units(titles, named[0][1])
    # A remark may happen to have as many words as there are columns.
    return max(named, key=lambda found: (is_telling(found[1]), _is_all_words(found[0])))


def _as_names(row: Row, kinds: list[Kind]) -> Row | None:
    """The row as one name for each column, if it can be read so."""
    used = max(index + 1 for index, kind in enumerate(kinds) if kind is not Kind.BLANK)
    for titles in splittings(row, used):
        if len(titles) == used - 1 and (pair := _split_moment(kinds)) is not None:
            titles.insert(pair, "date")
        has_spare_names = used > 1 and titles == filled(_stripped(row))
        fits = used <= len(titles) and (len(titles) <= len(kinds) or has_spare_names)
        is_setting = any(title.endswith((":", "=")) for title in titles)
        if fits and not is_setting and kind_of(titles[0]) not in _DATA:
            return titles
    return None


def splittings(row: Row, columns: int) -> Iterator[Row]:
    """The row's cells, and other ways to part them: a header need not share the separator."""
    cells = filled(_stripped(row))
    if cells and (comment := COMMENT.match(cells[0])):
        cells[0] = cells[0][comment.end() :]
        cells = cells if cells[0] else cells[1:]
        if cells:
            cells[0] = _LABEL.sub("", cells[0])
            cells = cells if cells[0] else cells[1:]
    if not any(cell.startswith(("(", "[")) for cell in cells[1:]) or len(cells) == columns:
        yield cells
    if columns > 1:
        line = " ".join(cells)
        splits = (re.split(r"\s*[,;\t]\s*", line), _SPACED_NAME.findall(line))
        yield from filter(is_telling, splits)


def _stripped(row: Row) -> Row:
    return [cell.strip().strip("'\"") for cell in row]


def is_telling(titles: Row) -> bool:
    """Whether any is the name of a signal, of times or of distances."""
    return any(names.is_signal(x) or names.is_axis(x) for x in titles)


def _split_moment(kinds: list[Kind]) -> int | None:
    """Where spaces have cut a date-time in two, under one name."""
    pairs = enumerate(pairwise(kinds))
    return next((index for index, pair in pairs if pair == (Kind.MOMENT, Kind.MOMENT)), None)
