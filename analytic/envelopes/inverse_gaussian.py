"""The inverse Gaussian (IG) process, as a Gaussian copula."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import erfcx, ndtri_exp

from analytic.arrays import Floats
from analytic.envelopes.base import Envelope

_ASYMPTOTIC_FROM = 1e4


@dataclass(frozen=True)
class InverseGaussianEnvelope(Envelope):
    """Y = F⁻¹(Φ(G)), with mean 1 and shape λ/θ.

    With a, b = √(shape/y) (y ∓ 1), the density and both tails share the factor exp(−a²/2).
    It is cancelled by hand in the ratios below.
    """

    shape: float

    def log_pdf(self, u: Floats) -> Floats:
        return self._log_pdf_prefactor(u) - self._exponent(u)

    def log_cdf(self, u: Floats) -> Floats:
        tail = self._log_tail_prefactor(u) - self._exponent(u)
        return np.where(u <= 0, tail, np.log1p(-np.exp(tail)))

    def log_cdf_over_pdf(self, u: Floats) -> Floats:
        lower_tail = self._log_tail_prefactor(u) - self._log_pdf_prefactor(u)
        return np.where(u <= 0, lower_tail, super().log_cdf_over_pdf(u))

    def log_slope(self, u: Floats) -> Floats:
        """s/ω = φ(G)/p(y), where φ(G) is the tail's probability over its Mills ratio."""
        tail_prefactor = self._log_tail_prefactor(u)
        gaussian = ndtri_exp(tail_prefactor - self._exponent(u))
        mills_ratio = math.sqrt(math.pi / 2) * erfcx(-gaussian / math.sqrt(2))
        slope: Floats = tail_prefactor - self._log_pdf_prefactor(u) - np.log(mills_ratio)
        return slope

    def _exponent(self, u: Floats) -> Floats:
        exponent: Floats = 2 * self.shape * np.sinh(u / 2) ** 2
        return exponent

    def _log_pdf_prefactor(self, u: Floats) -> Floats:
        return math.log(self.shape / (2 * math.pi)) / 2 - 1.5 * u

    def _log_tail_prefactor(self, u: Floats) -> Floats:
        """ln(exp(a²/2) × the probability beyond y, on the side away from the mean)."""
        near = math.sqrt(2 * self.shape) * np.abs(np.sinh(u / 2))
        far = math.sqrt(2 * self.shape) * np.cosh(u / 2)
        tail = erfcx(near) - np.where(u > 0, 1, -1) * erfcx(far)
        # That difference cancels far above the mean, where erfcx(x) is 1/(x√π).
        cancels = (u > 0) & (near > _ASYMPTOTIC_FROM)
        gap = math.sqrt(2 * self.shape) * np.exp(-u[cancels] / 2)
        tail[cancels] = gap / (math.sqrt(math.pi) * near[cancels] * far[cancels])
        prefactor: Floats = np.log(tail / 2)
        return prefactor
