"""An envelope with a size and a speed."""

import math
from dataclasses import dataclass

from analytic.arrays import Floats
from analytic.envelopes.base import Distribution, Envelope
from analytic.numerics.gaussian import LOG_MEAN_POSITIVE_PART


@dataclass(frozen=True)
class Process(Distribution):
    """e^log_gain × `envelope`, built from Gaussian processes whose rms slope is `omega`."""

    envelope: Envelope
    omega: float
    log_gain: float = 0.0

    def log_pdf(self, u: Floats) -> Floats:
        return self.envelope.log_pdf(u - self.log_gain) - self.log_gain

    def log_cdf(self, u: Floats) -> Floats:
        return self.envelope.log_cdf(u - self.log_gain)

    def log_relative_slope(self, u: Floats) -> Floats:
        """ln(s(x)/x): the standard deviation of the slope of ln X, per Doppler period."""
        log_omega = math.log(self.omega) if self.omega else -math.inf
        return self.envelope.log_slope(u - self.log_gain) + self.log_gain + log_omega - u

    def log_lcr(self, u: Floats) -> Floats:
        return self.log_pdf(u) + self.log_relative_slope(u) + u + LOG_MEAN_POSITIVE_PART

    def scaled(self, log_gain: float, speed: float = 1.0) -> "Process":
        return Process(self.envelope, self.omega * speed, self.log_gain + log_gain)
