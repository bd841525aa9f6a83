"""Counting the crossings of a path: on a grid, then ever closer where that cannot be trusted."""

from dataclasses import dataclass

import numpy as np

from fadesim._compile import kernel
from fadesim.crossings.ranks import Levels
from fadesim.crossings.rows import Integers, count_rows, count_turns
from fadesim.crossings.turning import MARGIN, Caution
from fadesim.paths.demands import Texture
from fadesim.paths.times import Doubles, Grid, Path, Points, Values

_CEILING = 1e30
ZOOM = 4
_DEEPEST_ZOOM = 7
_ZOOMED_POINTS = ZOOM + 2 * MARGIN + 1
CAUTIONS = {
    Texture.SMOOTH: Caution(shape=1.0, error=0.005, depth=2.0),
    Texture.CUSPED: Caution(shape=1.0, error=0.15, depth=10.0, steadiness=1.0),
    Texture.KINKED: Caution(shape=4.0, error=0.15, depth=20.0, steadiness=1.0),
    Texture.ROUGH: Caution(shape=4.0, error=0.15, depth=20.0),
}


@dataclass(frozen=True)
class Layout:
    """A grid cut into `rows`, each of which is counted for `row_periods` between two margins."""

    points_per_period: int
    rows: int
    row_periods: int

    @property
    def row_points(self) -> int:
        return self.row_periods * self.points_per_period + 2 * MARGIN + 1

    @property
    def row_duration(self) -> float:
        return self.row_points / self.points_per_period


@dataclass(frozen=True)
class Counter:
    levels: Levels
    texture: Texture
    spiky: bool

    def count(self, power: Path, layout: Layout, fineness: int = 1) -> tuple[Integers, Integers]:
        """For each level, the upward crossings and the number of grid points below it.

        A `fineness` above 1 counts the same stretches of the path on a finer grid.
        """
        changes, occupancy, unused = np.zeros((3, self.levels.powers.size), np.int64)
        rules = (*self.levels, CAUTIONS[self.texture], self.spiky)
        step = 1 / (layout.points_per_period * fineness)
        grid = Grid(step, layout.rows * layout.row_points * fineness)
        values = bounded(power(grid)).reshape(layout.rows, -1)
        intervals = layout.row_periods * layout.points_per_period * fineness
        # A smooth path is flat where it turns, so one point near there gives the turning value.
        may_probe = self.texture is Texture.SMOOTH
        deferred, probes = count_rows(
            values, MARGIN * fineness, intervals, *rules, True, may_probe, changes, occupancy
        )
        if probes.size:
            turns = bounded(power(Points(probes * step, 0.0, grid.latest)))
            count_turns(values.ravel(), probes, turns, *self.levels, changes)
        starts = deferred.astype(np.float64) * step
        for depth in range(1, _DEEPEST_ZOOM + 1):
            if not starts.size:
                break
            step /= ZOOM
            times = zoomed_rows(starts, step).ravel()
            values = bounded(power(Points(times, 0.0, grid.latest))).reshape(starts.size, -1)
            may_defer = depth < _DEEPEST_ZOOM
            found = count_rows(values, MARGIN, ZOOM, *rules, may_defer, False, changes, unused)
            starts = times[found[0]]
        return np.cumsum(changes[:-1]), np.cumsum(occupancy[:-1])


@kernel
def zoomed_rows(starts: Doubles, step: float) -> Doubles:
    """For each start, the times of `ZOOM` steps from it and of a margin on each side."""
    times = np.empty((starts.size, _ZOOMED_POINTS))
    for row in range(starts.size):
        for point in range(_ZOOMED_POINTS):
            times[row, point] = starts[row] + (point - MARGIN) * step
    return times


def bounded(values: Values) -> Values:
    """Cut off peaks, far above every level, whose differences would overflow."""
    highest = values.max()
    if np.isnan(highest):
        raise ValueError("the channel's power is NaN at some times")
    return np.minimum(values, np.float32(_CEILING)) if highest > _CEILING else values
