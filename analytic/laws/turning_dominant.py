"""The slope of an envelope whose dominant part turns relative to the scatter."""

import math

import numpy as np
from scipy.special import erf, expit, log_expit

from analytic.arrays import Floats
from analytic.numerics.bessel import log_scaled_0f1
from analytic.numerics.quadrature import log_integral


def drift_stretch(drift: Floats) -> Floats:
    """E|G + drift| / E|G|: how much a mean of either sign adds to the crossings of a slope G."""
    scaled = drift / math.sqrt(2)
    stretch: Floats = np.exp(-(scaled**2)) + math.sqrt(math.pi) * scaled * erf(scaled)
    return stretch


def log_turning_stretch(kappa: float, mu: float, turning: float, u: Floats) -> Floats:
    """ln of the LCR of κ-µ fading, over what it would be if the dominant part stood still.

    `turning` is the dominant part's offset from the scatter's mean frequency, in units of the
    scatter's spread. The slope gains a mean of turning × √(2µκ) sin φ standard deviations, φ being
    the signal's elevation towards the dominant part's velocity. Given the level, φ has a density
    ∝ cos^(2µ−2) φ ₀F₁(; µ−½; z² cos² φ / 4), with z = 2µρ√(κ(1+κ)).
    """
    gain = turning * math.sqrt(2 * mu * kappa)

    def log_weight(t: Floats, z: Floats) -> Floats:
        angle, cosine = math.pi / 2 * expit(t), np.sin(math.pi / 2 * expit(-t))
        bessel = log_scaled_0f1(mu - 0.5, z * cosine) - 2 * z * np.sin(angle / 2) ** 2
        weight: Floats = (2 * mu - 2) * np.log(cosine) + bessel + log_expit(t) + log_expit(-t)
        return weight

    def log_stretched(t: Floats, z: Floats) -> Floats:
        return log_weight(t, z) + np.log(drift_stretch(gain * np.sin(math.pi / 2 * expit(t))))

    z = 2 * mu * math.sqrt(kappa * (1 + kappa)) * np.exp(u)
    return log_integral(log_stretched, z, -120.0, 40.0) - log_integral(log_weight, z, -120.0, 40.0)
