"""The slow-shadowing LCR as a Poisson mixture of double Nakagami channels."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln, logsumexp, xlogy

from analytic.arrays import Floats
from analytic.numerics.bessel import log_scaled_bessel_k
from analytic.numerics.precision import OutOfReachError
from analytic.papers.composite_kappa_mu.shapes import Shapes
from analytic.parameters import Clusters, NonNegative, checked

_MOST_TERMS = 8_000_000
_NEGLIGIBLE = 40.0


@checked
def slow_shadowing_bessel_lcr(
    rho: ArrayLike,
    *,
    kappa: NonNegative,
    mu: Clusters,
    shadow_kappa: NonNegative,
    shadow_mu: Clusters,
) -> Floats:
    """Equation (11) as a series of positive terms.

    N/fS = √(2π) ΣΣ P_j P_k 2 z^((A+B)/2) K_(B−A)(2√z) / (Γ(µS+k) Γ(B)), where A = µS+k−½,
    B = µL+j, z = ρ² µS(1+κS) µL(1+κL), and P_k and P_j are Poisson weights of means κSµS and
    κLµL. A level that needs more than eight million terms is refused.

    >>> shapes = dict(kappa=1.5, mu=3.1, shadow_kappa=2.4, shadow_mu=1.2)
    >>> print(slow_shadowing_bessel_lcr(1, **shapes).round(4))
    0.4327
    """
    shapes = Shapes(kappa, mu, shadow_kappa, shadow_mu)
    return math.sqrt(8 * math.pi) * shapes.values(lambda log_z: _log_sum(shapes, log_z), rho)


def _log_sum(shapes: Shapes, log_z: float) -> float:
    """Lengthen the sum over k or over j until its last terms no longer matter."""
    means = np.array([shapes.kappa * shapes.mu, shapes.shadow_kappa * shapes.shadow_mu])
    counts = np.ceil(means + 10 * np.sqrt(means) + 16)
    while counts.prod() <= _MOST_TERMS:
        terms = _log_terms(shapes, log_z, int(counts[0]), int(counts[1]))
        unfinished = np.array([terms[-1].max(), terms[:, -1].max()]) > terms.max() - _NEGLIGIBLE
        if not unfinished.any():
            return float(logsumexp(terms))
        counts[unfinished] *= 2
    raise OutOfReachError(f"it needs more than {_MOST_TERMS} terms")


def _log_terms(shapes: Shapes, log_z: float, k_count: int, j_count: int) -> Floats:
    def log_weights(count: Floats, kappa: float, mu: float) -> Floats:
        poisson = xlogy(count, kappa * mu) - kappa * mu - gammaln(count + 1)
        weights: Floats = poisson - gammaln(mu + count) + (mu + count) * log_z / 2
        return weights

    k, j = np.arange(k_count)[:, None], np.arange(j_count)
    argument = 2 * math.exp(log_z / 2)
    orders = shapes.shadow_mu - shapes.mu + 0.5 + np.arange(1 - k_count, j_count)
    bessel = log_scaled_bessel_k(orders, argument) - argument - log_z / 4
    terms: Floats = (
        log_weights(k.astype(np.float64), shapes.kappa, shapes.mu)
        + log_weights(j.astype(np.float64), shapes.shadow_kappa, shapes.shadow_mu)
        + bessel[j - k + k_count - 1]
    )
    return terms
