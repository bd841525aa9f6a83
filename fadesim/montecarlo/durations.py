"""The distribution of fade durations."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from fadesim import traces
from fadesim.channels.base import Channel
from fadesim.crossings.continuous import RECOUNT_FINENESS, Counter
from fadesim.crossings.instants import Span, crossing_times
from fadesim.crossings.ranks import Levels
from fadesim.crossings.turning import MARGIN
from fadesim.montecarlo.intervals import ENOUGH_BLOCKS, MOST_UNRESOLVED, Total
from fadesim.montecarlo.plan import check_size
from fadesim.montecarlo.simulation import above_unit
from fadesim.parameters import Number, ParameterError
from fadesim.paths.times import Doubles

_PERIODS = Number(at_least=1000, at_most=1e8, whole=True)
_FEWEST_BLOCKS = 100
_LONGEST_BLOCK, _LONGEST_SLOW_BLOCK = 8192, 256
_POINTS_AT_ONCE = 2**15
_KNOTS_AT_ONCE = 2**22
_LONGEST_FADE = 1e6
_BLOCKS_PER_RECOUNT = 32


class Bounded(NamedTuple):
    """An estimate with its 95% interval."""

    value: float
    ci_low: float
    ci_high: float


@dataclass(frozen=True, kw_only=True, eq=False)
class FadeDurations:
    """Every fade below one level that began within `periods`. Times are in Doppler periods."""

    durations: Doubles
    periods: int
    seed: int
    _block_of_fade: NDArray[np.int64]
    _block_periods: Doubles
    unresolved: int = 0
    """Further fades, or gaps between fades, that may have been too brief to find."""

    @property
    def reliable(self) -> bool:
        """Whether the fades were resolved, and come from enough blocks to trust the intervals."""
        is_resolved = self.unresolved <= MOST_UNRESOLVED * self.durations.size
        return is_resolved and self._effective_blocks(self._counts) >= ENOUGH_BLOCKS

    @property
    def mean(self) -> Bounded:
        """The average fade duration."""
        mean, error = self._mean_over_fades(self.durations)
        factor = math.exp(self._student * error / mean)
        return Bounded(mean, mean / factor, mean * factor)

    def quantile(self, share: float) -> Bounded:
        """The duration that this `share` of the fades does not exceed.

        The upper bound is infinite where too few fades were seen to give one.
        """
        Number(above=0, at_most=1).checked("share", share)
        self._require_fades()
        value = float(np.quantile(self.durations, share))
        # Woodruff's interval: that of the share of shorter fades, carried back to durations.
        error = self._mean_over_fades(self.durations <= value)[1]
        reach = max(self._student * error, 3 / self.durations.size)
        low, high = np.quantile(self.durations, np.clip([share - reach, share + reach], 0, 1))
        return Bounded(
            value, float(low) * (share > reach), float(high) if share + reach < 1 else math.inf
        )

    def rate_longer_than(self, duration: float) -> Bounded:
        """Fades per Doppler period that last longer than `duration`; at 0, the LCR."""
        Number(at_least=0).checked("duration", duration)
        counts = self._per_block(self.durations > duration)
        count = counts.sum()
        variance = self._variance(counts, self._block_periods)
        blocks = self._effective_blocks(counts)
        total = Total.of(np.array([count]), np.array([variance]), np.array([blocks]), 1.0)
        (low,), (high,) = total.interval(self._student)
        return Bounded(*(float(each) / self.periods for each in (count, low, high)))

    @cached_property
    def _counts(self) -> Doubles:
        return self._per_block(np.ones(self.durations.size))

    @property
    def _student(self) -> float:
        return float(stdtrit(self._block_periods.size - 1, 0.975))

    def _per_block(self, values: NDArray[np.float64] | NDArray[np.bool_]) -> Doubles:
        return np.bincount(self._block_of_fade, values, self._block_periods.size).astype(float)

    def _mean_over_fades(
        self, values: NDArray[np.float64] | NDArray[np.bool_]
    ) -> tuple[float, float]:
        self._require_fades()
        error = math.sqrt(self._variance(self._per_block(values), self._counts)) / values.size
        return float(values.mean()), error

    def _require_fades(self) -> None:
        if self.durations.size < 2:
            raise ValueError(
                f"{self.durations.size} fades began in {self.periods} periods, which is too few: "
                "simulate more periods, or choose a level nearer the rms"
            )

    @staticmethod
    def _variance(tops: Doubles, bottoms: Doubles) -> float:
        return float(np.var(tops - bottoms * tops.sum() / bottoms.sum(), ddof=1) * tops.size)

    @staticmethod
    def _effective_blocks(counts: Doubles) -> float:
        return float(counts.sum() ** 2 / max(np.square(counts).sum(), 1))


def fade_durations(
    channel: Channel,
    level_db: float,
    *,
    periods: float = 1e6,
    seed: int | None = None,
    level_axis: str = "rms",
) -> FadeDurations:
    """Time each fade below `level_db`, on unbroken paths of `periods` Doppler periods in all.

    >>> import fadesim
    >>> fades = fadesim.fade_durations(fadesim.Rayleigh(), -10, periods=1e5, seed=1)
    >>> round(fades.mean.value, 2), round(fades.quantile(0.9).value, 1)
    (0.13, 0.2)
    """
    levels_db = np.array([Number().checked("level_db", level_db)])
    level = float(10 ** (above_unit(channel, levels_db, level_axis)[0] / 20))
    total, entropy = int(_PERIODS.checked("periods", periods)), traces.entropy(seed)
    # A slow shadow cannot jump within a fade, so more blocks bring in more of its values.
    longest = _LONGEST_SLOW_BLOCK if channel._demands().jumps else _LONGEST_BLOCK
    blocks = max(_FEWEST_BLOCKS, math.ceil(total / longest))
    lengths = np.diff(np.arange(blocks + 1) * total // blocks)
    counter = Counter(Levels.of(np.array([level**2])), channel._demands().texture)
    found, unresolved = zip(
        *(_fades(channel, counter, level, entropy, *each) for each in enumerate(lengths.tolist())),
        strict=True,
    )
    return FadeDurations(
        durations=np.concatenate(found),
        periods=total,
        seed=entropy,
        _block_of_fade=np.repeat(np.arange(blocks), [each.size for each in found]),
        _block_periods=lengths.astype(float),
        unresolved=sum(unresolved),
    )


def _fades(
    channel: Channel, counter: Counter, level: float, entropy: int, block: int, periods: int
) -> tuple[Doubles, int]:
    """The fades that begin within a block, and how many more are unresolved.

    Each is followed to its end, lest long ones be lost.
    """
    scene = channel._scene(entropy, (0, block), lowest_level=level, counted_levels=(level, level))
    power, per_period = channel._power(scene), scene.demands.points_per_period
    affordable = _KNOTS_AT_ONCE * per_period / scene.demands.knots_per_period
    at_once = max(int(min(affordable, _POINTS_AT_ONCE)), 1)
    check_size(scene.demands, at_once, len(power.parts))
    end = MARGIN + periods * per_period
    is_recounted = power.runs_user_code and block % _BLOCKS_PER_RECOUNT == 0
    pieces, unresolved = [], 0
    for first in range(MARGIN, end, at_once):
        span = Span(per_period, first, min(end - first, at_once))
        piece = crossing_times(power, counter, span)
        pieces.append(piece)
        unresolved += piece.unresolved
        if is_recounted:
            recounted = int(counter.recount(power, span, RECOUNT_FINENESS)[0])
            unresolved += _BLOCKS_PER_RECOUNT * abs(recounted - piece.rises)
    times = np.concatenate([piece.times for piece in pieces])[int(pieces[0].starts_below) :]
    first, intervals = end, min(4 * per_period, at_once)
    while times.size % 2:
        if (first - end) / per_period > _LONGEST_FADE:
            rule = f"one at which no fade outlasts {_LONGEST_FADE:g} periods"
            raise ParameterError("level_db", rule, 20 * math.log10(level))
        beyond = crossing_times(power, counter, Span(per_period, first, intervals))
        times = np.append(times, beyond.times[:1])
        first, intervals = first + intervals, min(2 * intervals, at_once)
    return np.asarray(times[1::2] - times[0::2]), unresolved
