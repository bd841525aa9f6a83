"""What every channel shares."""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fadesim import traces
from fadesim.parameters import Choice, Number, ParameterError, check_fields, parameter
from fadesim.paths.demands import Demands
from fadesim.paths.scene import Scene
from fadesim.paths.times import Path
from fadesim.spectra import SPECTRA

SPECTRUM = Choice(tuple(SPECTRA))
LEVEL_DB = Number(at_least=-120, at_most=60, because="in dB above the rms envelope")


@dataclass(frozen=True, kw_only=True)
class Channel(ABC):
    """A stationary fading process. `spectrum` is the Doppler spectrum of its multipath."""

    spectrum: str = parameter(SPECTRUM, "jakes")

    def __post_init__(self) -> None:
        check_fields(self)

    @abstractmethod
    def _power(self, scene: Scene) -> Path:
        """The squared envelope over its mean, as a path in time."""

    @classmethod
    def rules(cls) -> dict[str, str]:
        """Each parameter's rule, in words."""
        return {field.name: str(field.metadata["rule"]) for field in dataclasses.fields(cls)}

    @property
    def rms(self) -> float:
        """The rms envelope: 1, unless the parameters set a scale."""
        return 1.0

    def check_levels(self, levels_db: ArrayLike) -> None:
        """Raise `ParameterError` unless crossings of these levels can be simulated."""
        levels = np.asarray(levels_db, dtype=float)
        if levels.size == 0:
            raise ParameterError("levels_db", "one level or more", levels_db)
        lowest = LEVEL_DB.checked("levels_db", float(levels.min()))
        LEVEL_DB.checked("levels_db", float(levels.max()))
        floor = self._demands().lowest_level_db
        if lowest < floor:
            rule = f"≥ {floor:g} dB above the rms envelope when µ < 1"
            raise ParameterError("levels_db", rule, lowest)

    def sample(
        self, n: int, *, doppler_hz: float, sample_rate: float, seed: int | None = None
    ) -> NDArray[np.float64]:
        """`n` samples of the envelope, `sample_rate` per second.

        >>> import fadesim
        >>> fadesim.Rayleigh().sample(1000, doppler_hz=50, sample_rate=1e4, seed=1).shape
        (1000,)
        """
        return self._trace(doppler_hz, sample_rate, seed).read(n)

    def stream(
        self, chunk_size: int, *, doppler_hz: float, sample_rate: float, seed: int | None = None
    ) -> Iterator[NDArray[np.float64]]:
        """The samples of `sample` in chunks, without end and in constant memory."""
        return self._trace(doppler_hz, sample_rate, seed).chunks(chunk_size)

    def _trace(self, doppler_hz: float, sample_rate: float, seed: int | None) -> traces.Trace:
        scene = Scene(SPECTRA[self.spectrum], traces.entropy(seed))
        return traces.Trace(self._power(scene), scene.demands, self.rms, doppler_hz, sample_rate)

    def _demands(self, lowest_level: float = 1.0) -> Demands:
        # Paths are drawn only when evaluated, so building them costs nothing.
        scene = Scene(SPECTRA[self.spectrum], 0, lowest_level=lowest_level)
        self._power(scene)
        return scene.demands


@dataclass(frozen=True, kw_only=True)
class Shadowed(Channel):
    """A channel with a second process, whose frequency is `doppler_ratio` times the multipath's."""

    doppler_ratio: float = parameter(Number(at_least=0, at_most=100), 1.0)
    shadow_spectrum: str = parameter(SPECTRUM, "jakes")

    def _shadow(self, scene: Scene) -> Scene:
        return scene.shadow(SPECTRA[self.shadow_spectrum], self.doppler_ratio)
