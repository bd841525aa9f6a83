"""The inverse Gaussian (IG) process, and multipath that it shadows."""

import math
from dataclasses import dataclass

import numpy as np

from fadesim.channels.base import SPECTRUM, Channel, Shadowed
from fadesim.channels.multipath import M, RiceFactor, kappa_mu_phasor, kappa_mu_power
from fadesim.channels.shadowing import SIGMA
from fadesim.parameters import POSITIVE, Choice, Number, ParameterError, parameter
from fadesim.paths.copula import inverse_gaussian_quantiles
from fadesim.paths.scene import Scene
from fadesim.paths.times import (
    ComplexPath,
    Path,
    Times,
    Values,
    product,
    quadrature,
    rooted,
    scaled,
    squared,
    total,
)
from fadesim.spectra import Spectrum


@dataclass(frozen=True, kw_only=True)
class _HasInverseGaussian(Channel):
    """An IG process with the mean and variance of a lognormal (`log_mean`, `sigma`)."""

    sigma: float | None = parameter(SIGMA, None)
    log_mean: float | None = parameter(Number(at_least=-100, at_most=100), None)
    theta: float | None = parameter(POSITIVE, None)
    lam: float | None = parameter(POSITIVE, None)

    def _check(self) -> None:
        super()._check()
        if self.theta is None and self.lam is None:
            if self.sigma is None:
                raise ParameterError("sigma", "given, or else theta and lam", None)
            return
        for name in ("sigma", "log_mean"):
            if (value := getattr(self, name)) is not None:
                raise ParameterError(name, "left out when theta or lam is given", value)
        for name, partner in (("theta", "lam"), ("lam", "theta")):
            if getattr(self, name) is None:
                raise ParameterError(name, f"given along with {partner}", None)
        try:
            SIGMA.checked("sigma", math.sqrt(math.log(self._mean_square)))
        except ParameterError:
            rule = f"such that sigma = √ln(1 + theta/lam) is {SIGMA}"
            raise ParameterError("lam", rule, self.lam) from None

    @property
    def _mean_square(self) -> float:
        """E[Z²] of the process Z at unit mean."""
        if self.theta and self.lam:
            return 1 + self.theta / self.lam
        return math.exp((self.sigma or 0) ** 2)

    @property
    def _mean(self) -> float | None:
        """The mean that the parameters give to the IG process, if they give one."""
        if self.log_mean is None:
            return self.theta
        return math.exp(self.log_mean) * math.sqrt(self._mean_square)

    def _unit_mean(self, scene: Scene) -> Path:
        return scene._copula(lambda: inverse_gaussian_quantiles(self._mean_square - 1))

    def _unit_power(self, scene: Scene) -> Path:
        return scaled(squared(self._unit_mean(scene)), 1 / self._mean_square)

    @property
    def rms(self) -> float:
        return 1.0 if self._mean is None else self._mean * math.sqrt(self._mean_square)


@dataclass(frozen=True, kw_only=True)
class InverseGaussian(_HasInverseGaussian):
    """R = F⁻¹(Φ(G)), F being the IG law. Give `sigma` (and `log_mean`), or `theta` and `lam`."""

    def power_path(self, scene: Scene) -> Path:
        return self._unit_power(scene)


@dataclass(frozen=True, kw_only=True)
class _ShadowedByInverseGaussian(_HasInverseGaussian, Shadowed):
    shadow_spectrum: str | Spectrum = parameter(SPECTRUM, "gaussian")
    shadowing: str = parameter(Choice(("amplitude", "power")), "amplitude")

    def _shadow_power(self, scene: Scene) -> Path:
        factor = self._unit_power if self.shadowing == "amplitude" else self._unit_mean
        return factor(self._shadow(scene))

    @property
    def rms(self) -> float:
        if self._mean is None or self.shadowing == "amplitude":
            return super().rms
        return math.sqrt(self._mean)


@dataclass(frozen=True, kw_only=True)
class NakagamiIG(_ShadowedByInverseGaussian):
    """Nakagami multipath (`m`) whose `amplitude` or `power` is multiplied by an IG process."""

    m: float = parameter(M)

    def power_path(self, scene: Scene) -> Path:
        return product(kappa_mu_power(scene, 0, self.m), self._shadow_power(scene))

    def _phasor(self, scene: Scene) -> ComplexPath | None:
        return kappa_mu_phasor(scene, 0, self.m)


@dataclass(frozen=True, kw_only=True)
class RiceIG(_ShadowedByInverseGaussian, RiceFactor):
    """Rice multipath (`k`) whose `amplitude` or `power` is multiplied by an IG process Z.

    With `shadowing="eltoft"`, R = |√(2k) Z + √Z (G₁ + jG₂)| for Z of unit mean.
    """

    shadowing: str = parameter(Choice(("amplitude", "power", "eltoft")), "amplitude")

    def power_path(self, scene: Scene) -> Path:
        if self.shadowing != "eltoft":
            return product(kappa_mu_power(scene, self._k, 1), self._shadow_power(scene))
        shadow = self._unit_mean(self._shadow(scene))
        in_phase, rest = scene.gaussian(), scene.chi_squared(1)

        def power(times: Times) -> Values:
            z = shadow(times)
            z *= np.square(np.sqrt(2 * self._k * z) + in_phase(times)) + rest(times)
            return z

        return scaled(power, 1 / (2 * (1 + self._k * self._mean_square)))

    def _phasor(self, scene: Scene) -> ComplexPath | None:
        if self.shadowing != "eltoft":
            return kappa_mu_phasor(scene, self._k, 1)
        line = rooted(scaled(self._unit_mean(self._shadow(scene)), 2 * self._k))
        return quadrature(total(line, scene.gaussian()), scene.gaussian())

    @property
    def rms(self) -> float:
        if self._mean is None or self.shadowing != "eltoft":
            return super().rms
        return math.sqrt(self._mean * (1 + self._k * self._mean_square) / (1 + self._k))
