"""The source from which a channel takes independent paths."""

import copy
import itertools
import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from fadesim.parameters import Number, ParameterError
from fadesim.paths import clocks, copula
from fadesim.paths.demands import Demands, Texture
from fadesim.paths.excursions import Excursions, Heights, heights
from fadesim.paths.gaussians import Endless, Gaussians, Periodic, Seed
from fadesim.paths.times import ComplexPath, Doubles, Path, Times, Values, rooted, scaled, total
from fadesim.paths.warp import Warp
from fadesim.paths.warp_table import mean_pace
from fadesim.spectra import Spectrum, SpectrumRule, resolve
from fadesim.spectra.base import Shifted

_ORDER = Number(above=0)
_ROUNDING_ERROR = 1e-12
_SMOOTH_ORDER = 1.5
_RESTING_PACE = 0.1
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
    ) -> None:
        # With a duration, paths serve one block and may be read in any order, and slow ones jump
        # after each segment. Without one they are endless, and are read forwards.
        self.demands = Demands()
        self._block, self._segment = duration, segment
        self._lowest_level = lowest_level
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
            return self._timed(self._fraction(fraction))
        if fraction or whole % 2:
            gaussians = self._real_gaussians(whole)
        else:
            gaussians = self._clusters(whole // 2, self._frame(dominant, los_doppler))

        def squares(times: Times) -> Values:
            return gaussians.values(times, mean=dominant, square=True)

        return self._timed(total(squares, self._fraction(fraction)) if fraction else squares)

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

    def _reciprocal(self, power: Path) -> Path:
        self.demands.spiky = True
        self.demands.note(Texture.CUSPED)
        return lambda times: np.reciprocal(np.maximum(power(times), _SMALLEST_DIVISOR))

    def _fraction(self, order: float) -> Path:
        if order < 1:
            self.demands.lowest_level_db = _LOWEST_LEVEL_OF_EXCURSIONS_DB
            floor = min(0.02, 0.1 * self._lowest_level)
            return self._excursions(heights(order, floor, _RESTING_PACE))
        self.demands.constructed = True
        is_steep = order - 1 < min(self._ratio, 1) * (_SMOOTH_ORDER - 1)
        self.demands.note(Texture.KINKED if is_steep else Texture.CUSPED)
        return Warp(order, self._real_gaussians(2, mean_pace(order)), next(self._seeds))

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
        if self._duration is None:
            return Endless(spectrum, count, next(self._seeds))
        return Periodic(spectrum, count, next(self._seeds), self._duration / pace)

    def _seed_with(self, seed: Seed) -> None:
        # Two trees, so that a path's seed does not depend on when the shadow was asked for.
        self._seeds = map(seed.child(0).child, itertools.count())
        self._branch_seeds = map(seed.child(1).child, itertools.count())

    def _timed(self, path: Path) -> Path:
        return lambda times: path(self._clock(times))


def _split(order: float, reserved: int) -> tuple[int, float]:
    """Whole Gaussians, `reserved` at least, and a fraction as near 2 as can be: it warps least."""
    if abs(order - round(order)) <= _ROUNDING_ERROR and order >= 1 - _ROUNDING_ERROR:
        return round(order), 0.0
    if order < reserved:
        raise ParameterError("order", "1 or more where there is a dominant part", order)
    whole = max(math.floor(order - _SMOOTH_ORDER), reserved)
    return whole, order - whole
