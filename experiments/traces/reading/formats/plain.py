"""Finding the cells of a block of text at once, where `csv` would plainly find the same."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from experiments.traces.reading.packed import Bytes, PackedCells, Places
from fadesim._compile import kernel

_TAB, _NEWLINE, _SPACE, _QUOTE, _DELETE = b'\t\n "\x7f'
_LONGEST_CELL = 2**16  # `csv` refuses longer ones, and says so.
_DIGITS_ALIKE = bytes.maketrans(b"0123456789", b"1" * 10)
_OPENS_NUMBER = np.isin(np.arange(256), list(b"0123456789+-."))
_OPENS_LABEL = _OPENS_NUMBER | [bytes([byte]).isalpha() for byte in range(256)]


@dataclass(frozen=True)
class PlainBlock:
    """Lines that are one row each, and all have about the table's number of cells."""

    data: bytes
    starts: Places
    """By column and row, as are `ends`."""
    ends: Places
    lines: Places
    """Where each line starts, and where one more would."""
    is_lone: Places
    """For each row, whether nothing shows beyond its first cell."""

    @classmethod
    def of(cls, text: str, separator: str, least: int, columns: int) -> Self | None:
        """None unless each line has from `least` to `columns` cells, and no trick of quoting."""
        if not text.endswith("\n") or "{" in text or (separator == " " and not text.isascii()):
            return None
        data = (text.replace("\t", " ") if separator == " " else text).encode()
        array = np.frombuffer(data, np.uint8)
        rows = int(np.count_nonzero(array == _NEWLINE))
        if rows * columns > 2 * len(data):
            return None
        starts, ends = np.zeros((2, columns, rows), np.int64)
        lines, is_lone = np.zeros(rows + 1, np.int64), np.zeros(rows, np.int64)
        if not _find_cells(array, ord(separator), least, starts, ends, lines, is_lone):
            return None
        return cls(data, starts, ends, lines, is_lone)

    def __len__(self) -> int:
        return self.is_lone.size

    def column(self, index: int) -> PackedCells:
        return PackedCells(self.data, self.starts[index], self.ends[index])

    def unusual_lines(self, *, has_labels: bool) -> Iterator[str]:
        """One of each form of the lines that may be empty, comments or words, with 1 for a digit.

        Where the table `has_labels`, it is not unusual for a line to start with a letter.
        """
        firsts = np.frombuffer(self.data, np.uint8)[self.starts[0]]
        is_usual = (_OPENS_LABEL if has_labels else _OPENS_NUMBER)[firsts]
        is_usual &= self.starts[0] < self.ends[0]
        if len(self.starts) > 1:
            is_usual &= self.is_lone == 0
        rows = np.flatnonzero(~is_usual)
        spans = map(slice, self.lines[rows].tolist(), self.lines[rows + 1].tolist())
        forms = b"".join(map(self.data.__getitem__, spans)).translate(_DIGITS_ALIKE)
        return map(bytes.decode, set(forms.split(b"\n")[:-1]))


@kernel
def _find_cells(
    data: Bytes,
    separator: int,
    least: int,
    starts: Places,
    ends: Places,
    lines: Places,
    is_lone: Places,
) -> bool:
    """Every loop stops at a line end, and `data` ends with one."""
    at = 0
    for row in range(is_lone.size):
        column, is_lone[row] = 0, 1
        while True:
            while data[at] == _SPACE:
                at += 1
            if separator == _SPACE and column and data[at] == _NEWLINE:
                break
            is_quoted = data[at] == _QUOTE
            at += is_quoted
            start, closer = at, _QUOTE if is_quoted else separator
            while data[at] != closer and (data[at] >= _SPACE or data[at] == _TAB):
                at += 1
            if column == len(starts) or at - start > _LONGEST_CELL:
                return False
            starts[column, row], ends[column, row] = start, at
            if column and at > start and _SPACE < data[start] < _DELETE:
                is_lone[row] = 0
            column += 1
            if is_quoted and data[at] != _QUOTE:
                return False
            at += is_quoted
            if data[at] == _NEWLINE:
                break
            if data[at] != separator:
                return False
            at += 1
        if column < least:
            return False
        at += 1
        lines[row + 1] = at
    return True
