"""The Doppler frequency, and one more parameter if asked, from the crossings of a fitted shape."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline

import analytic
from experiments.fitting.candidates import DOPPLER_RATIO, SLOPE_CORRELATION
from experiments.fitting.misfit import Misfit, Point
from experiments.fitting.profiles import Region
from experiments.fitting.survey import BLOCKS, Survey
from experiments.recordings.tables import Doubles

# The levels to use lose at most the first share of their crossings, or failing that the second.
_MOST_MISSED = (0.02, 0.05)
_LEAST_CROSSINGS = 20
_LEAST_LEVELS = 3
_RESAMPLES = 400
_TINY = 1e-300

# The LCR is tabulated at even steps of a coordinate in which its logarithm is smooth.
_GRIDS: dict[str, tuple[Callable[[Any], Any], Doubles]] = {
    DOPPLER_RATIO: (
        lambda x: np.minimum(0.02 * np.sinh(x), 100),
        np.linspace(0, np.arcsinh(100 / 0.02), 16),
    ),
    SLOPE_CORRELATION: (np.tanh, np.linspace(-3, 3, 121)),
}
_FINE_STEPS = 2401

Interval = tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class Motion:
    point: Point
    """The best shapes, or their mirror image if that explains the crossings better."""
    doppler_hz: float
    doppler_interval: Interval
    free_value: dict[str, float]
    free_interval: dict[str, Interval]
    lcr: Doubles
    """What the fit predicts at the levels that were used, in 1/s."""


class Crossings:
    """The counts at the levels where sampling loses few, with that loss made good."""

    def __init__(self, survey: Survey) -> None:
        self.used, self.is_resolved = _usable_levels(survey)
        correction = 1 + survey.missed[self.used] * self.is_resolved
        self.by_block = survey.crossings[:, self.used] * correction
        self.seconds = survey.seconds
        # The generator is seeded, so that a file always gives the same intervals.
        draws = np.random.default_rng(0).multinomial(BLOCKS, [1 / BLOCKS] * BLOCKS, _RESAMPLES)
        weights = np.vstack([np.ones(BLOCKS), draws])
        self.rates = weights @ self.by_block / np.maximum(weights @ self.seconds, _TINY)[:, None]
        """In 1/s: the first row as counted, the others from resampled blocks."""


def fit_motion(misfit: Misfit, region: Region, crossings: Crossings) -> Motion:
    """The intervals hold those of every shape that the amplitudes allow."""
    twins = misfit.twins(region.best)
    solutions = {
        point: _solve(misfit, point, crossings)
        for point in dict.fromkeys([*twins, *region.allowed])
    }
    point = min(twins, key=lambda twin: solutions[twin].deviance)
    best = solutions[point]
    dopplers = _envelope([each.doppler_hz for each in solutions.values()])
    free = misfit.candidate.free
    values = _envelope([each.free_value for each in solutions.values()])
    return Motion(
        point=point,
        doppler_hz=float(best.doppler_hz[0]),
        doppler_interval=dopplers,
        free_value={free: float(best.free_value[0])} if free else {},
        free_interval={free: values} if free else {},
        lcr=best.lcr,
    )


@dataclass(frozen=True)
class _Solution:
    doppler_hz: Doubles
    free_value: Doubles
    """Each has one entry for each row of the rates."""
    lcr: Doubles
    deviance: float


def _solve(misfit: Misfit, point: Point, crossings: Crossings) -> _Solution:
    """Least squares with each level weighted by the inverse of its count, as for Poisson counts."""
    values, log_curves = _log_curves(misfit, point, crossings.used)
    rates, areas = crossings.rates, np.exp(log_curves).sum(1)
    totals = np.maximum(rates.sum(1, keepdims=True), _TINY)
    fixed = misfit.candidate.doppler_hz
    dopplers = totals / areas if fixed is None else np.full((totals.size, areas.size), fixed)
    deviances = dopplers * areas - totals * np.log(dopplers) - rates @ log_curves.T
    chosen = deviances.argmin(1)
    doppler_hz = dopplers[np.arange(chosen.size), chosen]
    lcr = doppler_hz[0] * np.exp(log_curves[chosen[0]])
    return _Solution(doppler_hz, values[chosen], lcr, float(deviances[0].min()))


def _log_curves(misfit: Misfit, point: Point, used: NDArray[np.bool_]) -> tuple[Doubles, Doubles]:
    """Values of the free parameter, and for each the logarithm of the LCR per Doppler frequency."""
    candidate, rho, shapes = misfit.candidate, misfit.rho(point)[used], misfit.values(point)

    def log_curve(more: dict[str, float]) -> Doubles:
        lcr = candidate.formula.statistics["lcr"](rho, candidate.law(shapes | more))
        return np.log(np.fmax(lcr, 1e-100))

    if candidate.free is None:
        return np.zeros(1), log_curve({})[np.newaxis]
    value_at, grid = _GRIDS[candidate.free]
    table = {}
    for x in grid:
        try:
            table[x] = log_curve({candidate.free: float(value_at(x))})
        except analytic.ParameterError:
            # Cotton's formula diverges below a correlation that depends on the shapes.
            continue
    fine = np.linspace(min(table), max(table), _FINE_STEPS)
    return value_at(fine), CubicSpline(list(table), list(table.values()))(fine)


def _envelope(estimates: list[Doubles]) -> Interval:
    """From the lowest to the highest end of the bootstrap intervals."""
    low, high = np.quantile(estimates, [0.025, 0.975], axis=1)
    centres = [each[0] for each in estimates]
    return float(min(*low, *centres)), float(max(*high, *centres))


def _usable_levels(survey: Survey) -> tuple[NDArray[np.bool_], bool]:
    """The levels to use, and whether the sampling resolves their fades."""
    counts = survey.crossings.sum(0)
    is_frequent = counts >= min(_LEAST_CROSSINGS, int(counts.max()))
    for most in _MOST_MISSED:
        used = is_frequent & (survey.missed <= most)
        if np.count_nonzero(used) >= min(_LEAST_LEVELS, np.count_nonzero(is_frequent)):
            return used, True
    return counts >= counts.max() / 2, False
