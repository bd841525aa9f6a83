"""Stirling's formula, for differences of ln Γ that would otherwise cancel."""

import math

import numpy as np
from scipy.special import gammaln

from analytic.arrays import Floats

_SERIES_FROM = 100.0


def stirling_remainder(x: float | Floats) -> Floats:
    """ln Γ(x) − (x−½) ln x + x − ln √(2π)."""
    direct = gammaln(x) - (x - 0.5) * np.log(x) + x - math.log(2 * math.pi) / 2
    inverse_square = 1 / np.square(x, dtype=np.float64)
    series = (1 / 12 - inverse_square * (1 / 360 - inverse_square / 1260)) / x
    return np.where(x < _SERIES_FROM, direct, series)


def log_gamma_ratio(x: float | Floats, increment: float | Floats) -> Floats:
    """ln(Γ(x + increment) / Γ(x))."""
    top = x + increment
    leading = (x - 0.5) * np.log1p(increment / x) + increment * (np.log(top) - 1)
    ratio: Floats = leading + stirling_remainder(top) - stirling_remainder(x)
    return ratio
