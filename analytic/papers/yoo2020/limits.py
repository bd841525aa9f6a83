"""The limits of Figure 2, without shadowing."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analytic import levels
from analytic.arrays import Floats
from analytic.laws.simple import Nakagami, Rayleigh
from analytic.parameters import Clusters, InverseShape, Positive, checked


def nakagami_limit_lcr(rho: ArrayLike, *, m: float) -> Floats:
    """(14) as ms → ∞: N/fm = √(2π) (mρ²)^(m−½) exp(−mρ²) / Γ(m).

    >>> print(nakagami_limit_lcr(1, m=3).round(4))
    0.9727
    """
    return Nakagami(m=m).lcr(rho)


def nakagami_limit_afd(rho: ArrayLike, *, m: float) -> Floats:
    """(18) as ms → ∞: P(m, mρ²) over the Nakagami LCR.

    >>> print(nakagami_limit_afd(1, m=3).round(4))
    0.593
    """
    return Nakagami(m=m).afd(rho)


def rayleigh_limit_lcr(rho: ArrayLike) -> Floats:
    """(14) at m = 1 as ms → ∞: N/fm = √(2π) ρ exp(−ρ²).

    >>> print(rayleigh_limit_lcr(1).round(4))
    0.9221
    """
    return Rayleigh().lcr(rho)


def rayleigh_limit_afd(rho: ArrayLike) -> Floats:
    """(18) at m = 1 as ms → ∞: T fm = (exp(ρ²) − 1) / (√(2π) ρ).

    >>> print(rayleigh_limit_afd(1).round(4))
    0.6855
    """
    return Rayleigh().afd(rho)


@checked
def is_unshadowed(
    rho: ArrayLike, *, m: Clusters, ms: InverseShape, neglected: Positive = 0.005
) -> NDArray[np.bool_]:
    """Where ms is as good as infinite: the terms in 1/ms that the limits drop are negligible.

    That of the LCR is (m²(ρ²−1)² − ¼) / (2(ms−1)), and that of the AFD is at most m/(2(ms−1)) more.

    >>> is_unshadowed([1, 3], m=1, ms=1000)
    array([ True, False])
    """
    return (m * (levels.as_levels(rho) ** 2 - 1)) ** 2 + m <= 2 * (ms - 1) * neglected
