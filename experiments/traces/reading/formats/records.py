"""Records with named fields as a table. A log may mix in records of other kinds."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import chain, islice
from typing import Any

from experiments.text import counted, fold
from experiments.traces.reading import names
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

Record = dict[str, Any]
"""Its numbers are text, as they were written, so that long ones keep every digit."""
Records = Callable[[], Iterable[tuple[int, Record]]]
"""Each with its number in the file."""

_SLAB_RECORDS = 2**12
_MOST_FIELDS = 5000
_STARTS_AS_NUMBER = re.compile(r"\W*(\d|nan,)")


def as_cell(value: object) -> str:
    if isinstance(value, list):
        return f"[{', '.join(as_cell(item) or 'nan' for item in value)}]"
    if isinstance(value, dict):
        return "{…}"
    return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def is_records(value: object) -> bool:
    return isinstance(value, list) and any(isinstance(item, dict) for item in value[:HEAD_ROWS])


def flat(record: Record, prefix: str = "") -> Record:
    """With nested fields under dotted names."""
    if not prefix and dict not in map(type, record.values()):
        return record
    fields = {}
    for key, value in record.items():
        if isinstance(value, dict):
            fields.update(flat(value, f"{prefix}{key}."))
        else:
            fields[prefix + key] = value
    return fields


def signal_test(reading: Reading) -> Callable[[str], bool]:
    """Whether a field is the one that `--column` names or, with no name given, may be a signal."""
    if reading.column is None or reading.numbers_its_column:
        return cache(names.is_signal)

    def bare(name: str) -> str:
        return fold(re.split(r"[(\[]", name)[0])

    wanted = set(map(bare, [str(reading.column), *str(reading.column).split(",")]))
    return cache(lambda name: bool({bare(name), bare(name.rpartition(".")[2])} & wanted))


class RecordTable(Columnar):
    is_parsed = True

    def __init__(self, records: Records, reading: Reading, account: Account, word: str) -> None:
        self.row_word, self._records, self._account = word, records, account
        self._is_signal = signal_test(reading)
        self._branch = self._find_branch()
        if self._branch:
            account.note(f"Each entry of {quoted(self._branch)} was read as a row")
        self._fields, self._signals = self._survey()
        is_named = any(map(names.is_axis, self._fields))
        self._is_timed = bool(reading.axis_column or (is_named and not reading.rate))
        self._is_guess = reading.column is None
        self.columns = [Column(index, name) for index, name in enumerate(self._fields)]
        self._head = [row for _, row in islice(self._samples(), HEAD_ROWS)]

    def head(self, column: Column) -> Cells:
        return [as_cell(row.get(column.name)) for row in self._head]

    def slabs(self, columns: Sequence[Column]) -> Iterator[Slab]:
        cells: dict[int, list[str]] = {column.index: [] for column in columns}
        keys = {index: self.columns[index].name for index in cells}
        numbers = []
        for number, row in self._samples():
            numbers.append(number)
            for index, key in keys.items():
                value = row.get(key)
                cells[index].append(value if type(value) is str else as_cell(value))
            if len(numbers) >= _SLAB_RECORDS:
                yield Slab(cells, numbers)
                cells, numbers = {index: [] for index in cells}, []
        if numbers:
            yield Slab(cells, numbers)

    def _find_branch(self) -> str | None:
        """The list of records within each record that holds the signal, as one of gateways does."""
        head = [flat(record) for _, record in islice(self._records(), HEAD_ROWS)]
        fields = list(chain.from_iterable(record.items() for record in head))
        branches = {name for name, value in fields if is_records(value)}
        if any(self._is_signal(name) for name, _ in fields if name not in branches):
            return None
        entries = (
            (name, flat(entry, f"{name}."))
            for name, value in fields
            if is_records(value)
            for entry in value
            if isinstance(entry, dict)
        )
        return next((name for name, entry in entries if any(map(self._is_signal, entry))), None)

    def _survey(self) -> tuple[Record, set[str]]:
        """The fields of the samples, and those of which a sample has at least one."""
        everywhere: Record = {}
        beside: dict[str, Record] = defaultdict(dict)
        numbers: Counter[str] = Counter()
        for index, (_, row) in enumerate(self._rows()):
            # What only the first record has is a header's.
            if index:
                everywhere.update(row)
            for name in filter(self._is_signal, row):
                beside[name].update(row)
                # A log's `level` is a word, and the `gain` in its header is no series.
                if numbers[name] < 2 and _STARTS_AS_NUMBER.match(as_cell(row[name])):
                    numbers[name] += 1
            if len(everywhere) > _MOST_FIELDS:
                raise Unreadable(f"is not one table: it has over {_MOST_FIELDS:,} different fields")
        if not everywhere:
            raise Unreadable("holds fewer than two records with fields")
        signals = [name for name in beside if numbers[name] == 2]
        fields = {field: None for name in signals for field in beside[name]}
        return fields or dict.fromkeys(everywhere), set(signals or everywhere)

    def _rows(self) -> Iterator[tuple[int, Record]]:
        branch = self._branch
        for number, record in self._records():
            row = flat(record)
            if branch is None or branch not in row:
                yield number, row
                continue
            outer = {name: value for name, value in row.items() if name != branch}
            for entry in row[branch] if is_records(row[branch]) else [{}]:
                yield number, outer | (flat(entry, f"{branch}.") if isinstance(entry, dict) else {})

    def _samples(self) -> Iterator[tuple[int, Record]]:
        """Without the records of other kinds.

        Times show where a sample was lost. Without them, a record that lacks the signal is taken
        for a lost sample, unless it has a field that no sample has.
        """
        kept = skipped = first = 0
        is_among = False
        for number, row in self._rows():
            if not self._signals.isdisjoint(row):
                kept += 1
                yield number, row
            elif kept and not self._is_timed and row.keys() <= self._fields.keys():
                yield number, row
            elif row:
                skipped, first, is_among = skipped + 1, first or number, is_among or kept > 0
        if skipped:
            signal = quoted(next(name for name in self._fields if name in self._signals))
            finding = (
                f"Skipped {counted(skipped, 'record')} without {signal}, "
                f"from {self.row_word} {first}"
            )
            if is_among and not self._is_timed:
                self._account.warn(f"{finding}. None counts as a lost sample or a gap")
            elif skipped > kept and self._is_guess:
                self._account.warn(f"{finding}. If they hold the signal, name it with --column")
            else:
                self._account.note(finding)
