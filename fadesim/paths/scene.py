"""The source from which a channel takes independent paths."""

import copy
import itertools
import math
from collections.abc import Callable

import numpy as np

from fadesim.paths import clocks, copula
from fadesim.paths.demands import Demands, Texture
from fadesim.paths.excursions import Excursions, Heights, heights
from fadesim.paths.gaussians import Endless, Gaussians, Periodic, Seed
from fadesim.paths.times import Doubles, Path, Times, Values, scaled, total
from fadesim.paths.warp import Warp
from fadesim.paths.warp_table import mean_pace
from fadesim.spectra import Spectrum

_ROUNDING_ERROR = 1e-12
_SMOOTH_ORDER = 1.5
_RESTING_PACE = 0.1
_LOWEST_LEVEL_OF_EXCURSIONS_DB = -60.0
_SMALLEST_DIVISOR = np.float32(1e-20)


class Scene:
    """Hands out independent paths that share a spectrum and a clock.

    With a `duration` they serve one block, and may be evaluated at times in any order. Slow
    shadowing then jumps after each `segment`. Without one they are endless, and read forwards.
    `lowest_level` is the smallest envelope, over its rms, that has to be right.
    """

    def __init__(
        self,
        spectrum: Spectrum,
        entropy: int,
        key: tuple[int, ...] = (),
        *,
        duration: float | None = None,
        segment: float | None = None,
        lowest_level: float = 0.01,
    ) -> None:
        self.demands = Demands(bandwidths=[spectrum.bandwidth])
        self._spectrum, self._duration, self._segment = spectrum, duration, segment
        self._lowest_level = lowest_level
        self._seeds = map(Seed(entropy, key).child, itertools.count())
        self._speed = 1.0
        self._clock: Callable[[Times], Times] | None = None

    def shadow(self, spectrum: Spectrum, ratio: float) -> "Scene":
        """A scene whose frequency is `ratio` times this one's."""
        shadow = copy.copy(self)
        shadow._spectrum, shadow._speed = spectrum, max(ratio, clocks.SLOWEST_UNBROKEN)
        self.demands.bandwidths.append(spectrum.bandwidth * ratio)
        self.demands.jumps |= ratio < clocks.SLOWEST_UNBROKEN
        if self._segment and self._duration and ratio < clocks.SLOWEST_UNBROKEN:
            # Without the offset, a frozen shadow would be read only at its knots.
            offset = next(self._seeds).generator().uniform(0, clocks.JUMP)
            clock = clocks.JumpingClock(ratio, self._segment, offset)
            shadow._clock, shadow._duration = clock, self._duration / self._segment * clocks.JUMP
        else:
            shadow._clock = lambda times: times * ratio
            shadow._duration = self._duration and self._duration * ratio
        return shadow

    def gaussian(self) -> Path:
        """A Gaussian path of zero mean and unit variance."""
        return self._timed(self._gaussians(1).values)

    def chi_squared(self, order: float, *, dominant: float = 0.0) -> Path:
        """(G + dominant)² + χ²(order − 1), for any real order from 1."""
        whole, fraction = _split(order, reserved=1 if dominant else 0)
        if not whole:
            return self._timed(self._fraction(fraction))
        gaussians = self._gaussians(whole)

        def squares(times: Times) -> Values:
            return gaussians.values(times, mean=dominant, square=True)

        return self._timed(total(squares, self._fraction(fraction)) if fraction else squares)

    def remainder(self, order: float) -> Path:
        """χ² of any positive order, for adding to the square of a Gaussian path."""
        if order < 1 - _ROUNDING_ERROR:
            return self._timed(self._fraction(order))
        return self.chi_squared(order)

    def chi(self, order: float, *, gain: float) -> Path:
        """`gain` times χ of any positive order, for adding to a unit Gaussian path."""
        if order < 1 - _ROUNDING_ERROR:
            power = self._timed(self._excursions(heights(order, 0.1 / max(gain, 1))))
        else:
            power = self.chi_squared(order)
        # Unlike its square, χ has a corner wherever it comes near 0.
        self.demands.note(Texture.ROUGH if order < 3 else Texture.CUSPED)
        return scaled(lambda times: np.sqrt(power(times)), gain)

    def copula(self, quantiles: Callable[[], Doubles]) -> Path:
        """F⁻¹(Φ(G)), for `quantiles` that gives F⁻¹ at `copula.NORMAL_SCORES`."""
        self.demands.constructed = True
        gaussian = self.gaussian()
        return lambda times: copula.transform(gaussian(times), quantiles())

    def reciprocal(self, power: Path) -> Path:
        self.demands.spiky = True
        self.demands.note(Texture.CUSPED)
        return lambda times: np.reciprocal(np.maximum(power(times), _SMALLEST_DIVISOR))

    def _fraction(self, order: float) -> Path:
        if order < 1:
            self.demands.lowest_level_db = _LOWEST_LEVEL_OF_EXCURSIONS_DB
            floor = min(0.02, 0.1 * self._lowest_level)
            return self._excursions(heights(order, floor, _RESTING_PACE))
        self.demands.constructed = True
        is_steep = order - 1 < self._speed * (_SMOOTH_ORDER - 1)
        self.demands.note(Texture.ROUGH if is_steep else Texture.CUSPED)
        return Warp(order, self._gaussians(2, pace=mean_pace(order)), next(self._seeds))

    def _excursions(self, law: Heights) -> Path:
        self.demands.constructed = True
        self.demands.note(Texture.ROUGH)
        return Excursions(law, self._gaussians(1, pace=law.mean_pace), next(self._seeds))

    def _gaussians(self, count: int, pace: float = 1.0) -> Gaussians:
        spectrum, seed = self._spectrum, next(self._seeds)
        self.demands.knots_per_period += count * spectrum.knots_per_period * self._speed / pace
        if self._duration is None:
            return Endless(spectrum, count, seed)
        return Periodic(spectrum, count, seed, self._duration / pace)

    def _timed(self, path: Path) -> Path:
        clock = self._clock
        return path if clock is None else lambda times: path(clock(times))


def _split(order: float, reserved: int) -> tuple[int, float]:
    """Whole Gaussians, `reserved` at least, and a fraction as near 2 as can be: it warps least."""
    if abs(order - round(order)) <= _ROUNDING_ERROR and order >= 1 - _ROUNDING_ERROR:
        return round(order), 0.0
    whole = max(math.floor(order - _SMOOTH_ORDER), reserved)
    return whole, order - whole
