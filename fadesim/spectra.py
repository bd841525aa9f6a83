"""Doppler spectra. Frequencies are in units of the spectrum's own frequency."""

import math
from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr


class Spectrum(ABC):
    """A symmetric power spectrum of unit area."""

    spread: float
    """The rms Doppler spread."""
    bandwidth: float
    """The frequency that a counting grid has to resolve."""
    knots_per_period: int
    """Twice the highest frequency that is synthesised, or more."""

    @abstractmethod
    def share_below(self, frequency: NDArray[np.float64]) -> NDArray[np.float64]:
        """The share of the power that lies below `frequency`."""


class Jakes(Spectrum):
    """S(f) = 1 / (π √(1 − f²)), with the maximum Doppler shift at 1."""

    spread = math.sqrt(0.5)
    bandwidth = 1.0
    knots_per_period = 4

    def share_below(self, frequency: NDArray[np.float64]) -> NDArray[np.float64]:
        return 0.5 + np.arcsin(np.clip(frequency, -1, 1)) / np.pi


class Gaussian(Spectrum):
    """S(f) ∝ 2^(−f²), with the 3 dB cutoff at 1."""

    spread = 1 / math.sqrt(2 * math.log(2))
    bandwidth = 1.5
    knots_per_period = 8

    def share_below(self, frequency: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.asarray(ndtr(frequency / self.spread))


SPECTRA: dict[str, Spectrum] = {"jakes": Jakes(), "gaussian": Gaussian()}
