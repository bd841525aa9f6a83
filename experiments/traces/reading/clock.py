"""From the steps between a recording's samples to its gaps and its sample rate."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from experiments.experiment import Doubles
from experiments.text import counted
from experiments.traces.reading.axes import TIME, SampleAxis
from experiments.traces.reading.tables import Account, Chunk, Unreadable

_MOST_STEPS_KEPT = 2**17
# Judgements. On a regular clock one lost sample doubles a step, and 1.5 lies midway. An irregular
# clock often doubles its step with nothing lost.
_JITTER = 0.25
_REGULAR_SHARE = 0.8
_GAP_IN_REGULAR_STEPS = 1.5
_GAP_IN_IRREGULAR_STEPS = 5
# A clock that falls back by more steps than this was reset; by fewer, it will catch up.
_RESET_IN_STEPS = 100
_JUMBLED_SHARE, _RESETS = 0.1, 5
_STOPS = "Each has the same weight, so a stop along the way counts for too much"
_MANY_GAPS = 0.01
_ROUNDING = 1 + 1e-4


@dataclass(frozen=True)
class Clock:
    """The rule for what is a gap."""

    axis: SampleAxis
    usual_step: float
    max_gap: float
    joins_lost_rows: bool
    direction: int = 1
    """-1 where the newest row comes first."""

    def mark(self, chunks: Iterable[Chunk]) -> Iterator[tuple[Chunk, Doubles]]:
        """Chunks with their gaps marked and their times rising from 0, and the steps to them."""
        elapsed, is_first = 0.0, True
        for chunk, stated in with_steps(chunks):
            # A route may turn back, and the way travelled still grows.
            steps = stated * self.direction if self.axis is TIME else np.abs(stated)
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


def regular_clock(axis: SampleAxis, sample_rate: float, max_gap: float | None) -> Clock:
    """For samples with no times of their own."""
    step = 1 / sample_rate
    return Clock(axis, step, max_gap or _GAP_IN_REGULAR_STEPS * step, max_gap is not None)


def read_clock(
    axis: SampleAxis, chunks: Iterable[Chunk], max_gap: float | None, account: Account
) -> Clock:
    steps, forward, backward, still, turns = _survey_steps(chunks)
    if not forward + backward:
        raise Unreadable(
            f"has the same {axis.quantity} in every row. Choose another {axis.column_option}, "
            f"or give {axis.rate_option} alone"
        )
    direction = 1 if forward >= backward else -1
    against = min(forward, backward) if axis is TIME else 0
    if max(against, turns // 2) > max(_JUMBLED_SHARE * (forward + backward), _RESETS):
        account.suspect(
            f"The rows are not in order of {axis.quantity}: {forward:,} steps go forward and "
            f"{backward:,} back. Sort them, or keep one link with --where"
        )
    elif axis is not TIME and backward:
        account.note("The distance falls too, and counts as the way travelled")
    elif direction < 0:
        account.warn(
            "The newest row comes first. Crossings were counted in the file's order, which "
            "changes each count by at most 1 for each stretch between gaps"
        )
    if stalled := still + against:
        account.warn(
            f"The {axis.quantity} does not advance at {counted(stalled, 'step')} "
            f"({against:,} going back). The rows were kept in the file's order. "
            + ("See that they are those of one link" if axis is TIME else _STOPS)
        )
    advances = np.abs(steps)
    usual = float(np.median(advances))
    regular_share = float(np.mean(np.abs(advances / usual - 1) <= _JITTER))
    is_regular = regular_share >= _REGULAR_SHARE
    if not is_regular:
        low, high = np.quantile(advances, [0.05, 0.95])
        account.warn(
            f"The {axis.quantity} steps are irregular: 90% lie from {low:.3g} to {high:.3g} "
            f"{axis.unit}. Each sample was given the same weight"
        )
    longest = usual * (_GAP_IN_REGULAR_STEPS if is_regular else _GAP_IN_IRREGULAR_STEPS)
    return Clock(axis, usual, max_gap or longest, max_gap is not None, direction)


def _survey_steps(chunks: Iterable[Chunk]) -> tuple[Doubles, int, int, int, int]:
    """A fair sample of the steps that are not 0; how many go forward, back or nowhere, or turn."""
    generator = np.random.default_rng(0)
    kept, share = np.empty(0), 1.0
    forward, backward, turns, total = 0, 0, 0, -1
    for _, steps in with_steps(chunks):
        forward += int(np.count_nonzero(steps > 0))
        backward += int(np.count_nonzero(steps < 0))
        total += steps.size
        moves = steps[steps != 0]
        turns += int(np.count_nonzero(np.diff(moves > 0)))
        kept = np.concatenate([kept, moves[generator.random(moves.size) < share]])
        while kept.size > _MOST_STEPS_KEPT:
            kept, share = kept[generator.random(kept.size) < 0.5], share / 2
    return kept, forward, backward, total - forward - backward, turns


class Timing:
    """Adds up the samples, the gaps and the time between them."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self.samples = 0
        self.gaps = -1
        self.span = 0.0
        self._joined_time = 0.0
        self._bridged = 0
        self._longest_step = 0.0

    def add(self, chunk: Chunk, steps: Doubles) -> None:
        joined = steps[~chunk.after_gap]
        self.samples += steps.size
        self.gaps += steps.size - joined.size
        self._joined_time += float(joined.sum())
        self.span = max(self.span, float(chunk.times.max()), self._joined_time)
        self._longest_step = max(self._longest_step, float(np.abs(steps).max()))
        long_step = _GAP_IN_REGULAR_STEPS * self._clock.usual_step
        self._bridged += int(np.count_nonzero(joined > long_step))

    def sample_rate(self, stated: float | None, has_times: bool, account: Account) -> float:
        """Samples per second between the gaps; the time of a joined gap counts."""
        steps, axis = self.samples - 1 - self.gaps, self._clock.axis
        if not steps or self._joined_time <= 0:
            raise Unreadable(
                "has no two samples in a row without a gap between them. The usual step is "
                f"{self._clock.usual_step:.4g} {axis.unit}; give a longer --max-gap"
            )
        # Adding up steps leaves rounding errors that would show in a rate such as 1000 Hz.
        rate = float(f"{steps / self._joined_time:.12g}")
        if stated is None:
            return rate
        if has_times and not math.isclose(rate, stated, rel_tol=0.05):
            account.warn(
                f"The {axis.quantity}s give {rate:.4g} {axis.rate_unit}, but {axis.rate_option} "
                f"was followed, which gives {stated:g}"
            )
        return stated if has_times or not self._bridged else rate

    def report(self, account: Account) -> None:
        clock = self._clock
        if clock.joins_lost_rows and self._bridged:
            account.note(
                f"--max-gap joined {counted(self._bridged, 'long step')}, whose time counts"
            )
        if self.gaps:
            lost = "" if clock.joins_lost_rows else "lost samples or "
            # Rounded to five digits, it is still within the rounding that a gap is allowed.
            advice = f". --max-gap {self._longest_step:.5g} joins all, and counts their time"
            share = self.gaps / (self.samples - 1)
            (account.warn if share > _MANY_GAPS else account.note)(
                f"Nothing was counted across {counted(self.gaps, 'gap')} ({lost}steps over "
                f"{clock.max_gap:.4g} {clock.axis.unit}){advice * bool(lost)}"
            )
