"""A table's valid rows as amplitudes and times."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from experiments.experiment import Doubles
from experiments.text import counted
from experiments.traces.reading.axes import ORDER
from experiments.traces.reading.cells import BadCell, NumberReader, sentinels
from experiments.traces.reading.columns import choose_axis, choose_signal
from experiments.traces.reading.links import LinkCheck, RowFilter
from experiments.traces.reading.lists import entry_of
from experiments.traces.reading.options import Reading
from experiments.traces.reading.tables import (
    Account,
    Cells,
    Chunk,
    Column,
    Columnar,
    Slab,
    Unreadable,
    listed,
)
from experiments.traces.reading.times import plan_times, time_cells
from experiments.traces.reading.values import RANGES, choose_unit, out_of_range, to_amplitude


class Samples:
    """Each iteration reads the table again. A sample is `after_gap` if rows were lost before it."""

    def __init__(
        self, table: Columnar, reading: Reading, account: Account, needs_times: bool
    ) -> None:
        self._table, self._reading, self._account = table, reading, account
        self._filter = RowFilter(table, reading)
        self.axis, self._times = choose_axis(table, reading, account)
        needs_times |= bool(reading.local_mean or reading.window_metres or reading.max_gap)
        if self.axis is ORDER and needs_times:
            raise Unreadable(
                "states no times or sample rate. Give --sample-rate or --time-column, "
                "or for a distance --sample-spacing or --distance-column"
            )
        self._signal = choose_signal(table, reading, self._times, account)
        self._links = LinkCheck(table, self._filter, [*self._signal, *self._times], account)
        self._links.check_head(self._signal, lambda head: self._values(head, self._readers()))
        self._make_time_reader = None
        if self._times:
            self._make_time_reader = plan_times(table, self.axis, self._times, reading, account)
        own_rate = 1.0 if self.axis is ORDER else table.sample_rate
        self.stated_rate = reading.rate or (None if self._times else own_rate)
        self.unit = ""
        self.is_complex = False
        """Both are known once a valid sample has been read."""

    @property
    def has_times(self) -> bool:
        return bool(self._times)

    def constant(self) -> Unreadable:
        used = {column.index for column in (*self._signal, *self._times)}
        others = [str(c) for c in self._table.columns if c.index not in used and not c.is_beside]
        advice = f". Choose another with --column: {listed(others)}" if others else ""
        return Unreadable(f"column {self._signal[0]} has the same value in every sample{advice}")

    def _readers(self) -> list[NumberReader]:
        marks = self._reading.decimal, self._table.decimal
        return [
            # Within a list, a comma parts the entries.
            NumberReader(self._reading.missing, *(("point", None) if column.entry else marks))
            for column in self._signal
        ]

    def __iter__(self) -> Iterator[Chunk]:
        readers = self._readers()
        needed = (*self._signal, *self._times, *self._filter.columns, *self._links.watched)
        read_times = self._make_time_reader and self._make_time_reader()
        rows = matched = valid_rows = 0
        was_lost = False
        for whole in self._table.slabs(list({c.index: c for c in needed}.values())):
            rows += len(whole.rows)
            slab = self._filter(whole)
            was_lost |= slab.follows_break
            if slab.follows_break and 0 < (self._reading.max_gap or 0) < np.inf and not read_times:
                self._account.warn(
                    "--max-gap joined the recording's breaks, whose length is not known, "
                    "and counted no time for them"
                )
            if not (count := len(slab.rows)):
                continue
            self._links.watch(slab)
            values = self._values(slab, readers)
            if read_times:
                times = self._read(read_times, time_cells(slab, self._times), slab, self._times[0])
            else:
                assert self.stated_rate
                times = np.arange(matched, matched + count) / self.stated_rate
            matched += count
            valid = np.isfinite(values) & np.isfinite(times)
            after_loss = np.concatenate([[was_lost], ~valid[:-1]])
            was_lost = not valid[-1]
            if valid.any():
                kept = slice(None) if valid.all() else valid
                amplitudes = self._amplitudes(values, kept, slab, readers[0].unit)
                valid_rows += amplitudes.size
                yield Chunk(amplitudes, times[kept], after_loss[kept])
        if readers[0].decimal == "comma":
            self._account.note("Numbers have a decimal comma")
        self._report(rows, matched, valid_rows)

    def _values(self, slab: Slab, readers: list[NumberReader]) -> NDArray[Any]:
        parts = [
            self._read(read, entry_of(slab.cells[column.index], column), slab, column)
            for read, column in zip(readers, self._signal, strict=True)
        ]
        kinds = [part.dtype.kind for part in parts]
        if not set(kinds) <= set("iufc") or (len(parts) > 1 and "c" in kinds):
            raise Unreadable("--column: give one column of numbers, or two of real numbers")
        with np.errstate(invalid="ignore", over="ignore"):
            values = parts[0].astype(float if kinds in (["i"], ["u"], ["f"]) else complex)
            if len(parts) > 1:
                values.imag = parts[1]
            for sentinel in sentinels(self._reading.missing):
                # A Python float is compared in the array's own precision, as float32 needs.
                values[np.all([part == sentinel for part in parts], axis=0)] = np.nan
            if bounds := self._reading.valid_range:
                sizes = np.abs(values) if values.dtype.kind == "c" else values
                values[(sizes < bounds[0]) | (sizes > bounds[1])] = np.nan
        return values

    def _read(
        self, read: Callable[[Cells], NDArray[Any]], cells: Cells, slab: Slab, column: Column
    ) -> NDArray[Any]:
        try:
            return read(cells)
        except BadCell as error:
            place = self._place(slab, list(cells).index(error.cell), column)
            raise Unreadable(f"{place}: {error}") from None

    def _amplitudes(self, values: NDArray[Any], kept: Any, slab: Slab, suffix: str) -> Doubles:
        column, valid = self._signal[0], values[kept]
        if not self.unit:
            self.is_complex = valid.dtype.kind == "c"
            self.unit = choose_unit(column, suffix, valid, self._reading.unit, self._account)
        if valid.dtype.kind == "c" and self.unit != "amplitude":
            raise Unreadable(f"column {column} mixes real and complex values")
        real = np.abs(valid) if valid.dtype.kind == "c" else valid
        low, high = RANGES[self.unit]
        if real.min() < low or real.max() > high:
            first = int(np.argmax((real < low) | (real > high)))
            place = self._place(slab, int(np.arange(values.size)[kept][first]), column)
            raise Unreadable(f"{place}: {out_of_range(real[first], self.unit)}")
        return to_amplitude(real, self.unit)

    def _place(self, slab: Slab, position: int, column: Column) -> str:
        return f"{self._table.row_word} {slab.rows[position]}, column {column}"

    def _report(self, rows: int, matched: int, valid: int) -> None:
        if self._filter.columns:
            if not matched:
                raise self._filter.no_match()
            self._account.note(f"--where kept {matched:,} of {counted(rows, 'row')}")
        self._links.report()
        if valid < 2:
            raise Unreadable(f"has {counted(valid, 'valid sample')}, and at least 2 are needed")
        if valid < matched:
            outside = ", outside --valid-range" * bool(self._reading.valid_range)
            self._account.note(
                f"Dropped {matched - valid:,} of {counted(matched, 'row')}: "
                f"empty, not finite{outside}, or given to --missing"
            )
