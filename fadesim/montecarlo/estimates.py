"""LCR, CDF and AFD from a tally."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from fadesim.montecarlo import intervals
from fadesim.montecarlo.intervals import ENOUGH_BLOCKS, MOST_UNRESOLVED, Total, quotient
from fadesim.montecarlo.tally import BELOW, CROSSINGS, PERIODS, Tally
from fadesim.parameters import Number
from fadesim.paths.times import Doubles

_CONFIDENCE = Number(above=0, at_most=1)
# Few blocks are recounted, so one level alone is noisy; the bias changes little within this.
_POOLED_DB = 3.0
MOST_DOUBT = 0.5
"""With this resolution bias the path itself is not followed, so the CDF is in doubt too."""


class Estimate(ABC):
    """One statistic at each level: `value`, with the 95% interval `ci_low` to `ci_high`.

    NumPy functions take it for its `value`.
    """

    value: Doubles
    standard_error: Doubles
    has_enough_blocks: NDArray[np.bool_]
    """Where enough blocks, or enough effective weight, took part to show the spread."""
    reliable: NDArray[np.bool_]
    """Where the interval can be trusted: enough blocks took part, and the fades were resolved."""
    is_weighted: NDArray[np.bool_] | bool = False
    """Where it rests on weighted states, and not on a count."""
    _tally: Tally

    def interval(self, confidence: float = 0.95) -> tuple[Doubles, Doubles]:
        """The lower and upper bounds at another `confidence`, such as 0.99."""
        _CONFIDENCE.checked("confidence", confidence)
        return self._interval(confidence)

    @abstractmethod
    def bounds(self, confidence: float) -> tuple[Doubles, Doubles]:
        """As `interval` at this `confidence`, but to be trusted where few or no fades were seen."""

    @abstractmethod
    def _interval(self, confidence: float) -> tuple[Doubles, Doubles]: ...

    def _quantile(self, confidence: float) -> float:
        return intervals.student_quantile(self._tally, confidence)

    @property
    def method(self) -> NDArray[np.str_]:
        """At each level, "counted" or "weighted"."""
        return np.where(np.broadcast_to(self.is_weighted, self.value.shape), "weighted", "counted")

    @cached_property
    def _usual_interval(self) -> tuple[Doubles, Doubles]:
        return self.interval()

    @property
    def ci_low(self) -> Doubles:
        """The lower end of the 95% interval."""
        return self._usual_interval[0]

    @property
    def ci_high(self) -> Doubles:
        """The upper end of the 95% interval."""
        return self._usual_interval[1]

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.value, dtype=dtype, copy=copy)

    def __repr__(self) -> str:
        parts = (f"{name}={getattr(self, name)!r}" for name in ("value", "ci_low", "ci_high"))
        return "Estimate(\n  " + ",\n  ".join(parts) + ",\n)"


class Rate(Estimate):
    """Upward crossings per Doppler period, of which the share `doubt` may be miscounted.

    One rare event brings at most `largest_clump`, and lasts at most `memory` periods.
    """

    def __init__(
        self,
        tally: Tally,
        largest_clump: float = 1.0,
        memory: float = 1.0,
        doubt: Doubles | float = 0.0,
    ) -> None:
        self._tally, self._blocks = tally, intervals.effective_blocks(tally, CROSSINGS)
        self._largest_clump = largest_clump
        self.has_enough_blocks = self._blocks >= ENOUGH_BLOCKS
        self.reliable = self.has_enough_blocks & (np.abs(doubt) <= MOST_UNRESOLVED)
        self._states = max(intervals.effective_blocks(tally, PERIODS)[0], tally.size / memory)
        variance = intervals.residual_variance(tally, CROSSINGS, PERIODS)
        self._total = Total.of(tally.sums[CROSSINGS].astype(float), variance, self._blocks, 1.0)
        self.value, self.clump = self._total.value / tally.size, self._total.clump
        self.standard_error = np.sqrt(self._total.value * self._total.clump) / tally.size

    def _interval(self, confidence: float) -> tuple[Doubles, Doubles]:
        low, high = np.array(self._total.interval(self._quantile(confidence))) / self._tally.size
        margin = self.margin(confidence)
        return np.minimum(low, self.value / margin), np.maximum(high, self.value * margin)

    def margin(self, confidence: float) -> float:
        """The factor by which states that happen not to have come up could move the rate.

        A nearly periodic path can give every block the same count, whose spread is then no guide.
        """
        return float(1 - np.log(max((1 - confidence) / 2, 1e-300)) / self._states)

    def bounds(self, confidence: float) -> tuple[Doubles, Doubles]:
        usual = _widened(self.interval(confidence), self.margin(confidence))
        wide = np.array(self._total.bounds(confidence, self._blocks, self._largest_clump))
        low, high = np.where(self.has_enough_blocks, usual, wide / self._tally.size)
        return low, high


class Share(Estimate):
    """The share of time below each level. One rare event lasts at most `memory` periods."""

    def __init__(self, tally: Tally, points_per_period: int, memory: float = 1.0) -> None:
        self._tally, self._blocks = tally, intervals.effective_blocks(tally, BELOW)
        self._largest_clump = memory * points_per_period
        self.reliable = self.has_enough_blocks = self._blocks >= ENOUGH_BLOCKS
        self._points = tally.size * points_per_period
        below = tally.sums[BELOW].astype(float)
        self.value = below / self._points
        # The interval is that of the rarer side, where the skew is.
        self._is_high = self.value > 0.5
        rarer = np.where(self._is_high, self._points - below, below)
        seen = np.minimum(self._blocks, intervals.effective_blocks(tally, CROSSINGS))
        self._is_spread_known = seen >= ENOUGH_BLOCKS
        variance = intervals.residual_variance(tally, BELOW, PERIODS)
        self._total = Total.of(rarer, variance, seen, float(points_per_period))
        self.standard_error = np.sqrt(rarer * self._total.clump) / self._points

    def _interval(self, confidence: float) -> tuple[Doubles, Doubles]:
        return self._as_shares(self._total.interval(self._quantile(confidence)))

    def bounds(self, confidence: float) -> tuple[Doubles, Doubles]:
        usual, blocks = self.interval(confidence), np.where(self._is_high, 0, self._blocks)
        wide = self._as_shares(self._total.bounds(confidence, blocks, self._largest_clump))
        low, high = np.where(self._is_spread_known, usual, wide)
        return low, high

    def _as_shares(self, rarer: tuple[Doubles, Doubles]) -> tuple[Doubles, Doubles]:
        low, high = (np.minimum(x / self._points, 1) for x in rarer)
        return np.where(self._is_high, 1 - high, low), np.where(self._is_high, 1 - low, high)


class Duration(Estimate):
    """Doppler periods below each level per upward crossing; NaN where that was not measured.

    That is where there was no crossing, or where every fade fell between two grid points.
    """

    def __init__(self, tally: Tally, share: Share, rate: Rate) -> None:
        self._tally, self._share, self._rate = tally, share, rate
        self.has_enough_blocks = share.has_enough_blocks & rate.has_enough_blocks
        self.reliable = share.reliable & rate.reliable
        self.value = np.where(share.value > 0, quotient(share.value, rate.value, np.nan), np.nan)
        deviation = np.sqrt(intervals.residual_variance(tally, BELOW, CROSSINGS))
        self._relative_error = quotient(deviation, tally.sums[BELOW].astype(float), 0)
        self.standard_error = self.value * self._relative_error

    def _interval(self, confidence: float) -> tuple[Doubles, Doubles]:
        wide = _share_over_rate(self._share.interval(confidence), self._rate.interval(confidence))
        reach = np.where(
            self.has_enough_blocks, self._quantile(confidence) * self._relative_error, 0
        )
        factor = np.maximum(np.exp(reach), self._rate.margin(confidence))
        usual = self.value / factor, self.value * factor
        low, high = np.where(self.has_enough_blocks, usual, wide)
        return low, high

    def bounds(self, confidence: float) -> tuple[Doubles, Doubles]:
        wide = _share_over_rate(self._share.bounds(confidence), self._rate.bounds(confidence))
        usual = _widened(self.interval(confidence), self._rate.margin(confidence))
        low, high = np.where(self.has_enough_blocks, usual, wide)
        return low, high


class Reordered(Estimate):
    """Another estimate, at its levels `places`."""

    def __init__(self, whole: Estimate, places: NDArray[np.int64]) -> None:
        self._whole, self._places = whole, places
        self.reliable, self.is_weighted = whole.reliable[places], whole.method[places] == "weighted"
        self.has_enough_blocks = whole.has_enough_blocks[places]
        self.value, self.standard_error = whole.value[places], whole.standard_error[places]

    def _interval(self, confidence: float) -> tuple[Doubles, Doubles]:
        low, high = self._whole.interval(confidence)
        return low[self._places], high[self._places]

    def bounds(self, confidence: float) -> tuple[Doubles, Doubles]:
        low, high = self._whole.bounds(confidence)
        return low[self._places], high[self._places]


class Either(Estimate):
    """At each level, the `first` estimate where it is `chosen`, and else the `second`."""

    def __init__(self, chosen: NDArray[np.bool_], first: Estimate, second: Estimate) -> None:
        self._chosen, self._first, self._second = chosen, first, second
        for name in ("value", "standard_error", "has_enough_blocks", "reliable", "is_weighted"):
            setattr(self, name, np.where(chosen, getattr(first, name), getattr(second, name)))

    def _interval(self, confidence: float) -> tuple[Doubles, Doubles]:
        ends = self._first.interval(confidence), self._second.interval(confidence)
        low, high = np.where(self._chosen, *ends)
        return low, high

    def bounds(self, confidence: float) -> tuple[Doubles, Doubles]:
        ends = self._first.bounds(confidence), self._second.bounds(confidence)
        low, high = np.where(self._chosen, *ends)
        return low, high


def half_width(estimate: Estimate) -> Doubles:
    """Of the 95% interval, relative to the value; infinite where that is not reliable."""
    widths = np.where(estimate.reliable, estimate.ci_high, 0) - estimate.ci_low
    return np.where(estimate.reliable, quotient(widths, 2 * estimate.value, np.inf), np.inf)


def stretch(bias: Doubles) -> Doubles:
    """The factor by which a rate with this resolution `bias` may be off.

    It is squared, since a recount that finds more crossings may itself have missed as many again.
    """
    return np.asarray((1 - np.minimum(np.abs(bias), MOST_DOUBT)) ** -2)


def resolution_bias(tally: Tally, levels_db: Doubles) -> Doubles:
    """From −1 to 1: the gain on a recount, pooled over nearby levels, and the unresolved share."""
    first = np.searchsorted(levels_db, levels_db - _POOLED_DB, side="left")
    last = np.searchsorted(levels_db, levels_db + _POOLED_DB, side="right")
    running = np.pad(np.cumsum(tally.recounts.astype(float), axis=1), ((0, 0), (1, 0)))
    usual, finer = running[:, last] - running[:, first]
    gain = quotient(finer - usual, np.maximum(usual, finer), 0)
    unresolved = np.asarray(tally.unresolved / np.maximum(tally.sums[CROSSINGS], 1), dtype=float)
    return np.asarray(np.copysign(np.minimum(np.abs(gain) + unresolved, 1), gain))


def _share_over_rate(
    shares: tuple[Doubles, Doubles], rates: tuple[Doubles, Doubles]
) -> tuple[Doubles, Doubles]:
    (least_share, most_share), (least_rate, most_rate) = shares, rates
    with np.errstate(over="ignore"):
        return least_share / most_rate, quotient(most_share, least_rate, np.inf)


def _widened(interval: tuple[Doubles, Doubles], margin: float) -> tuple[Doubles, Doubles]:
    """A state that came up too seldom adds to the error that the spread shows."""
    low, high = interval
    with np.errstate(over="ignore"):
        return low / margin, high * margin
