"""Keeping the rows of one radio link, and noticing where rows of several are mixed."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from experiments.experiment import Doubles, Mask
from experiments.traces.reading import names
from experiments.traces.reading.cells import Kind, distinct, taken, tidy, usual_kind, where_true
from experiments.traces.reading.columns import find_column, holds_addresses, holds_identifiers
from experiments.traces.reading.options import Reading
from experiments.traces.reading.tables import (
    Account,
    Cells,
    Column,
    Columnar,
    Slab,
    Unreadable,
    listed,
    quoted,
)

# Judgements: a label repeats where a reading does not, and interleaved links take frequent turns.
_LEAST_ROWS_PER_LINK = 4
_INTERLEAVED_SHARE = 0.1
_WELL_MIXED = 0.8
# With this many steps, two means of like steps differ by 12% at one standard error.
_LEAST_STEPS = 80
_CLEARLY_SMALLER = 0.6
_LONGEST_TURN = 64
_MOST_LABELS_KEPT = 64
_LEAST_JUMPS = 5
_JUMP_IN_STEPS = 3


class RowFilter:
    """The conditions of `--where`."""

    def __init__(self, table: Columnar, reading: Reading) -> None:
        self._table = table
        self._wanted = {
            find_column(table, name, "--where"): values for name, values in reading.where.items()
        }
        self.columns = list(self._wanted)

    def __call__(self, slab: Slab) -> Slab:
        if not self._wanted:
            return slab
        matches = [_matches(slab.cells[c.index], values) for c, values in self._wanted.items()]
        kept = np.flatnonzero(np.all(matches, axis=0))
        cells = {index: taken(part, kept) for index, part in slab.cells.items()}
        rows = slab.rows
        numbers = kept + rows.start if isinstance(rows, range) else np.asarray(rows)[kept]
        return Slab(cells, numbers, slab.follows_break)

    def head(self, columns: Sequence[Column]) -> Slab:
        cells = {c.index: self._table.head(c) for c in (*columns, *self.columns)}
        return self(Slab(cells, range(len(cells[columns[0].index]))))

    def no_match(self) -> Unreadable:
        seen = (f"{c} starts with {_values(self._table.head(c))}" for c in self.columns)
        return Unreadable(f"--where: no row matches. Column {'; column '.join(seen)}")


def _matches(cells: Cells, values: Sequence[str]) -> Mask:
    wanted = set(map(_key, values))
    if isinstance(cells, np.ndarray):
        numbers = [cells == key for key in wanted if not isinstance(key, str)]
        return np.asarray(np.any([np.zeros(len(cells), bool), *numbers], axis=0))
    return where_true(cells, lambda cell: _key(cell) in wanted)


def _key(text: str) -> str | float:
    """So that `1` matches `1.0`, while long and hexadecimal identifiers keep every digit."""
    if not re.fullmatch(r"(?i)(0\d*|\d{5,})e\d+|\d+e\d{3,}", text):
        for number in (int, float):
            with suppress(ValueError):
                return number(text.replace(",", "."))
    return tidy(text)


def _values(cells: Cells) -> str:
    return listed([quoted(cell) for cell in dict.fromkeys(cells)])


@dataclass(frozen=True)
class _Turns:
    """How the labels of one column follow each other, and what the signal does meanwhile."""

    is_interleaved: bool
    is_apart: bool
    """Whether a sample is nearer to the last with its label than to the row above."""
    is_polled: bool
    """Whether the labels come as a receiver hears links. A grade of the signal does not."""
    is_jumpy: bool
    """Whether the signal jumps just where the label changes."""

    @classmethod
    def of(cls, labels: Cells, levels: Doubles) -> Self:
        _, codes, counts = np.unique(labels, return_inverse=True, return_counts=True)
        changes = np.count_nonzero(np.diff(codes))
        is_interleaved = changes > max(_INTERLEAVED_SHARE * codes.size, counts.size)
        order = np.argsort(codes, kind="stable")
        is_pair = np.diff(codes[order]) == 0
        earlier, later = order[:-1][is_pair], order[1:][is_pair]
        lags = later - earlier
        within = np.abs(levels[later] - levels[earlier])
        across = np.abs(levels[later] - levels[later - 1])
        means = np.bincount(codes, np.nan_to_num(levels)) / counts
        spread = np.abs(levels - means[codes])
        in_rotation = np.median(lags) > 1 and np.mean(lags == np.median(lags)) > 0.5
        chance = 1 - np.sum((counts / codes.size) ** 2)
        is_mixed = changes >= _WELL_MIXED * chance * codes.size
        return cls(
            bool(is_interleaved),
            _is_smaller(within[lags > 1], across[lags > 1]),
            bool(in_rotation or (is_mixed and _is_smaller(within, spread))),
            _jumps_at(np.diff(codes) != 0, np.abs(np.diff(levels))),
        )


def _jumps_at(is_change: Mask, steps: Doubles) -> bool:
    """Against the steps next to each change, since a grade changes where the signal is steep."""
    is_next = (np.roll(is_change, 1) | np.roll(is_change, -1)) & ~is_change
    jumps, others = (steps[chosen & np.isfinite(steps)] for chosen in (is_change, is_next))
    enough = min(jumps.size, others.size) >= _LEAST_JUMPS
    return enough and bool(np.median(jumps) > _JUMP_IN_STEPS * others.mean())


def _is_smaller(steps: Doubles, others: Doubles) -> bool:
    steps, others = steps[np.isfinite(steps)], others[np.isfinite(others)]
    enough = min(steps.size, others.size) >= _LEAST_STEPS
    return enough and bool(steps.mean() < _CLEARLY_SMALLER * others.mean())


class LinkCheck:
    """Refuses or warns where a column labels the rows as belonging to different links."""

    def __init__(
        self, table: Columnar, rows: RowFilter, used: Sequence[Column], account: Account
    ) -> None:
        self._rows, self._account = rows, account
        in_use = {column.index for column in (*used, *rows.columns)}
        self._others = [
            c for c in table.columns if c.index not in in_use and (c.name or table.is_parsed)
        ]
        self._named: set[Column] = set()
        self._seen: dict[Column, dict[Any, None]] = {}

    @property
    def watched(self) -> list[Column]:
        """Those that may name a link, and start with one. Another may follow far below."""
        return list(self._seen)

    def check_head(self, signal: Sequence[Column], read: Callable[[Slab], NDArray[Any]]) -> None:
        head = self._rows.head([*signal, *self._others])
        levels = np.full(len(head.rows), np.nan)
        # A cell that cannot be read is reported later, with its row.
        with suppress(Unreadable):
            values = read(head)
            levels = np.abs(values) if values.dtype.kind == "c" else values
        levels = np.where(np.abs(levels) < 1e100, levels, np.nan)
        for column in self._others:
            cells = head.cells[column.index]
            labelled = [row for row, label in enumerate(cells) if label != "" and label == label]
            labels = [cells[row] for row in labelled]
            if names.is_link(column.name) or holds_addresses(cells):
                self._named.add(column)
            if len(set(labels)) <= 1 and (column in self._named or names.is_group(column.name)):
                self._seen[column] = {}
            elif 1 < len(set(labels)) <= len(labels) / _LEAST_ROWS_PER_LINK:
                self._judge(column, cells, labels, _Turns.of(labels, levels[labelled]))

    def _judge(self, column: Column, cells: Cells, labels: Cells, turns: _Turns) -> None:
        is_named, is_identifier = column in self._named, holds_identifiers(cells)
        is_shown = turns.is_apart and (is_identifier or turns.is_polled)
        finding = _finding(column, labels)
        if turns.is_interleaved and (is_named or is_shown):
            raise Unreadable(
                f"several links are interleaved: {finding}, or repeat --where to keep several"
            )
        is_group = names.is_group(column.name)
        is_label = is_group or is_identifier or usual_kind(cells) is Kind.WORD
        is_hopping = is_group and turns.is_interleaved and turns.is_apart
        if is_named or is_hopping or (is_label and turns.is_jumpy):
            self._account.suspect(f"The rows may mix links: {finding}")
        elif is_group or (is_label and turns.is_interleaved):
            self._account.warn(f"The rows may mix links: {finding}")

    def watch(self, slab: Slab) -> None:
        for column, seen in self._seen.items():
            if len(seen) < _MOST_LABELS_KEPT:
                labels = distinct(slab.cells[column.index])
                seen |= {label: None for label in labels if label != "" and label == label}

    def report(self) -> None:
        for column, seen in self._seen.items():
            links = {_key(str(label)): label for label in seen if str(label) != column.name}
            if len(labels := list(links.values())) > 1:
                (self._account.suspect if column in self._named else self._account.warn)(
                    f"The rows may mix links: {_finding(column, labels)}"
                )


def _finding(column: Column, labels: Cells) -> str:
    option = f"--where {quoted(f'{column.typed}={labels[0]}')}"
    return f"column {column} takes the values {_values(labels)}. Choose one, as in {option}"


def check_rotation(amplitudes: Doubles, account: Account) -> None:
    """Series that take turns show in the first samples, even where nothing labels them."""
    power = np.square(amplitudes[: 100 * _LONGEST_TURN])
    head = np.log(np.maximum(power, 1e-300))
    lags = range(1, min(head.size // _LEAST_STEPS, _LONGEST_TURN) + 1)
    steps = np.array([np.abs(head[lag:] - head[:-lag]).mean() for lag in lags])
    # A smooth ripple repeats too, but its steps grow with the lag at first.
    if steps.size < 2 or np.std(power[2:] - power[:-2]) > 1.7 * np.std(np.diff(power)):
        return
    if (is_near := steps < _CLEARLY_SMALLER * steps[0]).any():
        turn = int(np.argmax(is_near)) + 1
        account.suspect(
            f"Each sample is more like the one {turn} before it than like its neighbour, as if "
            f"{turn} links, antennas or channels took turns. Measure one of them at a time"
        )
