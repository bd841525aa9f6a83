"""The Nakagami-IG pdf and CDF. They take the IG process as a factor of the power."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln, logsumexp

from analytic import levels
from analytic.arrays import Floats
from analytic.laws.inverse_gaussian import NakagamiIG
from analytic.numerics.bessel import log_scaled_bessel_k
from analytic.numerics.quadrature import log_cumulative
from analytic.papers.trigui2008.symbols import Symbols, taking_fields_of
from analytic.parameters import Range

_WHOLE_M = Range(whole=True, at_most=10_000)
_CANCELS_BELOW = 1e-3


@taking_fields_of(NakagamiIG)
def nakagami_pdf(rho: ArrayLike, law: NakagamiIG) -> Floats:
    """Equation (19), as the density of rho. It is exact for `shadowing="power"`.

    With a = mR² + λ/2 and b = λ/2θ², p(R) = 4 m^m R^(2m−1) √(λ/2π) e^(λ/θ) (b/a)^((m+½)/2)
    K_(m+½)(2√(ab)) / Γ(m).

    >>> print(nakagami_pdf(1, m=3, sigma=0.8, shadowing="power").round(4))
    0.6885
    """
    symbols = Symbols.of(law)
    return symbols.values(
        lambda log_r: _log_density(log_r, symbols, law.m) - log_r + math.log(symbols.rms), rho
    )


@taking_fields_of(NakagamiIG)
def nakagami_cdf(rho: ArrayLike, law: NakagamiIG) -> Floats:
    """Equation (24), for a whole m. As it reads it is not the integral of (19).

    >>> print(nakagami_cdf(1, m=3, sigma=0.8, shadowing="power").round(4))
    0.7238
    """
    _WHOLE_M.check("m", law.m)
    symbols, m = Symbols.of(law), law.m
    k = np.arange(m + 1)[:, None]
    log_rate = math.log(symbols.lam) - 2 * math.log(symbols.theta)
    prefactor = m * math.log(m) + math.log(symbols.lam / math.pi) / 2
    prefactor += (m + 0.5) * log_rate / 2 - (m - 0.5) * math.log(2) / 2

    def log_sum(log_r: Floats) -> Floats:
        log_a = np.log(m * np.exp(2 * log_r) + symbols.lam / 2)
        weights = k * (math.log(2) / 2 - math.log(m) - log_rate / 2) - gammaln(m - k + 1)
        powers = 2 * (m - k) * log_r - (m - k + 0.5) * log_a / 2
        bessel = _log_bessel(m - k - 0.5, log_r, symbols, m)
        total: Floats = logsumexp(prefactor + weights + powers + bessel, axis=0)
        return total

    return 1 - symbols.values(log_sum, rho)


@taking_fields_of(NakagamiIG)
def nakagami_cdf_corrected(rho: ArrayLike, law: NakagamiIG) -> Floats:
    """Equation (24), repaired. It is exact for `shadowing="power"`.

    1 − F = Σ_(k<m) (mR²)^k/k! × 2√(λ/2π) e^(λ/θ) (b/a)^((k+½)/2) K_(k+½)(2√(ab)), with a and b as
    in (19). Where that cancels, or m is not whole, (19) is integrated instead, as in (20).

    >>> print(nakagami_cdf_corrected(1, m=3, sigma=0.8, shadowing="power").round(4))
    0.6872
    """
    symbols = Symbols.of(law)
    return symbols.values(lambda log_r: log_nakagami_cdf(log_r, symbols, law.m), rho)


def log_nakagami_cdf(log_r: Floats, symbols: Symbols, m: float) -> Floats:
    cdf = np.zeros(log_r.shape)
    if float(m).is_integer() and m <= _WHOLE_M.at_most:
        terms = _log_term(np.arange(float(m))[:, None], log_r, symbols, m)
        cdf = 1 - levels.exponential(logsumexp(terms, axis=0))
    cancels = cdf < _CANCELS_BELOW
    logs = np.log(np.where(cancels, 1, cdf))
    logs[cancels] = log_cumulative(lambda t: _log_density(t, symbols, m), log_r[cancels])
    return np.minimum(logs, 0.0)


def _log_density(log_r: Floats, symbols: Symbols, m: float) -> Floats:
    """ln(R p(R)), which is 2m times the term of order m."""
    return math.log(2 * m) + _log_term(m, log_r, symbols, m)


def _log_term(k: float | Floats, log_r: Floats, symbols: Symbols, m: float) -> Floats:
    theta, lam = symbols.theta, symbols.lam
    log_b_over_a = -2 * math.log(theta) - np.log1p(2 * m * np.exp(2 * log_r) / lam)
    term: Floats = (
        k * (math.log(m) + 2 * log_r)
        - gammaln(k + 1)
        + math.log(2 * lam / math.pi) / 2
        + (k + 0.5) * log_b_over_a / 2
        + _log_bessel(k + 0.5, log_r, symbols, m)
    )
    return term


def _log_bessel(order: float | Floats, log_r: Floats, symbols: Symbols, m: float) -> Floats:
    """ln(e^(λ/θ) K_order(2√(ab)))."""
    shape = symbols.lam / symbols.theta
    excess = shape * np.expm1(np.log1p(2 * m * np.exp(2 * log_r) / symbols.lam) / 2)
    return log_scaled_bessel_k(order, shape + excess) - excess
