"""The shapes that fit best, and 95% profile intervals for correlated samples.

A parameter is moved from its best value, with the others refitted, until the misfit has risen
significantly. That follows the curved ridges of the κ-µ families, which a covariance cannot.
"""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import OptimizeResult, least_squares, minimize

from experiments.experiment import Doubles
from experiments.traces.fitting.likelihood import Likelihood
from experiments.traces.fitting.misfit import Misfit, Point

# These limits, and those of the walk below, are judgements that trade time against a missed
# minimum. `tests/fitting/recovery_study.py` shows what they recover.
_MOST_STARTS = 3
_MOST_EVALUATIONS = 60
# The least relative gain of a step. Many shapes leave long, flat valleys not worth walking.
_FINE, _COARSE = 1e-4, 1e-3
# Times the independent samples. Without it, a search would drag on where a model fits exactly.
_USUAL_MISFIT = 5.0

_MOST_STEPS = 14
_MOST_RESTARTS = 2
_FIRST_STEPS = (1e-5, 0.3)
_MOST_GROWTH = 3.0
_CLOSE_ENOUGH = 0.04
_WELL_INSIDE = 0.5
_AT_LIMIT = 1e-12
_REFIT_TOLERANCE = 3e-3
_NOTABLE_GAIN = 0.25


def local_minima(misfit: Misfit) -> list[Point]:
    """Where a descent ends from each of the most promising usual shapes."""
    shapes = misfit.candidate.shapes
    grid = itertools.product(*(map(shape.coordinate, shape.usual_values) for shape in shapes))
    points = (misfit.at(np.array([*x, misfit.survey.log_rms])) for x in grid)
    starts = sorted(points, key=lambda point: point.distance)
    distinct = {start.distance: start for start in starts}
    chosen = list(distinct.values())[: min(max(len(shapes), 1), _MOST_STARTS)]
    tolerance = _FINE if len(shapes) < _MOST_STARTS else _COARSE
    return [descend(misfit, start.position, tolerance=tolerance) for start in chosen]


def descend(
    misfit: Misfit,
    start: Doubles,
    *,
    held: int | None = None,
    tolerance: float = _FINE,
    suffices: Callable[[Point], bool] = lambda point: False,
) -> Point:
    """The nearest minimum, or the first point that `suffices`. One coordinate may be `held`."""
    start = np.clip(start, misfit.lowest, misfit.highest)
    axes = [axis for axis in range(start.size) if axis != held]
    if not axes:
        return misfit.at(start)
    if isinstance(misfit, Likelihood):
        return _climb(misfit, start, axes, tolerance, suffices)
    weight = np.sqrt(misfit.survey.independent_samples)
    previous = np.inf

    def point(moved: Doubles) -> Point:
        position = start.copy()
        position[axes] += moved - 1
        return misfit.at(position)

    def slopes(moved: Doubles) -> Doubles:
        nonlocal previous
        here = point(moved)
        gain, previous = previous - here.distance, here.distance
        # A zero gradient ends the search, and spares the costly derivatives at its last point.
        if gain < tolerance * (here.distance + _USUAL_MISFIT / weight**2) or suffices(here):
            return np.zeros((here.residuals.size, len(axes)))
        return np.asarray(weight * misfit.slopes(here, axes))

    # The first trust region is as large as the starting vector, so that is made all ones.
    found = least_squares(
        lambda moved: weight * point(moved).residuals,
        np.ones(len(axes)),
        slopes,
        bounds=[(ends - start)[axes] + 1 for ends in (misfit.lowest, misfit.highest)],
        xtol=1e-7,
        gtol=1e-3,
        max_nfev=_MOST_EVALUATIONS,
    )
    return point(found.x)


def _climb(
    likelihood: Likelihood,
    start: Doubles,
    axes: list[int],
    tolerance: float,
    suffices: Callable[[Point], bool],
) -> Point:
    """By quasi-Newton steps, since a likelihood is no sum of squares."""
    first, weight = likelihood.at(start), likelihood.survey.independent_samples
    if suffices(first):
        return first
    # The search runs in rough standard errors of each coordinate.
    units = 1 / np.maximum(np.linalg.norm(likelihood.slopes(first, axes), axis=0) * weight**0.5, 1)

    def point(moved: Doubles) -> Point:
        position = start.copy()
        position[axes] += moved * units
        return likelihood.at(position)

    def deviance(moved: Doubles) -> tuple[float, Doubles]:
        here = point(moved)
        rise, slopes = here.distance - first.distance, likelihood.gradient(here, axes)
        return weight * rise, weight * slopes * units

    def stop_if_enough(intermediate_result: OptimizeResult) -> None:
        if suffices(point(intermediate_result.x)):
            raise StopIteration

    ends = [(ends - start)[axes] / units for ends in (likelihood.lowest, likelihood.highest)]
    found = minimize(
        deviance,
        np.zeros(len(axes)),
        jac=True,
        method="L-BFGS-B",
        bounds=np.transpose(ends),
        callback=stop_if_enough,
        options={"ftol": tolerance / 10, "gtol": 10 * tolerance, "maxfun": _MOST_EVALUATIONS},
    )
    return point(found.x)


@dataclass(frozen=True)
class Region:
    best: Point
    allowed: list[Point]

    def ends(self, axis: int) -> list[Point]:
        return [end(self.allowed, key=lambda point: point.position[axis]) for end in (min, max)]

    def interval(self, axis: int) -> tuple[float, float]:
        low, high = (float(point.position[axis]) for point in self.ends(axis))
        return low, high


def explore(misfit: Misfit) -> Region:
    minima = local_minima(misfit)
    for _ in range(1 + _MOST_RESTARTS):
        best = min(minima, key=lambda point: point.distance)
        walker = _Walker(misfit, best, minima)
        for axis in range(best.position.size):
            walker.extend(axis, -1)
            walker.extend(axis, +1)
        lowest = min(walker.allowed, key=lambda point: point.distance)
        gain = (best.distance - lowest.distance) * misfit.survey.independent_samples
        if gain < _NOTABLE_GAIN * walker.overdispersion:
            break
        minima = [descend(misfit, lowest.position), *walker.allowed]
    return Region(best, walker.allowed)


class _Walker:
    def __init__(self, misfit: Misfit, best: Point, known: list[Point]) -> None:
        self._misfit, self._best = misfit, best
        self.overdispersion = misfit.overdispersion(best)
        self.allowed: list[Point] = []
        for point in known:
            self._consider(point)

    def extend(self, axis: int, sign: int) -> None:
        """Walk from the best point, and then from any allowed point that lies further out."""
        limit = (self._misfit.highest if sign > 0 else self._misfit.lowest)[axis]

        def room(point: Point) -> float:
            return float(abs(limit - point.position[axis]))

        furthest = min(self.allowed, key=room)
        if room(furthest) < _AT_LIMIT:
            return
        self._walk(self._best, axis, sign, limit)
        if furthest is not self._best and min(self.allowed, key=room) is furthest:
            refitted = min(furthest, self._refit(furthest.position, axis), key=self._reach)
            self._walk(refitted, axis, sign, limit)

    def _walk(self, inside: Point, axis: int, sign: int, limit: float) -> None:
        outside, stride = None, sign * self._first_stride(inside, axis)
        for _ in range(_MOST_STEPS):
            reach, room = self._reach(inside), abs(limit - inside.position[axis])
            if reach > 1 - _CLOSE_ENOUGH or room < _AT_LIMIT:
                return
            if outside is not None:
                share = np.clip((1 - reach) / (self._reach(outside) - reach), 0.2, 0.9)
                stride = share * (outside.position - inside.position)
            stride = stride * min(1, room / abs(stride[axis]))
            point = self._refit(inside.position + stride, axis)
            if not self._consider(point):
                outside = point
                continue
            rise = max(self._reach(point) - reach, 1e-9)
            growth = np.clip((1 - self._reach(point)) / rise, 0.1, _MOST_GROWTH)
            inside, stride = point, growth * (point.position - inside.position)

    def _refit(self, position: Doubles, held: int) -> Point:
        return descend(
            self._misfit,
            position,
            held=held,
            tolerance=_REFIT_TOLERANCE,
            suffices=lambda point: self._reach(point) < _WELL_INSIDE,
        )

    def _consider(self, point: Point) -> bool:
        is_allowed = self._reach(point) <= 1 + _CLOSE_ENOUGH
        if is_allowed:
            self.allowed += self._misfit.twins(point)
        return is_allowed

    def _reach(self, point: Point) -> float:
        """0 at the best point and 1 at the edge of the region; nearly linear in between."""
        allowance = self._allowance(point.residuals - self._best.residuals)
        return math.sqrt(max(point.distance - self._best.distance, 0) / allowance)

    def _allowance(self, direction: Doubles) -> float:
        return self.overdispersion * self._misfit.survey.allowance(direction)

    def _first_stride(self, point: Point, axis: int) -> Doubles:
        """A step to the edge of the region, if the residuals were linear in the coordinates."""
        slopes = self._misfit.slopes(point, list(range(point.position.size)))
        others = np.delete(slopes, axis, axis=1)
        following = np.linalg.lstsq(others, -slopes[:, axis], rcond=1e-3)[0]
        stride = np.insert(following, axis, 1.0)
        change = slopes @ stride
        length = math.sqrt(self._allowance(change) / max(float(change @ change), 1e-30))
        length = float(np.clip(length * (1 - self._reach(point)), *_FIRST_STEPS))
        return np.clip(length * stride, -1, 1)
