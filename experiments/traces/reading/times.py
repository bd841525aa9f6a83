"""A recording's times: as seconds, and then its gaps and its sample rate."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from experiments.experiment import Doubles
from experiments.text import counted
from experiments.traces.reading import names
from experiments.traces.reading.cells import Kind, NumberReader, usual_kind
from experiments.traces.reading.columns import head_numbers
from experiments.traces.reading.moments import (
    COMPACT,
    MomentReader,
    has_open_order,
    settle_day_first,
)
from experiments.traces.reading.options import SECONDS_IN, Reading
from experiments.traces.reading.tables import (
    Account,
    Cells,
    Chunk,
    Column,
    Columnar,
    Slab,
    Unreadable,
    quoted,
)

TimeReader = Callable[[Cells], Doubles]

_TWO_PART_CLOCK = re.compile(r"\d+:\d\d")
_YEAR_AT_EITHER_END = re.compile(r"\d\d-\d\d-\d\d(?!\d)")
# From 2001 to 2065, in seconds since 1970.
_UNIX_TIMES = (1e9, 3e9)
# Spreadsheets and MATLAB count days, and have got this far.
_DAY_NUMBERS = ((3e4, 7e4), (7.2e5, 7.6e5))

_MOST_STEPS_KEPT = 2**17
# Judgements. On a regular clock one lost sample doubles a step, and 1.5 lies midway. An irregular
# clock often doubles its step with nothing lost.
_JITTER = 0.25
_REGULAR_SHARE = 0.8
_GAP_IN_REGULAR_STEPS = 1.5
_GAP_IN_IRREGULAR_STEPS = 5
# A clock that falls back by more steps than this was reset; by fewer, it will catch up.
_RESET_IN_STEPS = 100
_MANY_GAPS = 0.01
_ROUNDING = 1 + 1e-4


def time_cells(slab: Slab, columns: Sequence[Column]) -> Cells:
    parts = [slab.cells[column.index] for column in columns]
    if len(parts) == 1:
        return parts[0]
    return [f"{date} {clock}" if date and clock else "" for date, clock in zip(*parts, strict=True)]


def plan_times(
    table: Columnar, columns: Sequence[Column], reading: Reading, account: Account
) -> Callable[[], TimeReader]:
    """A maker of readers, since each pass over the file needs a fresh one."""
    column = columns[0]
    head = table.head(column)
    label = f"Times: column {' and '.join(map(str, columns))}"
    is_compact = isinstance(head, list) and any(head) and all(map(COMPACT.fullmatch, head[:10]))
    if usual_kind(head) is Kind.MOMENT or is_compact:
        return _plan_moments(table, column, label, reading, account)
    if usual_kind(head) is not Kind.NUMBER:
        raise Unreadable(
            f"column {column} holds no times: it starts with {quoted(head[0])}. "
            "Give --time-column or --sample-rate"
        )
    unit = reading.time_unit or _find_unit(table, column, account)
    account.note(f"{label}, in {unit}")

    def make() -> TimeReader:
        read = NumberReader(reading.missing, reading.decimal, table.decimal)
        return lambda cells: read(cells).real.astype(float) * SECONDS_IN[unit]

    return make


def _plan_moments(
    table: Columnar, column: Column, label: str, reading: Reading, account: Account
) -> Callable[[], TimeReader]:
    head = table.head(column)
    texts = [cell.strip() for cell in head if cell] if isinstance(head, list) else []
    scale = 1.0
    if texts and all(map(_TWO_PART_CLOCK.fullmatch, texts)):
        if reading.time_unit not in ("min", "s"):
            raise Unreadable(
                f"times such as {quoted(texts[-1])} may end in minutes or in seconds. "
                "Give --time-unit min or --time-unit s"
            )
        scale = SECONDS_IN[reading.time_unit] / 60
    elif reading.time_unit:
        account.warn(f"--time-unit was not used: column {column} holds date-times")
    day_first = None
    if has_open_order(texts):
        day_first = reading.day_first
        if day_first is None:
            day_first = settle_day_first(b.cells[column.index] for b in table.slabs([column]))
        if _YEAR_AT_EITHER_END.match(texts[0]):
            account.warn(f"Dates such as {quoted(texts[0])} were taken to end with the year")
    order = {None: "", True: ", day first", False: ", month first"}[day_first]
    account.note(f"{label}, date-times from {quoted(head[0])}{order}")

    def make() -> TimeReader:
        read = MomentReader(reading.missing, bool(day_first))
        return lambda cells: read(cells) * scale

    return make


def _find_unit(table: Columnar, column: Column, account: Account) -> str:
    first = table.head(column)[0]
    for text in (column.unit, column.name, first if isinstance(first, str) else ""):
        if unit := names.time_unit(text):
            return unit
    numbers = head_numbers(table, column)
    size = float(np.median(numbers)) if numbers.size else 0
    for unit in ("s", "ms", "us", "ns"):
        if _UNIX_TIMES[0] <= size * SECONDS_IN[unit] <= _UNIX_TIMES[1]:
            account.note(f"Column {column} was taken for Unix time; if not, give --time-unit")
            return unit
    is_fractional = (numbers % 1).any()
    if is_fractional and any(low <= size <= high for low, high in _DAY_NUMBERS):
        raise Unreadable(
            f"times such as {size:.10g} in column {column} may be a spreadsheet's or MATLAB's day "
            "numbers. Give --time-unit d if they are, or else their unit, such as --time-unit s"
        )
    # Whole numbers are as likely to be milliseconds or ticks.
    (account.note if is_fractional else account.warn)(
        f"Column {column} states no unit and was taken for seconds; if not, give --time-unit"
    )
    return "s"


@dataclass(frozen=True)
class Clock:
    """The rule for what is a gap."""

    usual_step: float
    max_gap: float
    joins_lost_rows: bool
    direction: int = 1
    """-1 where the newest row comes first."""

    def mark(self, chunks: Iterable[Chunk]) -> Iterator[tuple[Chunk, Doubles]]:
        """Chunks with their gaps marked and their times rising from 0, and the steps to them."""
        elapsed, is_first = 0.0, True
        for chunk, stated in with_steps(chunks):
            steps = stated * self.direction
            after_gap = np.abs(steps) > self.max_gap * _ROUNDING
            if not self.joins_lost_rows:
                after_gap |= chunk.after_gap
            after_gap[0] |= is_first
            was_reset = steps < -_RESET_IN_STEPS * self.usual_step
            steps[was_reset] = self.usual_step
            times = elapsed + np.cumsum(steps)
            elapsed, is_first = times[-1], False
            yield Chunk(chunk.values, times, after_gap), steps


def with_steps(chunks: Iterable[Chunk]) -> Iterator[tuple[Chunk, Doubles]]:
    """Each chunk with the time from the sample before; 0 for the first of all."""
    last = None
    for chunk in chunks:
        yield chunk, np.diff(chunk.times, prepend=chunk.times[0] if last is None else last)
        last = chunk.times[-1]


def regular_clock(sample_rate: float, max_gap: float | None) -> Clock:
    """For samples with no times of their own."""
    step = 1 / sample_rate
    return Clock(step, max_gap or _GAP_IN_REGULAR_STEPS * step, max_gap is not None)


def read_clock(chunks: Iterable[Chunk], max_gap: float | None, account: Account) -> Clock:
    steps, forward, backward, still = _survey_steps(chunks)
    if not forward + backward:
        raise Unreadable("has the same time in every row. Give --sample-rate, or --time-column")
    direction = 1 if forward >= backward else -1
    if direction < 0:
        account.warn(
            "The newest row comes first. Crossings were counted in the file's order, which "
            "changes each count by at most 1 for each stretch between gaps"
        )
    if stalled := still + min(forward, backward):
        account.warn(
            f"The time does not advance at {counted(stalled, 'step')} ({min(forward, backward):,} "
            "going back). The rows were kept in the file's order; if they mix links, give --where"
        )
    advances = np.abs(steps)
    usual = float(np.median(advances))
    regular_share = float(np.mean(np.abs(advances / usual - 1) <= _JITTER))
    is_regular = regular_share >= _REGULAR_SHARE
    if not is_regular:
        low, high = np.quantile(advances, [0.05, 0.95])
        account.warn(
            f"The time steps are irregular: 90% lie from {low:.3g} to {high:.3g} s. "
            "Each sample was given the same weight"
        )
    longest = usual * (_GAP_IN_REGULAR_STEPS if is_regular else _GAP_IN_IRREGULAR_STEPS)
    return Clock(usual, max_gap or longest, max_gap is not None, direction)


def _survey_steps(chunks: Iterable[Chunk]) -> tuple[Doubles, int, int, int]:
    """A fair sample of the steps that are not 0, and how many go forward, back and nowhere."""
    generator = np.random.default_rng(0)
    kept, share = np.empty(0), 1.0
    forward, backward, total = 0, 0, -1
    for _, steps in with_steps(chunks):
        forward += int(np.count_nonzero(steps > 0))
        backward += int(np.count_nonzero(steps < 0))
        total += steps.size
        moves = steps[steps != 0]
        kept = np.concatenate([kept, moves[generator.random(moves.size) < share]])
        while kept.size > _MOST_STEPS_KEPT:
            kept, share = kept[generator.random(kept.size) < 0.5], share / 2
    return kept, forward, backward, total - forward - backward


class Timing:
    """Adds up the samples, the gaps and the time between them."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self.samples = 0
        self.gaps = -1
        self.span = 0.0
        self._joined_time = 0.0
        self._bridged = 0

    def add(self, chunk: Chunk, steps: Doubles) -> None:
        joined = steps[~chunk.after_gap]
        self.samples += steps.size
        self.gaps += steps.size - joined.size
        self._joined_time += float(joined.sum())
        self.span = max(self.span, float(chunk.times.max()), self._joined_time)
        long_step = _GAP_IN_REGULAR_STEPS * self._clock.usual_step
        self._bridged += int(np.count_nonzero(joined > long_step))

    def sample_rate(self, stated: float | None, has_times: bool, account: Account) -> float:
        """Samples per second between the gaps; the time of a joined gap counts."""
        steps = self.samples - 1 - self.gaps
        if not steps or self._joined_time <= 0:
            raise Unreadable(
                "has no two samples in a row without a gap between them. "
                f"The usual step is {self._clock.usual_step:.4g} s; give a longer --max-gap"
            )
        # Adding up steps leaves rounding errors that would show in a rate such as 1000 Hz.
        rate = float(f"{steps / self._joined_time:.12g}")
        if stated is None:
            return rate
        if has_times and not math.isclose(rate, stated, rel_tol=0.05):
            account.warn(f"The times give {rate:.4g} Hz, but --sample-rate {stated:g} was followed")
        return stated if has_times or not self._bridged else rate

    def report(self, account: Account) -> None:
        clock = self._clock
        if clock.joins_lost_rows and self._bridged:
            account.note(
                f"--max-gap joined {counted(self._bridged, 'long step')}, whose time counts"
            )
        if self.gaps:
            lost = "" if clock.joins_lost_rows else "lost samples or "
            share = self.gaps / (self.samples - 1)
            (account.warn if share > _MANY_GAPS else account.note)(
                f"Nothing was counted across {counted(self.gaps, 'gap')} ({lost}steps over "
                f"{clock.max_gap:.4g} s). --max-gap joins gaps"
            )
