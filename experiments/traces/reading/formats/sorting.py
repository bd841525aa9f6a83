"""Telling the rows that hold samples from the others, and giving an account of those."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from operator import itemgetter

from experiments.text import counted
from experiments.traces.reading.cells import Kind, kind_of
from experiments.traces.reading.formats.heading import Row, is_comment, is_empty
from experiments.traces.reading.tables import Account, Unreadable

_MOST_DAMAGED_SHARE = 0.2  # A judgement: beyond it, the file is not one table.
_MOST_EMPTY_ROWS = 2**21  # Twice what a spreadsheet can leave below the data.


@dataclass(frozen=True)
class RowShape:
    """What tells a row of samples from the other rows."""

    start: int
    """How many rows lie above the data."""
    width: int
    columns: int
    """Those beyond the `width` may be left out of a row."""
    header: Row | None
    ends_trace: Callable[[Row], bool] | None

    def sort(self, row: Row) -> str:
        """`whole`, `empty`, `text`, `damaged` or `end`."""
        if self.ends_trace and self.ends_trace(row):
            return "end"
        is_lone_blank = row == [""] and self.columns == 1
        if is_comment(row) or (is_empty(row) and not is_lone_blank):
            return "empty"
        if row == self.header or self._is_remark(row):
            return "text"
        return "whole" if self.is_whole(row) else "damaged"

    def is_sample(self, row: Row) -> bool:
        return self.sort(row) == "whole"

    def is_whole(self, row: Row) -> bool:
        return len(row) >= self.width and is_empty(row[self.columns :])

    def _is_remark(self, row: Row) -> bool:
        if not self.is_whole(row):
            has_number = any(kind_of(cell) is Kind.NUMBER for cell in row)
            return not has_number and row[0][:1] not in tuple("0123456789+-.")
        return len(row) > 1 and is_empty(row[1:]) and kind_of(row[0]) is Kind.WORD

    def are_samples(self, part: list[Row]) -> bool:
        """A quick test that no row needs a closer look."""
        if set(map(len, part)) != {self.columns} or self.header in part:
            return False
        leading = list(map(itemgetter(0), part))
        if "" in map(str.strip, leading) or "" in map(itemgetter(-1), part):
            return False
        if self.ends_trace and not all(cell[0] in "0123456789+-." for cell in leading):
            return False
        text = "".join(leading)
        return not any(mark in text for mark in ("#", "%", "!", "//"))

    def padded(self, row: Row) -> Row:
        return row + [""] * (self.columns - len(row))


class Oddities:
    """The rows that were not samples."""

    def __init__(self, row_word: str) -> None:
        self._word = row_word
        self._counts: Counter[str] = Counter()
        self._first: dict[str, int] = {}
        self._trailing_empty = 0
        self._cut_at: int | None = None

    def saw_whole(self, count: int) -> None:
        self._counts["whole"] += count
        self._counts["empty"] += self._trailing_empty
        self._trailing_empty, self._cut_at = 0, None

    def saw_empty(self, count: int, last: int) -> None:
        self._trailing_empty += count
        if self._trailing_empty > _MOST_EMPTY_ROWS:
            raise Unreadable(
                f"has over {_MOST_EMPTY_ROWS:,} empty or comment {self._word}s with no sample "
                f"between, from about {self._word} {last - self._trailing_empty + 1}"
            )

    def saw(self, kind: str, number: int) -> None:
        self._counts[kind] += 1
        self._first.setdefault(kind, number)
        self._cut_at = number if kind == "damaged" else None

    def report(self, account: Account, width: int, stated_count: int) -> None:
        word, counts = self._word, self._counts
        if self._cut_at is not None:
            raise Unreadable(
                f"{word} {self._cut_at}, the last, does not have the {counted(width, 'cell')} of "
                f"the others, so the file seems truncated. Remove that {word} to read the rest"
            )
        if counts["damaged"]:
            damage = (
                f"{counted(counts['damaged'], word)} without the {counted(width, 'cell')} of the "
                f"others, from {word} {self._first['damaged']}"
            )
            if counts["damaged"] > _MOST_DAMAGED_SHARE * (counts["whole"] + counts["damaged"]):
                raise Unreadable(f"is not one table: it has {damage}")
            account.warn(f"Dropped {damage}")
        if (held := counts["whole"] + counts["damaged"]) < stated_count:
            account.suspect(
                f"The file states {stated_count:,} values and holds {held:,}, so it seems "
                "truncated. Export it again or, if it was cut on purpose, correct that number"
            )
        if counts["text"]:
            account.warn(
                f"Dropped {counted(counts['text'], word)} of text or repeated column names, "
                f"from {word} {self._first['text']}"
            )
        if counts["empty"]:
            account.note(
                f"Skipped {counted(counts['empty'], f'empty or comment {word}')} among the data; "
                "none counts as a sample or a gap"
            )
