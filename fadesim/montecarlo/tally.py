"""Sums over blocks, from which every estimate and interval follows."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fadesim.paths.times import Integers

PERIODS, CROSSINGS, BELOW = range(3)
Exact = NDArray[Any]
"""An array of Python integers, which neither overflow nor round."""


@dataclass(frozen=True, eq=False)
class Tally:
    """Sums of three counts per block and level: periods, crossings and grid points below."""

    blocks: int
    sums: Exact
    """Indexed by count and level."""
    products: Exact
    """Indexed by two counts and level."""
    recounts: Exact
    """The crossings in the blocks that were counted twice: on the usual grid and a finer one."""
    unresolved: Exact
    """For each level, the crossings that may be missing from the sum, or that have no witness."""

    @classmethod
    def of(cls, counts: Integers, recounts: Integers, unresolved: Integers | int = 0) -> "Tally":
        """From `counts`, indexed by block, count and level."""
        products = np.einsum("bil,bjl->ijl", counts, counts)
        arrays = counts.sum(0), products, recounts, np.broadcast_to(unresolved, counts.shape[2])
        return cls(len(counts), *(each.astype(object) for each in arrays))

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(*(getattr(self, f.name) + getattr(other, f.name) for f in fields(self)))

    @property
    def periods(self) -> int:
        return int(self.sums[PERIODS, 0])
