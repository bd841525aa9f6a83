"""CSV, TSV and other text: its encoding, what parts its cells, and its rows.

The standard library's parser is used since pandas, reading in chunks, lets rows of the wrong
width through in silence.
"""

import codecs
import csv
import gzip
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain
from pathlib import Path
from typing import IO, cast

from experiments.encodings import MARKS, guess_code_page
from experiments.traces.reading import names
from experiments.traces.reading.cells import Kind, kind_of
from experiments.traces.reading.formats.heading import COMMENT, Row
from experiments.traces.reading.formats.rows import RowTable
from experiments.traces.reading.options import Reading
from experiments.traces.reading.tables import (
    HEAD_ROWS,
    Columnar,
    FileFormat,
    OpenFile,
    Unreadable,
    damage_reported,
    quoted,
)

_BLOCK = 2**18
_MARKUP = re.compile(r"""\s*(<[?!a-zA-Z]|\{\s*"[^"]*"\s*:|\[\s*\{|version https://git-lfs)""")

_LIST = re.compile(r"^ *\{+([^{}]*)\}+,? *$")

_SAMPLED_BYTES = 2**16
_MOST_CONTROL_SHARE = 0.02  # Text has next to none of these, and random bytes have 8%.
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_BINARY = (
    "is binary, and in no format that is known by its content or its name. "
    "If it holds raw samples, give --dtype, such as float32 or complex64"
)

NONE = "\x1f"
"""The separator of a file with one column: a character that no text holds."""
SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}

_COMMA_NUMBER = re.compile(r"[-+−]?\d+(,\d+([eE][-+]?\d+)?)?")
_SPACED_COMMA_NUMBERS = re.compile(
    r"^\s*(?:[-+\d:./]+ +)*[-+\d:./]+,\d+ +(?:[-+\d.,]+ +)*[-+]?\d+,\d+\s*$"
)
_SAMPLED_LINES = 60
_SAMPLED_CHARACTERS = 2000


def read(source: OpenFile) -> Columnar:
    with damage_reported("text"):
        encoding = find_encoding(source.path)
        with open_text(source.path, encoding) as file:
            start = file.read(2 * _BLOCK)
            lines = start.split("\n")
            is_one_row = len(lines[-1]) > _BLOCK and not _has_more_lines(file)
    if not start.strip():
        raise Unreadable("is empty")
    if _MARKUP.match(start):
        raise Unreadable(f"is not a table of samples: it starts with {quoted(start.split()[0])}")
    separator = find_separator(_without_braces(lines[:HEAD_ROWS]), source.reading)
    parted = f", parted by {SEPARATORS[separator]}" if separator in SEPARATORS else ""
    source.account.note(f"Format: {encoding} text{parted}")
    if is_one_row:
        source.account.note("Each long row was read as a column")
        values = partial(_long_row, source, encoding, separator, len(lines) - 1)
        return RowTable(values, source.account, "value")
    return RowTable(partial(rows_of, source, encoding, separator), source.account, "line")


def _has_more_lines(file: IO[str]) -> bool:
    """Whether anything follows the line that `file` is in the middle of."""
    while (piece := file.readline(_BLOCK)) and not piece.endswith("\n"):
        pass
    return bool(file.read(_BLOCK).strip())


def rows_of(source: OpenFile, encoding: str, separator: str) -> Iterator[Row]:
    with damage_reported("text"), open_text(source.path, encoding) as file:
        rows = split(chain.from_iterable(_blocks(file, source)), separator, strict=True)
        try:
            yield from rows
        except csv.Error as error:
            line = getattr(rows, "line_num", 0)
            raise Unreadable(
                f"has a stray quotation mark, or is truncated, at or above line {line} ({error})"
            ) from None


def _blocks(file: IO[str], source: OpenFile) -> Iterator[list[str]]:
    recent: list[str] = []
    while lines := file.readlines(_BLOCK):
        text = "".join(lines)
        if " \n" in text:
            lines = ["\n" if line.isspace() else line for line in lines]
        if "{" in text:
            lines = _without_braces(lines)
        if '"' in text:
            # A quotation mark in a comment opens no cell.
            lines = [line.replace('"', "") if COMMENT.match(line) else line for line in lines]
        recent = (recent + lines[-100:])[-100:]
        # Some DOS tools end a file with Ctrl-Z.
        lines[-1] = lines[-1].removesuffix("\x1a")
        yield lines
    _check_ending(recent, source)


def _without_braces(lines: list[str]) -> list[str]:
    """Mathematica writes each row of a text file as a list."""
    return [_LIST.sub(r"\1", line) for line in lines]


def _check_ending(lines: list[str], source: OpenFile) -> None:
    """A file cut within its last cell has no final line end, and that cell is too short."""
    endings = [re.split(r"[;,\t| ]", line[-100:].rstrip("\n"))[-1] for line in lines]
    *others, last = endings
    if lines[-1].endswith("\n") or len(others) < 10 or len(last) >= min(map(len, others[1:])):
        return
    finding = f"has no line end and stops at {quoted(lines[-1][-30:])}"
    if last in ("", "-", "+") or last[-1] in ".eE-+":
        raise Unreadable(f"seems truncated: the last line {finding}. Remove it to read the rest")
    source.account.warn(f"The file may be truncated: the last line {finding}")


def _long_row(source: OpenFile, encoding: str, separator: str, skipped: int) -> Iterator[Row]:
    """The cells of a row too long to hold in memory, each as a row of its own."""
    with damage_reported("text"), open_text(source.path, encoding) as file:
        for _ in range(skipped):
            file.readline()
        rest = ""
        while block := file.read(_BLOCK):
            *cells, rest = (rest + block).split(separator)
            yield from ([cell] for cell in cells if cell or separator != " ")
        if rest.strip():
            yield [rest.strip()]


def find_encoding(path: Path) -> str:
    with _open_bytes(path) as file:
        start = file.read(_SAMPLED_BYTES)
    encoding = next((name for mark, name in MARKS.items() if start.startswith(mark)), None)
    if encoding is None and start.count(0) > len(start) / 3:
        encoding = "utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"
    try:
        text = codecs.getincrementaldecoder(encoding or "utf-8")().decode(start)
    except UnicodeError:
        whole_lines = start.rpartition(b"\n")[0] or start
        page = None if encoding else guess_code_page(whole_lines.removeprefix(codecs.BOM_UTF8))
        if page is None:
            raise Unreadable(_BINARY) from None
        return page
    body = text.rstrip("\0")
    if len(_CONTROL.findall(body)) > _MOST_CONTROL_SHARE * len(body) or (text and not body):
        raise Unreadable(_BINARY)
    return encoding or "utf-8"


def open_text(path: Path, encoding: str) -> IO[str]:
    """A byte that does not decode spoils only its own cell, which is refused if it is needed."""
    file = _open_bytes(path)
    if file.read(len(codecs.BOM_UTF8)) != codecs.BOM_UTF8:
        file.seek(0)
    return io.TextIOWrapper(file, encoding, errors="replace")


def _open_bytes(path: Path) -> IO[bytes]:
    with path.open("rb") as file:
        is_compressed = file.read(3) == b"\x1f\x8b\x08"
    return cast(IO[bytes], gzip.open(path)) if is_compressed else path.open("rb")


def split(lines: Iterable[str], separator: str, *, strict: bool = False) -> Iterator[Row]:
    if separator == " ":
        lines = (line.strip().replace("\t", " ") for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def find_separator(head: Sequence[str], reading: Reading) -> str:
    lines = [line.strip("\r\n") for line in head if line.strip() and not COMMENT.match(line)]
    numeric = [line[:_SAMPLED_CHARACTERS] for line in lines if re.search(r"\d", line)]
    if not numeric:
        raise Unreadable("holds no rows of numbers")
    lower = numeric[len(numeric) // 2 :]
    sample = lower[:: len(lower) // _SAMPLED_LINES + 1]
    if all(_COMMA_NUMBER.fullmatch(line.strip()) for line in lower) and "," in "".join(lower):
        return NONE if _is_decimal_comma(head, lower, reading) else ","
    if reading.decimal == "comma" and _mostly(kind_of(line) is Kind.NUMBER for line in sample):
        return NONE
    # Commas and spaces also occur within cells, so they are tried last.
    return next((separator for separator in SEPARATORS if _parts(sample, separator)), NONE)


def _parts(sample: Sequence[str], separator: str) -> bool:
    """Whether `separator` cuts most lines so that a number stands alone."""
    rows = [next(split([line], separator)) for line in sample]
    if separator == "," and _mostly(_SPACED_COMMA_NUMBERS.search(line) for line in sample):
        return False
    return _mostly(len(row) > 1 and Kind.NUMBER in map(kind_of, row) for row in rows)


def _mostly(findings: Iterable[object]) -> bool:
    truths = list(map(bool, findings))
    return 2 * sum(truths) > len(truths)


def _is_decimal_comma(head: Sequence[str], lower: Sequence[str], reading: Reading) -> bool:
    """Whether lines such as `-61,5` hold one number or two."""
    if reading.decimal:
        return reading.decimal == "comma"
    if not all("," in line for line in lower[:-1]):
        return True
    above = [line for line in map(str.strip, head) if line and not _COMMA_NUMBER.fullmatch(line)]
    if above and "," not in above[-1] and names.is_signal(above[-1]) and not reading.time_column:
        return True
    if (above and "," in above[-1]) or reading.time_column or reading.column not in (None, "1"):
        return False
    raise Unreadable(
        f"a line such as {quoted(lower[0])} may be one number or two. "
        "Give --decimal comma for one, or --decimal point for two"
    )


TEXT = FileFormat("text", read)
