"""The spectra that have a name. Each function takes that spectrum's keys."""

import math
from collections.abc import Callable, Sequence
from typing import Annotated

import numpy as np
from numpy.polynomial import Polynomial
from numpy.polynomial.legendre import leggauss

from analytic.arrays import Floats
from analytic.parameters import NonNegative, Numbers, ParameterError, Range, checked
from analytic.spectra.moments import Moments, weighted_moments

Series = Sequence[float]

_NODES, _WEIGHTS = leggauss(16)
_ROUNDING = 1e-12
_BELL_SERIES_BELOW = 1e-5


def jakes() -> Moments:
    """1/√(1−f²) on [−1, 1]."""
    return Moments(1 / math.sqrt(2))


def gaussian() -> Moments:
    """2^(−f²), which is 3 dB down at f = 1."""
    return Moments(1 / math.sqrt(2 * math.log(2)))


def flat() -> Moments:
    """1 on [−1, 1]."""
    return Moments(1 / math.sqrt(3))


@checked
def rounded(*, polynomial: Annotated[Series, Numbers(count=3)] = (1, -1.72, 0.785)) -> Moments:
    """a₀ + a₂f² + a₄f⁴ on [−1, 1]."""
    of_square = Polynomial(polynomial)
    turning_points = np.clip(of_square.deriv().trim().roots(), 0, 1)
    extremes = of_square(np.r_[0, 1, turning_points])
    if extremes.min() < -_ROUNDING * extremes.max():
        raise ParameterError("polynomial", "must not be negative between -1 and 1", polynomial)
    if not extremes.any():
        raise ParameterError("polynomial", "must not be 0 everywhere", polynomial)
    return weighted_moments(_NODES, _WEIGHTS * of_square(_NODES**2), symmetric=True)


@checked
def bell(*, coefficient: NonNegative = 9) -> Moments:
    """1/(1 + Af²) on [−1, 1]."""
    if coefficient < _BELL_SERIES_BELOW:
        return Moments(math.sqrt(1 / 3 - 4 * coefficient / 45))
    root = math.sqrt(coefficient)
    return Moments(math.sqrt((root / math.atan(root) - 1) / coefficient))


@checked
def asymmetric_jakes(
    *,
    frequency_interval: Annotated[
        Series, Numbers(Range(at_least=-1, at_most=1), count=2, rising=True)
    ] = (0, 1),
) -> Moments:
    """Jakes, where f is in the interval."""
    lowest, highest = frequency_interval
    symmetric = bool(lowest == -highest)
    return weighted_moments(_jakes_nodes(frequency_interval), _WEIGHTS, symmetric)


@checked
def restricted_jakes(
    *,
    frequency_interval: Annotated[
        Series, Numbers(Range(at_least=0, at_most=1), count=2, rising=True)
    ] = (0, 1),
) -> Moments:
    """Jakes, where |f| is in the interval."""
    return weighted_moments(_jakes_nodes(frequency_interval), _WEIGHTS, symmetric=True)


@checked
def bi_gaussian(
    *,
    standard_deviations: Annotated[Series, Numbers(Range(above=0), count=2)] = (0.5**0.5,) * 2,
    center_frequencies: Annotated[Series, Numbers(count=2)] = (0, 0),
    power_gains: Annotated[Series, Numbers(Range(at_least=0), count=2)] = (0.5, 0.5),
) -> Moments:
    """The sum of two normal densities, weighted by their gains."""
    if not any(power_gains):
        raise ParameterError("power_gains", "must not both be 0", power_gains)
    both = zip(center_frequencies, standard_deviations, power_gains, strict=True)
    lobes = {(centre, width, gain) for centre, width, gain in both if gain}
    symmetric = lobes == {(-centre, width, gain) for centre, width, gain in lobes}
    centres, widths, gains = np.array(sorted(lobes), dtype=np.float64).T
    return weighted_moments(
        np.r_[centres - widths, centres + widths], np.r_[gains, gains], symmetric
    )


@checked
def mobile_to_mobile(*, speed_ratio: Annotated[float, Range(at_least=0, at_most=1)] = 1) -> Moments:
    """The spectrum of the autocorrelation J₀(2πτ) J₀(2πaτ)."""
    return Moments(math.sqrt((1 + speed_ratio**2) / 2))


@checked
def table(
    *,
    frequencies: Annotated[Series, Numbers(rising=True)],
    densities: Annotated[Series, Numbers(Range(at_least=0))],
) -> Moments:
    """Straight lines between the points, and 0 outside them."""
    if len(densities) != len(frequencies):
        rule = f"must have one value for each of the {len(frequencies)} frequencies"
        raise ParameterError("densities", rule, densities)
    if not any(densities):
        raise ParameterError("densities", "must not all be 0", densities)
    knots = np.union1d(frequencies, np.negative(frequencies))[:, None]
    half_widths = np.diff(knots, axis=0) / 2
    nodes = knots[:-1] + half_widths * (1 + _NODES)
    powers = np.interp(nodes, frequencies, densities, left=0, right=0) * half_widths * _WEIGHTS
    symmetric = bool(np.abs(powers - np.flip(powers)).sum() < 1e-9 * powers.sum())
    return weighted_moments(nodes, powers, symmetric)


def _jakes_nodes(interval: Series) -> Floats:
    """Power is uniform in the angle of arrival, so the nodes are placed in that angle."""
    first, last = np.arcsin(interval)
    nodes: Floats = np.sin(first + (last - first) * (1 + _NODES) / 2)
    return nodes


_ALL: tuple[Callable[..., Moments], ...] = (
    jakes,
    gaussian,
    flat,
    rounded,
    bell,
    asymmetric_jakes,
    restricted_jakes,
    bi_gaussian,
    mobile_to_mobile,
    table,
)
NAMED = {spectrum.__name__: spectrum for spectrum in _ALL}
