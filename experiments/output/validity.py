"""How far an approximation's LCR is from `exact` as the Doppler ratio f varies."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import NDArray

from experiments.output.sweeps import Sweep

if TYPE_CHECKING:
    from scipy.interpolate import CubicSpline

Array = NDArray[np.float64]
Status = Literal["found", "beyond_sweep", "never_within", "undefined"]

THRESHOLDS = (0.01, 0.05, 0.1)

# The log of the ratio is smooth in log f: a spline through these nodes gives f to about 0.1%.
_NODES_PER_DECADE = 6
_FEWEST_NODES = 9
_MAP_COLUMNS = 401
_MAP_LEVELS = 41
_LONE_LEVEL_MARGIN_DB = 5.0
_LARGEST_LOG_RATIO = 700.0


@dataclass(frozen=True)
class Limit:
    """One end of a range of f. When it lies beyond the sweep, `f` is the sweep's own end."""

    f: float
    status: Status


@dataclass(frozen=True)
class Window:
    """The widest unbroken range of f in which the error at one level is within a threshold."""

    level_db: float
    threshold: float
    smallest: Limit
    largest: Limit


@dataclass(frozen=True, eq=False)
class Validity:
    sweep: Sweep
    f: Array
    levels_db: Array
    error: Array
    """Formula / exact − 1, with a row for each level and a column for each f."""
    windows: tuple[Window, ...]
    """For each level of the experiment, one per threshold."""


def compute_validities(sweeps: Sequence[Sweep], levels_db: Sequence[float]) -> list[Validity]:
    """The exact LCR is the costly part, so sweeps of the same cases share it."""
    map_levels = _map_levels(levels_db)
    validities = []
    for _, group in groupby(sweeps, key=lambda sweep: sweep.cases):
        alike = list(group)
        nodes = _nodes(*alike[0].f_range)
        rho = 10 ** ((map_levels - alike[0].cases[0].rms_db) / 20)
        exact = np.array([alike[0].exact_lcr(rho, f) for f in nodes])
        for sweep in alike:
            log_ratio = _log_ratio(_at_nodes(partial(sweep.formula_lcr, rho), nodes), exact)
            validities.append(_interpolate(sweep, log_ratio, map_levels, levels_db))
    return validities


def _nodes(low: float, high: float) -> Array:
    count = math.ceil(_NODES_PER_DECADE * (math.log10(high) - math.log10(low))) + 1
    return np.geomspace(low, high, max(_FEWEST_NODES, count))


def _log_ratio(approximate: Array, exact: Array) -> Array:
    with np.errstate(all="ignore"):
        log_ratio = np.log(np.maximum(approximate, 0)) - np.log(exact)
    return np.where(exact > 0, np.clip(log_ratio, -_LARGEST_LOG_RATIO, _LARGEST_LOG_RATIO), np.nan)


def _interpolate(
    sweep: Sweep, log_ratio: Array, map_levels: Array, levels_db: Sequence[float]
) -> Validity:
    # Imported here because it is slow to load, and most runs sweep no f.
    from scipy.interpolate import CubicSpline

    low, high = sweep.f_range
    nodes = _nodes(low, high)
    f = np.geomspace(low, high, _MAP_COLUMNS)
    error = np.full((map_levels.size, f.size), np.nan)
    splines: dict[float, CubicSpline] = {}
    for row in np.flatnonzero(~np.isnan(log_ratio).any(axis=0)):
        spline = CubicSpline(np.log(nodes), log_ratio[:, row])
        error[row] = np.expm1(np.minimum(spline(np.log(f)), _LARGEST_LOG_RATIO))
        splines[map_levels[row]] = spline
    windows = tuple(
        Window(level, threshold, *_limits(splines.get(level), threshold, low, high))
        for level in levels_db
        for threshold in THRESHOLDS
    )
    return Validity(sweep, f, map_levels, error, windows)


def _map_levels(levels_db: Sequence[float]) -> Array:
    """The experiment's levels, with more between them where contours need it."""
    levels = np.array(levels_db, dtype=float)
    margin = _LONE_LEVEL_MARGIN_DB if levels.size == 1 else 0.0
    even, step = np.linspace(levels[0] - margin, levels[-1] + margin, _MAP_LEVELS, retstep=True)
    in_gaps = np.abs(even[:, None] - levels).min(axis=1) > 0.75 * step
    return np.union1d(levels, even[in_gaps])


def _at_nodes(lcr: Callable[[float], Array], nodes: Array) -> Array:
    """Most approximations ignore f, and some are slow, so probe before computing every node."""
    probed = {index: lcr(nodes[index]) for index in (0, nodes.size // 2, nodes.size - 1)}
    if all(np.array_equal(values, probed[0], equal_nan=True) for values in probed.values()):
        return np.tile(probed[0], (nodes.size, 1))
    return np.array([probed[index] if index in probed else lcr(f) for index, f in enumerate(nodes)])


def _limits(
    log_ratio: "CubicSpline | None", threshold: float, low: float, high: float
) -> tuple[Limit, Limit]:
    if log_ratio is None:
        return Limit(math.nan, "undefined"), Limit(math.nan, "undefined")
    floor, ceiling = math.log1p(-threshold), math.log1p(threshold)
    roots = np.concatenate([log_ratio.solve(y, extrapolate=False) for y in (floor, ceiling)])
    edges = np.union1d(roots[np.isfinite(roots)], log_ratio.x[[0, -1]])
    between = log_ratio((edges[:-1] + edges[1:]) / 2)
    widths = np.where((floor <= between) & (between <= ceiling), np.diff(edges), 0.0)
    if not widths.any():
        return Limit(math.nan, "never_within"), Limit(math.nan, "never_within")
    widest = int(widths.argmax())
    smallest = Limit(math.exp(edges[widest]), "found")
    largest = Limit(math.exp(edges[widest + 1]), "found")
    return (
        Limit(low, "beyond_sweep") if widest == 0 else smallest,
        Limit(high, "beyond_sweep") if widest == widths.size - 1 else largest,
    )
