"""Eltoft's Rice-IG envelope, R = |βZ + √Z (G₁ + jG₂)|, scaled to unit power."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import leggauss

from analytic.arrays import Floats
from analytic.laws.mixtures import Mixture
from analytic.numerics import distributions

_NODES, _WEIGHTS = leggauss(40)
_NEGLIGIBLE = 30.0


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
        phase, weight = _von_mises_rule(beta * envelope, corner)
        stretch = np.hypot(1, gain * (offset + beta * np.cos(phase)))
        mean_stretch: Floats = np.average(stretch, axis=0, weights=weight)
        return from_scatter + np.log(mean_stretch)

    def _log_power_over_scatter(self, t: Floats, u: Floats) -> Floats:
        return 2 * u + math.log(self._rms**2 / 2) - t

    @property
    def _rms(self) -> float:
        return math.sqrt(2 * (1 + self.k * self.shadow_power))


def _von_mises_rule(concentration: Floats, corner: Floats) -> tuple[Floats, Floats]:
    """Nodes and unnormalised weights in (0, π), in two panels that meet where the slope bends."""
    end = 2 * np.arcsin(np.sqrt(np.minimum(_NEGLIGIBLE / (2 * concentration), 1)))
    split = np.where(corner < end, corner, end / 2)
    share, weight = (1 + _NODES[:, None]) / 2, _WEIGHTS[:, None]
    phase = np.concatenate([split * share, split + (end - split) * share])
    lengths = np.concatenate([split * weight, (end - split) * weight])
    return phase, lengths * np.exp(-2 * concentration * np.sin(phase / 2) ** 2)
