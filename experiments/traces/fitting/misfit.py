"""How far a model's amplitude distribution lies from a recording's."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import roots_legendre, softmax

from experiments.experiment import Doubles
from experiments.traces.fitting.candidates import Candidate
from experiments.traces.fitting.survey import Survey

# Round numerical limits, none of them tuned: 43 dB for the rms, and a density that stays a double.
_FURTHEST_LOG_RMS = 5.0
_LEAST_KNOTS = 16
_NODES, _WEIGHTS = roots_legendre(4)
_LEAST_LOG_DENSITY = -700.0
_THIN_TAIL = 0.01
_STEP = 1e-4
# A coordinate this close to the end of its range cannot follow the data.
_EDGE = 0.01


@dataclass(frozen=True, eq=False)
class Point:
    position: Doubles
    """The shapes' coordinates, then the logarithm of the model's rms over the recording's."""
    log_density: Doubles
    """Of ln rho, at the levels."""
    shares: Doubles
    residuals: Doubles
    scale_slope: Doubles
    """The derivative of `residuals` by the last coordinate."""
    distance: float


class Misfit:
    """The squared Hellinger distance between the shares of the bins, times 8.

    Near a good fit it is the multinomial deviance per sample, so its minimum is the maximum
    likelihood estimate. Unlike the deviance, it is not ruled by a few outliers.
    """

    def __init__(self, candidate: Candidate, survey: Survey) -> None:
        self.candidate, self.survey = candidate, survey
        bounds = [shape.bounds for shape in candidate.shapes]
        scales = survey.log_rms - _FURTHEST_LOG_RMS, survey.log_rms + _FURTHEST_LOG_RMS
        self.lowest, self.highest = np.array([*bounds, scales]).T
        gaps = survey.levels.size - 1
        self._knots_per_bin = math.ceil(_LEAST_KNOTS / gaps)
        places = np.linspace(0, gaps, gaps * self._knots_per_bin + 1)
        self._knots = np.interp(places, np.arange(gaps + 1), np.log(survey.levels))
        self._slopes: dict[tuple[bytes, int], Doubles] = {}
        self._points: dict[bytes, Point] = {}
        keys = [shape.key for shape in candidate.shapes]
        partners = [f"shadow_{key}".removeprefix("shadow_shadow_") for key in keys]
        self._swap = None
        if keys and set(partners) == set(keys):
            self._swap = [*map(keys.index, partners), len(keys)]

    def values(self, point: Point) -> dict[str, float]:
        return self._values(point.position)

    def rho(self, point: Point) -> Doubles:
        """The levels as ratios to the model's rms."""
        return np.asarray(self.survey.levels / np.exp(point.position[-1]))

    def twins(self, point: Point) -> list[Point]:
        """The point, and its mirror image if multipath and shadowing follow the same law."""
        if self._swap is None:
            return [point]
        return [point, replace(point, position=point.position[self._swap])]

    def at(self, position: Doubles) -> Point:
        position = np.clip(position, self.lowest, self.highest)
        if (key := position.tobytes()) not in self._points:
            for twin in self.twins(self._evaluate(position)):
                self._points[twin.position.tobytes()] = twin
        return self._points[key]

    def slopes(self, point: Point, axes: list[int]) -> Doubles:
        """The derivatives of the residuals by some coordinates, one in each column."""
        return np.column_stack([self._slope(point, axis) for axis in axes])

    def absorbed(self, point: Point, changes: Doubles) -> Doubles:
        """The part of each row of small `changes` in the residuals that a refit would take up."""
        is_inside = np.minimum(point.position - self.lowest, self.highest - point.position) > _EDGE
        slopes = self.slopes(point, list(range(point.position.size)))
        directions = np.linalg.qr(slopes[:, is_inside]).Q
        return np.asarray(changes @ directions @ directions.T)

    def overdispersion(self, best: Point) -> float:
        """As in quasi-likelihood, a model that fits badly has its intervals widened to match."""
        survey = self.survey
        expected = max(float(np.sum(survey.noise**2)), survey.shares.size / survey.samples)
        return max(1.0, best.distance / (2 * expected))

    def _slope(self, point: Point, axis: int) -> Doubles:
        if axis == point.position.size - 1:
            return point.scale_slope
        step = _STEP if point.position[axis] + _STEP <= self.highest[axis] else -_STEP
        moved = point.position.copy()
        moved[axis] += step
        if (key := (point.position.tobytes(), axis)) not in self._slopes:
            self._slopes[key] = (self._evaluate(moved, point).residuals - point.residuals) / step
        return self._slopes[key]

    def _values(self, position: Doubles) -> dict[str, float]:
        shapes = self.candidate.shapes
        return {shape.key: shape.value(x) for shape, x in zip(shapes, position, strict=False)}

    def _evaluate(self, position: Doubles, beside: Point | None = None) -> Point:
        law = self.candidate.law(self._values(position))
        knots = self._knots - position[-1]
        log_density = np.fmax(law.log_pdf(np.exp(knots)) + knots, _LEAST_LOG_DENSITY)
        inner = _proportions(knots, log_density).reshape(-1, self._knots_per_bin).sum(1)
        log_density = log_density[:: self._knots_per_bin]
        # The CDF of a shadowed law is costly: it is asked only for the tails, and only if need be.
        tails = _moved_tails(beside, log_density) if beside else None
        if tails is None:
            tails = np.abs([0, 1] - law.cdf(np.exp(knots[[0, -1]])))
        shares = np.maximum([tails[0], *(1 - tails.sum()) * inner, tails[1]], 0)
        roots = np.sqrt(shares)
        outflow = np.diff(np.exp(log_density), prepend=0, append=0)
        # The upper tail is 1 − CDF, and so is only rounding error where it is this small.
        scale_slope = np.divide(outflow, roots, out=np.zeros(roots.size), where=shares > 1e-14)
        residuals = 2 * (np.sqrt(self.survey.shares) - roots)
        distance = float(residuals @ residuals)
        return Point(position, log_density, shares, residuals, scale_slope, distance)


def _moved_tails(beside: Point, log_density: Doubles) -> Doubles | None:
    """The outer bins' shares a tiny step from a known point, if they are thin enough to guess.

    A thin tail holds about the density at its edge over the rate at which that falls.
    """
    both = np.array([beside.log_density, log_density])
    edges, tails = both[:, [0, -1]], beside.shares[[0, -1]]
    falls = both[:, [1, -2]] - edges
    if tails.max() > _THIN_TAIL or falls.min() <= 0:
        return None
    return np.asarray(tails * np.exp(edges[1] - edges[0]) * falls[0] / falls[1])


def _proportions(knots: Doubles, log_density: Doubles) -> Doubles:
    """How the probability between the first and the last knot is divided among their gaps."""
    widths = np.diff(knots)[:, np.newaxis]
    nodes = knots[:-1, np.newaxis] + widths * (1 + _NODES) / 2
    log_parts = CubicSpline(knots, log_density)(nodes) + np.log(widths * _WEIGHTS)
    return np.asarray(softmax(log_parts).sum(1))
