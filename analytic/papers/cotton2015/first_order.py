"""The pdf and CDF, as negative binomial mixtures of gamma laws, whose terms are all positive."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln

from analytic import levels
from analytic.arrays import Floats
from analytic.numerics.distributions import log_gamma_cdf, log_gamma_density
from analytic.numerics.quadrature import LogIntegrand, log_series
from analytic.numerics.stirling import log_gamma_ratio
from analytic.parameters import Clusters, NonNegative, Positive, checked


@checked
def pdf(rho: ArrayLike, *, kappa: NonNegative, mu: Clusters, m: Positive) -> Floats:
    """Equation (2): p(ρ) = 2 x^µ e^(−x) (1−q)^m ₁F₁(m; µ; qx) / (ρ Γ(µ)).

    Here x = µ(1+κ)ρ² and q = µκ/(µκ+m). The text's µκ + m r̄² is read as (µκ+m) r̄²; the two are
    equal at the unit rms used here.

    >>> print(pdf(1, kappa=0.5, mu=2, m=1).round(4))
    1.0401
    """
    return levels.values(lambda u: log_pdf(u, kappa, mu, m), rho)


@checked
def cdf(rho: ArrayLike, *, kappa: NonNegative, mu: Clusters, m: Positive) -> Floats:
    """Equation (15), with its Φ₂ summed as Σ NegBin(j; m, m/(m+µκ)) P(µ+j, µ(1+κ)ρ²).

    >>> print(cdf(1, kappa=0.5, mu=2, m=1).round(4))
    0.6035
    """
    return levels.values(lambda u: log_cdf(u, kappa, mu, m), rho)


def log_pdf(u: Floats, kappa: float, mu: float, m: float) -> Floats:
    return _log_mixture(log_gamma_density, u, kappa, mu, m) + math.log(2) - u


def log_cdf(u: Floats, kappa: float, mu: float, m: float) -> Floats:
    return np.minimum(_log_mixture(log_gamma_cdf, u, kappa, mu, m), 0.0)


def _log_mixture(log_gamma: LogIntegrand, u: Floats, kappa: float, mu: float, m: float) -> Floats:
    v = math.log(mu * (1 + kappa)) + 2 * u
    if kappa == 0:
        return log_gamma(np.full(v.shape, float(mu)), v)
    dominant = mu * kappa

    def log_term(j: Floats, log_x: Floats) -> Floats:
        smaller, larger = np.minimum(m, j + 1), np.maximum(m, j + 1)
        binomial = log_gamma_ratio(larger, smaller - 1) - gammaln(smaller)
        weight = binomial - m * math.log1p(dominant / m) - j * math.log1p(m / dominant)
        term: Floats = weight + log_gamma(mu + j, log_x)
        return term

    return log_series(log_term, v, np.maximum(v, math.log(dominant)) + 5)
