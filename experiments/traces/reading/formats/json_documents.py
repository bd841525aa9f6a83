"""Finding the table in a JSON document, and what the document says about it."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice, pairwise
from typing import Any

from experiments.text import counted, did_you_mean
from experiments.traces.reading import names
from experiments.traces.reading.cells import Kind, kind_of
from experiments.traces.reading.formats.records import (
    Record,
    RecordTable,
    as_cell,
    flat,
    is_records,
    signal_test,
)
from experiments.traces.reading.formats.rows import RowTable
from experiments.traces.reading.formats.stated import apply_units, as_rate, unit_of
from experiments.traces.reading.tables import Columnar, OpenFile, Unreadable, listed, quoted

# A judgement: a list this short beside a longer one is a setting, or a list of recordings.
_LONGEST_SETTING = 8
_SAMPLED_ITEMS = 100
_INDEX = "index"
_METADATA = ("meta", "metadata", "header", "settings", "config", "info", "attrs", "global")


@dataclass(frozen=True)
class _Lists:
    """Lists of one length that form a table."""

    path: tuple[str, ...]
    members: dict[str, list[Any]]
    """By their keys. A list of records or of rows that stands alone has an empty one."""
    owners: tuple[Record, ...]
    """The objects that it lies in, from the nearest."""
    index: list[Any] = field(default_factory=list)
    """The labels that pandas gives the rows."""

    def __len__(self) -> int:
        return len(next(iter(self.members.values())))

    def __str__(self) -> str:
        member = min(self.members, key=lambda key: (names.is_time(key), not names.is_signal(key)))
        return f"{quoted(self.name(member))} ({counted(len(self), 'row')})"

    def name(self, member: str) -> str:
        return ".".join(filter(None, (*self.path, member)))

    @property
    def index_name(self) -> str:
        """By default pandas writes dates as milliseconds since 1970."""
        return "index_time" if re.fullmatch(r"1\d{12}", as_cell(self.index[0])) else _INDEX

    def records(self) -> Iterator[tuple[int, Record]]:
        members = self.members | ({self.index_name: self.index} if self.index else {})
        are_records = is_records(members.get(""))
        for number, values in enumerate(zip(*members.values(), strict=True), 1):
            record = dict(zip(members, values, strict=True))
            if are_records:
                own = record.pop("")
                record = own | record if isinstance(own, dict) else record
            yield number, record

    def fields(self) -> list[tuple[str, Any]]:
        head = islice(self.records(), _SAMPLED_ITEMS)
        return [each for _, record in head for each in flat(record).items()]

    @property
    def is_rows(self) -> bool:
        first, *others = self.members.values()
        return not others and all(isinstance(row, list) for row in first)

    @property
    def extent(self) -> int:
        """Its length or, for a few long rows, theirs."""
        rows = next(iter(self.members.values())) if self.is_rows else []
        return max([len(self), *map(len, rows)])


def table_in(document: Any, source: OpenFile) -> Columnar:
    about = document.get("global") if isinstance(document, dict) else None
    if isinstance(about, dict) and "core:datatype" in about:
        raise Unreadable("is SigMF metadata. Name it .sigmf-meta, beside its .sigmf-data file")
    reading, account = source.reading, source.account
    chosen, member = _choose(list(_tables(document, (), ())), source)
    if chosen.name(member):
        account.note(f"Variable: {quoted(chosen.name(member))}")
    table: Columnar
    if chosen.is_rows:
        (rows,) = chosen.members.values()
        table = RowTable(lambda: (list(map(as_cell, row)) for row in rows), account, "row")
    else:
        table = RecordTable(chosen.records, reading, account, "record")
        if chosen.index:
            table.columns = [
                replace(c, is_beside=c.name == chosen.index_name) for c in table.columns
            ]
        table.signal = [column for column in table.columns if member and column.name == member]
    for owner in chosen.owners:
        apply_metadata(owner, table, source)
    return table


def apply_metadata(owner: Record, table: Columnar, source: OpenFile) -> None:
    """Take the sample rate and the unit from `owner`, unless the table has them."""
    parts = [owner, *(v for k, v in owner.items() if k.lower() in _METADATA and type(v) is dict)]
    parts += [flat({k: v for k, v in x.items() if k.lower() in ("unit", "units")}) for x in parts]
    stated = {k: v for part in reversed(parts) for k, v in part.items() if isinstance(v, str)}
    apply_units(table, stated)
    for key, value in stated.items():
        if "_".join(names.words(key)) in names.RATE_NAMES and not table.sample_rate:
            with suppress(ValueError):
                table.sample_rate = as_rate(float(value), unit_of(key, stated))
            if table.sample_rate:
                source.account.note(f"The file's {quoted(key)} is {table.sample_rate:g} Hz")
        elif key.lower() in ("unit", "units") and names.stated_unit(value):
            # Among several columns it is not known whose unit it is.
            own = [c for c in table.columns if not (names.is_time(c.name) or c.is_beside)]
            if len(own) == 1 and not (own[0].unit or names.stated_unit(own[0].name)):
                table.columns = [replace(c, unit=value) if c in own else c for c in table.columns]
                table.signal = [table.columns[column.index] for column in table.signal]


def _tables(value: Any, path: tuple[str, ...], owners: tuple[Record, ...]) -> Iterator[_Lists]:
    if isinstance(value, list) and value:
        if not (are_recordings := _is_recording(value[0], len(value))):
            yield _Lists(path, {"": value}, owners)
        if are_recordings or len(value) <= _LONGEST_SETTING:
            for number, item in enumerate(value, 1):
                if isinstance(item, dict) or _is_recording(item, len(value)):
                    yield from _tables(item, (*path, str(number)), owners)
    elif isinstance(value, dict):
        owners = (value, *owners)
        if named := _under_column_names(value):
            key, rows = named
            index = value.get(_INDEX)
            fits = isinstance(index, list) and len(index) == len(rows)
            yield _Lists((*path, key), {"": rows}, owners, index if fits and index else [])
        elif labels := _labels(value):
            yield _Lists(path, {"": [value[label] for label in labels]}, owners, labels)
        else:
            yield from _tables_among(value, path, owners)


def _tables_among(
    owner: Record, path: tuple[str, ...], owners: tuple[Record, ...]
) -> Iterator[_Lists]:
    by_length: dict[int, dict[str, list[Any]]] = defaultdict(dict)
    by_labels: dict[tuple[str, ...], dict[str, list[Any]]] = defaultdict(dict)
    for key, value in owner.items():
        if isinstance(value, list) and value and not is_records(value):
            by_length[len(value)][key] = value
        elif (labels := _labels(value)) and not is_records(list(value.values())):
            by_labels[tuple(labels)][key] = [value[label] for label in labels]
        else:
            yield from _tables(value, (*path, key), owners)
    for members in by_length.values():
        index = members.pop(_INDEX) if len(members) > 1 and _INDEX in members else []
        yield _Lists(path, members, owners, index)
    for shared, members in by_labels.items():
        yield _Lists(path, members, owners, list(shared))


def _under_column_names(owner: Record) -> tuple[str, list[Record]] | None:
    """Rows whose names stand beside them, as pandas and databases write them."""
    columns = owner.get("columns")
    if isinstance(columns, list) and all(isinstance(name, str) for name in columns):
        for key in ("data", "values", "rows"):
            rows = owner.get(key)
            is_rows = isinstance(rows, list) and all(isinstance(row, list) for row in rows)
            if rows and is_rows and {len(row) for row in rows} == {len(set(columns))}:
                return key, [dict(zip(columns, row, strict=True)) for row in rows]
    return None


def _is_recording(item: object, among: int) -> bool:
    """Whether an item of a list of `among` holds series, and not one sample with a list in it."""
    if isinstance(item, list):
        return bool(item) and all(isinstance(record, dict) for record in item)
    fields = item.items() if isinstance(item, dict) else ()
    return any(
        len(value) > (_LONGEST_SETTING if names.is_time(key) else _LONGEST_SETTING * among)
        for key, value in fields
        if isinstance(value, list)
    )


def _labels(value: object) -> list[str]:
    """The keys of an object that stands for a list: numbers, times, or those of like records."""
    if not isinstance(value, dict) or len(value) < 2:
        return []
    labels, first = list(value), next(iter(value.values()))
    # Numbered columns or links each hold more values than there are of them.
    inner = first if isinstance(first, list) else _labels(first)
    if len(inner) > len(labels) or _is_recording(first, len(labels)):
        return []
    if set(map(kind_of, labels[:_SAMPLED_ITEMS])) not in ({Kind.NUMBER}, {Kind.MOMENT}):
        shapes = {tuple(item) if isinstance(item, dict) else () for item in value.values()}
        are_alike = len(shapes) == 1 and any(shapes) and not inner
        return labels if are_alike and len(labels) > _LONGEST_SETTING else []
    # A program that sorts keys puts 10 before 2.
    if all(before < after for before, after in pairwise(labels)):
        with suppress(ValueError):
            return sorted(labels, key=float)
    return labels


def _choose(tables: list[_Lists], source: OpenFile) -> tuple[_Lists, str]:
    """The table, and the member of it that `--variable` names."""
    tables = [table for table in tables if table.extent > 1 and _holds_numbers(table)]
    if not tables:
        raise Unreadable("is JSON, but holds no list of numbers or of records with numbers")
    if (wanted := source.reading.variable) is not None:
        named = [(t, member) for t in tables for member in dict.fromkeys(["", *t.members])]
        path = wanted.strip("/").replace("/", ".")
        matches = [(t, member) for t, member in named if t.name(member) == path] or [
            (t, member) for t, member in named if t.name(member).endswith(f".{path}")
        ]
        if len(matches) == 1:
            return matches[0]
        if not matches:
            known = [t.name(member) for t in tables for member in t.members]
            raise Unreadable(
                f"--variable: there is no list {quoted(wanted)}."
                f"{did_you_mean(wanted, filter(str.isprintable, known))} "
                + (
                    f"Choose from: {listed(list(map(quoted, known)))}" * any(known)
                    or "Leave it out"
                )
            )
        tables = [table for table, _ in matches]
    else:
        is_signal = signal_test(source.reading)
        tables = [table for table in tables if table.extent > _LONGEST_SETTING] or tables
        tables = [t for t in tables if any(is_signal(name) for name, _ in t.fields())] or tables
    if len(tables) > 1:
        choices = listed(list(map(str, tables)))
        raise Unreadable(f"holds several lists: {choices}. Choose one with --variable")
    return tables[0], ""


def _holds_numbers(table: _Lists) -> bool:
    def has_number(value: object) -> bool:
        if isinstance(value, dict | list):
            items = value.values() if isinstance(value, dict) else value
            return any(map(has_number, items))
        return isinstance(value, str) and kind_of(value) is Kind.NUMBER

    return has_number(list(table.members.values()))
