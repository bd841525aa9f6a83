"""Finding the cells of a block of text at once, where `csv` would plainly find the same."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from experiments.experiment import Mask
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
    is_usual: Mask
    """For each row, whether it starts as a sample does, and more than its first cell is filled."""

    @classmethod
    def of(
        cls, text: str, separator: str, least: int, columns: int, *, has_labels: bool = False
    ) -> Self | None:
        """None unless each line has from `least` to `columns` cells, and no trick of quoting.

        Where the table `has_labels`, it is usual for a line to start with a letter.
        """
        if not text.endswith("\n") or "{" in text or (separator == " " and not text.isascii()):
            return None
        data = (text.replace("\t", " ") if separator == " " else text).encode()
        array = np.frombuffer(data, np.uint8)
        rows = int(np.count_nonzero(array == _NEWLINE))
        if rows * columns > 2 * len(data):
            return None
        starts, ends = np.zeros((2, columns, rows), np.int64)
        lines, is_usual = np.zeros(rows + 1, np.int64), np.zeros(rows, bool)
        openers = _OPENS_LABEL if has_labels else _OPENS_NUMBER
        if not _find_cells(array, ord(separator), least, openers, starts, ends, lines, is_usual):
            return None
        return cls(data, starts, ends, lines, is_usual)

    def __len__(self) -> int:
        return self.is_usual.size

    def column(self, index: int) -> PackedCells:
        return PackedCells(self.data, self.starts[index], self.ends[index])

    def unusual_lines(self) -> Iterator[str]:
        """One of each form of the lines that may be empty, comments or words; a digit is 1."""
        rows = np.flatnonzero(~self.is_usual)
        spans = map(slice, self.lines[rows].tolist(), self.lines[rows + 1].tolist())
        forms = b"".join(map(self.data.__getitem__, spans)).translate(_DIGITS_ALIKE)
        return map(bytes.decode, set(forms.split(b"\n")[:-1]))


@kernel
def _find_cells(
    data: Bytes,
    separator: int,
    least: int,
    openers: Mask,
    starts: Places,
    ends: Places,
    lines: Places,
    is_usual: Mask,
) -> bool:
    """Every loop stops at a line end, and `data` ends with one. An unsigned index is quicker."""
    at = 0
    for row in range(is_usual.size):
        column, opens, goes_on = 0, False, len(starts) == 1
        while True:
            while data[at] == _SPACE:
                at += 1
            if separator == _SPACE and column and data[at] == _NEWLINE:
                break
            is_quoted = data[at] == _QUOTE
            at += is_quoted
            start, closer = at, _QUOTE if is_quoted else separator
            byte = data[at]
            while byte != closer and (byte >= _SPACE or byte == _TAB):
                at += 1
                byte = data[np.uint64(at)]
            if column == len(starts) or at - start > _LONGEST_CELL:
                return False
            starts[column, row], ends[column, row] = start, at
            if at > start and column:
                goes_on |= _SPACE < data[start] < _DELETE
            elif at > start:
                opens = openers[data[start]]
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
        lines[row + 1], is_usual[row] = at, opens and goes_on
    return True
