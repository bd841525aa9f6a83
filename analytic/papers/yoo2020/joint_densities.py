"""The joint densities of an envelope and its slope, with time in Doppler periods."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln

from analytic import levels
from analytic.arrays import Floats
from analytic.numerics.distributions import log_gamma_density
from analytic.numerics.gaussian import log_gaussian_pdf
from analytic.parameters import Clusters, InverseShape, checked


@checked
def shadow_joint_pdf(y: ArrayLike, slope: ArrayLike, *, ms: InverseShape) -> Floats:
    """Equation (10): an inverse Nakagami Y and its slope, whose deviation is π y²/√(ms−1).

    >>> print(shadow_joint_pdf(1, 0, ms=2).round(4))
    0.0934
    """
    y, slope = levels.as_positive("y", y), levels.as_reals("slope", slope)
    log_pdf = log_gamma_density(ms, np.log((ms - 1) / y**2)) + np.log(2 / y)
    return levels.exponential(log_pdf + log_gaussian_pdf(slope, math.pi * y**2 / math.sqrt(ms - 1)))


@checked
def joint_pdf(rho: ArrayLike, slope: ArrayLike, *, m: Clusters, ms: InverseShape) -> Floats:
    """Equation (12): the composite envelope and its slope ρ′.

    With V = π²/m + π²ρ²/(ms−1), it is 2 m^m (ms−1)^ms Γ(m+ms+½) ρ^(2m−1) divided by
    √(2πV) Γ(m) Γ(ms) (mρ² + ms − 1 + ρ′²/2V)^(m+ms+½).

    >>> print(joint_pdf(1, 0, m=1, ms=2).round(4))
    0.0528
    """
    rho, slope = levels.as_positive("rho", rho), levels.as_reals("slope", slope)
    variance = math.pi**2 * (1 / m + rho**2 / (ms - 1))
    gammas = gammaln(m + ms + 0.5) - gammaln(m) - gammaln(ms)
    constant = math.log(2) + m * math.log(m) + ms * math.log(ms - 1) + gammas
    return levels.exponential(
        constant
        + (2 * m - 1) * np.log(rho)
        - np.log(2 * math.pi * variance) / 2
        - (m + ms + 0.5) * np.log(m * rho**2 + ms - 1 + slope**2 / (2 * variance))
    )
