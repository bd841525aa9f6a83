"""What a channel's paths ask of whoever evaluates them."""

import math
from dataclasses import dataclass, field
from enum import IntEnum


class Texture(IntEnum):
    SMOOTH = 0
    """A polynomial follows the path closely."""
    CUSPED = 1
    """It does so except in deep fades, whose bottoms can be sharp."""
    KINKED = 2
    """There are corners at any level."""
    ROUGH = 3
    """There may be wiggles finer than any grid."""


@dataclass
class Demands:
    """Gathered as a channel takes its paths from a scene."""

    bandwidths: list[float] = field(default_factory=lambda: [0.0])
    """Of each factor of the envelope."""
    grid_multiple: int = 0
    """A grid with a multiple of this many points per period is the quickest to evaluate."""
    knots_per_period: float = 0.0
    """Over all Gaussian paths: a measure of work and of memory."""
    knots_held: int = 0
    """Over all Gaussian paths: how many are in memory at once."""
    memory: float = 0.0
    """The coherence time of the slowest path, in periods, with a slow one's jumps allowed for."""
    texture: Texture = Texture.SMOOTH
    constructed: bool = False
    """Some path is built to have its law, and is not a sum of squared Gaussians."""
    jumps: bool = False
    lowest_level_db: float = -math.inf

    def new_factor(self) -> int:
        self.bandwidths.append(0.0)
        return len(self.bandwidths) - 1

    def widen(self, factor: int, bandwidth: float) -> None:
        self.bandwidths[factor] = max(self.bandwidths[factor], bandwidth)

    def note(self, texture: Texture) -> None:
        self.texture = max(self.texture, texture)

    @property
    def bandwidth(self) -> float:
        return math.hypot(*self.bandwidths)

    @property
    def points_per_period(self) -> int:
        per_cycle = 24 if self.texture >= Texture.KINKED else 16
        multiple = self.grid_multiple or 1
        wanted = per_cycle * self.bandwidth / multiple
        return multiple * max(math.ceil(wanted - 0.25), 1)
