"""Doppler spectra. Rice's formula needs only their mean and their spread about it."""

from analytic.spectra.choice import angular_spread, moments_of
from analytic.spectra.custom import Spectrum
from analytic.spectra.moments import Moments

__all__ = ["Moments", "Spectrum", "angular_spread", "moments_of"]
