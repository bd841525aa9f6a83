"""How far a model's amplitude distribution lies from a recording's."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import roots_legendre, softmax

from analytic import Law
from experiments.fitting.candidates import Candidate
from experiments.fitting.survey import Survey
from experiments.recordings.tables import Doubles

_FURTHEST_LOG_RMS = 5.0
_LEAST_LEVELS_TO_INTERPOLATE = 12
_NODES, _WEIGHTS = roots_legendre(4)
_LEAST_LOG_DENSITY = -700.0
_STEP = 1e-4


@dataclass(frozen=True, eq=False)
class Point:
    position: Doubles
    """The shapes' coordinates, then the logarithm of the model's rms over the recording's."""
    shares: Doubles
    residuals: Doubles
    scale_slope: Doubles
    """The derivative of `residuals` by the last coordinate."""

    @cached_property
    def distance(self) -> float:
        return float(self.residuals @ self.residuals)


class Misfit:
    """The squared Hellinger distance between the shares of the bins, times 8.

    Near a good fit it is the multinomial deviance per sample, so its minimum is the maximum
    likelihood estimate. Unlike the deviance, it is not ruled by a few outliers.
    """

    def __init__(self, candidate: Candidate, survey: Survey) -> None:
        self.candidate, self.survey = candidate, survey
        bounds = [shape.bounds for shape in candidate.shapes]
        self.lowest, self.highest = np.array([*bounds, (-_FURTHEST_LOG_RMS, _FURTHEST_LOG_RMS)]).T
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
        return [
            point,
            Point(point.position[self._swap], point.shares, point.residuals, point.scale_slope),
        ]

    def at(self, position: Doubles) -> Point:
        position = np.clip(position, self.lowest, self.highest)
        if (key := position.tobytes()) not in self._points:
            self._points[key] = self._evaluate(position)
        return self._points[key]

    def slopes(self, point: Point, axes: list[int]) -> Doubles:
        """The derivatives of the residuals by some coordinates, one in each column."""
        return np.column_stack([self._slope(point, axis) for axis in axes])

    def _slope(self, point: Point, axis: int) -> Doubles:
        if axis == point.position.size - 1:
            return point.scale_slope
        step = _STEP if point.position[axis] + _STEP <= self.highest[axis] else -_STEP
        moved = point.position.copy()
        moved[axis] += step
        return (self.at(moved).residuals - point.residuals) / step

    def _values(self, position: Doubles) -> dict[str, float]:
        shapes = self.candidate.shapes
        return {shape.key: shape.value(x) for shape, x in zip(shapes, position, strict=False)}

    def _evaluate(self, position: Doubles) -> Point:
        law = self.candidate.law(self._values(position))
        rho = self.survey.levels / np.exp(position[-1])
        log_density = np.fmax(law.log_pdf(rho) + np.log(rho), _LEAST_LOG_DENSITY)
        shares = np.maximum(_shares(law, rho, log_density), 0)
        roots = np.sqrt(shares)
        outflow = np.diff(np.exp(log_density), prepend=0, append=0)
        # The upper tail is 1 − CDF, and so is only rounding error where it is this small.
        scale_slope = np.divide(outflow, roots, out=np.zeros(roots.size), where=shares > 1e-14)
        return Point(position, shares, 2 * (np.sqrt(self.survey.shares) - roots), scale_slope)


def _shares(law: Law, rho: Doubles, log_density: Doubles) -> Doubles:
    """The probability of each bin, given the density of ln rho at the levels."""
    if rho.size < _LEAST_LEVELS_TO_INTERPOLATE:
        return np.diff(law.cdf(rho), prepend=0, append=1)
    # The CDF of a shadowed law costs four times its pdf, so it is asked only for the tails.
    first, last = law.cdf(rho[[0, -1]])
    edges = np.log(rho)
    widths = np.diff(edges)[:, np.newaxis]
    nodes = edges[:-1, np.newaxis] + widths * (1 + _NODES) / 2
    inner = softmax(CubicSpline(edges, log_density)(nodes) + np.log(widths * _WEIGHTS)).sum(1)
    return np.concatenate([[first], (last - first) * inner, [1 - last]])
