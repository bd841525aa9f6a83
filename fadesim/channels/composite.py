"""Multipath whose shadowing is itself made of clusters."""

import math
from dataclasses import dataclass

from fadesim.channels.base import Shadowed
from fadesim.channels.multipath import (
    KAPPA,
    MS,
    MU,
    M,
    inverse_nakagami_power,
    kappa_mu_phasor,
    kappa_mu_power,
)
from fadesim.parameters import Number, parameter
from fadesim.paths.scene import Scene
from fadesim.paths.times import ComplexPath, Path, product, quadrature, scaled, squared, total

_NO_PROCESS = Number(
    at_least=0,
    at_most=0,
    because="no process with correlated slopes is defined, so none can be simulated",
)


@dataclass(frozen=True, kw_only=True)
class FComposite(Shadowed):
    """Nakagami multipath (`m`) times inverse Nakagami shadowing (`ms`)."""

    m: float = parameter(M)
    ms: float = parameter(MS)

    def power_path(self, scene: Scene) -> Path:
        shadow = inverse_nakagami_power(self._shadow(scene), self.ms)
        return product(kappa_mu_power(scene, 0, self.m), shadow)

    def _phasor(self, scene: Scene) -> ComplexPath | None:
        return kappa_mu_phasor(scene, 0, self.m)


@dataclass(frozen=True, kw_only=True)
class KappaMuComposite(Shadowed):
    """κ-µ multipath (`kappa`, `mu`) times κ-µ shadowing (`shadow_kappa`, `shadow_mu`)."""

    kappa: float = parameter(KAPPA)
    mu: float = parameter(MU)
    shadow_kappa: float = parameter(KAPPA)
    shadow_mu: float = parameter(MU)

    def power_path(self, scene: Scene) -> Path:
        shadow = kappa_mu_power(self._shadow(scene), self.shadow_kappa, self.shadow_mu)
        return product(kappa_mu_power(scene, self.kappa, self.mu), shadow)

    def _phasor(self, scene: Scene) -> ComplexPath | None:
        return kappa_mu_phasor(scene, self.kappa, self.mu)


@dataclass(frozen=True, kw_only=True)
class KappaMuShadowed(Shadowed):
    """R² ∝ (G + ξ√(2µκ))² + χ²(2µ − 1), where ξ is a unit-power Nakagami process of shape `m`."""

    kappa: float = parameter(KAPPA)
    mu: float = parameter(MU)
    m: float = parameter(Number(at_least=0.25, at_most=1000))
    slope_correlation: float = parameter(_NO_PROCESS, 0.0)

    def power_path(self, scene: Scene) -> Path:
        power = total(squared(self._in_phase(scene)), scene.chi_squared(2 * self.mu - 1))
        return scaled(scene._pooled(power, 2 * self.mu - 1), 1 / (2 * self.mu * (1 + self.kappa)))

    def _phasor(self, scene: Scene) -> ComplexPath | None:
        return quadrature(self._in_phase(scene), scene.gaussian()) if self.mu == 1 else None

    def _in_phase(self, scene: Scene) -> Path:
        gain = math.sqrt(self.mu * self.kappa / self.m)
        return total(scene.gaussian(), self._shadow(scene)._chi(2 * self.m, gain=gain))
