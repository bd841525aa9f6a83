"""Processes F⁻¹(Φ(G)), with the map from G tabulated."""

import math
from functools import lru_cache

import numpy as np
from scipy.special import erfcx, ndtri_exp

from fadesim._compile import kernel
from fadesim.paths.times import Doubles, Values

_REACH = 8.5
_CELLS = 2**15
NORMAL_SCORES = np.linspace(-_REACH, _REACH, _CELLS + 1)


def transform(values: Values, quantiles: Doubles) -> Values:
    """Replace Gaussian values by `quantiles`, which are tabulated at `NORMAL_SCORES`."""
    _look_up(values, quantiles)
    return values


@kernel
def _look_up(values: Values, quantiles: Doubles) -> None:
    for i in range(values.size):
        position = (values[i] + _REACH) * (_CELLS / (2 * _REACH))
        position = min(max(position, 0.0), _CELLS - 1.0)
        cell = int(position)
        values[i] = quantiles[cell] + (position - cell) * (quantiles[cell + 1] - quantiles[cell])


@lru_cache(maxsize=16)
def inverse_gaussian_quantiles(variance: float) -> Doubles:
    """The quantiles at `NORMAL_SCORES` of the inverse Gaussian law with unit mean."""
    # With x = e^y, F = Φ(a) + e^(2/variance) Φ(−b). Both terms carry the factor e^(−a²/2).
    scale = 2 / math.sqrt(variance)
    extent = 2 * math.asinh((_REACH + 1) / scale)
    y = np.linspace(-extent, extent, 4 * _CELLS)
    a, b = scale * np.sinh(y / 2), scale * np.cosh(y / 2)
    side = np.where(a < 0, 1, -1)
    tail = erfcx(np.abs(a) / math.sqrt(2)) + side * erfcx(b / math.sqrt(2))
    scores = side * ndtri_exp(np.log(tail / 2) - a**2 / 2)
    return np.asarray(np.exp(np.interp(NORMAL_SCORES, scores, y)))
