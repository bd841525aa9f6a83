"""From text to rows, a block at a time, however long the file or its lines are.

The standard library's parser is used since pandas, reading in chunks, lets rows of the wrong
width through in silence.
"""

import csv
import io
import logging
import os
import re
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, zip_longest
from typing import IO

from experiments.text import printable
from experiments.traces.reading.formats.heading import COMMENT, Row, is_empty
from experiments.traces.reading.formats.plain import PlainBlock
from experiments.traces.reading.formats.rows import MOST_ROWS_ACROSS, UNEQUAL_ROWS
from experiments.traces.reading.formats.sorting import RowShape
from experiments.traces.reading.tables import OpenFile, Unreadable, damage_reported, quoted

BLOCK = 2**18
_LONGEST_LINE = 2**20
"""Longer lines are never held in memory."""
_LONGEST_CELL = 2**17
_LINES_SURVEYED = 8 * MOST_ROWS_ACROSS
_CAREFUL_ROWS = 2**13  # A short file is read before the compiled code would be loaded.
_FIRST_REPORT_S = 5
_LIST = re.compile(r"^ *\{+([^{}]*)\}+,? *$")

_log = logging.getLogger(__name__)


def split(lines: Iterable[str], separator: str, *, strict: bool = False) -> Iterator[Row]:
    if separator == " ":
        lines = (line.strip().replace("\t", " ") for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def without_braces(lines: list[str]) -> list[str]:
    """Mathematica writes each row of a text file as a list."""
    return [_LIST.sub(r"\1", line) for line in lines]


class _Progress:
    """Says how far a slow reading has got, each time that it has taken twice as long."""

    def __init__(self, name: str, file: IO[str]) -> None:
        self._name, self._descriptor = printable(name), file.fileno()
        self._start, self._due = time.monotonic(), _FIRST_REPORT_S

    def report(self) -> None:
        if (elapsed := time.monotonic() - self._start) >= self._due:
            self._due = 2 * int(elapsed)
            done = os.lseek(self._descriptor, 0, os.SEEK_CUR) / os.fstat(self._descriptor).st_size
            _log.warning("Still reading %s: %d%% in %d s", self._name, 100 * done, elapsed)


@dataclass(frozen=True)
class TextLines:
    source: OpenFile
    open: Callable[[], IO[str]]
    separator: str

    @contextmanager
    def _reading(self) -> Iterator[tuple[IO[str], _Progress]]:
        with damage_reported("text"), self.open() as file:
            yield file, _Progress(self.source.path.name, file)

    def rows(self) -> Iterator[Row]:
        return (row for row in self.stretches(None) if isinstance(row, list))

    def stretches(self, shape: RowShape | None) -> Iterator[Row | PlainBlock]:
        """The rows, with a block in place of those that are plainly samples of this `shape`."""
        blocks = self._blocks()
        waiting: list[str] = []
        fed = packed = parsed = 0

        def feed() -> Iterator[list[str]]:
            nonlocal fed
            row, size = parsed, 0
            # A quoted cell may run on into the next block.
            while text := waiting.pop() if waiting else next(blocks, ""):
                if size > _LONGEST_LINE and row == parsed:
                    raise csv.Error("a row does not end")
                row, size = parsed, len(text) + size * (row == parsed)
                lines = _tidy_lines(text)
                fed += len(lines)
                yield lines

        rows = split(chain.from_iterable(feed()), self.separator, strict=True)
        try:
            for text in blocks:
                is_far = shape and parsed >= shape.start + _CAREFUL_ROWS
                if shape and is_far and (block := self._plain(text, shape)):
                    packed += len(block)
                    yield block
                    continue
                waiting.append(text)
                for row in rows:
                    parsed += 1
                    yield row
                    if rows.line_num == fed:  # type: ignore[attr-defined]
                        break
        except csv.Error as error:
            line = packed + getattr(rows, "line_num", 0)
            raise Unreadable(
                f"has a stray quotation mark, or is truncated, at or above line {line} ({error})"
            ) from None

    def _plain(self, text: str, shape: RowShape) -> PlainBlock | None:
        if shape.header and all(cell in text for cell in sorted(shape.header, key=len)[::-1]):
            return None
        # In an export, a line that starts with a word may end the trace.
        block = PlainBlock.of(
            text, self.separator, shape.width, shape.columns, has_labels=not shape.ends_trace
        )
        for line in block.unusual_lines() if block else ():
            if not line.strip() or COMMENT.match(line):
                return None
            if not shape.is_sample(next(split([line], self.separator))):
                return None
        return block

    def _blocks(self) -> Iterator[str]:
        """Whole lines."""
        recent: deque[str] = deque(maxlen=2)
        with self._reading() as (file, progress):
            while text := file.read(4 * BLOCK if len(recent) > 1 else BLOCK):
                if len(rest := file.readline(_LONGEST_LINE)) == _LONGEST_LINE:
                    raise _too_long(text.rpartition("\n")[2] + rest)
                recent.append(text + rest)
                yield recent[-1]
                progress.report()
        if recent and not recent[-1].endswith("\n"):
            self._check_ending(_tidy_lines("".join(recent))[-100:], recent[-1].endswith("\x1a"))

    def _check_ending(self, lines: list[str], is_marked: bool) -> None:
        """A file cut within its last cell has no final line end, and that cell is too short."""
        endings = [re.split(r"[;,\t| ]", line[-100:].rstrip("\n"))[-1] for line in lines]
        *others, last = endings
        is_ended = is_marked or lines[-1].endswith("\n")
        if is_ended or len(others) < 10 or len(last) >= min(map(len, others[1:])):
            return
        finding = f"has no line end and stops at {quoted(lines[-1][-30:])}"
        if last in ("", "-", "+") or last[-1] in ".eE-+":
            raise Unreadable(
                f"seems truncated: the last line {finding}. Remove it to read the rest"
            )
        self.source.account.warn(f"The file may be truncated: the last line {finding}")

    def long_rows(self) -> list[int]:
        """Which lines are series too long to hold, if the file is a few such and little else."""
        long: dict[int, int] = {}
        with self._reading() as (file, progress):
            for number in range(_LINES_SURVEYED):
                if (size := sum(map(len, self._pieces(file, progress)))) > BLOCK:
                    long[number] = size
                if len(long) > MOST_ROWS_ACROSS:
                    return []
            if not long or file.read(BLOCK).strip():
                return []
        return list(long) if len(long) == 1 or max(long.values()) > _LONGEST_LINE else []

    def across(self, numbers: Sequence[int]) -> Iterator[Row]:
        """A cell from each of these lines at a time."""
        series = [chain.from_iterable(self._cells_of(number)) for number in numbers]
        for cells in zip_longest(*series):
            if None not in cells:
                yield list(cells)
            elif not is_empty([cell or "" for cell in cells]):
                raise Unreadable(UNEQUAL_ROWS)

    def _cells_of(self, number: int) -> Iterator[Row]:
        with self._reading() as (file, progress):
            for _ in range(number):
                deque(self._pieces(file, progress), maxlen=0)
            for piece in self._pieces(file, progress):
                cells = next(split([piece.strip("{} \n")], self.separator))
                yield cells[:-1] if cells and not cells[-1] else cells

    def _pieces(self, file: IO[str], progress: _Progress) -> Iterator[str]:
        """One line, cut after separators that no quotation marks enclose."""
        rest = ""
        while not (piece := file.readline(BLOCK)).endswith("\n") and piece:
            text = rest + piece
            cut = text.rfind(self.separator) + 1
            if text.count('"', 0, cut) % 2:
                cut = text.rfind(self.separator, 0, text.rfind('"', 0, cut)) + 1
            rest = text[cut:]
            if len(rest) > _LONGEST_CELL:
                raise Unreadable(
                    f"is not a table of samples: it has a cell of over {_LONGEST_CELL:,} "
                    f"characters, from {quoted(rest[:20])}"
                )
            yield text[:cut]
            progress.report()
        yield rest + piece


def _too_long(line: str) -> Unreadable:
    return Unreadable(
        f"is not a table of samples: among its rows is a line of over {_LONGEST_LINE:,} "
        f"characters, from {quoted(line[:20])}"
    )


def _tidy_lines(text: str) -> list[str]:
    lines = io.StringIO(text, newline="\n").readlines()
    if " \n" in text:
        lines = ["\n" if line.isspace() else line for line in lines]
    if "{" in text:
        lines = without_braces(lines)
    if '"' in text:
        # A quotation mark in a comment opens no cell.
        lines = [line.replace('"', "") if COMMENT.match(line) else line for line in lines]
    # Some DOS tools end a file with Ctrl-Z.
    lines[-1] = lines[-1].removesuffix("\x1a")
    return lines
