"""The SNR of a cascaded channel. Ratios are linear; `doppler_ratio=0` gives the approximation."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from analytic import levels
from analytic.arrays import Floats
from analytic.papers.composite_kappa_mu.integrals import exact_afd, exact_lcr
from analytic.parameters import Positive, checked


@checked
def cascaded_snr(gains: Sequence[ArrayLike], *, mean_snr: Positive) -> Floats:
    """Equations (17) and (18): γ = (Es/Nt) Π Rₙ², for hops of unit power; Es/Nt is `mean_snr`.

    >>> cascaded_snr([[1, 2], 0.5], mean_snr=10)
    array([ 2.5, 10. ])
    """
    snr = np.asarray(mean_snr, dtype=np.float64)
    for gain in gains:
        snr = snr * levels.as_levels(gain, "gains") ** 2
    return snr


@checked
def snr_lcr(snr: ArrayLike, *, mean_snr: Positive, **channel: float) -> Floats:
    """Equation (19): N_γ(γ) = N(√(γ Nt/Es)), per fS. `channel` is as for `exact_lcr`.

    >>> shapes = dict(kappa=1.5, mu=3.1, shadow_kappa=2.4, shadow_mu=1.2)
    >>> print(snr_lcr(10, mean_snr=10, **shapes, doppler_ratio=0.6).round(4))
    0.563
    """
    return exact_lcr(np.sqrt(levels.as_levels(snr, "snr") / mean_snr), **channel)


@checked
def snr_afd(snr: ArrayLike, *, mean_snr: Positive, **channel: float) -> Floats:
    """Equation (20): T_γ(γ) = T(√(γ Nt/Es)), in periods of fS. `channel` is as for `exact_afd`.

    >>> shapes = dict(kappa=1.5, mu=3.1, shadow_kappa=2.4, shadow_mu=1.2)
    >>> print(snr_afd(10, mean_snr=10, **shapes, doppler_ratio=0.6).round(4))
    1.0985
    """
    return exact_afd(np.sqrt(levels.as_levels(snr, "snr") / mean_snr), **channel)
