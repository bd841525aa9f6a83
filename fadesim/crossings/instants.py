"""The times at which a path crosses a level."""

from typing import NamedTuple

import numpy as np

from fadesim.crossings.continuous import Counter
from fadesim.crossings.stretches import Stretches
from fadesim.crossings.turning import MARGIN
from fadesim.paths.parts import Power
from fadesim.paths.times import Doubles, Points

_BISECTIONS = 12


class Instants(NamedTuple):
    starts_below: bool
    times: Doubles
    """Of the crossings in both directions."""
    unresolved: int
    """Fades, or gaps between fades, that may have been too brief to find."""


def crossing_times(
    power: Power, counter: Counter, first: int, intervals: int, step: float
) -> Instants:
    """When the power crosses the one level of `counter`.

    The stretch is `intervals` steps of a grid from its point `first`, which is `MARGIN` or more.
    """
    grid = Points.of((first + np.arange(-MARGIN, intervals + MARGIN + 1, dtype=float)) * step)
    seen = counter.witnesses(power, grid, step, Stretches(np.array([MARGIN]), intervals))
    (at, powers), level = seen.in_order(), counter.levels.powers[0]
    is_below = powers < level
    i = np.flatnonzero(is_below[:-1] != is_below[1:])
    middles, half_widths = (at[i + 1] + at[i]) / 2, (at[i + 1] - at[i]) / 2
    for _ in range(_BISECTIONS if i.size else 0):
        half_widths /= 2
        is_early = (power(Points(middles, grid.earliest, grid.latest)) < level) == is_below[i]
        middles += np.where(is_early, half_widths, -half_widths)
    return Instants(bool(is_below[0]), middles, int(seen.unresolved[0]))
