"""What every law offers."""

import dataclasses
import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analytic import levels
from analytic.arrays import Floats
from analytic.envelopes.base import Envelope
from analytic.numerics.quadrature import log_cumulative
from analytic.parameters import Spectrum, check
from analytic.spectra import angular_spread

LOG_MEAN_POSITIVE_PART = -math.log(2 * math.pi) / 2
"""ln E[max(G, 0)] of a standard Gaussian slope: the constant in Rice's formula."""


@dataclass(frozen=True, kw_only=True)
class Law(ABC):
    """The first- and second-order statistics of a fading envelope R.

    Every method takes levels `rho` = level / rms envelope, of any shape, and returns that shape.
    A subclass gives `_log_pdf` and `_log_lcr`, as functions of a vector u = ln rho, and gets the
    rest. Its fields are checked against their annotations.

    >>> from analytic import Rayleigh
    >>> law = Rayleigh()
    >>> print(f"{law.lcr(1):.4f} crossings a period, each fade {law.afd(1):.4f} periods long")
    0.9221 crossings a period, each fade 0.6855 periods long
    """

    spectrum: Spectrum = "jakes"

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            check(field.name, field.type, getattr(self, field.name))

    @property
    def rms(self) -> float:
        """The rms envelope: 1 unless the model was given a scale."""
        return 1.0

    def pdf(self, rho: ArrayLike) -> Floats:
        """The probability density of R / rms."""
        return levels.values(self._log_pdf, rho)

    def cdf(self, rho: ArrayLike) -> Floats:
        """The share of time spent below the level."""
        return levels.exponential(self.log_cdf(rho))

    def lcr(self, rho: ArrayLike) -> Floats:
        """Upward crossings per multipath Doppler period: N = p(rho) E[max(slope, 0) | rho]."""
        return levels.values(self._log_lcr, rho)

    def afd(self, rho: ArrayLike) -> Floats:
        """The mean length of a fade, CDF / LCR, in multipath Doppler periods."""
        return levels.values(self._log_afd, rho)

    def log_pdf(self, rho: ArrayLike) -> Floats:
        """ln pdf, finite where the pdf underflows."""
        return levels.log_values(self._log_pdf, rho)

    def log_cdf(self, rho: ArrayLike) -> Floats:
        """ln CDF, finite where the CDF underflows."""
        return np.minimum(levels.log_values(self._log_cdf, rho), 0.0)

    def log_lcr(self, rho: ArrayLike) -> Floats:
        """ln LCR, finite where the LCR underflows."""
        return levels.log_values(self._log_lcr, rho)

    @abstractmethod
    def _log_pdf(self, u: Floats) -> Floats: ...

    @abstractmethod
    def _log_lcr(self, u: Floats) -> Floats: ...

    def _log_cdf(self, u: Floats) -> Floats:
        return log_cumulative(lambda t: self._log_pdf(t) + t, u)

    def _log_afd(self, u: Floats) -> Floats:
        return self._log_cdf(u) - self._log_lcr(u)

    @property
    def _omega(self) -> float:
        return angular_spread(self.spectrum)


@dataclass(frozen=True, kw_only=True)
class SingleProcessLaw(Law):
    """N(r) = p(r) s(r) / √(2π). A subclass gives its unit-power `_envelope`."""

    @property
    @abstractmethod
    def _envelope(self) -> Envelope: ...

    def _log_pdf(self, u: Floats) -> Floats:
        return self._envelope.log_pdf(u)

    def _log_cdf(self, u: Floats) -> Floats:
        return self._envelope.log_cdf(u)

    def _log_lcr(self, u: Floats) -> Floats:
        return self._envelope.log_pdf(u) + self._log_mean_upward_slope(u)

    def _log_afd(self, u: Floats) -> Floats:
        return self._envelope.log_cdf_over_pdf(u) - self._log_mean_upward_slope(u)

    def _log_mean_upward_slope(self, u: Floats) -> Floats:
        return self._envelope.log_slope(u) + math.log(self._omega) + LOG_MEAN_POSITIVE_PART
