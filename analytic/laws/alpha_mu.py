"""Powers of a Nakagami envelope."""

import math
from dataclasses import dataclass

from analytic.envelopes.base import Envelope, PowerOf
from analytic.envelopes.clusters import KappaMuEnvelope
from analytic.laws.model import SingleProcessLaw
from analytic.numerics.stirling import log_gamma_ratio
from analytic.parameters import Clusters, Positive


@dataclass(frozen=True, kw_only=True)
class AlphaMu(SingleProcessLaw):
    """R^`alpha` is the power of `mu` clusters of scatter.

    With the Jakes spectrum and z = (ρ² Γ(µ+2/α)/Γ(µ))^(α/2), N = √(2π) z^(µ−½) exp(−z) / Γ(µ).

    >>> print(AlphaMu(alpha=3, mu=2).lcr(1).round(4))
    0.9926
    """

    alpha: Positive
    mu: Clusters

    @property
    def _complex_clusters(self) -> float:
        return self.mu

    @property
    def _envelope(self) -> Envelope:
        return _alpha_mu_envelope(self.alpha, self.mu)


@dataclass(frozen=True, kw_only=True)
class Weibull(SingleProcessLaw):
    """α-µ fading of one cluster, with α = `shape`.

    With the Jakes spectrum and z = (ρ² Γ(1+2/α))^(α/2), N = √(2πz) exp(−z).

    >>> print(Weibull(shape=4).lcr(1).round(4))
    1.0128
    """

    shape: Positive

    @property
    def _complex_clusters(self) -> float:
        return 1

    @property
    def _envelope(self) -> Envelope:
        return _alpha_mu_envelope(self.shape, 1)


def _alpha_mu_envelope(alpha: float, mu: float) -> Envelope:
    nakagami, exponent = KappaMuEnvelope(kappa=0, mu=mu), 2 / alpha
    if exponent == 1:
        return nakagami
    log_power = float(log_gamma_ratio(mu, exponent)) - exponent * math.log(mu)
    return PowerOf(nakagami, exponent, -log_power / 2)
