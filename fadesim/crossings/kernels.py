"""Kernels that count the upward crossings of a power, given on rows of evenly spaced points.

A value's rank is the number of levels at or below it. A rise from rank a to rank b crosses the
levels a to b − 1, and is recorded as +1 at a and −1 at b in an array of differences.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fadesim._compile import inlined, kernel
from fadesim.paths.times import Doubles, Values

MARGIN = 3
"""Points that are needed before and after those that are counted."""

Integers = NDArray[np.int64]
_RANK_SHIFT = 15
_TILE = 2048
_FLOAT32_NOISE = 3e-5


class Levels(NamedTuple):
    """Rising levels of power, and a table from the top bits of a value to a bound on its rank."""

    powers: Values
    """Ends in a level that is never reached."""
    ranks: NDArray[np.uint16]

    @classmethod
    def of(cls, powers: Doubles) -> "Levels":
        ended = np.append(powers, np.finfo(np.float32).max).astype(np.float32)
        highest = ended[-1:].view(np.uint32)[0] >> _RANK_SHIFT
        cells = np.minimum(np.arange(1 << (31 - _RANK_SHIFT), dtype=np.uint32), highest)
        starts = (cells << _RANK_SHIFT).view(np.float32)
        return cls(ended, np.searchsorted(ended[:-1], starts, side="right").astype(np.uint16))


@inlined
def _rank(powers: Values, ranks: NDArray[np.uint16], power: float) -> np.uint64:
    value = min(max(np.float32(power), np.float32(0)), np.float32(1e38))
    cell = (np.float32(value).view(np.uint32) & np.uint32(0x7FFFFFFF)) >> np.uint32(_RANK_SHIFT)
    rank = np.uint64(ranks[cell])
    rank += np.uint64(value >= powers[rank])
    while value >= powers[rank]:
        rank += np.uint64(1)
    return rank


@inlined
def _rise(changes: Integers, low: np.uint64, high: np.uint64, times: int) -> None:
    changes[low] += times
    changes[high] -= times


@inlined
def _even_differences(y: Values, i: int) -> tuple[float, float, float, float]:
    """Second and fourth differences summed over the ends of interval i, and the two sixth ones."""
    f = np.float32
    y0, y1, y2, y3 = y[i], y[i + 1], y[i + 2], y[i + 3]
    y4, y5, y6, y7 = y[i + 4], y[i + 5], y[i + 6], y[i + 7]
    second = (y2 + y5) - (y3 + y4)
    fourth = (y1 + y6) - f(3) * (y2 + y5) + f(2) * (y3 + y4)
    sixth_before = (y0 + y6) - f(6) * (y1 + y5) + f(15) * (y2 + y4) - f(20) * y3
    sixth_after = (y1 + y7) - f(6) * (y2 + y6) + f(15) * (y3 + y5) - f(20) * y4
    return second, fourth, sixth_before, sixth_after


@kernel
def _flag(y: Values, caution: float, flags: NDArray[np.uint8]) -> None:
    """Flag each interval whose rise is too small, beside its bends, to rule out a turning point."""
    weight = np.float32(caution)
    for i in range(y.size - 2 * MARGIN - 1):
        second, _, before, after = _even_differences(y, i)
        bends = np.float32(0.3) * abs(second) + weight * (abs(before) + abs(after))
        flags[i] = abs(y[i + 4] - y[i + 3]) < bends


@inlined
def _turning_value(y: Values) -> tuple[float, bool]:
    """The turning value, if any, of Bessel's polynomial in the middle interval of eight points."""
    second, fourth, before, after = _even_differences(y, 0)
    first, outer = y[4] - y[3], y[5] - y[2]
    third, fifth = outer - 3.0 * first, (y[6] - y[1]) - 5.0 * outer + 10.0 * first
    # With x from −½ to ½, the polynomial is the chord plus (x² − ¼)(a + bx + cx² + dx³ + ex⁴).
    e, d = (before + after) * (1 / 1440), fifth * (1 / 120)
    c, b = fourth * (1 / 48) - 8.5 * e, third * (1 / 6) - 2.25 * d
    a = 0.25 * second - fourth * (3 / 64) + 14.0625 * e
    even, odd = a + 0.25 * c + 0.0625 * e, first + 0.5 * b + 0.125 * d
    x = min(max(-0.5 * odd / (even + 1e-300), -0.5), 0.5)
    p1, p2, p3, p4 = first - 0.25 * b, a - 0.25 * c, b - 0.25 * d, c - 0.25 * e
    slope = p1 + x * (2 * p2 + x * (3 * p3 + x * (4 * p4 + x * 5 * d)))
    x = min(max(x - slope / (2 * p2 + x * (6 * p3 + x * 12 * p4) + 1e-300), -0.5), 0.5)
    bend = (x * x - 0.25) * (a + x * (b + x * (c + x * (d + x * e))))
    return 0.5 * (y[3] + y[4]) + x * first + bend, abs(odd) < abs(even)


@inlined
def _refine(
    y: Values,
    powers: Values,
    ranks: NDArray[np.uint16],
    caution: float,
    spiky: bool,
    may_defer: bool,
    changes: Integers,
) -> bool:
    """Count what the middle interval of eight points hides, or withdraw it and return True."""
    second, _, before, after = _even_differences(y, 0)
    roughness = abs(before) + abs(after)
    low, high = min(y[3], y[4]), max(y[3], y[4])
    turn, turns = _turning_value(y)
    least, most = (min(low, turn), max(high, turn)) if turns else (1.0 * low, 1.0 * high)
    shape_is_clear = caution * roughness < 0.5 * (high - low + abs(second))
    # The polynomial's last term is roughness / 400, so it is then within 0.3% of the value.
    is_trusted = (shape_is_clear and roughness <= 1.25 * least) or roughness <= _FLOAT32_NOISE * low
    if may_defer and not is_trusted:
        may_peak = spiky and roughness > 2 * high and second < 0
        ceiling = 1e38 if may_peak else most + 0.15 * roughness
        if _rank(powers, ranks, least - 0.15 * roughness) != _rank(powers, ranks, ceiling):
            if y[4] > y[3]:
                _rise(changes, _rank(powers, ranks, low), _rank(powers, ranks, high), -1)
            return True
    if turns:
        start, end = (least, 1.0 * low) if least < low else (1.0 * high, most)
        _rise(changes, _rank(powers, ranks, start), _rank(powers, ranks, end), 1)
    return False


@kernel
def count_rows(
    values: Values,
    margin: int,
    intervals: int,
    powers: Values,
    ranks: NDArray[np.uint16],
    caution: float,
    spiky: bool,
    may_defer: bool,
    changes: Integers,
    occupancy: Integers,
) -> Integers:
    """Count `intervals` of each row, from its point `margin` on.

    Adds the crossings to `changes` and the rank of each interval's first point to `occupancy`.
    Returns the flat index of each interval that was left out because it needs a closer look.
    """
    rows, width = values.shape
    y = values.reshape(-1)
    flags = np.empty(y.size, np.uint8)
    _flag(y, caution, flags)
    # For each rank, how often the path rose or fell into a point and out of it.
    passages = np.zeros(4 * powers.size, np.int64)
    flagged = np.empty(_TILE + 1, np.uint32)
    deferred = np.empty(y.size, np.int64)
    waiting = 0
    for row in range(rows):
        first = row * width + margin
        rose = np.uint64(0)
        for start in range(first, first + intervals, _TILE):
            points, marks = y[start:], flags[start - MARGIN :]
            found = np.uint64(0)
            for i in range(min(_TILE, first + intervals - start)):
                rises = np.uint64(points[i + 1] > points[i])
                rank = _rank(powers, ranks, points[i])
                passages[np.uint64(4) * rank + np.uint64(2) * rises + rose] += 1
                rose = rises
                flagged[found] = i
                found += np.uint64(marks[i])
            for j in range(found):
                at = start + flagged[j]
                if _refine(y[at - MARGIN :], powers, ranks, caution, spiky, may_defer, changes):
                    deferred[waiting] = at
                    waiting += 1
        if rose:
            changes[_rank(powers, ranks, y[first + intervals])] -= 1
    for rank_ in range(powers.size):
        falls, peaks, troughs, climbs = passages[4 * rank_ : 4 * rank_ + 4]
        changes[rank_] += troughs - peaks
        occupancy[rank_] += falls + peaks + troughs + climbs
    return deferred[:waiting]
