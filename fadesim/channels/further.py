"""Laws beyond those of the four papers."""

import logging
import math
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np

from fadesim.channels.base import Channel, Shadowed
from fadesim.channels.multipath import M, RiceFactor, kappa_mu_gain
from fadesim.graph.nodes import Node, root
from fadesim.graph.scene import Scene
from fadesim.parameters import Number, ParameterError, check_fields, parameter
from fadesim.paths.times import Doubles

SIGMA = Number(at_least=0.001, at_most=3, because="in nepers; 1 Np is 8.686 dB")
_WIDEST_DB = 26
_SIGMA_DB = Number(at_least=0.01, at_most=_WIDEST_DB, because="in dB")
# Shadowing is usually put at 4 to 12 dB, and a sigma of 1.5 Np is already 13 dB.
_WIDEST_USUAL_DB = 12.5
_EXPONENT = Number(at_least=0.2, at_most=100)

_log = logging.getLogger(__name__)
_warned: set[str] = set()


def warn_if_meant_in_db(sigma: float, db_per_neper: float) -> None:
    """Once in a process, since a sweep or a search builds many channels."""
    if (spread_db := sigma * db_per_neper) > _WIDEST_USUAL_DB and "sigma" not in _warned:
        _warned.add("sigma")
        _log.warning(
            "sigma is in nepers, so sigma=%g is a spread of %.3g dB. For %g dB, give sigma_db=%g",
            *(sigma, spread_db, sigma, sigma),
        )


@dataclass(frozen=True, kw_only=True)
class ShadowSpread(Channel):
    """A channel whose logarithm has a part of spread `sigma` in nepers, or `sigma_db` in dB."""

    sigma: float | None = parameter(SIGMA, None)
    sigma_db: float | None = parameter(_SIGMA_DB, None)

    def __post_init__(self) -> None:
        try:
            check_fields(self)
        except ParameterError as error:
            raise self._with_db_offered(error) from None
        if self.sigma is not None and self.sigma_db is not None:
            raise ParameterError("sigma_db", "left out when sigma is given", self.sigma_db)
        self._check_spread()
        super().__post_init__()
        warn_if_meant_in_db(self.sigma or 0, self._db_per_decade / math.log(10))

    def _with_db_offered(self, error: ParameterError) -> ParameterError:
        value = error.value
        if error.name != "sigma" or not isinstance(value, Real):
            return error
        if not 1 < float(value) <= _WIDEST_DB * self._db_per_decade / 20:
            return error
        offer = f"in nepers; for {float(value):g} dB, give sigma_db={float(value):g}"
        return ParameterError("sigma", str(replace(SIGMA, because=offer)), value)

    def _check_spread(self) -> None:
        if not self._sigma:
            raise ParameterError("sigma", "given, or else sigma_db", None)

    @property
    def _sigma(self) -> float:
        """In nepers, or 0 if it is given in neither form."""
        return self.sigma or (self.sigma_db or 0) * math.log(10) / self._db_per_decade

    @property
    def _db_per_decade(self) -> int:
        return 20


@dataclass(frozen=True)
class _LognormalQuantiles:
    """Of exp(σG), scaled to unit power."""

    sigma: float

    def __call__(self, scores: Doubles) -> Doubles:
        return np.exp(self.sigma * (scores - self.sigma))


def _alpha_mu_envelope(scene: Scene, alpha: float, mu: float) -> Node:
    exponent = 2 / alpha
    mean = math.exp(math.lgamma(mu + exponent) - math.lgamma(mu) - exponent * math.log(mu))
    return root(kappa_mu_gain(scene, 0, mu).norm ** exponent / mean)


@dataclass(frozen=True, kw_only=True)
class AlphaMu(Channel):
    """R^α ∝ χ²(2µ): `mu` clusters, in a medium whose nonlinearity is `alpha`.

    `spectrum`: see `Channel`. After Yacoub (2007).
    """

    alpha: float = parameter(_EXPONENT)
    mu: float = parameter(M)

    def gain_path(self, scene: Scene) -> Node:
        return _alpha_mu_envelope(scene, self.alpha, self.mu)


@dataclass(frozen=True, kw_only=True)
class Weibull(Channel):
    """R^`shape` ∝ G₁² + G₂².

    `spectrum`: see `Channel`. After Yacoub (2007).
    """

    shape: float = parameter(_EXPONENT)

    def gain_path(self, scene: Scene) -> Node:
        return _alpha_mu_envelope(scene, self.shape, 1)


@dataclass(frozen=True, kw_only=True)
class EtaMu(Channel):
    """R² ∝ η χ²(2µ) + χ²(2µ), for µ = `mu`: format 1, with `eta` in-phase over quadrature power.

    `spectrum`: see `Channel`. After Yacoub (2007).
    """

    eta: float = parameter(Number(at_least=1e-6, at_most=1e6))
    mu: float = parameter(M)

    def gain_path(self, scene: Scene) -> Node:
        power = self.eta * scene.chi_squared(2 * self.mu) + scene.chi_squared(2 * self.mu)
        return root(power / (2 * self.mu * (1 + self.eta)))


@dataclass(frozen=True, kw_only=True)
class Hoyt(Channel):
    """R ∝ |G₁ + j `q` G₂|, also called Nakagami-q.

    `spectrum`: see `Channel`. After Hoyt (1947).
    """

    q: float = parameter(Number(above=0, at_most=1))

    def gain_path(self, scene: Scene) -> Node:
        return (scene.gaussian() + 1j * self.q * scene.gaussian()) / math.hypot(1, self.q)


@dataclass(frozen=True, kw_only=True)
class Lognormal(ShadowSpread):
    """R ∝ exp(σG), with `sigma` in nepers, or `sigma_db` in dB.

    `spectrum`: see `Channel`. After Rice (1944, 1945).
    """

    def gain_path(self, scene: Scene) -> Node:
        return scene.copula(_LognormalQuantiles(self._sigma))


@dataclass(frozen=True, kw_only=True)
class Suzuki(ShadowSpread, Shadowed):
    """R ∝ exp(σG₀) |G₁ + jG₂|: Rayleigh multipath times a lognormal envelope (`sigma`).

    `sigma_db` may stand for `sigma`. `spectrum`, `shadow_spectrum`, `doppler_ratio`: see `Channel`.
    After Suzuki (1977).
    """

    def gain_path(self, scene: Scene) -> Node:
        shadow = self.shadow_scene(scene).copula(_LognormalQuantiles(self._sigma))
        return shadow * kappa_mu_gain(scene, 0, 1)


@dataclass(frozen=True, kw_only=True)
class Loo(ShadowSpread, Shadowed, RiceFactor):
    """R ∝ |√(2k) S + G₁ + jG₂|: Rice (`k` or `k_db`) with a lognormal line S (`sigma`).

    `sigma_db` may stand for `sigma`. `spectrum`, `shadow_spectrum`, `doppler_ratio`: see `Channel`.
    After Loo (1985).
    """

    def gain_path(self, scene: Scene) -> Node:
        line = self.shadow_scene(scene).copula(_LognormalQuantiles(self._sigma))
        gain = math.sqrt(2 * self._k) * line + scene.gaussian() + 1j * scene.gaussian()
        return gain / math.sqrt(2 * (1 + self._k))
