"""Where to cut a recording's amplitudes, so that the receiver's rounding biases nothing."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from experiments.experiment import Doubles

# Out to about one sample in 10⁵, which a million samples can still place.
_SHARES_BELOW = ndtr(np.linspace(-4.2, 4.2, 29))

# A receiver rounds decibels, amplitudes or powers: the way to each, and the way back.
_SCALES: tuple[tuple[Callable[[Doubles], Doubles], Callable[[Doubles], Doubles]], ...] = (
    (np.log, np.exp),
    (np.positive, np.positive),
    (np.square, np.sqrt),
)
# Values closer than this, relatively, differ only by the arithmetic that made them.
_SAME = 1e-6


def choose_levels(amplitudes: Doubles) -> Doubles:
    """Rising levels at even steps of the normal score, with samples on both sides of each.

    Each lies midway between two recorded values, so that rounding moves no sample across it.
    """
    values, counts = np.unique(amplitudes, return_counts=True)
    if values.size < 2:
        return np.empty(0)
    shares = np.cumsum(counts)[:-1] / counts.sum()
    places = np.unique(np.rint(np.interp(_SHARES_BELOW, shares, np.arange(shares.size))))
    below, above = values[places.astype(int)], values[places.astype(int) + 1]
    midpoints = [
        (values, (below + above) / 2),
        (values**2, np.sqrt((below**2 + above**2) / 2)),
        (np.log(values[values > 0]), np.where(below > 0, np.sqrt(below * above), above / 2)),
    ]
    # A receiver rounds amplitudes, powers or decibels: those whose steps are the most even.
    return np.asarray(min(midpoints, key=lambda each: _unevenness(each[0]))[1])


def _unevenness(values: Doubles) -> float:
    steps = np.diff(values)
    if steps.size < 2 or not (usual := np.median(steps)):
        return math.inf
    return float(np.median(np.abs(steps - usual)) / usual)


class RoundedValues(NamedTuple):
    """Each distinct value, rising, as the range of amplitudes that would be recorded as it."""

    lows: Doubles
    highs: Doubles
    shares: Doubles


def rounded_values(amplitudes: Doubles) -> RoundedValues:
    """Unrounded values get narrow ranges. A 0 stands for anything below the lowest other value."""
    values, counts = np.unique(amplitudes, return_counts=True)
    firsts = np.flatnonzero(np.append(True, np.diff(values) > _SAME * values[1:]))
    values, counts = values[firsts], np.add.reduceat(counts, firsts)
    positive = values[values > 0]
    if positive.size < 2 or counts[values > 0].max() == 1:
        lows, highs = positive * (1 - _SAME), positive * (1 + _SAME)
    else:
        there, back = min(_SCALES, key=lambda scale: _off_grid(scale[0](positive)))
        half = _step(there(positive)) / 2
        lows = back(np.maximum(there(positive) - half, there(positive / 2)))
        highs = back(there(positive) + half)
    if not values[0]:
        lows, highs = np.append(0, lows), np.append(lows[0], highs)
    return RoundedValues(lows, highs, counts / counts.sum())


def _step(values: Doubles) -> float:
    """Not the least, which one stray value between two steps would halve."""
    return float(np.quantile(np.diff(values), 0.25, method="lower"))


def _off_grid(values: Doubles) -> float:
    steps = np.diff(values) / _step(values)
    return round(float(np.mean(np.abs(steps - np.rint(steps)))), 6)
