"""Unit-power envelopes made of Gaussian clusters."""

import math
from dataclasses import dataclass

import numpy as np

from analytic.arrays import Floats
from analytic.envelopes.base import Envelope
from analytic.numerics import distributions


@dataclass(frozen=True)
class KappaMuEnvelope(Envelope):
    """µ(1+κ)X² is noncentral gamma. Nakagami is κ = 0, and Rice is µ = 1."""

    kappa: float
    mu: float

    def log_pdf(self, u: Floats) -> Floats:
        density = distributions.log_noncentral_gamma_density(
            self.mu, self.mu * self.kappa, self.log_rate + 2 * u
        )
        return density + math.log(2) - u

    def log_cdf(self, u: Floats) -> Floats:
        return distributions.log_noncentral_gamma_cdf(
            self.mu, self.mu * self.kappa, self.log_rate + 2 * u
        )

    def log_slope(self, u: Floats) -> Floats:
        return np.full(u.shape, -(math.log(2) + self.log_rate) / 2)

    @property
    def log_rate(self) -> float:
        return math.log(self.mu * (1 + self.kappa))


@dataclass(frozen=True)
class InverseNakagamiEnvelope(Envelope):
    """(ms−1)/X² is gamma of shape ms."""

    ms: float

    def log_pdf(self, u: Floats) -> Floats:
        return distributions.log_gamma_density(self.ms, self._log_gamma(u)) + math.log(2) - u

    def log_cdf(self, u: Floats) -> Floats:
        return self.log_pdf(u) + self.log_cdf_over_pdf(u)

    def log_cdf_over_pdf(self, u: Floats) -> Floats:
        ratio = distributions.log_gamma_survival_over_density(self.ms, self._log_gamma(u))
        return ratio - math.log(2) + u

    def log_slope(self, u: Floats) -> Floats:
        return 2 * u - math.log(2 * (self.ms - 1)) / 2

    def _log_gamma(self, u: Floats) -> Floats:
        return math.log(self.ms - 1) - 2 * u
