"""CSV, TSV and other text: its encoding, and what parts its cells."""

import codecs
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import IO

from experiments.encodings import MARKS, guess_code_page
from experiments.traces.reading import names
from experiments.traces.reading.cells import Kind, kind_of
from experiments.traces.reading.formats.heading import COMMENT, Row
from experiments.traces.reading.formats.lines import BLOCK, TextLines, split, without_braces
from experiments.traces.reading.formats.rows import RowTable
from experiments.traces.reading.formats.unpacking import open_bytes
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

_MARKUP = re.compile(r"""\s*(<[?!a-zA-Z]|\{\s*"[^"]*"\s*:|\[\s*\{|version https://git-lfs)""")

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
            start = file.read(2 * BLOCK)
    if not start.strip():
        is_whole = len(start) < 2 * BLOCK
        raise Unreadable("is empty" if is_whole else f"starts with {len(start):,} blanks")
    if _MARKUP.match(start):
        raise Unreadable(f"is not a table of samples: it starts with {quoted(start.split()[0])}")
    head = start.split("\n", HEAD_ROWS)[:HEAD_ROWS]
    separator = find_separator(without_braces(head), source.reading)
    parted = f", parted by {SEPARATORS[separator]}" if separator in SEPARATORS else ""
    source.account.note(f"Format: {encoding} text{parted}")
    lines = TextLines(source, partial(open_text, source.path, encoding), separator)
    if max(map(len, head)) > BLOCK and (long := lines.long_rows()):
        source.account.note("Each long row was read as a column")
        return RowTable(partial(lines.across, long), source.account, "value", source.reading)
    return RowTable(lines.rows, source.account, "line", source.reading, lines.stretches)


def rows_of(source: OpenFile, encoding: str, separator: str) -> Iterator[Row]:
    return TextLines(source, partial(open_text, source.path, encoding), separator).rows()


def find_encoding(path: Path) -> str:
    with open_bytes(path) as file:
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
    file = open_bytes(path)
    if file.read(len(codecs.BOM_UTF8)) != codecs.BOM_UTF8:
        file.seek(0)
    return io.TextIOWrapper(file, encoding, errors="replace")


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
    if above and "," not in above[-1] and names.is_signal(above[-1]) and not reading.axis_column:
        return True
    if (above and "," in above[-1]) or reading.axis_column or reading.column not in (None, "1"):
        return False
    raise Unreadable(
        f"a line such as {quoted(lower[0])} may be one number or two. "
        "Give --decimal comma for one, or --decimal point for two"
    )


TEXT = FileFormat("text", read, options=("variable",))
