"""A chi process of real order ν > 1: X = g(U) on the clock dt = g′(U) dτ, with U Rayleigh.

Then dX/dt = dU/dτ, which is Gaussian and independent of X, and X has the chi law.
"""

import cmath
import math

import numpy as np

from fadesim._compile import inlined, kernel
from fadesim.paths import spline
from fadesim.paths.gaussians import Gaussians, Seed
from fadesim.paths.times import Doubles, Times, Values
from fadesim.paths.warp_table import PACE, PACE_GROWTH, RATIO, REACH, rayleigh_power, warp_table

_STEPS_PER_PERIOD = 16
_KNOTS_AT_ONCE = 2**14
TIME, POWER, SLOPE = range(3)


class Warp:
    """X² as a path. It is traced at nodes as far as it is asked for, and interpolated."""

    def __init__(self, order: float, pair: Gaussians, seed: Seed) -> None:
        self._order, self._pair, self._seed = order, pair, seed
        self._nodes = np.empty((0, 3))
        self._position = 0.0

    def __call__(self, times: Times) -> Values:
        if not len(self._nodes):
            self._draw_start()
        while not len(self._nodes) or self._nodes[-1, TIME] <= times.latest:
            self._extend(times)
        return interpolate(self._nodes, times.array)

    def _draw_start(self) -> None:
        # Time 0 must be a typical instant of warped time, so X starts from its own law.
        generator = self._seed.generator()
        power = rayleigh_power(self._order, generator.chisquare(self._order))
        self._pair.start = cmath.rect(math.sqrt(power), generator.uniform(0, 2 * math.pi))

    def _extend(self, times: Times) -> None:
        past, pair = self._nodes, self._pair
        now = float(past[-1, TIME]) if len(past) else 0.0
        rate = float(pair.spectrum.knots_per_period)
        first = int(self._position)
        last = first + (
            min(pair.knots, _KNOTS_AT_ONCE) if not len(past) else _knots(now, times, rate)
        )
        coefficients, first_knot = pair.window(first, last + spline.TAPS + 1)
        nodes = np.empty((int(2 * _STEPS_PER_PERIOD * (last - first) / rate) + 64, 3))
        table = warp_table(self._order)
        count, self._position = trace(
            coefficients, first_knot, self._position, last, now, times.latest, rate, *table, nodes
        )
        if not pair.keeps_past:
            past = past[max(np.searchsorted(past[:, TIME], times.earliest) - 1, 0) :]
        self._nodes = np.concatenate([past, nodes[1:count]]) if len(past) else nodes[:count]


def _knots(now: float, times: Times, rate: float) -> int:
    """About enough knots to carry the path on to the latest time."""
    return min(int(1.5 * (times.latest - now) * rate) + 16, _KNOTS_AT_ONCE)


@inlined
def _look_up(
    rows: Doubles, lowest: float, shift: int, s: float
) -> tuple[float, float, float, float]:
    bits = np.float64(max(s, lowest)).view(np.int64) - np.float64(lowest).view(np.int64)
    row = np.uint64(min(bits >> shift, rows.shape[0] - 2))
    above = row + np.uint64(1)
    part = (bits & ((1 << shift) - 1)) * (1.0 / (1 << shift))
    return (
        rows[row, RATIO] + part * (rows[above, RATIO] - rows[row, RATIO]),
        rows[row, PACE] + part * (rows[above, PACE] - rows[row, PACE]),
        rows[row, PACE_GROWTH] + part * (rows[above, PACE_GROWTH] - rows[row, PACE_GROWTH]),
        rows[row, REACH],
    )


@kernel
def trace(
    coefficients: Values,
    first_knot: int,
    position: float,
    last_knot: int,
    time: float,
    latest: float,
    rate: float,
    rows: Doubles,
    lowest: float,
    shift: int,
    nodes: Doubles,
) -> tuple[int, float]:
    """Fill `nodes` from `position` and `time` on, until past `latest`, or out of knots or room.

    Returns the number of nodes and the position of the last one.
    """
    longest = rate / _STEPS_PER_PERIOD
    speeding_up = 1.0 / rate
    step = last_pace = last_pace_slope = 0.0
    count = 0
    while True:
        knot = int(position)
        value, slope = spline.weights(position - knot), spline.slope_weights(position - knot)
        a = spline.weighted(coefficients, 0, knot - first_knot, value)
        b = spline.weighted(coefficients, 1, knot - first_knot, value)
        a_slope = spline.weighted(coefficients, 0, knot - first_knot, slope)
        b_slope = spline.weighted(coefficients, 1, knot - first_knot, slope)
        s, s_slope = a * a + b * b, 2 * (a * a_slope + b * b_slope)
        ratio, pace, growth, reach = _look_up(rows, lowest, shift, s)
        pace_slope = pace * growth * s_slope
        # The trapezoid rule with its end correction, which is of fourth order.
        elapsed = step * (0.5 * (last_pace + pace) + step / 12 * (last_pace_slope - pace_slope))
        time += max(elapsed, 0.0) / rate
        nodes[count, TIME] = time
        nodes[count, POWER] = ratio * ratio * s
        nodes[count, SLOPE] = ratio * s_slope * rate
        count += 1
        if time > latest or knot >= last_knot or count == len(nodes):
            return count, position
        speed = math.sqrt(a_slope * a_slope + b_slope * b_slope)
        step = min(longest, reach / (speed + speeding_up))
        position += step
        last_pace, last_pace_slope = pace, pace_slope


@kernel
def interpolate(nodes: Doubles, times: Doubles) -> Values:
    """The cubic through the values and slopes of the two nodes around each time."""
    result = np.empty(times.size, np.float32)
    last = len(nodes) - 1
    node = 0
    for i in range(times.size):
        time = times[i]
        if time < nodes[node, TIME] or time >= nodes[min(node + 8, last), TIME]:
            node, above = 0, last
            while above - node > 1:
                middle = (node + above) // 2
                if nodes[middle, TIME] <= time:
                    node = middle
                else:
                    above = middle
        while nodes[node + 1, TIME] <= time:
            node += 1
        width = nodes[node + 1, TIME] - nodes[node, TIME]
        part = (time - nodes[node, TIME]) / width
        rise = nodes[node + 1, POWER] - nodes[node, POWER]
        start, end = nodes[node, SLOPE] * width - rise, nodes[node + 1, SLOPE] * width - rise
        bend = (1 - part) * ((1 - part) * start - part * end)
        result[i] = max(nodes[node, POWER] + part * (rise + bend), 0.0)
    return result
