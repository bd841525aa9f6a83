"""What a path does between two grid points, judged from the eight points around them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fadesim._compile import kernel
from fadesim.paths.times import Values

MARGIN = 3
"""Points that are needed before and after an interval."""

MONOTONE, TURNS, TURNS_ROUGHLY, UNCLEAR = range(4)
NOISE = 3e-5
"""A difference below this share of the values may come from their rounding to single precision."""
# A last Newton step longer than this leaves the place of a turn, and so its value, unknown.
_SETTLED = 0.003


class Caution(NamedTuple):
    """How to weigh the roughness, which is the size of the sixth differences."""

    shape: float
    """The shape is unclear where the roughness times this rivals the rise and the bend."""
    error: float
    """The roughness times this bounds the error of a turning value."""
    depth: float
    """That error matters for turning values below the roughness times this."""
    steadiness: float = 0.0
    """A rise hides nothing, however rough, if it exceeds the bends at its ends over this."""
    interpolates: bool = False
    """A turning value may be counted from the polynomial, without evaluating the path there."""
    probes_rough_turns: bool = False
    """The path is so flat where it turns that one point settles a doubtful turning value."""
    anything_goes: bool = False
    """There may be poles and cusps that no part of the power gives away."""
    is_blind: bool = False
    """At this scale those look like corners, so every level is in doubt at an unclear shape."""


@kernel
def survey(
    y: Values,
    count: int,
    caution: Caution,
    kinds: NDArray[np.uint8],
    turns: Values,
    places: Values,
    roughness: Values,
) -> None:
    """Classify `count` intervals, the first being from y[3] to y[4], by Bessel's polynomial.

    A place is the fraction of its interval at which the path turns. The loop has no branches, so
    that it is vectorised.
    """
    f = np.float32
    shape, error, depth = f(caution.shape), f(caution.error), f(caution.depth)
    steadiness = f(caution.steadiness)
    for i in range(count):
        y0, y1, y2, y3 = y[i], y[i + 1], y[i + 2], y[i + 3]
        y4, y5, y6, y7 = y[i + 4], y[i + 5], y[i + 6], y[i + 7]
        first, second = y4 - y3, (y2 + y5) - (y3 + y4)
        third = (y5 - y2) - f(3) * first
        fourth = (y1 + y6) - f(3) * (y2 + y5) + f(2) * (y3 + y4)
        fifth = (y6 - y1) - f(5) * (y5 - y2) + f(10) * first
        sixth_before = (y0 + y6) - f(6) * (y1 + y5) + f(15) * (y2 + y4) - f(20) * y3
        sixth_after = (y1 + y7) - f(6) * (y2 + y6) + f(15) * (y3 + y5) - f(20) * y4
        # For x from −½ to ½, the polynomial is the chord plus (x² − ¼)(a + bx + cx² + dx³ + ex⁴).
        e, d = (sixth_before + sixth_after) * f(1 / 1440), fifth * f(1 / 120)
        c, b = fourth * f(1 / 48) - f(8.5) * e, third * f(1 / 6) - f(2.25) * d
        a = f(0.25) * second - f(3 / 64) * fourth + f(14.0625) * e
        # Its slopes at the two ends are odd ± even.
        even, odd = a + f(0.25) * c + f(0.0625) * e, first + f(0.5) * b + f(0.125) * d
        bends = abs((y2 - y3) + first) + abs((y5 - y4) - first)
        may_turn = bends >= steadiness * abs(first)
        does_turn = may_turn & (abs(odd) < abs(even))
        step = f(0.5) / (even if does_turn else f(1))
        x = -odd * step
        p1, p2, p3 = first - f(0.25) * b, a - f(0.25) * c, b - f(0.25) * d
        for _ in range(3):
            x = min(max(x, f(-0.5)), f(0.5))
            move = step * (p1 + x * (f(2) * p2 + x * (f(3) * p3 + x * f(4) * c)))
            x -= move
        x = min(max(x, f(-0.5)), f(0.5))
        bend = (x * x - f(0.25)) * (a + x * (b + x * (c + x * (d + x * e))))
        turn = f(0.5) * (y3 + y4) + x * first + bend if does_turn else min(y3, y4)
        rough = abs(sixth_before) + abs(sixth_after)
        is_rough = may_turn & (rough > f(NOISE) * y3)
        # The polynomial's own rounding, which is all the doubt there is in a very deep fade.
        rough += f(NOISE) * (y2 + y5) * f(turn < f(NOISE) * (y2 + y5))
        is_doubtful = (depth if does_turn else error) * rough > turn
        is_lost = is_doubtful & does_turn & (abs(move) > f(_SETTLED))
        is_unclear = is_lost | (is_rough & (shape * rough > abs(first) + abs(second)))
        kind = np.int32(TURNS_ROUGHLY) if is_doubtful else np.int32(does_turn)
        kinds[i] = np.int32(UNCLEAR) if is_unclear else kind
        turns[i], places[i], roughness[i] = turn, x + f(0.5), rough
