"""A user's own spectrum, and its moments by quadrature."""

import math
from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from analytic.arrays import Floats
from analytic.parameters import Numbers, ParameterError
from analytic.spectra.moments import Moments

_PANELS = 64
_TOLERANCE = 1e-9
_WORST_ERROR = 1e-7
_ASYMMETRY = 1e-6


class Spectrum(ABC):
    """A Doppler power spectrum. A subclass gives `density` and `support`.

    Frequencies are in units of the maximum Doppler shift, and the density may have any scale.

    >>> from analytic import Rayleigh
    >>> class Triangle(Spectrum):
    ...     support = (-1, 1)
    ...     def density(self, f):
    ...         return 1 - abs(f)
    >>> print(Rayleigh(spectrum=Triangle()).lcr(1).round(4))
    0.5324
    """

    support: tuple[float, float]
    """The lowest and the highest frequency."""

    @abstractmethod
    def density(self, f: Floats) -> ArrayLike:
        """The power density at an array of frequencies within the support."""


def integrated_moments(spectrum: Spectrum) -> Moments:
    from scipy.integrate import quad_vec  # Slow to import, and the named spectra never need it.

    Numbers(count=2, rising=True).check("support", getattr(spectrum, "support", None))
    lowest, highest = spectrum.support
    middle, radius = (lowest + highest) / 2, (highest - lowest) / 2

    # In the angle, a density that is unbounded at its edges as Jakes's is becomes smooth.
    def integrands(angle: float) -> Floats:
        x = math.cos(angle)
        here, mirrored = (_density_at(spectrum, sign * (middle + radius * x)) for sign in (1, -1))
        excess = max(here - mirrored, 0)
        return np.array([here, here * x, here * x**2, excess], dtype=np.float64) * math.sin(angle)

    edges = np.linspace(0, math.pi, _PANELS + 1)[1:-1]
    (power, first, second, excess), error = quad_vec(
        integrands, 0, math.pi, epsrel=_TOLERANCE, points=edges, limit=2000
    )
    if power == 0:
        raise ParameterError("density", "must have some power within the support", 0.0)
    if error > _WORST_ERROR * power:
        rule = f"must be smooth enough to integrate to a relative error of {_WORST_ERROR:g}"
        raise ParameterError("density", rule, float(error / power))
    symmetric = bool(excess < _ASYMMETRY * power)
    spread = radius * math.sqrt(second / power - (first / power) ** 2)
    return Moments(spread, 0.0 if symmetric else float(middle + radius * first / power), symmetric)


def _density_at(spectrum: Spectrum, frequency: float) -> float:
    lowest, highest = spectrum.support
    if not lowest < frequency < highest:
        return 0.0
    density = np.asarray(spectrum.density(np.array([frequency])), dtype=np.float64).item()
    if not 0 <= density < math.inf:
        rule = f"must be finite and not negative at f = {frequency:.6g}"
        raise ParameterError("density", rule, density)
    return density
