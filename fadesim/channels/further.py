"""Laws beyond those of the four papers."""

import math
from dataclasses import dataclass

from fadesim.channels.base import Channel, Shadowed
from fadesim.channels.multipath import M, RiceFactor, kappa_mu_phasor, kappa_mu_power
from fadesim.channels.shadowing import SIGMA, lognormal_envelope
from fadesim.parameters import Number, parameter
from fadesim.paths.demands import Texture
from fadesim.paths.scene import Scene
from fadesim.paths.times import (
    ComplexPath,
    Path,
    product,
    quadrature,
    raised,
    scaled,
    squared,
    total,
)

_EXPONENT = Number(at_least=0.2, at_most=100)
# Near a zero of its Gaussians the power goes as |t|^(4/α).
_LARGEST_ALPHA_WITHOUT_CUSPS = 4


def _alpha_mu_power(scene: Scene, alpha: float, mu: float) -> Path:
    exponent = 2 / alpha
    if levels := scene._counted_levels:
        scene._counted_levels = min(levels[0], 1) ** (1 / exponent), levels[1]
    if alpha <= _LARGEST_ALPHA_WITHOUT_CUSPS:
        power = kappa_mu_power(scene, 0, mu)
    elif mu == 0.5:
        # The Gaussian's change of sign proves a fade that is too brief for any grid.
        power = squared(scene._watched(scene.gaussian()))
    else:
        power = scene._watched(kappa_mu_power(scene, 0, mu))
    scene.demands.note(Texture.KINKED if exponent < 1 else Texture.CUSPED)
    mean = math.exp(math.lgamma(mu + exponent) - math.lgamma(mu) - exponent * math.log(mu))
    return scaled(raised(power, exponent), 1 / mean)


@dataclass(frozen=True, kw_only=True)
class AlphaMu(Channel):
    """R^α ∝ χ²(2µ)."""

    alpha: float = parameter(_EXPONENT)
    mu: float = parameter(M)

    def power_path(self, scene: Scene) -> Path:
        return _alpha_mu_power(scene, self.alpha, self.mu)


@dataclass(frozen=True, kw_only=True)
class Weibull(Channel):
    """R^shape ∝ G₁² + G₂²."""

    shape: float = parameter(_EXPONENT)

    def power_path(self, scene: Scene) -> Path:
        return _alpha_mu_power(scene, self.shape, 1)


@dataclass(frozen=True, kw_only=True)
class EtaMu(Channel):
    """R² ∝ η χ²(2µ) + χ²(2µ): format 1, in which `eta` is in-phase over quadrature power."""

    eta: float = parameter(Number(at_least=1e-6, at_most=1e6))
    mu: float = parameter(M)

    def power_path(self, scene: Scene) -> Path:
        in_phase = scaled(scene.chi_squared(2 * self.mu), self.eta)
        power = total(in_phase, scene.chi_squared(2 * self.mu))
        return scaled(power, 1 / (2 * self.mu * (1 + self.eta)))


@dataclass(frozen=True, kw_only=True)
class Hoyt(Channel):
    """R ∝ |G₁ + j q G₂|, also called Nakagami-q."""

    q: float = parameter(Number(above=0, at_most=1))

    def power_path(self, scene: Scene) -> Path:
        power = total(scene.chi_squared(1), scaled(scene.chi_squared(1), self.q**2))
        return scaled(power, 1 / (1 + self.q**2))

    def _phasor(self, scene: Scene) -> ComplexPath:
        return quadrature(scene.gaussian(), scaled(scene.gaussian(), self.q))


@dataclass(frozen=True, kw_only=True)
class Lognormal(Channel):
    """R ∝ exp(σG)."""

    sigma: float = parameter(SIGMA)

    def power_path(self, scene: Scene) -> Path:
        return squared(lognormal_envelope(scene, self.sigma))


@dataclass(frozen=True, kw_only=True)
class Suzuki(Shadowed):
    """Rayleigh multipath times a lognormal envelope."""

    sigma: float = parameter(SIGMA)

    def power_path(self, scene: Scene) -> Path:
        shadow = squared(lognormal_envelope(self._shadow(scene), self.sigma))
        return product(kappa_mu_power(scene, 0, 1), shadow)

    def _phasor(self, scene: Scene) -> ComplexPath | None:
        return kappa_mu_phasor(scene, 0, 1)


@dataclass(frozen=True, kw_only=True)
class Loo(Shadowed, RiceFactor):
    """Rice fading whose line of sight alone is lognormal, with `k` times the scatter's power."""

    sigma: float = parameter(SIGMA)

    def power_path(self, scene: Scene) -> Path:
        power = total(squared(self._in_phase(scene)), scene.chi_squared(1))
        return scaled(power, 1 / (2 * (1 + self._k)))

    def _phasor(self, scene: Scene) -> ComplexPath:
        return quadrature(self._in_phase(scene), scene.gaussian())

    def _in_phase(self, scene: Scene) -> Path:
        line = lognormal_envelope(self._shadow(scene), self.sigma)
        return total(scene.gaussian(), scaled(line, math.sqrt(2 * self._k)))
