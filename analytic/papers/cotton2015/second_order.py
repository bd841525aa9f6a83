"""The LCR and AFD: the pdf times a mean upward slope that does not depend on the level."""

import math

from numpy.typing import ArrayLike

from analytic import levels
from analytic.arrays import Floats
from analytic.papers.cotton2015.first_order import log_cdf, log_pdf
from analytic.papers.cotton2015.slopes import mean_upward_slope, mean_upward_slope_corrected


def lcr(
    rho: ArrayLike, *, kappa: float, mu: float, m: float, slope_correlation: float = 0.0
) -> Floats:
    """Equation (12), which is (2) × (11); without correlation, (13).

    It adds the whole slope of the dominant part to the envelope's, so (13) is an upper bound on
    the LCR of the paper's own model, tight at high levels or large m.

    >>> print(lcr(1, kappa=0.5, mu=2, m=1).round(4))
    1.0643
    """
    slope = mean_upward_slope(kappa=kappa, mu=mu, m=m, slope_correlation=slope_correlation)
    return _lcr(rho, kappa, mu, m, slope)


def afd(
    rho: ArrayLike, *, kappa: float, mu: float, m: float, slope_correlation: float = 0.0
) -> Floats:
    """Equation (16), which is (15) / (12); without correlation, (17).

    The ₁F₁ that trails the fraction in our text is read as part of its denominator, as (14) needs.

    >>> print(afd(1, kappa=0.5, mu=2, m=1).round(4))
    0.5671
    """
    slope = mean_upward_slope(kappa=kappa, mu=mu, m=m, slope_correlation=slope_correlation)
    return _afd(rho, kappa, mu, m, slope)


def lcr_corrected(
    rho: ArrayLike, *, kappa: float, mu: float, m: float, slope_correlation: float = 0.0
) -> Floats:
    """Equation (12) with the true variance of a sum of correlated slopes.

    A positive correlation raises it. Without correlation it is (13), and still an upper bound.

    >>> print(lcr_corrected(1, kappa=0.5, mu=2, m=1, slope_correlation=0.5).round(4))
    1.3035
    """
    slope = mean_upward_slope_corrected(
        kappa=kappa, mu=mu, m=m, slope_correlation=slope_correlation
    )
    return _lcr(rho, kappa, mu, m, slope)


def afd_corrected(
    rho: ArrayLike, *, kappa: float, mu: float, m: float, slope_correlation: float = 0.0
) -> Floats:
    """Equation (15) over `lcr_corrected`, in Doppler periods.

    >>> print(afd_corrected(1, kappa=0.5, mu=2, m=1, slope_correlation=0.5).round(4))
    0.463
    """
    slope = mean_upward_slope_corrected(
        kappa=kappa, mu=mu, m=m, slope_correlation=slope_correlation
    )
    return _afd(rho, kappa, mu, m, slope)


def _lcr(rho: ArrayLike, kappa: float, mu: float, m: float, slope: float) -> Floats:
    return levels.values(lambda u: log_pdf(u, kappa, mu, m) + math.log(slope), rho)


def _afd(rho: ArrayLike, kappa: float, mu: float, m: float, slope: float) -> Floats:
    return levels.values(
        lambda u: log_cdf(u, kappa, mu, m) - log_pdf(u, kappa, mu, m) - math.log(slope), rho
    )
