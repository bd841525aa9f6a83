"""What every channel shares."""

import dataclasses
import weakref
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fadesim import traces
from fadesim.parameters import Number, ParameterError, check_fields, parameter
from fadesim.paths.demands import Demands, Texture
from fadesim.paths.parts import Power
from fadesim.paths.scene import Scene
from fadesim.paths.times import ComplexPath, Path
from fadesim.spectra import Spectrum, SpectrumRule, resolve

SPECTRUM = SpectrumRule()
_LEVEL_DB = Number(at_least=-120, at_most=60, because="in dB above the rms envelope")
_HAS_A_PHASE = (
    "one that defines a phase: Rayleigh, Rice, Hoyt, Loo, Suzuki, RiceIG, a model whose "
    "multipath has m or mu equal to 1, or a Product of these"
)

# Channels are immutable, so the realisations that `apply` has under way are kept beside them.
_APPLIED: dict[int, dict[tuple[float, float, int | None], traces.Trace]] = {}


@dataclass(frozen=True, kw_only=True)
class Channel(ABC):
    """A stationary fading process. `spectrum` is the Doppler spectrum of its multipath.

    A subclass gives `power_path`, and gets the rest.
    """

    spectrum: str | Spectrum = parameter(SPECTRUM, "jakes")

    def __post_init__(self) -> None:
        check_fields(self)
        self._check()
        self._demands()

    @abstractmethod
    def power_path(self, scene: Scene) -> Path:
        """The squared envelope over its mean: a function of time, built from `scene`'s paths."""

    @classmethod
    def rules(cls) -> dict[str, str]:
        """Each parameter's rule, in words."""
        fields = (field for field in dataclasses.fields(cls) if field.init)
        return {field.name: str(field.metadata.get("rule", "anything")) for field in fields}

    @property
    def rms(self) -> float:
        """The rms envelope: 1, unless the parameters set a scale."""
        return 1.0

    @property
    def unit(self) -> float:
        """The envelope at 0 dB: the rms, or 1 for a composed channel whose rms is not known."""
        return self.rms

    @property
    def has_phase(self) -> bool:
        """Whether the model defines a complex gain, and not only an envelope."""
        return self._phasor(self._scene(0)) is not None

    def check_levels(self, levels_db: ArrayLike) -> None:
        """Raise `ParameterError` unless crossings of these levels above `unit` can be simulated."""
        levels = np.asarray(levels_db, dtype=float)
        if levels.size == 0:
            raise ParameterError("levels_db", "one level or more", levels_db)
        lowest = _LEVEL_DB.checked("levels_db", float(levels.min()))
        _LEVEL_DB.checked("levels_db", float(levels.max()))
        floor = self._demands().lowest_level_db
        if lowest < floor:
            rule = f"≥ {floor:g} dB above the rms envelope when µ < 1"
            raise ParameterError("levels_db", rule, lowest)

    def sample(
        self,
        n: int,
        *,
        doppler_hz: float,
        sample_rate: float,
        seed: int | None = None,
        complex_gain: bool = False,
    ) -> NDArray[Any]:
        """`n` samples of the envelope, or of the complex gain, `sample_rate` per second.

        >>> import fadesim
        >>> fadesim.Rayleigh().sample(1000, doppler_hz=50, sample_rate=1e4, seed=1).shape
        (1000,)
        """
        return self._trace(doppler_hz, sample_rate, seed, complex_gain).read(n)

    def stream(
        self,
        chunk_size: int,
        *,
        doppler_hz: float,
        sample_rate: float,
        seed: int | None = None,
        complex_gain: bool = False,
    ) -> Iterator[NDArray[Any]]:
        """The samples of `sample` in chunks, without end and in constant memory."""
        return self._trace(doppler_hz, sample_rate, seed, complex_gain).chunks(chunk_size)

    def apply(
        self,
        signal: ArrayLike,
        *,
        doppler_hz: float,
        sample_rate: float,
        seed: int | None = None,
        restart: bool = False,
    ) -> NDArray[np.complex128]:
        """Complex baseband samples times this channel's gain.

        A call goes on where the last one on this object with the same `doppler_hz`,
        `sample_rate` and `seed` ended, unless it is told to `restart`.

        >>> import fadesim
        >>> channel, link = fadesim.Rice(k=4), dict(doppler_hz=50, sample_rate=1e4, seed=1)
        >>> first, second = channel.apply([1, 1], **link), channel.apply([1, 1], **link)
        >>> [*first, *second] == list(channel.sample(4, complex_gain=True, **link))
        True
        """
        samples = np.asarray(signal)
        if samples.ndim != 1 or samples.dtype.kind not in "iufc":
            found = f"{samples.dtype} of shape {samples.shape}"
            raise ParameterError("signal", "a one-dimensional array of numbers", found)
        if id(self) not in _APPLIED:
            _APPLIED[id(self)] = {}
            weakref.finalize(self, _APPLIED.pop, id(self))
        under_way, link = _APPLIED[id(self)], (doppler_hz, sample_rate, seed)
        if restart or link not in under_way:
            # A copy, as paths that referred to this object would keep it alive.
            under_way[link] = dataclasses.replace(self)._trace(*link, complex_gain=True)
        return np.asarray(samples * under_way[link].read(samples.size))

    def _check(self) -> None:
        """Check what no single field's rule can."""
        return

    def _phasor(self, scene: Scene) -> ComplexPath | None:
        """A path with the phase that goes with `power_path`, on a scene with the same seed."""
        return None

    def _path(self, scene: Scene) -> Path:
        if type(self).power_path.__module__.startswith("fadesim."):
            return self.power_path(scene)
        # Nothing is known about a user's own path.
        scene.demands.note(Texture.ROUGH)
        scene._feeds_user_code = scene._is_a_factor = True
        path = self.power_path(scene)
        return lambda times: np.array(path(times), float)

    def _power(self, scene: Scene) -> Power:
        return Power(self._path(scene), scene._parts)

    def _scene(self, entropy: int, key: tuple[int, ...] = (), **settings: Any) -> Scene:
        return Scene(resolve(self.spectrum), entropy, key, **settings)

    def _demands(self, lowest_level: float = 1.0) -> Demands:
        # Paths are drawn only when evaluated, so building them costs nothing.
        scene = self._scene(0, lowest_level=lowest_level)
        self._path(scene)
        return scene.demands

    def _trace(
        self, doppler_hz: float, sample_rate: float, seed: int | None, complex_gain: bool
    ) -> traces.Trace:
        step, entropy = traces.periods_per_sample(doppler_hz, sample_rate), traces.entropy(seed)
        phasor = self._phasor(self._scene(entropy)) if complex_gain else None
        if complex_gain and phasor is None:
            raise ParameterError("channel", _HAS_A_PHASE, self)
        scene = self._scene(entropy)
        return traces.Trace(self._path(scene), phasor, scene.demands, self.unit, step)


@dataclass(frozen=True, kw_only=True)
class Shadowed(Channel):
    """A channel with a second process, whose frequency is `doppler_ratio` times the multipath's."""

    doppler_ratio: float = parameter(Number(at_least=0, at_most=100), 1.0)
    shadow_spectrum: str | Spectrum = parameter(SPECTRUM, "jakes")

    def _shadow(self, scene: Scene) -> Scene:
        return scene.shadow(self.doppler_ratio, self.shadow_spectrum)
