"""The paper's method carried through: the true IG density, with the slope that (15) gives it.

Each formula follows the law's `shadowing`, so its CDF and LCR belong to one model. The slope is
not quite that of the simulated copula process; the gap grows with σ.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analytic.arrays import Floats
from analytic.envelopes.base import Envelope
from analytic.envelopes.inverse_gaussian import InverseGaussianEnvelope
from analytic.laws.inverse_gaussian import NakagamiIG, RiceIG
from analytic.papers.trigui2008.symbols import taking_fields_of


class _PublishedSlope(InverseGaussianEnvelope):
    def log_slope(self, u: Floats) -> Floats:
        return math.log(2 / math.sqrt(self.shape)) + 1.5 * u - np.logaddexp(0, u)


@dataclass(frozen=True, kw_only=True)
class _Nakagami(NakagamiIG):
    @property
    def _process(self) -> Envelope:
        return _PublishedSlope(self._parameters.shape)


@dataclass(frozen=True, kw_only=True)
class _Rice(RiceIG):
    @property
    def _process(self) -> Envelope:
        return _PublishedSlope(self._parameters.shape)


@taking_fields_of(_Nakagami)
def nakagami_lcr_corrected(rho: ArrayLike, law: NakagamiIG) -> Floats:
    """Equation (16) derived again, with s(y) = 2θ y^(3/2) ω / (√λ (y+θ)): N/fmax.

    >>> print(nakagami_lcr_corrected(1, m=1, sigma=0.115, doppler_ratio=0.2633).round(4))
    0.8937
    """
    return law.lcr(rho)


@taking_fields_of(_Nakagami)
def nakagami_afd_corrected(rho: ArrayLike, law: NakagamiIG) -> Floats:
    """Equation (3) with `nakagami_lcr_corrected` and the CDF of the same model: T fmax.

    >>> print(nakagami_afd_corrected(1, m=1, sigma=0.115, doppler_ratio=0.2633).round(4))
    0.7178
    """
    return law.afd(rho)


@taking_fields_of(_Rice)
def rice_lcr_corrected(rho: ArrayLike, law: RiceIG) -> Floats:
    """Equation (18) derived again, with s(y) = 2θ y^(3/2) ω / (√λ (y+θ)): N/fmax.

    >>> print(rice_lcr_corrected(1, k=0.5, sigma=0.115, doppler_ratio=0.2633).round(4))
    0.7654
    """
    return law.lcr(rho)


@taking_fields_of(_Rice)
def rice_afd_corrected(rho: ArrayLike, law: RiceIG) -> Floats:
    """Equation (3) with `rice_lcr_corrected` and the CDF of the same model: T fmax.

    >>> print(rice_afd_corrected(1, k=0.5, sigma=0.115, doppler_ratio=0.2633).round(4))
    0.8244
    """
    return law.afd(rho)
