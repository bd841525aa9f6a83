"""The lognormal process."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import erfcx, log_ndtr

from analytic.arrays import Floats
from analytic.envelopes.base import Envelope
from analytic.numerics.gaussian import log_gaussian_pdf


@dataclass(frozen=True)
class LognormalEnvelope(Envelope):
    """X = exp(σG − σ²), which has unit power."""

    sigma: float

    def log_pdf(self, u: Floats) -> Floats:
        return log_gaussian_pdf(u + self.sigma**2, self.sigma) - u

    def log_cdf(self, u: Floats) -> Floats:
        probability: Floats = log_ndtr(u / self.sigma + self.sigma)
        return probability

    def log_cdf_over_pdf(self, u: Floats) -> Floats:
        gaussian = u / self.sigma + self.sigma
        mills_ratio = math.sqrt(math.pi / 2) * erfcx(np.abs(gaussian) / math.sqrt(2))
        lower_tail = np.log(self.sigma * mills_ratio) + u
        return np.where(gaussian < 0, lower_tail, super().log_cdf_over_pdf(u))

    def log_slope(self, u: Floats) -> Floats:
        return u + math.log(self.sigma)
