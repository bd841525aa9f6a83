"""The limits of (13) that Figure 2 shows."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analytic import levels
from analytic.arrays import Floats
from analytic.laws.simple import KappaMu
from analytic.parameters import Clusters, NonNegative, Positive, ShadowShape, checked


def kappa_mu_limit_lcr(rho: ArrayLike, *, kappa: float, mu: float) -> Floats:
    """(13) as m → ∞: the κ-µ LCR, per Doppler frequency.

    >>> print(kappa_mu_limit_lcr(1, kappa=1.5, mu=3.1).round(4))
    0.7735
    """
    return KappaMu(kappa=kappa, mu=mu).lcr(rho)


def rice_limit_lcr(rho: ArrayLike, *, kappa: float) -> Floats:
    """(13) at µ = 1 as m → ∞: the LCR of Rice fading with the factor κ.

    >>> print(rice_limit_lcr(1, kappa=4).round(4))
    0.7177
    """
    return kappa_mu_limit_lcr(rho, kappa=kappa, mu=1)


def nakagami_limit_lcr(rho: ArrayLike, *, mu: float) -> Floats:
    """(13) at κ = 0: the LCR of Nakagami fading of shape µ.

    The paper writes κ = m = 0. The order matters, as (13) keeps the factor √(1 + µκ/m).

    >>> print(nakagami_limit_lcr(1, mu=3).round(4))
    0.9727
    """
    return kappa_mu_limit_lcr(rho, kappa=0, mu=mu)


@checked
def is_unshadowed(
    rho: ArrayLike, *, kappa: NonNegative, mu: Clusters, m: ShadowShape, neglected: Positive = 0.005
) -> NDArray[np.bool_]:
    """Where m is as good as infinite: the terms in 1/m that the limits drop are negligible.

    The slope's is µκ/2m. The pdf's is at most (µκ)²/2m, but grows with the level in the upper tail.

    >>> is_unshadowed([1, 4], kappa=0.5, mu=2, m=1000)
    array([ True, False])
    """
    dominant = mu * kappa
    upper_tail = mu * np.sqrt(kappa * (1 + kappa)) * levels.as_levels(rho) - dominant
    return np.asarray(np.maximum(dominant, upper_tail) ** 2 + dominant <= 2 * m * neglected)
