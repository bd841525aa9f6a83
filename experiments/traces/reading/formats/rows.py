"""The rows of a text file or a worksheet as a table, with those that hold no sample set aside."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, count, groupby, islice, takewhile
from operator import itemgetter
from typing import cast

from experiments.text import counted
from experiments.traces.reading.cells import Kind, decimal_mark
from experiments.traces.reading.formats.exports import Preamble
from experiments.traces.reading.formats.heading import (
    Heading,
    Row,
    filled,
    find_heading,
    holds_data,
    is_empty,
    is_like_data,
    is_telling,
    stated_axis,
)
from experiments.traces.reading.formats.plain import PlainBlock
from experiments.traces.reading.formats.sorting import Oddities, RowShape
from experiments.traces.reading.moments import holds_bare_clocks, with_colons
from experiments.traces.reading.options import Reading
from experiments.traces.reading.tables import (
    HEAD_ROWS,
    Account,
    Cells,
    Column,
    Columnar,
    Slab,
    Unreadable,
    quoted,
)

Rows = Callable[[], Iterator[Row]]

_SLAB_ROWS = 2**13
# With more rows alive at once, the garbage collector takes as long as the parsing.
_ROWS_ALIVE = 256
_HEAD_CELLS = 2**17
_MOST_HEAD_CELLS = 2**23
# A judgement: a file holds few series across.
MOST_ROWS_ACROSS = 8
UNEQUAL_ROWS = "has long rows of different lengths, so it seems truncated"


def take_head(rows: Iterator[Row]) -> list[Row]:
    head: list[Row] = []
    cells = 0
    for row in islice(rows, HEAD_ROWS):
        head.append(row)
        cells += len(row)
        if cells > _MOST_HEAD_CELLS:
            raise Unreadable(f"is too wide to be a table of samples: a row has {len(row):,} cells")
        if cells > _HEAD_CELLS and len(head) > 8 * MOST_ROWS_ACROSS:
            break
    return head


Stretches = Callable[[RowShape], Iterator[Row | PlainBlock]]
_Part = tuple[list[Row] | PlainBlock, Sequence[int]]


class RowTable(Columnar):
    is_parsed = True

    def __init__(
        self,
        rows: Rows,
        account: Account,
        row_word: str,
        reading: Reading = Reading(),  # noqa: B008
        stretches: Stretches | None = None,
    ) -> None:
        """`stretches` is a quicker way through the same `rows`."""
        self.row_word, self._rows, self._account = row_word, rows, account
        self._stretches, self._trace = stretches, reading.variable
        head = take_head(rows())
        if series := _series_across(head):
            account.note("Each long row was read as a column")
            self.row_word, self._stretches = "value", None
            self._rows = lambda: map(list, zip(*series, strict=True))
            head = take_head(self._rows())
        head, preamble = self._find_trace(head)
        heading, shape = self._heading, self._shape
        body = takewhile(lambda row: not preamble.ends_trace(row), head[heading.start :])
        self._head = [shape.padded(row) for row in body if shape.is_whole(row) and holds_data(row)]
        self._clocks = [
            index
            for index in range(heading.width)
            if heading.kinds[index] is not Kind.NUMBER
            and holds_bare_clocks([row[index] for row in self._head])
        ]
        self.columns = preamble.columns(heading, self._head)
        spread = self._head[:: len(self._head) // 100 + 1]
        self.decimal = decimal_mark(cell for row in spread for cell in row)
        self._report_skipped([row for row in head[: heading.start] if not is_empty(row)])
        self._stated_count = preamble.count
        if not (reading.time_unit or reading.rate):
            preamble.check_times(self.columns[0], self._head, account)

    def _find_trace(self, head: list[Row]) -> tuple[list[Row], Preamble]:
        """Settle the heading and the shape of the chosen trace, and give the rows at its top."""
        wanted = self._trace or "1"
        if not wanted.isdecimal() or not int(wanted):
            raise Unreadable(
                f"--variable: traces go by number here, not {quoted(wanted)}. "
                "A column is chosen with --column"
            )
        self._heading: Heading
        preamble, skipped = Preamble(), 0
        for number in count(1):
            heading = find_heading(head, follows_trace=number > 1)
            if number > 1 and not heading.header and heading.width == self._heading.width:
                heading = replace(heading, names=self._heading.names)
            self._heading = heading
            preamble = preamble.followed_by(head[: heading.start], heading)
            ends_trace = preamble.ends_trace if preamble.keys else None
            start, columns = skipped + heading.start, len(heading.names)
            self._shape = RowShape(start, heading.width, columns, heading.header, ends_trace)
            if number == int(wanted):
                break
            below = islice(enumerate(self._rows()), start, None)
            skipped = next((index for index, row in below if preamble.ends_trace(row)), 0)
            head = take_head(islice(self._rows(), skipped, None))
            if not (skipped and any(is_like_data(row, heading.kinds) for row in head)):
                raise Unreadable(f"--variable: there is no trace {wanted}; the last is {number}")
        if self._trace:
            self._account.note(f"Trace {number}, from {self.row_word} {start + 1}")
        return head, preamble

    def _report_skipped(self, above: list[Row]) -> None:
        heading = self._heading
        if skipped := [row for row in above if row is not heading.header]:
            self._account.note(
                f"Skipped {counted(len(skipped), self.row_word)} above the data, "
                f"from {quoted(' '.join(filled(skipped[0])))}"
            )
        last = above[-1] if above and heading.header is None else []
        if (
            len(last) > 1
            and len(last) != heading.width
            and is_telling(last)
            and not stated_axis(last)
        ):
            self._account.warn(
                f"The names {quoted(' '.join(last))} do not fit rows of {heading.width} "
                "cells. Check the columns: a decimal comma may have been taken for a separator"
            )

    def head(self, column: Column) -> Cells:
        return self._written_as_usual(column.index, [row[column.index] for row in self._head])

    def _written_as_usual(self, index: int, cells: Sequence[str]) -> Cells:
        return list(map(with_colons, cells)) if index in self._clocks else cells

    def slabs(self, columns: Sequence[Column]) -> Iterator[Slab]:
        for cells, rows in self._gathered(columns):
            yield Slab({x: self._written_as_usual(x, cells[x]) for x in cells}, rows)

    def _gathered(
        self, columns: Sequence[Column]
    ) -> Iterator[tuple[Mapping[int, Sequence[str]], Sequence[int]]]:
        cells: dict[int, list[str]] = {column.index: [] for column in columns}
        rows: list[int] = []
        for part, numbers in self._parts():
            if isinstance(part, list):
                for index, gathered in cells.items():
                    gathered += map(itemgetter(index), part)
                rows += numbers
            if len(rows) >= (_SLAB_ROWS if isinstance(part, list) else 1):
                yield cells, rows
                cells, rows = {index: [] for index in cells}, []
            if isinstance(part, PlainBlock):
                yield {index: part.column(index) for index in cells}, numbers
        if rows:
            yield cells, rows

    def _parts(self) -> Iterator[_Part]:
        shape = self._shape
        rows = self._stretches(shape) if self._stretches else self._rows()
        parts = _batched(islice(rows, shape.start, None))
        first = shape.start + 1
        oddities = Oddities(self.row_word)
        for part in parts:
            numbers = range(first, first + len(part))
            first += len(part)
            if isinstance(part, PlainBlock) or shape.are_samples(part):
                oddities.saw_whole(len(part))
                yield part, numbers
            elif shape.columns > 1 and not any(map(any, part)):
                oddities.saw_empty(len(part), numbers[-1])
            else:
                sorts = list(takewhile("end".__ne__, map(shape.sort, part)))
                yield self._sift(zip(numbers, part, sorts, strict=False), oddities)
                if len(sorts) < len(part):
                    self._check_rest(numbers[len(sorts)], chain([part[len(sorts) :]], parts))
                    break
        oddities.report(self._account, shape.width, self._stated_count)

    def _sift(self, rows: Iterable[tuple[int, Row, str]], oddities: Oddities) -> _Part:
        kept: dict[int, Row] = {}
        for number, row, sort in rows:
            if sort == "empty":
                oddities.saw_empty(1, number)
            elif sort == "whole":
                oddities.saw_whole(1)
                kept[number] = self._shape.padded(row)
            else:
                oddities.saw(sort, number)
                kept[number] = self._shape.padded([])
        return list(kept.values()), list(kept)

    def _check_rest(self, end: int, parts: Iterable[list[Row] | PlainBlock]) -> None:
        """Only settings may follow a trace, unless it was chosen."""
        for part in () if self._trace else parts:
            if isinstance(part, PlainBlock) or any(
                is_like_data(row, self._heading.kinds) for row in part
            ):
                raise Unreadable(
                    f"holds several traces: the first ends above {self.row_word} {end}. "
                    "Choose one by its place in the file, as in --variable 1 or --variable 2"
                )


def _batched(rows: Iterator[Row | PlainBlock]) -> Iterator[list[Row] | PlainBlock]:
    for kind, alike in groupby(rows, type):
        if kind is PlainBlock:
            yield from cast(Iterator[PlainBlock], alike)
        else:
            while part := list(islice(alike, min(_ROWS_ALIVE, _SLAB_ROWS))):
                yield cast(list[Row], part)


def _series_across(head: list[Row]) -> list[Row] | None:
    """The rows of a file that holds a few long series side by side in place of columns."""
    if len(head) > 8 * MOST_ROWS_ACROSS:
        return None
    rows = [filled(row) for row in head if holds_data(row[:20])]
    longest = max(map(len, rows), default=0)
    series = [row for row in rows if 2 * len(row) > longest]
    is_across = 0 < len(series) <= MOST_ROWS_ACROSS and longest > 2 * len(rows) + 1
    has_header = any(len(filled(row)) == longest and not holds_data(row[:20]) for row in head)
    if not is_across or has_header:
        return None
    if any(len(row) != longest for row in series):
        raise Unreadable(UNEQUAL_ROWS)
    return series
