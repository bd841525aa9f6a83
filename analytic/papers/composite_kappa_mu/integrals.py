"""The paper's statistics as integrals over the shadowing."""

from numpy.typing import ArrayLike

from analytic.arrays import Floats
from analytic.laws.composite import KappaMuComposite


def slow_shadowing_lcr(
    rho: ArrayLike, *, kappa: float, mu: float, shadow_kappa: float, shadow_mu: float
) -> Floats:
    """Equation (11)."""
    return KappaMuComposite(
        kappa=kappa, mu=mu, shadow_kappa=shadow_kappa, shadow_mu=shadow_mu, doppler_ratio=0
    ).lcr(rho)


def slow_shadowing_afd(
    rho: ArrayLike, *, kappa: float, mu: float, shadow_kappa: float, shadow_mu: float
) -> Floats:
    """The CDF over (11)."""
    return KappaMuComposite(
        kappa=kappa, mu=mu, shadow_kappa=shadow_kappa, shadow_mu=shadow_mu, doppler_ratio=0
    ).afd(rho)
