"""The source from which a channel takes independent paths."""

import copy
import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fadesim.parameters import Number, ParameterError
from fadesim.paths import clocks, copula, warp
from fadesim.paths.demands import Demands, Texture
from fadesim.paths.excursions import Excursions, Heights, heights
from fadesim.paths.gaussians import Endless, Gaussians, Periodic, Seed
from fadesim.paths.parts import Part
from fadesim.paths.times import (
    ComplexPath,
    Doubles,
    Path,
    Times,
    Values,
    rooted,
    scaled,
    squared,
    total,
)
from fadesim.paths.warp_table import mean_pace
from fadesim.spectra import Spectrum, SpectrumRule, resolve
from fadesim.spectra.base import Shifted

_ORDER = Number(above=0)
_ROUNDING_ERROR = 1e-12
_SMOOTH_ORDER = 1.5
_RESTING_PACE = 0.1
# An envelope 200 times the floor of a warp, which is as far as shadowing can carry that up.
_VERY_DEEP = 1e-4
_LOWEST_LEVEL_OF_EXCURSIONS_DB = -60.0
_SMALLEST_DIVISOR = np.float32(1e-20)


class Scene:
    """Hands a channel independent random paths that share a spectrum and a Doppler frequency.

    A path is a function: pass it the times that you were given, and it returns an array.
    Channels are given their scene, and do not make one.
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
        counted_levels: tuple[float, float] | None = None,
    ) -> None:
        # With a duration, paths serve one block and may be read in any order, and slow ones jump
        # after each segment. Without one they are endless, and are read forwards.
        self.demands = Demands()
        self._parts: list[Part] = []
        self._feeds_user_code = self._is_a_factor = False
        self._block, self._segment = duration, segment
        self._lowest_level = lowest_level
        # The lowest and the highest envelope of this scene's channel that a count depends on.
        self._counted_levels = counted_levels
        self._spectrum, self._spectrum_key, self._ratio = spectrum, "spectrum", 1.0
        self._duration, self._factor = duration, 0
        self._clock: Callable[[Times], Times] = lambda times: times
        self._seed_with(Seed(entropy, key))

    def gaussian(self) -> Path:
        """A Gaussian path of zero mean and unit variance."""
        return self._timed(self._real_gaussians(1).values)

    def chi_squared(self, order: float, *, dominant: float = 0.0) -> Path:
        """(G + dominant)² + χ²(order − 1), for any real order from 1.

        With no dominant part, an order below 1 may be added to the square of a Gaussian path.
        """
        return self._chi_squared(_ORDER.checked("order", order), dominant)

    def shadow(self, doppler_ratio: float, spectrum: str | Spectrum = "jakes") -> "Scene":
        """A scene whose Doppler frequency is `doppler_ratio` times this one's."""
        ratio = Number(at_least=0).checked("doppler_ratio", doppler_ratio)
        if isinstance(spectrum, str):
            SpectrumRule().checked("shadow_spectrum", spectrum)
        shadow = self._branch(resolve(spectrum), ratio, multiplies=True)
        shadow._spectrum_key = "shadow_spectrum"
        return shadow

    def _branch(self, spectrum: Spectrum, ratio: float, *, multiplies: bool) -> "Scene":
        scene = copy.copy(self)
        scene._seed_with(next(self._branch_seeds))
        scene._spectrum, scene._ratio = spectrum, (ratio := self._ratio * ratio)
        if multiplies:
            scene._factor = self.demands.new_factor()
        self.demands.jumps |= ratio < clocks.SLOWEST_UNBROKEN
        if self._segment and self._block and ratio < clocks.SLOWEST_UNBROKEN:
            # Without the offset, a frozen shadow would be read only at its knots.
            offset = next(scene._branch_seeds).generator().uniform(0, clocks.JUMP)
            scene._clock = clocks.JumpingClock(ratio, self._segment, offset)
            scene._duration = self._block / self._segment * clocks.JUMP
        else:
            next(scene._branch_seeds)
            scene._clock = lambda times: times * ratio
            scene._duration = self._block and self._block * ratio
        return scene

    def _chi_squared(self, order: float, dominant: float, los_doppler: float = 0.0) -> Path:
        whole, fraction = _split(order, reserved=1 if dominant else 0)
        if not whole:
            may_rest = fraction > 1 and (self._is_a_factor or self._lowest_counted < _VERY_DEEP)
            return self._timed(self._fraction(fraction), warp.floor(fraction) if may_rest else 0.0)
        if whole == 1 and not fraction and self._feeds_user_code:
            lone = self._real_gaussians(1)
            return squared(self._timed(lambda times: lone.values(times, mean=dominant)))
        if fraction or whole % 2:
            gaussians = self._real_gaussians(whole)
        else:
            gaussians = self._clusters(whole // 2, self._frame(dominant, los_doppler))

        def squares(times: Times) -> Values:
            return gaussians.values(times, mean=dominant, square=True)

        if not fraction:
            return self._timed(squares)
        return self._pooled(self._timed(total(squares, self._fraction(fraction))), fraction)

    def _pooled(self, power: Path, fraction: float) -> Path:
        """A sum of squares, one of them of order `fraction`, whose small excursions may be pooled.

        The pool lies under the lowest level, unless another branch carries it up to a level.
        """
        may_matter = fraction < 1 - _ROUNDING_ERROR and self._is_a_factor
        return self._watched(power, self._pool_height**2) if may_matter else power

    def _cluster(self, dominant: float, los_doppler: float = 0.0) -> ComplexPath:
        """The complex path whose squared magnitude `_chi_squared` would give for order 2."""
        frame = self._frame(dominant, los_doppler)
        pair = self._clusters(1, frame)

        def values(times: Times) -> NDArray[np.complex128]:
            own = self._clock(times)
            turned = np.exp(2j * np.pi * frame * own.array)
            return np.asarray((pair.complex_values(own) + dominant) * turned)

        return values

    def _chi(self, order: float, *, gain: float) -> Path:
        """`gain` times χ of any positive order, for adding to a unit Gaussian path."""
        if order < 1 - _ROUNDING_ERROR:
            power = self._timed(self._excursions(heights(order, 0.1 / max(gain, 1))))
        else:
            power = self.chi_squared(order)
        # Unlike its square, χ has a corner wherever it comes near 0.
        self.demands.note(Texture.KINKED if order < 3 else Texture.CUSPED)
        return scaled(rooted(power), gain)

    def _copula(self, quantiles: Callable[[], Doubles]) -> Path:
        """F⁻¹(Φ(G)), for `quantiles` that gives F⁻¹ at `copula.NORMAL_SCORES`."""
        self.demands.constructed = True
        gaussian = self.gaussian()
        return lambda times: copula.transform(gaussian(times), quantiles())

    def _reciprocal(self, power: Path, smallest: np.floating[Any] = _SMALLEST_DIVISOR) -> Path:
        """In the precision of `smallest`, below which the `power` is not followed."""
        self.demands.note(Texture.CUSPED)
        divisor = self._watched(power)
        return lambda times: np.reciprocal(np.maximum(divisor(times), smallest))

    def _watched(self, path: Path, floor: float = 0.0) -> Path:
        """The same path, as a part of the power: one at whose zeros the counter looks closely."""
        self._parts.append(Part(path, floor=floor, feeds_user_code=self._feeds_user_code))
        return self._parts[-1]

    def _fraction(self, order: float) -> Path:
        if order < 1:
            self.demands.lowest_level_db = _LOWEST_LEVEL_OF_EXCURSIONS_DB
            return self._excursions(heights(order, self._pool_height, _RESTING_PACE))
        self.demands.constructed = True
        is_steep = order - 1 < min(self._ratio, 1) * (_SMOOTH_ORDER - 1)
        self.demands.note(Texture.KINKED if is_steep else Texture.CUSPED)
        return warp.Warp(order, self._real_gaussians(2, mean_pace(order)), next(self._seeds))

    def _excursions(self, law: Heights) -> Path:
        self.demands.constructed = True
        self.demands.note(Texture.ROUGH)
        return Excursions(law, self._real_gaussians(1, law.mean_pace), next(self._seeds))

    def _frame(self, dominant: float, los_doppler: float) -> float:
        """The frequency of a frame in which the line of sight, or else the scatter, is still."""
        return los_doppler if dominant else float(self._spectrum._moments[1])

    def _clusters(self, count: int, frame: float) -> Gaussians:
        spectrum = Shifted(self._spectrum, frame) if frame else self._spectrum
        return self._gaussians(spectrum, 2 * count, 1.0)

    def _real_gaussians(self, count: int, pace: float = 1.0) -> Gaussians:
        if not self._spectrum._is_symmetric:
            rule = "symmetric, unless its process is a whole number of complex clusters"
            raise ParameterError(self._spectrum_key, rule, self._spectrum)
        return self._gaussians(self._spectrum, count, pace)

    def _gaussians(self, spectrum: Spectrum, count: int, pace: float) -> Gaussians:
        speed = max(self._ratio, clocks.SLOWEST_UNBROKEN)
        self.demands.knots_per_period += count * spectrum._knots_per_period * speed / pace
        self.demands.widen(self._factor, spectrum._bandwidth * self._ratio)
        if self._ratio == 1:
            self.demands.grid_multiple = self.demands.grid_multiple or spectrum._knots_per_period
        self.demands.memory = max(self.demands.memory, self._memory(spectrum))
        gaussians = (
            Endless(spectrum, count, next(self._seeds))
            if self._duration is None
            else Periodic(spectrum, count, next(self._seeds), self._duration / pace)
        )
        if self._feeds_user_code:
            # In single precision, `a > b` would flicker where the two paths meet.
            gaussians.precision = np.float64
        self.demands.knots_held += count * gaussians.knots
        return gaussians

    def _memory(self, spectrum: Spectrum) -> float:
        if self._ratio >= clocks.SLOWEST_UNBROKEN:
            return spectrum._coherence_time / self._ratio
        return max(spectrum._coherence_time / clocks.JUMP, 1) * clocks.SEGMENT_PERIODS

    @property
    def _lowest_counted(self) -> float:
        return self._counted_levels[0] if self._counted_levels else math.inf

    @property
    def _pool_height(self) -> float:
        # Excursions multiply as the pool sinks, so a level that needs it lower stays unresolved.
        counted = max(self._lowest_counted, 10 ** (_LOWEST_LEVEL_OF_EXCURSIONS_DB / 20))
        return min(0.02, 0.1 * min(self._lowest_level, counted))

    def _seed_with(self, seed: Seed) -> None:
        # Two trees, so that a path's seed does not depend on when the shadow was asked for.
        self._seeds = map(seed.child(0).child, itertools.count())
        self._branch_seeds = map(seed.child(1).child, itertools.count())

    def _timed(self, path: Path, floor: float = 0.0) -> Path:
        # A path that held its scene would form a cycle, and keep its block in memory.
        clock = self._clock

        def timed(times: Times) -> Values:
            return path(clock(times))

        return self._watched(timed, floor) if floor or self._feeds_user_code else timed


def _split(order: float, reserved: int) -> tuple[int, float]:
    """Whole Gaussians, `reserved` at least, and a fraction as near 2 as can be: it warps least."""
    if abs(order - round(order)) <= _ROUNDING_ERROR and order >= 1 - _ROUNDING_ERROR:
        return round(order), 0.0
    if order < reserved:
        raise ParameterError("order", "1 or more where there is a dominant part", order)
    whole = max(math.floor(order - _SMOOTH_ORDER), reserved)
    return whole, order - whole
