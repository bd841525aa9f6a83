"""What the laws of channel models have in common: a Doppler spectrum, and perhaps shadowing."""

import functools
import math
from abc import abstractmethod
from dataclasses import dataclass, field
from typing import ClassVar

from analytic.arrays import Floats
from analytic.envelopes.base import Envelope, Output, Process
from analytic.laws.base import Law
from analytic.laws.mixtures import ShadowedMultipath
from analytic.laws.nepers import warn_if_meant_in_db, with_db_offered
from analytic.numerics.distributions import LOG_MEAN_POSITIVE_PART
from analytic.parameters import (
    LogarithmicScale,
    NonNegative,
    ParameterError,
    Positive,
    Spread,
    check,
    db_per_neper,
    rice_factor,
)
from analytic.spectra import Moments, SpectrumChoice, moments_of

Count = int | str | None
"""A number of clusters, or the field that holds it; None for a process of real Gaussian paths."""


@dataclass(frozen=True, kw_only=True)
class ModelLaw(Law):
    """A subclass gives its unit-power `_output`.

    `spectrum` may be asymmetric only with a whole number of `_complex_clusters`.
    """

    spectrum: SpectrumChoice = field(default="jakes", hash=False)

    _complex_clusters: ClassVar[Count] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_symmetry("spectrum", self._doppler, self._complex_clusters)

    @property
    @abstractmethod
    def _output(self) -> Output: ...

    def pdf_in_logs(self, u: Floats) -> Floats:
        return self._output.log_pdf(u)

    def cdf_in_logs(self, u: Floats) -> Floats:
        return self._output.log_cdf(u)

    def lcr_in_logs(self, u: Floats) -> Floats:
        return self._output.log_lcr(u)

    @functools.cached_property
    def _doppler(self) -> Moments:
        return moments_of(self.spectrum)

    @property
    def _omega(self) -> float:
        return self._doppler.omega

    def _check_symmetry(self, key: str, doppler: Moments, count: Count) -> None:
        clusters = getattr(self, count) if isinstance(count, str) else count
        if not doppler.symmetric and (clusters is None or clusters % 1):
            rule = "must be symmetric unless the process is made of whole complex clusters"
            raise ParameterError(key, rule, getattr(self, key))


@dataclass(frozen=True, kw_only=True)
class LineOfSightLaw(ModelLaw):
    """One cluster, whose line of sight has `k` times the power of its scatter, or `k_db` in dB."""

    k: NonNegative | None = None
    k_db: LogarithmicScale | None = None

    _complex_clusters: ClassVar[Count] = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        _ = self._k

    @property
    def _k(self) -> float:
        return rice_factor(self.k, self.k_db)


@dataclass(frozen=True, kw_only=True)
class SpreadLaw(ModelLaw):
    """A law with a process whose logarithm spreads by `sigma` in nepers, or `sigma_db` in dB."""

    sigma: Spread | None = None
    sigma_db: Positive | None = None

    def __post_init__(self) -> None:
        per_neper = db_per_neper(getattr(self, "shadowing", "amplitude"))
        try:
            super().__post_init__()
        except ParameterError as error:
            raise with_db_offered(error, per_neper) from None
        if self.sigma is not None and self.sigma_db is not None:
            raise ParameterError("sigma_db", "cannot be given together with sigma", self.sigma_db)
        self._check_spread()
        warn_if_meant_in_db(self.sigma or 0, per_neper)

    @property
    def nepers(self) -> float:
        """The spread that `sigma` or `sigma_db` gives."""
        if self.sigma is not None:
            return self.sigma
        if self.sigma_db is None:
            raise ParameterError("sigma", "or sigma_db must be given", None, (), ["sigma_db"])
        return self.sigma_db / db_per_neper(getattr(self, "shadowing", "amplitude"))

    def _check_spread(self) -> None:
        nepers = self.nepers
        try:
            check("sigma", Spread, nepers)
        except ParameterError as error:
            rule = f"implies sigma = {nepers:.3g}, which {error.rule}"
            raise ParameterError("sigma_db", rule, self.sigma_db) from None


@dataclass(frozen=True, kw_only=True)
class SingleProcessLaw(ModelLaw):
    """N(r) = p(r) s(r) / √(2π). A subclass gives its unit-power `_envelope`."""

    @property
    @abstractmethod
    def _envelope(self) -> Envelope: ...

    @property
    def summands(self) -> tuple[Process, ...]:
        return (Process(self._envelope, self._omega, math.log(self.unit)),)

    @property
    def _output(self) -> Output:
        return Process(self._envelope, self._omega)

    def lcr_in_logs(self, u: Floats) -> Floats:
        return self._envelope.log_pdf(u) + self._log_mean_upward_slope(u)

    def afd_in_logs(self, u: Floats) -> Floats:
        return self._envelope.log_cdf_over_pdf(u) - self._log_mean_upward_slope(u)

    def _log_mean_upward_slope(self, u: Floats) -> Floats:
        return self._envelope.log_slope(u) + math.log(self._omega) + LOG_MEAN_POSITIVE_PART


@dataclass(frozen=True, kw_only=True)
class ShadowedLaw(ModelLaw):
    """A subclass gives its `_output`: the `_product` of two envelopes, or a `Mixture`.

    `doppler_ratio` is the shadowing's frequency over the multipath's. At 0 the shadowing is
    frozen, and the statistics are averaged over its law.
    """

    doppler_ratio: NonNegative = 1.0
    shadow_spectrum: SpectrumChoice = field(default="jakes", hash=False)

    _complex_shadow_clusters: ClassVar[Count] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_symmetry("shadow_spectrum", self._shadow_doppler, self._complex_shadow_clusters)

    def _product(self, multipath: Envelope, shadow: Envelope) -> Output:
        moving = Process(shadow, self._shadow_omega) if self._shadow_omega else shadow
        return ShadowedMultipath(Process(multipath, self._omega), moving)

    @functools.cached_property
    def _shadow_doppler(self) -> Moments:
        return moments_of(self.shadow_spectrum)

    @property
    def _shadow_omega(self) -> float:
        return self._shadow_doppler.omega * self.doppler_ratio

    def _why_dominant_turns(self, kappa: float, shadow_kappa: float = 0.0) -> str | None:
        """A dominant part turns relative to scatter whose spectrum has a mean shift."""
        if (
            kappa * self._doppler.mean
            or shadow_kappa * self._shadow_doppler.mean * self.doppler_ratio
        ):
            return "its dominant part meets an asymmetric spectrum, so the slope has a mean"
        return None
