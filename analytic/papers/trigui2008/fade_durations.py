"""The published AFDs, which divide the CDF of one model by the LCR of another.

The CDFs are the corrected ones, since those in our text do not match its pdfs. Amplitude and power
shadowing scale differently with θ, so these AFDs depend on the absolute scale.
"""

from numpy.typing import ArrayLike

from analytic.arrays import Floats
from analytic.laws.inverse_gaussian import NakagamiIG, RiceIG
from analytic.papers.trigui2008.crossing_rates import log_nakagami_lcr, log_rice_lcr
from analytic.papers.trigui2008.nakagami_distribution import log_nakagami_cdf
from analytic.papers.trigui2008.rice_distribution import log_rice_cdf
from analytic.papers.trigui2008.symbols import Symbols, taking_fields_of


@taking_fields_of(NakagamiIG)
def nakagami_afd(rho: ArrayLike, law: NakagamiIG) -> Floats:
    """Equation (3) with (24) and (16), at the same absolute level: T fmax.

    >>> print(nakagami_afd(1, m=1, sigma=0.115, doppler_ratio=0.2633).round(4))
    2.8158
    """
    symbols, m = Symbols.of(law), law.m
    return symbols.values(
        lambda log_r: log_nakagami_cdf(log_r, symbols, m) - log_nakagami_lcr(log_r, symbols, m), rho
    )


@taking_fields_of(RiceIG)
def rice_afd(rho: ArrayLike, law: RiceIG) -> Floats:
    """Equation (3) with (32), summed in full, and (18), at the same absolute level and β: T fmax.

    >>> print(rice_afd(1, k=0.5, sigma=0.115, doppler_ratio=0.2633).round(4))
    2.2864
    """
    symbols = Symbols.of(law)
    return symbols.values(
        lambda log_r: log_rice_cdf(log_r, symbols) - log_rice_lcr(log_r, symbols), rho
    )
