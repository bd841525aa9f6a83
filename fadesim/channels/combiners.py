"""Channels composed of independent channels."""

import dataclasses
import functools
import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import ClassVar

import numpy as np

from fadesim.channels.base import Channel
from fadesim.parameters import Number, ParameterError, Rule, check_fields, parameter
from fadesim.paths.demands import Texture
from fadesim.paths.scene import Scene
from fadesim.paths.times import ComplexPath, Path, larger, product, rooted, scaled, squared, total
from fadesim.spectra import Spectrum, resolve

# In double precision, as both branches may be far weaker than single precision reaches.
_SMALLEST_DIVISOR = np.float64(1e-100)
# While one branch of a ratio fades, the other must fade deeper. With this allowance, a Rayleigh
# branch leaves under 0.05% of the crossings unresolved.
_FADE_OF_THE_OTHER = 0.2


@dataclass(frozen=True)
class Branch:
    """A channel with a gain, at `doppler_scale` times the first branch's Doppler frequency."""

    channel: Channel
    _: KW_ONLY
    power_db: float = parameter(Number(at_least=-100, at_most=100), 0.0)
    doppler_scale: float = parameter(Number(at_least=0, at_most=100), 1.0)

    def __post_init__(self) -> None:
        check_fields(self)
        if not isinstance(self.channel, Channel):
            raise ParameterError("channel", "a fadesim channel", self.channel)

    @property
    def _gain(self) -> float:
        return math.pow(10, self.power_db / 20)


@dataclass(frozen=True)
class _Branches(Rule):
    only_two: bool = False

    def __str__(self) -> str:
        return "a list of two channels" + ("" if self.only_two else " or more")

    def checked(self, name: str, value: object) -> tuple[Branch, ...]:
        listed = list(value) if isinstance(value, Sequence) else []
        is_miscounted = len(listed) != 2 if self.only_two else len(listed) < 2
        if is_miscounted or not all(isinstance(each, Channel | Branch) for each in listed):
            raise ParameterError(name, str(self), value)
        branches = tuple(each if isinstance(each, Branch) else Branch(each) for each in listed)
        if (scale := branches[0].doppler_scale) != 1:
            rule = "1, as the first branch sets the Doppler frequency"
            raise ParameterError(f"{name}.1.doppler_scale", rule, scale)
        return branches


@dataclass(frozen=True, kw_only=True)
class _Combiner(Channel):
    of: Sequence[Channel | Branch] = parameter(_Branches())
    spectrum: str | Spectrum = dataclasses.field(default="jakes", init=False, repr=False)
    _multiplies: ClassVar[bool] = False

    @abstractmethod
    def _combine(self, scene: Scene, powers: list[Path]) -> Path: ...

    @property
    def rms(self) -> float:
        raise ValueError(
            f"the rms of {type(self).__name__} does not follow from its branches' powers: give "
            'level_axis="absolute", or use experiments.run, which finds it by quadrature'
        )

    @property
    def unit(self) -> float:
        try:
            return self.rms
        except ValueError:
            return 1.0

    def power_path(self, scene: Scene) -> Path:
        powers = [
            scaled(branch.channel._path(own), (branch.channel.unit * branch._gain) ** 2)
            for branch, own in self._scenes(scene)
        ]
        return scaled(self._combine(scene, powers), self.unit**-2)

    @property
    def _branches(self) -> list[Branch]:
        return [each for each in self.of if isinstance(each, Branch)]

    def _scenes(self, scene: Scene) -> list[tuple[Branch, Scene]]:
        scenes: list[tuple[Branch, Scene]] = []
        for branch in self._branches:
            spectrum = resolve(branch.channel.spectrum)
            own = scene._branch(spectrum, branch.doppler_scale, multiplies=self._multiplies)
            own._lowest_level *= min(self.unit / (branch.channel.unit * branch._gain), 1)
            own._is_a_factor |= self._multiplies
            if scene._counted_levels:
                own._counted_levels = self._levels_of(len(scenes), *scene._counted_levels)
            scenes.append((branch, own))
        return scenes

    def _levels_of(self, index: int, lowest: float, highest: float) -> tuple[float, float]:
        """The levels of one branch, over its own unit, that bring this channel to these."""
        scales = [each.channel.unit * each._gain for each in self._branches]
        factor = self.unit / (math.prod(scales) if self._multiplies else scales[index])
        return lowest * factor, highest * factor


@dataclass(frozen=True, kw_only=True)
class Product(_Combiner):
    """R = R₁ R₂ ...: a cascaded or relayed link."""

    _multiplies = True

    def _combine(self, scene: Scene, powers: list[Path]) -> Path:
        return functools.reduce(product, powers)

    @property
    def rms(self) -> float:
        return math.prod(each.channel.rms * each._gain for each in self._branches)

    def _phasor(self, scene: Scene) -> ComplexPath | None:
        found = [branch.channel._phasor(own) for branch, own in self._scenes(scene)]
        phasors = [phasor for phasor in found if phasor is not None]
        if len(phasors) < len(found):
            return None
        return lambda times: np.prod([phasor(times) for phasor in phasors], axis=0)


@dataclass(frozen=True, kw_only=True)
class Ratio(_Combiner):
    """R = R₁ / R₂: signal to interference."""

    of: Sequence[Channel | Branch] = parameter(_Branches(only_two=True))
    _multiplies = True

    def _combine(self, scene: Scene, powers: list[Path]) -> Path:
        return product(powers[0], scene._reciprocal(powers[1], _SMALLEST_DIVISOR))

    def _levels_of(self, index: int, lowest: float, highest: float) -> tuple[float, float]:
        above, below = (each.channel.unit * each._gain for each in self._branches)
        if index:
            above, below, lowest, highest = below, above, 1 / highest, 1 / lowest
        return _FADE_OF_THE_OTHER * lowest * below / above, highest * below / above


@dataclass(frozen=True, kw_only=True)
class Selection(_Combiner):
    """R = max(R₁, R₂, ...)."""

    def _combine(self, scene: Scene, powers: list[Path]) -> Path:
        scene.demands.note(Texture.KINKED)
        return functools.reduce(larger, powers)


@dataclass(frozen=True, kw_only=True)
class MRC(_Combiner):
    """Maximal ratio combining: R² = R₁² + R₂² + ..."""

    def _combine(self, scene: Scene, powers: list[Path]) -> Path:
        return functools.reduce(total, powers)

    @property
    def rms(self) -> float:
        return math.hypot(*(each.channel.rms * each._gain for each in self._branches))


@dataclass(frozen=True, kw_only=True)
class EGC(_Combiner):
    """Equal gain combining of N branches: R = (R₁ + R₂ + ...) / √N."""

    def _combine(self, scene: Scene, powers: list[Path]) -> Path:
        scene.demands.note(Texture.KINKED)
        envelopes = map(rooted, powers)
        return scaled(squared(functools.reduce(total, envelopes)), 1 / len(powers))
