"""Parquet files, read a batch of rows at a time."""

import json
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

import numpy as np

from experiments.traces.reading.formats.json_documents import apply_metadata
from experiments.traces.reading.formats.records import as_cell
from experiments.traces.reading.formats.stated import text_of
from experiments.traces.reading.tables import (
    CHUNK_SAMPLES,
    HEAD_ROWS,
    Cells,
    Column,
    Columnar,
    FileFormat,
    OpenFile,
    Slab,
    Unreadable,
    damage_reported,
    require,
)

_FORMAT = "a Parquet file"
_BUFFER_BYTES = 2**20
_LIST_ROWS = 2**10


class ParquetTable(Columnar):
    decimal = "point"

    def __init__(self, source: OpenFile) -> None:
        self._arrow = require("pyarrow", extra="parquet")
        library = require("pyarrow.parquet", extra="parquet")
        self._file = library.ParquetFile(
            source.stack.enter_context(source.path.open("rb")),
            buffer_size=_BUFFER_BYTES,
            pre_buffer=False,
            page_checksum_verification=True,
        )
        if self._file.metadata.num_rows < 2:
            raise Unreadable("holds fewer than two samples")
        schema = self._file.schema_arrow
        self._fields = [(top.name, leaf) for top in schema for leaf in self._leaves(top)]
        self.is_parsed = not all(self._is_array(leaf.type) for _, leaf in self._fields)
        index = (schema.pandas_metadata or {}).get("index_columns", [])
        self.columns = [
            Column(
                number,
                "index" if leaf.name == "__index_level_0__" else leaf.name,
                _texts(leaf.metadata).get("unit") or _texts(leaf.metadata).get("units", ""),
                is_beside=leaf.name.startswith("__index_level_"),
            )
            for number, (_, leaf) in enumerate(self._fields)
        ]
        # Of an index with even steps, pandas stores only the rule.
        self._range = next((x for x in index if isinstance(x, dict) and x.get("name")), None)
        if self._range:
            self.columns.append(Column(len(self._fields), str(self._range["name"])))
        self._head = cache(lambda column: next(self._batches([column], HEAD_ROWS)))
        stated = _texts(schema.metadata)
        attributes = json.loads(stated.get("PANDAS_ATTRS", "{}"), parse_int=str, parse_float=str)
        apply_metadata(stated | attributes, self, source)

    def head(self, column: Column) -> Cells:
        return self._head(column).cells[column.index]

    def slabs(self, columns: Sequence[Column]) -> Iterator[Slab]:
        stored = [self._fields[c.index][1] for c in columns if c.index < len(self._fields)]
        has_lists = any(self._arrow.types.is_nested(leaf.type) for leaf in stored)
        return self._batches(columns, _LIST_ROWS if has_lists else CHUNK_SAMPLES)

    def _batches(self, columns: Sequence[Column], size: int) -> Iterator[Slab]:
        stored = {c.index: self._fields[c.index] for c in columns if c.index < len(self._fields)}
        tops = list(dict.fromkeys(top for top, _ in stored.values() or self._fields[:1]))
        start = 0
        with damage_reported(_FORMAT):
            for batch in self._file.iter_batches(size, columns=tops, use_threads=False):
                part = self._arrow.Table.from_batches([batch])
                while any(map(self._arrow.types.is_struct, part.schema.types)):
                    part = part.flatten()
                cells = {at: self._cells(part[leaf.name]) for at, (_, leaf) in stored.items()}
                if self._range:
                    steps = np.arange(start, start + len(part))
                    cells[len(self._fields)] = self._range["start"] + self._range["step"] * steps
                yield Slab(cells, range(start + 1, start + len(part) + 1))
                start += len(part)

    def _leaves(self, field: Any) -> list[Any]:
        if not self._arrow.types.is_struct(field.type):
            return [field]
        return [leaf for member in field.flatten() for leaf in self._leaves(member)]

    def _is_array(self, kind: Any) -> bool:
        types = self._arrow.types
        tests = (types.is_integer, types.is_floating, types.is_timestamp, types.is_duration)
        return any(test(kind) for test in tests)

    def _cells(self, values: Any) -> Cells:
        types = self._arrow.types
        if types.is_dictionary(values.type):
            values = values.cast(values.type.value_type)
        # NumPy would round whole numbers to make room for NaN among them.
        if self._is_array(values.type) and not (
            types.is_integer(values.type) and values.null_count
        ):
            return np.asarray(values.to_numpy())
        if types.is_time(values.type):
            values = values.cast("string")
        return [x.hex() if isinstance(x, bytes) else as_cell(x) for x in values.to_pylist()]


def _texts(metadata: dict[bytes, bytes] | None) -> dict[str, str]:
    return {text_of(key): text_of(value) for key, value in (metadata or {}).items()}


def read(source: OpenFile) -> Columnar:
    source.account.note("Format: Parquet")
    with damage_reported(_FORMAT):
        return ParquetTable(source)


PARQUET = FileFormat("Parquet", read, rb"PAR1[\x00-\x1f]", (".parquet", ".pq", ".parq"))
