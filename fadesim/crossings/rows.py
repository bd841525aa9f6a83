"""The kernels that count the upward crossings of a power, given on rows of evenly spaced points.

A rise from rank a to rank b crosses the levels a to b − 1. It is recorded as +1 at a and −1 at b
in an array of changes, so its cost does not depend on the number of levels.
"""

import numpy as np
from numpy.typing import NDArray

from fadesim._compile import inlined, kernel
from fadesim.crossings.ranks import HIGHEST_POWER, RankTable, rank
from fadesim.crossings.turning import MARGIN, MONOTONE, TURNS, TURNS_ROUGHLY, Caution, survey
from fadesim.paths.times import Doubles, Values

Integers = NDArray[np.int64]
_TILE = 2048
_UNCLEAR_BAND = 0.15
_LAST_PLACE = 0.9999


@inlined
def _doubtful_powers(
    y: Values, kind: int, turn: float, roughness: float, caution: Caution, spiky: bool
) -> tuple[float, float]:
    """The range of levels whose count a closer look at the interval y[1] to y[2] could change."""
    if kind == TURNS_ROUGHLY:
        return turn - caution.error * roughness, abs(turn) + caution.error * roughness
    least, most = min(y[1], y[2], turn), max(y[1], y[2], turn)
    may_peak = spiky and roughness > 2 * most and y[0] + y[3] < y[1] + y[2]
    band = _UNCLEAR_BAND * roughness
    return least - band, HIGHEST_POWER if may_peak else min(most + band, HIGHEST_POWER)


@inlined
def _add_turn(changes: Integers, before: np.uint64, turn: np.uint64, after: np.uint64) -> None:
    """A dip below both ends of an interval, or a peak above them, is one more rise."""
    nearest = min(max(turn, min(before, after)), max(before, after))
    changes[min(turn, nearest)] += 1
    changes[max(turn, nearest)] -= 1


def count_rows(
    values: Values,
    margin: int,
    intervals: int,
    powers: Values,
    table: RankTable,
    caution: Caution,
    spiky: bool,
    may_defer: bool,
    may_probe: bool,
    changes: Integers,
    occupancy: Integers,
) -> tuple[Integers, Doubles]:
    """Count `intervals` of each row, from its point `margin` on.

    Adds the crossings to `changes`, and the rank of each interval's first point to `occupancy`.
    Returns the flat index of each interval that was left out because it needs a closer look;
    and the fractional index of each turn that was left out because it needs only its true value.
    """
    most = values.shape[0] * intervals
    deferred, probes = np.empty(most * may_defer, np.int64), np.empty(most * may_probe)
    rules = powers, table, caution, spiky
    waiting, probing = _count(
        values, margin, intervals, *rules, changes, occupancy, deferred, probes
    )
    return deferred[:waiting], probes[:probing]


@kernel
def _count(
    values: Values,
    margin: int,
    intervals: int,
    powers: Values,
    table: RankTable,
    caution: Caution,
    spiky: bool,
    changes: Integers,
    occupancy: Integers,
    deferred: Integers,
    probes: Doubles,
) -> tuple[int, int]:
    """Returns how much of `deferred` and of `probes` it filled. An empty one is not used."""
    u = np.uint64
    rows, width = values.shape
    y = values.reshape(-1)
    # For each rank, how often the path rose or fell into a point and out of it.
    passages = np.zeros(4 * powers.size, np.int64)
    kinds, ranks = np.empty(_TILE, np.uint8), np.empty(_TILE + 1, np.uint32)
    turns, places = np.empty(_TILE, np.float32), np.empty(_TILE, np.float32)
    roughness = np.empty(_TILE, np.float32)
    marked = np.empty(_TILE + 1, np.uint32)
    may_defer, may_probe = deferred.size > 0, probes.size > 0
    waiting = probing = 0
    # A tile is a piece of one long row, or several short rows whole.
    rows_per_tile = max(_TILE // width, 1)
    for row in range(0, rows, rows_per_tile):
        tile_rows = min(rows_per_tile, rows - row)
        for offset in range(0, intervals, _TILE):
            start, length = row * width + margin + offset, min(_TILE, intervals - offset)
            points = y[start:]
            surveyed = (tile_rows - 1) * width + length
            survey(y[start - MARGIN :], surveyed, caution, kinds, turns, places, roughness)
            found = u(0)
            for first in range(0, tile_rows * width, width):
                rose, i = u(0), u(first)
                for _ in range(length):
                    rises = u(points[i + u(1)] > points[i])
                    ranks[i] = here = rank(powers, table, points[i])
                    passages[u(4) * here + u(2) * rises + rose] += 1
                    marked[found] = i
                    found += u(kinds[i] != MONOTONE)
                    rose, i = rises, i + u(1)
                ranks[i] = rank(powers, table, points[i])
                changes[ranks[i]] -= np.int64(rose)
            for j in range(found):
                i = u(marked[j])
                before, after = u(ranks[i]), u(ranks[i + u(1)])
                if kinds[i] != TURNS and may_defer:
                    least, most = _doubtful_powers(
                        y[start + np.int64(i) - 1 :],
                        kinds[i],
                        turns[i],
                        roughness[i],
                        caution,
                        spiky,
                    )
                    if most >= powers[rank(powers, table, least)]:
                        if may_probe and kinds[i] == TURNS_ROUGHLY and least > 0:
                            probes[probing] = start + np.int64(i) + min(places[i], _LAST_PLACE)
                            probing += 1
                            continue
                        changes[min(before, after)] -= 1
                        changes[after] += 1
                        deferred[waiting] = start + np.int64(i)
                        waiting += 1
                        continue
                _add_turn(changes, before, rank(powers, table, turns[i]), after)
    for level in range(powers.size):
        falls, peaks, troughs, climbs = passages[4 * level : 4 * level + 4]
        changes[level] += troughs - peaks
        occupancy[level] += falls + peaks + troughs + climbs
    return waiting, probing


@kernel
def count_turns(
    y: Values, probes: Doubles, turns: Values, powers: Values, table: RankTable, changes: Integers
) -> None:
    """Add the crossings that `count_rows` left out at `probes`, given the `turns` found there."""
    for j in range(probes.size):
        i = int(probes[j])
        before, after = rank(powers, table, y[i]), rank(powers, table, y[i + 1])
        _add_turn(changes, before, rank(powers, table, turns[j]), after)
