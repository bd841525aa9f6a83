"""The times at which a path crosses a level."""

import numpy as np
from numpy.typing import NDArray

from fadesim.crossings.continuous import CAUTIONS, ZOOM, bounded, zoomed_rows
from fadesim.crossings.turning import MARGIN, MONOTONE, survey
from fadesim.paths.demands import Texture
from fadesim.paths.times import Doubles, Path, Points, Values

_DEEPEST_ZOOM = 5
_BISECTIONS = 12
_BAND = 0.15


def crossing_times(
    power: Path, level: float, texture: Texture, first: int, intervals: int, step: float
) -> tuple[bool, Doubles]:
    """Whether the power starts below `level`, and when it crosses it, in either direction.

    The stretch is `intervals` steps of a grid from its point `first`, which is `MARGIN` or more.
    """
    times = (first + np.arange(-MARGIN, intervals + MARGIN + 1, dtype=float))[np.newaxis] * step
    bounds = float(times[0, 0]), float(times[0, -1])
    seen = []
    for depth in range(_DEEPEST_ZOOM + 1):
        values = bounded(power(Points(times.ravel(), *bounds))).reshape(times.shape)
        # The ends of a zoomed row have been seen already.
        inside = slice(MARGIN + bool(depth), -MARGIN - bool(depth))
        seen.append(np.array([times[:, inside].ravel(), values[:, inside].ravel()]))
        starts = times[:, MARGIN : -MARGIN - 1][_needs_zoom(values, level, texture)]
        if not starts.size:
            break
        step /= ZOOM
        times = zoomed_rows(starts, step)
    known = np.hstack(seen)
    at, powers = known[:, np.argsort(known[0], kind="stable")]
    is_below = powers < level
    i = np.flatnonzero(is_below[:-1] != is_below[1:])
    if not i.size:
        return bool(is_below[0]), at[i]
    middles, half_widths = (at[i + 1] + at[i]) / 2, (at[i + 1] - at[i]) / 2
    for _ in range(_BISECTIONS):
        half_widths /= 2
        is_early = (power(Points(middles, *bounds)) < level) == is_below[i]
        middles += np.where(is_early, half_widths, -half_widths)
    return bool(is_below[0]), middles


def _needs_zoom(values: Values, level: float, texture: Texture) -> NDArray[np.bool_]:
    kinds = np.zeros(values.shape, np.uint8)
    turns, places, roughness = np.zeros((3, *values.shape), np.float32)
    outputs = kinds.ravel(), turns.ravel(), places.ravel(), roughness.ravel()
    survey(values.ravel(), values.size - 2 * MARGIN - 1, CAUTIONS[texture], *outputs)
    count = values.shape[1] - 2 * MARGIN - 1
    before, after = values[:, MARGIN : -MARGIN - 1], values[:, MARGIN + 1 : -MARGIN]
    turns, roughness = turns[:, :count], roughness[:, :count]
    least = np.minimum(np.minimum(before, after), turns)
    most = np.maximum(np.maximum(before, after), np.abs(turns))
    may_peak = roughness > 2 * most
    is_near = (least - _BAND * roughness < level) & ((level <= most + _BAND * roughness) | may_peak)
    return np.asarray(is_near & (kinds[:, :count] != MONOTONE))
