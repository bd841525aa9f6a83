"""Eltoft's Rice-IG envelope, R = |βZ + √Z (G₁ + jG₂)|, scaled to unit power."""

import math
from dataclasses import dataclass

import numpy as np

from analytic.arrays import Floats
from analytic.laws.mixtures import Mixture
from analytic.numerics import distributions
from analytic.numerics.von_mises import von_mises_rule


@dataclass(frozen=True, kw_only=True)
class Eltoft(Mixture):
    """Given Z, the envelope is Rice with the factor kZ, where k = β²/2."""

    k: float
    shadow_power: float
    """E[Z²], for E[Z] = 1."""

    def log_pdf_given(self, t: Floats, u: Floats) -> Floats:
        density = distributions.log_noncentral_gamma_density(
            1, self.k * np.exp(t), self._log_power_over_scatter(t, u)
        )
        return density + math.log(2) - u

    def log_cdf_given(self, t: Floats, u: Floats) -> Floats:
        return distributions.log_noncentral_gamma_cdf(
            1, self.k * np.exp(t), self._log_power_over_scatter(t, u)
        )

    def log_slope_given(self, t: Floats, u: Floats) -> Floats:
        """The variance is Zω² + (R/Z + β cos φ)² s_Z²/4, and the phase φ is von Mises."""
        from_scatter = t / 2 + math.log(self.omega / self._rms)
        if self.shadow_omega == 0:
            return from_scatter
        beta = math.sqrt(2 * self.k)
        envelope = self._rms * np.exp(u)
        offset = envelope * np.exp(-t)
        gain = np.exp(self.shadow.log_slope(t) - t / 2) * self.shadow_omega / (2 * self.omega)
        corner = np.arccos(-np.minimum(offset / beta, 1))
        phase, weight = von_mises_rule(beta * envelope, corner)
        stretch = np.hypot(1, gain * (offset + beta * np.cos(phase)))
        mean_stretch: Floats = np.average(stretch, axis=0, weights=weight)
        return from_scatter + np.log(mean_stretch)

    def _log_power_over_scatter(self, t: Floats, u: Floats) -> Floats:
        return 2 * u + math.log(self._rms**2 / 2) - t

    @property
    def _rms(self) -> float:
        return math.sqrt(2 * (1 + self.k * self.shadow_power))
