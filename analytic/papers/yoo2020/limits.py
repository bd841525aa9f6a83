"""The limits of Figure 2, without shadowing."""

from numpy.typing import ArrayLike

from analytic.arrays import Floats
from analytic.laws.simple import Nakagami, Rayleigh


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
