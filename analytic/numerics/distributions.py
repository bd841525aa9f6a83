"""Logarithms of the Gaussian, gamma, noncentral gamma and beta prime laws, far into their tails.

All but the Gaussian take v = ln x, and their densities are those of v.
"""

import functools
import math

import numpy as np
import scipy
from numpy.lib import NumpyVersion
from numpy.typing import ArrayLike
from scipy.special import betainc, betaincc, betaln, chndtr, gammainc, gammaincc, gammaln

from analytic.arrays import Floats
from analytic.numerics.quadrature import laguerre_rule, log_far_tail
from analytic.numerics.special import log_scaled_0f1, stirling_remainder

LOG_MEAN_POSITIVE_PART = -math.log(2 * math.pi) / 2
"""ln E[max(G, 0)] of a standard Gaussian slope: the constant in Rice's formula."""
_LOG_FAR_TAIL = -60.0  # Long before SciPy underflows, yet where a tail is nearly exponential.
# Earlier ones are ragged enough to keep an integral over them from converging.
_HAS_SMOOTH_CHNDTR = NumpyVersion(scipy.__version__) >= "1.17.0"


def log_gaussian_pdf(x: Floats, deviation: float | Floats) -> Floats:
    density: Floats = -((x / deviation) ** 2) / 2 - np.log(deviation) - math.log(2 * math.pi) / 2
    return density


def log_gamma_density(shape: float | Floats, v: Floats) -> Floats:
    excess = v - np.log(shape)
    at_mode = np.log(shape / (2 * np.pi)) / 2 - stirling_remainder(shape)
    density: Floats = at_mode - shape * (np.expm1(excess) - excess)
    return density


def log_gamma_cdf(shape: float | Floats, v: Floats) -> Floats:
    """ln P(shape, x), the regularised incomplete gamma function."""
    shapes, x = np.broadcast_to(shape, v.shape), np.exp(v)
    far = (log_gamma_density(shapes, v) < _LOG_FAR_TAIL) & (x < shapes)
    result = np.empty(v.shape)
    result[far] = log_far_tail(log_gamma_density, shapes[far], v[far])
    result[~far] = np.log(gammainc(shapes[~far], x[~far]))
    return result


def log_gamma_survival_over_density(shape: float, v: Floats) -> Floats:
    """ln(Q(shape, x) / density), which keeps its digits however small the two are."""
    x = np.exp(v)
    density = log_gamma_density(shape, v)
    far = (density < _LOG_FAR_TAIL) & (x > shape)
    result = np.empty(v.shape)
    result[~far] = np.log(gammaincc(shape, x[~far])) - density[~far]

    rate = x[far] - (shape - 1)
    nodes, weights = laguerre_rule(8)
    offset = nodes / rate
    curvature = np.exp((shape - 1) * (np.log1p(offset) - offset))
    result[far] = np.log((weights * curvature).sum(axis=0) / rate)
    return result


def log_noncentral_gamma_density(shape: float, noncentrality: ArrayLike, v: Floats) -> Floats:
    """A gamma variable whose shape is raised by a Poisson count of mean `noncentrality`."""
    if not np.any(noncentrality):
        return log_gamma_density(shape, v)
    root, centre = np.exp(v / 2), np.sqrt(noncentrality)
    bessel = log_scaled_0f1(shape, 2 * root * centre)
    density: Floats = shape * v - gammaln(shape) - (root - centre) ** 2 + bessel
    return density


def log_noncentral_gamma_cdf(shape: float, noncentrality: ArrayLike, v: Floats) -> Floats:
    count = np.broadcast_to(np.asarray(noncentrality, dtype=np.float64), v.shape)
    if not count.any():
        return log_gamma_cdf(shape, v)
    x = np.exp(v)
    bulk = log_noncentral_gamma_density(shape, count, v) > _LOG_FAR_TAIL
    below = ~bulk & (x < shape + count)
    result = np.zeros(v.shape)
    result[bulk] = np.log(_noncentral_chi_squared_cdf(2 * x[bulk], 2 * shape, 2 * count[bulk]))
    result[below] = log_far_tail(
        functools.partial(log_noncentral_gamma_density, shape), count[below], v[below]
    )
    return result


def _noncentral_chi_squared_cdf(x: Floats, freedom: float, noncentrality: Floats) -> Floats:
    if _HAS_SMOOTH_CHNDTR:
        return np.asarray(chndtr(x, freedom, noncentrality))
    from scipy.stats import ncx2  # Slow to import.

    return np.asarray(ncx2.cdf(x, freedom, noncentrality))


def log_beta_prime_density(a: float, b: float | Floats, v: Floats) -> Floats:
    density: Floats = -a * np.logaddexp(0, -v) - b * np.logaddexp(0, v) - betaln(a, b)
    return density


def log_beta_prime_cdf(a: float, b: float, v: Floats) -> Floats:
    """ln I(x/(1+x); a, b), the regularised incomplete beta function."""
    far = (log_beta_prime_density(a, b, v) < _LOG_FAR_TAIL) & (v < np.log(a / b))
    result = np.empty(v.shape)
    result[far] = log_far_tail(functools.partial(log_beta_prime_density, a), b, v[far])
    x = np.exp(v[~far])
    result[~far] = np.log(np.where(x < 1, betainc(a, b, x / (1 + x)), betaincc(b, a, 1 / (1 + x))))
    return result
