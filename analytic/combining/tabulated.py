"""Tables of distributions, so that nested integrals add their costs instead of multiplying them."""

import dataclasses
import functools
from dataclasses import dataclass

import numpy as np

from analytic.arrays import Floats
from analytic.envelopes.base import Distribution
from analytic.numerics.interpolation import Interpolant, interpolate

_REACH = 64.0
_BELOW_FLOAT64 = 800.0
_PROBES = 12
_MOST_ZOOMS = 8


@dataclass(frozen=True)
class Tabulated(Distribution):
    """`source` to about 1e-8, around the level e^centre.

    Each tail is continued as a power of the level, from where the density underflows or from
    64 nepers out.
    """

    source: Distribution
    centre: float

    def log_pdf(self, u: Floats) -> Floats:
        return self._log_pdf(u)

    def log_cdf(self, u: Floats) -> Floats:
        return self._log_cdf(u)

    @functools.cached_property
    def _log_pdf(self) -> Interpolant:
        return interpolate(self.source.log_pdf, *self._span)

    @functools.cached_property
    def _log_cdf(self) -> Interpolant:
        table = interpolate(self.source.log_cdf, *self._span)
        return dataclasses.replace(table, end_slopes=(table.end_slopes[0], 0.0))

    @functools.cached_property
    def _span(self) -> tuple[float, float]:
        offsets = _REACH * np.geomspace(1e-6, 1, _PROBES)
        u = self.centre + np.r_[-offsets[::-1], 0, offsets]
        peak = (self.source.log_pdf(u) + u).argmax()
        return self._edge(u[peak::-1]), self._edge(u[peak:])

    def _edge(self, u: Floats) -> float:
        """Going outwards along `u`, a level at which the density has just underflowed."""
        for _ in range(_MOST_ZOOMS):
            heights = self.source.log_pdf(u) + u
            beyond = (heights < -_BELOW_FLOAT64) & (np.arange(u.size) > heights.argmax())
            if not beyond.any():
                return float(u[-1])
            first = beyond.argmax()
            if heights[first] > -2 * _BELOW_FLOAT64:
                return float(u[first])
            u = np.linspace(u[first - 1], u[first], _PROBES)
        raise ArithmeticError("a branch's density falls too abruptly to tabulate")
