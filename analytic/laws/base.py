"""What every law offers."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analytic import levels
from analytic.arrays import Floats
from analytic.envelopes.process import Process
from analytic.numerics.moments import log_moment
from analytic.numerics.quadrature import log_cumulative
from analytic.parameters import check_fields
from analytic.unavailable import Unavailable


@dataclass(frozen=True, kw_only=True)
class Law(ABC):
    """The first- and second-order statistics of a fading envelope R.

    Every method takes levels `rho` = level / `unit`, of any shape, and returns that shape.
    A subclass gives `_log_pdf` and `_log_lcr` of its unit-power envelope, as functions of a vector
    u = ln rho, and gets the rest. Its fields are checked against their annotations.

    >>> from analytic import Rayleigh
    >>> law = Rayleigh()
    >>> print(f"{law.lcr(1):.4f} crossings a period, each fade {law.afd(1):.4f} periods long")
    0.9221 crossings a period, each fade 0.6855 periods long
    """

    def __post_init__(self) -> None:
        check_fields(self)

    @property
    def rms(self) -> float:
        """The rms envelope: 1 unless the model was given a scale."""
        return 1.0

    @property
    def unit(self) -> float:
        """The envelope that rho = 1 stands for: the rms, or 1 for a law that has none."""
        try:
            return self.rms
        except Unavailable:
            return 1.0

    @property
    def statistics(self) -> frozenset[str]:
        """Those of "pdf", "cdf", "lcr" and "afd" that it has; the others raise `Unavailable`."""
        return frozenset({"pdf", "cdf"} if self._why_no_lcr else {"pdf", "cdf", "lcr", "afd"})

    def pdf(self, rho: ArrayLike) -> Floats:
        """The probability density of R / unit."""
        return levels.values(self._log_pdf, rho)

    def cdf(self, rho: ArrayLike) -> Floats:
        """The share of time spent below the level."""
        return levels.exponential(self.log_cdf(rho))

    def lcr(self, rho: ArrayLike) -> Floats:
        """Upward crossings per multipath Doppler period: N = p(rho) E[max(slope, 0) | rho]."""
        self._require_lcr()
        return levels.values(self._log_lcr, rho)

    def afd(self, rho: ArrayLike) -> Floats:
        """The mean length of a fade, CDF / LCR, in multipath Doppler periods."""
        self._require_lcr()
        return levels.values(self._log_afd, rho)

    def log_pdf(self, rho: ArrayLike) -> Floats:
        """ln pdf, finite where the pdf underflows."""
        return levels.log_values(self._log_pdf, rho)

    def log_cdf(self, rho: ArrayLike) -> Floats:
        """ln CDF, finite where the CDF underflows."""
        return np.minimum(levels.log_values(self._log_cdf, rho), 0.0)

    def log_lcr(self, rho: ArrayLike) -> Floats:
        """ln LCR, finite where the LCR underflows."""
        self._require_lcr()
        return levels.log_values(self._log_lcr, rho)

    @abstractmethod
    def _log_pdf(self, u: Floats) -> Floats: ...

    @abstractmethod
    def _log_lcr(self, u: Floats) -> Floats: ...

    def _log_cdf(self, u: Floats) -> Floats:
        return log_cumulative(lambda t: self._log_pdf(t) + t, u)

    def _log_afd(self, u: Floats) -> Floats:
        return self._log_cdf(u) - self._log_lcr(u)

    def _log_moment(self, order: int) -> float:
        """ln E[R^order] of the absolute envelope, which may be infinite."""
        relative = 0.0 if order == 2 else log_moment(self._log_pdf, order)
        return relative + order * math.log(self.rms)

    @property
    def _summands(self) -> tuple[Process, ...]:
        """Independent processes with Gaussian slopes whose powers add up to R², or none."""
        return ()

    @property
    def _why_no_lcr(self) -> str | None:
        return None

    def _require_lcr(self) -> None:
        if self._why_no_lcr:
            raise Unavailable(f"{type(self).__name__} has no exact LCR or AFD: {self._why_no_lcr}")
