"""The second step of a fit: the Doppler frequency from the crossings, and the test of its LCR."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats
from scipy.interpolate import CubicSpline

import analytic
from experiments.experiment import Doubles, Mask
from experiments.traces.fitting.candidates import DOPPLER_RATIO, SLOPE_CORRELATION
from experiments.traces.fitting.misfit import Misfit, Point
from experiments.traces.fitting.profiles import Region
from experiments.traces.fitting.survey import BLOCKS, FALSE_ALARM, Survey

# The levels to use lose at most the first share of their crossings, or failing that the second.
_MOST_MISSED = (0.02, 0.05)
# Round numbers: the correction is only of second order, and a count under 20 is mostly noise.
_LEAST_CROSSINGS = 20
_LEAST_USED_LEVELS = 3
_RESAMPLES = 1000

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

# With enough samples any model fails, so relative errors up to this are let pass.
_LCR_TOLERANCE = 0.03

Interval = tuple[float, float]


class UsableCounts:
    """The counts at the levels where sampling loses few, with that loss made good."""

    def __init__(self, survey: Survey) -> None:
        self.used, self.is_resolved = _usable_levels(survey)
        self.seconds = float(survey.seconds.sum())
        # The generator is seeded, so that a file always gives the same intervals.
        draws = np.random.default_rng(0).multinomial(BLOCKS, [1 / BLOCKS] * BLOCKS, _RESAMPLES)
        self.weights = np.vstack([np.ones(BLOCKS), draws])
        """Of the blocks: in the first row as recorded, in the others resampled."""
        counts = survey.crossings[:, self.used] * (1 + survey.missed[self.used] * self.is_resolved)
        seconds = (self.weights @ survey.seconds)[:, np.newaxis]
        self.rates = self.weights @ counts / np.where(seconds > 0, seconds, np.inf)
        """In 1/s, for each row of `weights`."""


def _usable_levels(survey: Survey) -> tuple[Mask, bool]:
    """The levels to use, and whether the sampling resolves their fades."""
    counts = survey.crossings.sum(0)
    is_frequent = (counts >= _LEAST_CROSSINGS) | (counts == counts.max())
    for most in _MOST_MISSED:
        used = is_frequent & (survey.missed <= most)
        if np.count_nonzero(used) >= min(_LEAST_USED_LEVELS, int(is_frequent.sum())):
            return used, True
    return counts >= counts.max() / 2, False


@dataclass(frozen=True)
class FittedMotion:
    point: Point
    """The best shapes, or their mirror image if that explains the crossings better."""
    doppler_hz: float
    free_value: dict[str, float]
    intervals: dict[str, Interval]
    """Of the free parameter and the Doppler frequency, where they were fitted."""
    lcr: Doubles
    """What the fit predicts at the levels that were used, in 1/s."""


def fit_motion(misfit: Misfit, region: Region, crossings: UsableCounts) -> FittedMotion:
    """The Doppler frequency, and one more parameter if asked, from a fitted shape's crossings."""
    twins = misfit.twins(region.best)
    # The LCR is the density times a mean slope. Chance moves the counts and the fitted density
    # together, so the density is held as it is, and only the slopes are left to vary.
    rates = crossings.rates / _density_drift(misfit, region.best, crossings)
    ends = [end for axis in range(len(misfit.candidate.shapes)) for end in region.ends(axis)]
    solutions = {}
    for point in dict.fromkeys([*twins, *ends]):
        values, log_curves = _log_curves(misfit, point, crossings.used)
        log_curves += (region.best.log_density - point.log_density)[crossings.used]
        solutions[point] = _solve(values, log_curves, rates, misfit.candidate.doppler_hz)
    point = min(twins, key=lambda twin: solutions[twin].deviance)
    best = solutions[point]
    free_value, intervals = {}, {}
    if free := misfit.candidate.free:
        interval = _interval(best.free_value, [each.free_value[0] for each in solutions.values()])
        value_at, grid = _GRIDS[free]
        least, most = map(float, np.clip(interval, *value_at(grid[[0, -1]])))
        free_value[free], intervals[free] = float(best.free_value[0]), (least, most)
    if misfit.candidate.doppler_hz is None:
        low, high = _interval(best.doppler_hz, [each.doppler_hz[0] for each in solutions.values()])
        intervals["doppler_hz"] = max(low, 0.0), high
    return FittedMotion(point, float(best.doppler_hz[0]), free_value, intervals, best.lcr)


@dataclass(frozen=True)
class _Solution:
    doppler_hz: Doubles
    free_value: Doubles
    """Each has one entry for each row of the rates."""
    lcr: Doubles
    deviance: float


def _density_drift(misfit: Misfit, best: Point, crossings: UsableCounts) -> Doubles:
    """The factor by which each resampling of the blocks would change the fitted density."""
    survey = misfit.survey
    changes = misfit.absorbed(best, (crossings.weights - 1) @ survey.noise) / np.sqrt(survey.shares)
    return np.asarray(np.exp((changes[:, 1:] + changes[:, :-1]) / 2)[:, crossings.used])


def _solve(values: Doubles, log_curves: Doubles, rates: Doubles, fixed: float | None) -> _Solution:
    """Least squares with each level weighted by the inverse of its count, as for Poisson counts."""
    areas = np.exp(log_curves).sum(1)
    totals = np.maximum(rates.sum(1, keepdims=True), _TINY)
    dopplers = totals / areas if fixed is None else np.full((totals.size, areas.size), fixed)
    deviances = dopplers * areas - totals * np.log(dopplers) - rates @ log_curves.T
    chosen = deviances.argmin(1)
    doppler_hz = dopplers[np.arange(chosen.size), chosen]
    lcr = doppler_hz[0] * np.exp(log_curves[chosen[0]])
    return _Solution(doppler_hz, values[chosen], lcr, float(deviances[0].min()))


def _log_curves(misfit: Misfit, point: Point, used: Mask) -> tuple[Doubles, Doubles]:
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


def _interval(resampled: Doubles, at_other_shapes: list[float]) -> Interval:
    """The noise of the counts and the doubt about the shapes, added in quadrature on each side."""
    estimate, others = resampled[0], np.array([min(at_other_shapes), max(at_other_shapes)])
    noisy = np.quantile(resampled, [0.025, 0.975])
    below, above = np.hypot(noisy - estimate, others - estimate)
    return float(estimate - below), float(estimate + above)


def lcr_differs(crossings: UsableCounts, predicted: Doubles) -> bool:
    """Whether any level is off by more than its own noise, allowing for the number of levels."""
    rates, seconds = crossings.rates[0], crossings.seconds
    noise = np.maximum(crossings.rates[1:].std(0), np.sqrt(predicted / seconds))
    critical = stats.t.isf(FALSE_ALARM / (2 * rates.size), BLOCKS - 1)
    return bool(np.any(np.abs(predicted - rates) > _LCR_TOLERANCE * rates + critical * noise))


def lcr_error(crossings: UsableCounts, predicted: Doubles) -> float:
    """The relative error, averaged over the crossings."""
    rates = crossings.rates[0]
    return float(np.abs(predicted - rates).sum() / rates.sum())


def lcr_distance(crossings: UsableCounts, predicted: Doubles) -> float:
    """The distance of `Misfit`, between the crossings of each level in place of its samples."""
    rates = crossings.rates[0]
    return float(4 * np.sum((np.sqrt(predicted) - np.sqrt(rates)) ** 2) / rates.sum())
