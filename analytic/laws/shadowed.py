"""What the shadowed laws have in common."""

from abc import abstractmethod
from dataclasses import dataclass

from analytic.arrays import Floats
from analytic.envelopes.base import Envelope
from analytic.laws.base import Law
from analytic.laws.mixtures import Mixture, Product
from analytic.parameters import NonNegative, Spectrum
from analytic.spectra import angular_spread


@dataclass(frozen=True, kw_only=True)
class ShadowedLaw(Law):
    """A subclass gives its `_mixture`, usually the `_product` of two envelopes.

    `doppler_ratio` is the shadowing's frequency over the multipath's. At 0 the shadowing is
    frozen, and the statistics are averaged over its law.
    """

    doppler_ratio: NonNegative = 1.0
    shadow_spectrum: Spectrum = "jakes"

    @property
    @abstractmethod
    def _mixture(self) -> Mixture: ...

    def _log_pdf(self, u: Floats) -> Floats:
        return self._mixture.log_pdf(u)

    def _log_cdf(self, u: Floats) -> Floats:
        return self._mixture.log_cdf(u)

    def _log_lcr(self, u: Floats) -> Floats:
        return self._mixture.log_lcr(u)

    def _product(self, multipath: Envelope, shadow: Envelope) -> Mixture:
        return Product(
            multipath=multipath, shadow=shadow, omega=self._omega, shadow_omega=self._shadow_omega
        )

    @property
    def _shadow_omega(self) -> float:
        return angular_spread(self.shadow_spectrum, self.doppler_ratio)
