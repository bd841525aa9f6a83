"""The paper's statistics as integrals over the shadowing. These hold their digits everywhere."""

from numpy.typing import ArrayLike

from analytic.arrays import Floats
from analytic.laws.composite import KappaMuComposite


def pdf(
    rho: ArrayLike, *, kappa: float, mu: float, shadow_kappa: float, shadow_mu: float
) -> Floats:
    """Equation (8): p(ρ) = ∫ p_S(ρ/l) p_L(l) dl/l.

    >>> print(pdf(1, kappa=1.5, mu=3.1, shadow_kappa=2.4, shadow_mu=1.2).round(4))
    0.9315
    """
    return _law(kappa, mu, shadow_kappa, shadow_mu).pdf(rho)


def cdf(
    rho: ArrayLike, *, kappa: float, mu: float, shadow_kappa: float, shadow_mu: float
) -> Floats:
    """The CDF of (12), as the integral ∫ F_S(ρ/l) p_L(l) dl.

    >>> print(cdf(1, kappa=1.5, mu=3.1, shadow_kappa=2.4, shadow_mu=1.2).round(4))
    0.6184
    """
    return _law(kappa, mu, shadow_kappa, shadow_mu).cdf(rho)


def exact_lcr(
    rho: ArrayLike,
    *,
    kappa: float,
    mu: float,
    shadow_kappa: float,
    shadow_mu: float,
    doppler_ratio: float = 1.0,
) -> Floats:
    """Equations (10) and (13): N/fS by Rice's formula for the product, with f = fL/fS.

    >>> shapes = dict(kappa=1.5, mu=3.1, shadow_kappa=2.4, shadow_mu=1.2)
    >>> print(exact_lcr(1, **shapes, doppler_ratio=0.6).round(4))
    0.563
    """
    return _law(kappa, mu, shadow_kappa, shadow_mu, doppler_ratio).lcr(rho)


def exact_afd(
    rho: ArrayLike,
    *,
    kappa: float,
    mu: float,
    shadow_kappa: float,
    shadow_mu: float,
    doppler_ratio: float = 1.0,
) -> Floats:
    """Equation (2) with (12) and (13): T fS.

    >>> shapes = dict(kappa=1.5, mu=3.1, shadow_kappa=2.4, shadow_mu=1.2)
    >>> print(exact_afd(1, **shapes, doppler_ratio=0.6).round(4))
    1.0985
    """
    return _law(kappa, mu, shadow_kappa, shadow_mu, doppler_ratio).afd(rho)


def slow_shadowing_lcr(
    rho: ArrayLike, *, kappa: float, mu: float, shadow_kappa: float, shadow_mu: float
) -> Floats:
    """Equation (11), claimed for f ≪ 1: N/fS ≈ ∫ N_S(ρ/l) p_L(l) dl.

    It neglects the slope of the shadowing, so it is a lower bound, and exact at f = 0.

    >>> print(slow_shadowing_lcr(1, kappa=1.5, mu=3.1, shadow_kappa=2.4, shadow_mu=1.2).round(4))
    0.4327
    """
    return _law(kappa, mu, shadow_kappa, shadow_mu).lcr(rho)


def slow_shadowing_afd(
    rho: ArrayLike, *, kappa: float, mu: float, shadow_kappa: float, shadow_mu: float
) -> Floats:
    """Equation (2) with (12) and (11), claimed for f ≪ 1: T fS.

    >>> print(slow_shadowing_afd(1, kappa=1.5, mu=3.1, shadow_kappa=2.4, shadow_mu=1.2).round(4))
    1.4292
    """
    return _law(kappa, mu, shadow_kappa, shadow_mu).afd(rho)


def _law(
    kappa: float, mu: float, shadow_kappa: float, shadow_mu: float, doppler_ratio: float = 0.0
) -> KappaMuComposite:
    return KappaMuComposite(
        kappa=kappa,
        mu=mu,
        shadow_kappa=shadow_kappa,
        shadow_mu=shadow_mu,
        doppler_ratio=doppler_ratio,
    )
