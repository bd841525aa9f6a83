"""Yoo et al. (2020), on F composite fading."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln

from analytic import levels
from analytic.arrays import Floats
from analytic.numerics.distributions import log_beta_prime_cdf, log_beta_prime_density
from analytic.parameters import Clusters, InverseShape, checked


@checked
def pdf(rho: ArrayLike, *, m: Clusters, ms: InverseShape) -> Floats:
    """Equation (3)."""
    return levels.values(
        lambda u: log_beta_prime_density(m, ms, _log_z(u, m, ms)) + math.log(2) - u, rho
    )


@checked
def cdf(rho: ArrayLike, *, m: Clusters, ms: InverseShape) -> Floats:
    """The CDF inside (17)."""
    return levels.values(lambda u: log_beta_prime_cdf(m, ms, _log_z(u, m, ms)), rho)


@checked
def lcr(rho: ArrayLike, *, m: Clusters, ms: InverseShape) -> Floats:
    """Equation (14)."""
    return levels.values(lambda u: _log_lcr(u, m, ms), rho)


@checked
def afd(rho: ArrayLike, *, m: Clusters, ms: InverseShape) -> Floats:
    """Equation (18)."""
    return levels.values(
        lambda u: log_beta_prime_cdf(m, ms, _log_z(u, m, ms)) - _log_lcr(u, m, ms), rho
    )


def _log_z(u: Floats, m: float, ms: float) -> Floats:
    return math.log(m / (ms - 1)) + 2 * u


def _log_lcr(u: Floats, m: float, ms: float) -> Floats:
    v = _log_z(u, m, ms)
    constant: float = math.log(2 * math.pi) / 2 + gammaln(m + ms - 0.5) - gammaln(m) - gammaln(ms)
    return constant + (m - 0.5) * v - (m + ms - 1) * np.logaddexp(0, v)
