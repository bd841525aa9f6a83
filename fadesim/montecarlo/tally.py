"""Sums over blocks, from which every estimate and interval follows."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fadesim.crossings.rows import Integers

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

    @classmethod
    def of(cls, counts: Integers, recounts: Integers) -> "Tally":
        """From `counts`, indexed by block, count and level."""
        products = np.einsum("bil,bjl->ijl", counts, counts)
        return cls(len(counts), *(x.astype(object) for x in (counts.sum(0), products, recounts)))

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(*(getattr(self, f.name) + getattr(other, f.name) for f in fields(self)))

    @property
    def periods(self) -> int:
        return int(self.sums[PERIODS, 0])
