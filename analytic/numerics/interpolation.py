"""A smooth function that is slow to evaluate, replaced by piecewise polynomials."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from analytic.arrays import Elementwise, Floats

_NODES = chebyshev.chebpts1(16)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, _NODES.size - 1))
_FIRST_PANELS = 4
_MOST_PANELS = 256
_TOLERANCE = 2e-8


@dataclass(frozen=True, eq=False)
class Interpolant:
    """Chebyshev series on adjoining panels, continued beyond both ends by straight lines."""

    edges: Floats
    coefficients: Floats
    """A column for each panel."""
    end_slopes: tuple[float, float]

    def __call__(self, x: Floats) -> Floats:
        inside = np.clip(x, self.edges[0], self.edges[-1])
        panel = np.searchsorted(self.edges[1:-1], inside)
        start, stop = self.edges[panel], self.edges[panel + 1]
        position = (2 * inside - start - stop) / (stop - start)
        value = chebyshev.chebval(position, self.coefficients[:, panel], tensor=False)
        beyond = (x - inside) * np.where(x < inside, *self.end_slopes)
        return np.asarray(value + beyond, dtype=np.float64)


def interpolate(function: Elementwise, lower: float, upper: float) -> Interpolant:
    """Halve panels until each matches `function` to about 1e-8."""
    width = (upper - lower) / _FIRST_PANELS
    pending = lower + width * np.arange(_FIRST_PANELS)
    starts, series = [], []
    while pending.size:
        if pending.size > _MOST_PANELS:
            raise ArithmeticError("the interpolation did not converge at these parameters")
        nodes = pending + width * (1 + _NODES[:, None]) / 2
        fitted = _TO_COEFFICIENTS @ function(nodes.ravel()).reshape(nodes.shape)
        good = np.abs(fitted[-2:]).sum(axis=0) < _TOLERANCE
        starts.append(pending[good])
        series.append(fitted[:, good])
        width /= 2
        pending = np.r_[pending[~good], pending[~good] + width]

    order = np.argsort(np.concatenate(starts))
    edges, coefficients = np.r_[np.concatenate(starts)[order], upper], np.hstack(series)[:, order]
    slopes = chebyshev.chebder(coefficients) * 2 / np.diff(edges)
    ends = chebyshev.chebval(-1, slopes[:, 0]), chebyshev.chebval(1, slopes[:, -1])
    return Interpolant(edges, coefficients, (float(ends[0]), float(ends[1])))
