"""Laws of one process, without shadowing."""

from dataclasses import dataclass

from analytic.envelopes.base import Envelope
from analytic.envelopes.clusters import InverseNakagamiEnvelope, KappaMuEnvelope
from analytic.laws.base import SingleProcessLaw
from analytic.parameters import Clusters, InverseShape, LogarithmicScale, NonNegative, rice_factor


@dataclass(frozen=True, kw_only=True)
class Rayleigh(SingleProcessLaw):
    """Scatter alone. With the Jakes spectrum, N = √(2π) ρ exp(−ρ²).

    >>> Rayleigh().lcr([0.1, 1]).round(4)
    array([0.2482, 0.9221])
    """

    @property
    def _envelope(self) -> Envelope:
        return KappaMuEnvelope(kappa=0, mu=1)


@dataclass(frozen=True, kw_only=True)
class Rice(SingleProcessLaw):
    """Scatter and a line of sight with `k` times its power; give `k` or `k_db`.

    With the Jakes spectrum, N = √(2π(1+k)) ρ exp(−k − (1+k)ρ²) I₀(2ρ√(k(1+k))).

    >>> print(Rice(k=4).lcr(1).round(4))
    0.7177
    """

    k: NonNegative | None = None
    k_db: LogarithmicScale | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        rice_factor(self.k, self.k_db)

    @property
    def _envelope(self) -> Envelope:
        return KappaMuEnvelope(kappa=rice_factor(self.k, self.k_db), mu=1)


@dataclass(frozen=True, kw_only=True)
class Nakagami(SingleProcessLaw):
    """`m` clusters of scatter. With the Jakes spectrum, N = √(2π) (mρ²)^(m−½) exp(−mρ²) / Γ(m).

    >>> print(Nakagami(m=3).lcr(1).round(4))
    0.9727
    """

    m: Clusters

    @property
    def _envelope(self) -> Envelope:
        return KappaMuEnvelope(kappa=0, mu=self.m)


@dataclass(frozen=True, kw_only=True)
class InverseNakagami(SingleProcessLaw):
    """The reciprocal of a Nakagami envelope of shape `ms`.

    With the Jakes spectrum and z = (ms−1)/ρ², N = √(2π) z^(ms−½) exp(−z) / Γ(ms).

    >>> print(InverseNakagami(ms=2).lcr(1).round(4))
    0.9221
    """

    ms: InverseShape

    @property
    def _envelope(self) -> Envelope:
        return InverseNakagamiEnvelope(self.ms)


@dataclass(frozen=True, kw_only=True)
class KappaMu(SingleProcessLaw):
    """`mu` clusters whose dominant parts have `kappa` times the power of the scatter.

    With the Jakes spectrum, N = p(ρ) √(π / (2µ(1+κ))).

    >>> print(KappaMu(kappa=1.5, mu=3.1).lcr(1).round(4))
    0.7735
    """

    kappa: NonNegative
    mu: Clusters

    @property
    def _envelope(self) -> Envelope:
        return KappaMuEnvelope(self.kappa, self.mu)
