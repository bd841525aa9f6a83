"""JSON: one document, which is held in memory, or JSON Lines, which are not."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any

from experiments.text import counted
from experiments.traces.reading.formats import text
from experiments.traces.reading.formats.json_documents import apply_metadata, table_in
from experiments.traces.reading.formats.records import Record, RecordTable, as_cell
from experiments.traces.reading.formats.rows import RowTable
from experiments.traces.reading.tables import (
    Columnar,
    FileFormat,
    OpenFile,
    Unreadable,
    damage_reported,
    quoted,
)

_SUFFIXES = (".json", ".jsonl", ".ndjson")
_OBJECT = rb'\{\s*"[^"\r\n]*"\s*:'
_SIGNATURE = b"|".join(
    [
        rb"(?:[\s\[]|(?://|#|```)[^\r\n]*+)*+" + _OBJECT,
        rb'\s*\[[\s\[]*+(?:-?\d[-+.\deE]*|null|NaN|-?Infinity|"[^"\r\n]*")\s*,',
        # A log that begins with other lines.
        rb".*?(?:[\r\n]" + _OBJECT + rb"[^\r\n]*+[\r\n]*?){3}",
    ]
)
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)
_BETWEEN_VALUES = re.compile(r"(?:[\s,\0\x1a\x1e\ufeff]|(?://|#|```).*+)*+")
_STRING_OR_LAST_COMMA = re.compile(r"""("(?:[^"\\]|\\.)*+")|(?<=[^\s,\[])(\s*),(?=\s*[\]}])""")

_SAMPLED_LINES = 200
_LONGEST_LINE = 2**24
# Parsed, a document of records takes over ten times its size.
_LONGEST_DOCUMENT = 2**27
_MOST_DAMAGED_SHARE = 0.2


def read(source: OpenFile) -> Columnar:
    with damage_reported("JSON"):
        encoding = text.find_encoding(source.path)
        head = _first_lines(source, encoding)
        is_named = source.path.name.lower().endswith(_SUFFIXES)
        holds_objects = any(line.startswith("{") or re.search(r'\{\s*"', line) for line in head)
        if source.reading.variable and _is_one_value_a_line(head):
            raise Unreadable("--variable: JSON Lines hold one table. Give --column or --where")
        if not holds_objects and not any(line.startswith("[") for line in head[:1]):
            return text.read(source)
        if _is_one_value_a_line(head):
            if holds_objects:
                return _read_log(source, encoding)
            return _read_rows(source, encoding) if is_named else text.read(source)
        try:
            document = _document(source, encoding)
        except Unreadable:
            # Other programs print lists much as JSON does.
            if is_named or holds_objects or any(line.count("[") > 2 for line in head):
                raise
            return text.read(source)
        source.account.note(f"Format: {encoding} JSON")
        return table_in(document, source)


def _lines(source: OpenFile, encoding: str) -> Iterator[tuple[int, str]]:
    """Those that hold something. One of the greatest length may be only part of a line."""
    with damage_reported("JSON"), text.open_text(source.path, encoding) as file:
        for number, line in enumerate(iter(partial(file.readline, _LONGEST_LINE), ""), 1):
            if line.startswith("{") or not _BETWEEN_VALUES.fullmatch(line):
                yield number, line


def _first_lines(source: OpenFile, encoding: str) -> list[str]:
    head, size = [], 0
    for _, line in islice(_lines(source, encoding), _SAMPLED_LINES):
        head.append(line.strip())
        if (size := size + len(line)) >= _LONGEST_LINE:
            break
    return head


def _values(written: str, *, may_mend: bool = True) -> list[Any]:
    """Programs also write values one after another, with no list around them."""
    values, end = [], 0
    while (between := _BETWEEN_VALUES.match(written, end)) and between.end() < len(written):
        try:
            value, end = _DECODER.raw_decode(written, between.end())
        except json.JSONDecodeError as error:
            # A loop that prints JSON leaves a comma after the last item.
            if not (may_mend and re.match(r",?\s*[\]}]", written[error.pos : error.pos + 200])):
                raise
            return _values(_STRING_OR_LAST_COMMA.sub(r"\1\2", written), may_mend=False)
        values.append(value)
    return values


def _containers(line: str) -> list[Any]:
    """The objects or lists in a line; none if it holds anything else."""
    with suppress(json.JSONDecodeError):
        values = _values(line)
        if all(isinstance(value, dict | list) for value in values):
            return values
    return []


def _is_one_value_a_line(head: list[str]) -> bool:
    if len(head) < 2:
        return False
    # Within a document, commas follow the lines that are whole values.
    whole = sum(bool(_containers(line)) for line in head if not line.endswith(","))
    return bool(_containers(head[0])) or (whole > 1 and 2 * whole > len(head))


def _document(source: OpenFile, encoding: str) -> Any:
    with text.open_text(source.path, encoding) as file:
        written = file.read(_LONGEST_DOCUMENT)
        if file.read(1):
            raise Unreadable(
                f"is one JSON document of over {_LONGEST_DOCUMENT:,} characters, too long to hold "
                "in memory. Save it as JSON Lines, with a record to a line, or as Parquet or CSV"
            )
    try:
        values = _values(written)
    except json.JSONDecodeError as error:
        rest = written[error.pos : error.pos + 40]
        is_cut = error.msg.startswith("Unterminated") or re.fullmatch(r"[-+.\w]*\s*", rest)
        raise Unreadable(
            f"seems truncated: its JSON breaks off at {quoted(written[-30:].strip())}"
            if is_cut
            else f"is not valid JSON at line {error.lineno}, character {error.colno}: "
            f"{quoted(rest)} ({error.msg})"
        ) from None
    return values[0] if len(values) == 1 else values


def _read_log(source: OpenFile, encoding: str) -> Columnar:
    source.account.note(f"Format: {encoding} JSON Lines")
    records = partial(_records, source, encoding)
    table = RecordTable(records, source.reading, source.account, "line")
    # A rate within each sample is the radio's, and not that of the records.
    first, *others = (record for _, record in islice(records(), 2))
    later = others[0].keys() if others else ()
    apply_metadata({key: first[key] for key in first if key not in later}, table, source)
    return table


def _records(source: OpenFile, encoding: str) -> Iterator[tuple[int, Record]]:
    """A line that is not JSON gives an empty record."""
    lines = damaged = 0
    first = ""
    for number, line in _lines(source, encoding):
        lines += 1
        try:
            values = [_DECODER.decode(line)]
        except json.JSONDecodeError:
            values = _containers(line)
        if len(values) == 1 and type(values[0]) is dict:
            yield number, values[0]
            continue
        items = (item for value in values for item in (value if type(value) is list else [value]))
        if not (records := [item for item in items if isinstance(item, dict)]):
            damaged, first = damaged + 1, first or f"line {number}: {quoted(line.strip())}"
        yield from ((number, record) for record in records or [{}])
    damage = f"{counted(damaged, 'line')} without a whole JSON record, from {first}"
    if damaged > max(_MOST_DAMAGED_SHARE * lines, 1):
        raise Unreadable(f"is not JSON Lines: it has {damage}")
    if damaged:
        source.account.warn(f"Dropped {damage}")


def _read_rows(source: OpenFile, encoding: str) -> Columnar:
    def rows() -> Iterator[list[str]]:
        for _, line in _lines(source, encoding):
            yield from (list(map(as_cell, row)) for row in _containers(line) or [[line]])

    source.account.note(f"Format: {encoding} JSON Lines")
    return RowTable(rows, source.account, "row")


JSON = FileFormat("JSON", read, _SIGNATURE, _SUFFIXES, ("variable",))
