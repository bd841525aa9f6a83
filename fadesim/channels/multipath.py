"""Channels made of clusters of scattered waves, with or without dominant parts."""

import math
from dataclasses import dataclass

from fadesim.channels.base import Channel
from fadesim.parameters import Number, ParameterError, parameter
from fadesim.paths.scene import Scene
from fadesim.paths.times import ComplexPath, Path, scaled

KAPPA = Number(at_least=0, at_most=1e6)
MU = Number(above=0.5, at_most=1000)
M = Number(at_least=0.5, at_most=1000)
MS = Number(above=1, at_most=1000, because="the mean power is infinite at ms ≤ 1")


def kappa_mu_power(scene: Scene, kappa: float, mu: float, los_doppler: float = 0.0) -> Path:
    power = scene._chi_squared(2 * mu, math.sqrt(2 * mu * kappa), los_doppler)
    return scaled(power, 1 / (2 * mu * (1 + kappa)))


def kappa_mu_phasor(
    scene: Scene, kappa: float, mu: float, los_doppler: float = 0.0
) -> ComplexPath | None:
    """Only a single cluster has a phase."""
    return scene._cluster(math.sqrt(2 * kappa), los_doppler) if mu == 1 else None


def inverse_nakagami_power(scene: Scene, ms: float) -> Path:
    return scaled(scene._reciprocal(scene.chi_squared(2 * ms)), 2 * (ms - 1))


@dataclass(frozen=True, kw_only=True)
class Rayleigh(Channel):
    """R² = (G₁² + G₂²) / 2, for independent unit Gaussian processes G."""

    def power_path(self, scene: Scene) -> Path:
        return kappa_mu_power(scene, 0, 1)

    def _phasor(self, scene: Scene) -> ComplexPath | None:
        return kappa_mu_phasor(scene, 0, 1)


@dataclass(frozen=True, kw_only=True)
class RiceFactor(Channel):
    """A channel whose line of sight has `k` times the scattered power, or `k_db` in dB."""

    k: float | None = parameter(KAPPA, None)
    k_db: float | None = parameter(Number(at_most=60), None)

    def _check(self) -> None:
        super()._check()
        if self.k is None and self.k_db is None:
            raise ParameterError("k", "given, or else k_db", None)
        if self.k is not None and self.k_db is not None:
            raise ParameterError("k_db", "left out when k is given", self.k_db)

    @property
    def _k(self) -> float:
        return 10 ** (self.k_db / 10) if self.k_db is not None else self.k or 0.0


@dataclass(frozen=True, kw_only=True)
class Rice(RiceFactor):
    """R² ∝ (G₁ + √(2k))² + G₂². Give `k` as a ratio, or `k_db`.

    The line of sight is shifted by `los_doppler` times the Doppler frequency.
    """

    los_doppler: float = parameter(Number(at_least=-1, at_most=1), 0.0)

    def power_path(self, scene: Scene) -> Path:
        return kappa_mu_power(scene, self._k, 1, self.los_doppler)

    def _phasor(self, scene: Scene) -> ComplexPath | None:
        return kappa_mu_phasor(scene, self._k, 1, self.los_doppler)


@dataclass(frozen=True, kw_only=True)
class Nakagami(Channel):
    """R² = χ²(2m) / 2m, the power of `m` clusters. `m` is any real number from ½."""

    m: float = parameter(M)

    def power_path(self, scene: Scene) -> Path:
        return kappa_mu_power(scene, 0, self.m)

    def _phasor(self, scene: Scene) -> ComplexPath | None:
        return kappa_mu_phasor(scene, 0, self.m)


@dataclass(frozen=True, kw_only=True)
class InverseNakagami(Channel):
    """R² = 2(ms − 1) / χ²(2ms)."""

    ms: float = parameter(MS)

    def power_path(self, scene: Scene) -> Path:
        return inverse_nakagami_power(scene, self.ms)


@dataclass(frozen=True, kw_only=True)
class KappaMu(Channel):
    """R² ∝ (G + √(2µκ))² + χ²(2µ − 1): `mu` clusters; `kappa` is dominant over scattered power."""

    kappa: float = parameter(KAPPA)
    mu: float = parameter(MU)

    def power_path(self, scene: Scene) -> Path:
        return kappa_mu_power(scene, self.kappa, self.mu)

    def _phasor(self, scene: Scene) -> ComplexPath | None:
        return kappa_mu_phasor(scene, self.kappa, self.mu)
