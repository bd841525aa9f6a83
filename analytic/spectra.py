"""Doppler spectra. Rice's formula needs only their second moment."""

import math

RMS_SPREAD_PER_HZ = {
    "jakes": 1 / math.sqrt(2),
    "gaussian": 1 / math.sqrt(2 * math.log(2)),
}


def angular_spread(spectrum: str, frequency: float = 1.0) -> float:
    """ω = 2π × the rms Doppler spread: the rms slope of a unit Gaussian process."""
    return 2 * math.pi * RMS_SPREAD_PER_HZ[spectrum] * frequency
