"""The method that weights states: its pilot, its blocks, and when it has drawn enough."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import add
from typing import Any

import numpy as np

from fadesim.graph.description import Graph
from fadesim.graph.states import States
from fadesim.montecarlo.intervals import ENOUGH_BLOCKS
from fadesim.montecarlo.method import Batch, Reason, Stop, keep_memory
from fadesim.montecarlo.weighted import WeightedEstimates, WeightedSums
from fadesim.paths.gaussians import Seed
from fadesim.paths.times import Doubles, Integers
from fadesim.weighting.plan import Inapplicable, Plan

NEPERS_PER_DB = math.log(10) / 10
PILOT = Batch(0, 1, 1)
# No count has so many blocks, so the streams of the two methods never meet.
_STREAM = 2**32 - 1
# Blocks double in turns of 32, so that a short run has enough and a long one covers states evenly.
_SMALLEST_BLOCK, _LARGEST_BLOCK, _BLOCKS_OF_A_SIZE = 2**10, 2**18, 32
# Under a second: all that an interrupted run can lose.
_NUMBERS_IN_A_BATCH = 2**23
# While it takes about a second, the error is halved once more, which shows smaller faults.
_CHEAP_NUMBERS = 2**24
# A level that cannot come within this many times the precision is given up, though not at once.
_WORTH_PURSUING, _PATIENCE = 3.0, 1 / 16


@dataclass(frozen=True, eq=False)
class Piloted:
    """The outcome of a pilot: a plan, or the `obstacle` to one."""

    plan: Plan | None
    obstacle: str = ""
    size: int = PILOT.size

    def __add__(self, other: "Piloted") -> "Piloted":
        raise TypeError("a case has one pilot")

    def as_data(self) -> dict[str, Any]:
        return {"plan": self.plan.as_data()} if self.plan else {"obstacle": self.obstacle}

    def is_alike(self, other: "Piloted") -> bool:
        """Any plan is unbiased."""
        return self.obstacle == other.obstacle


@dataclass(frozen=True)
class Piloting:
    """A `Method` of the one batch `PILOT`. With no `graph`, it can only read what was stored."""

    graph: Graph | None
    levels_db: tuple[float, ...]
    seed: int
    case: int = 1
    digest: str = ""

    @property
    def levels(self) -> Doubles:
        """Of ln(power)."""
        return np.asarray(np.multiply(self.levels_db, NEPERS_PER_DB))

    @property
    def settings(self) -> dict[str, int | str]:
        return {"method": "pilot", **({"graph": self.digest} if self.digest else {})}

    def generator(self, *key: int) -> np.random.Generator:
        return Seed(self.seed, (self.case, _STREAM, *key)).generator()

    def run(self, batch: Batch, before_block: Callable[[], None] = lambda: None) -> Piloted:
        assert self.graph
        keep_memory()
        try:
            return Piloted(Plan.learnt(self.graph, self.levels, self.generator(0), before_block))
        except Inapplicable as obstacle:
            return Piloted(None, str(obstacle))

    replay = run

    def sums_from(self, data: Mapping[str, Any]) -> Piloted:
        plan = Plan.from_data(data["plan"]) if "plan" in data else None
        return Piloted(plan, data.get("obstacle", ""))


@dataclass(frozen=True)
class Weighting:
    """A `Method` that follows the `plan` of its `pilot`."""

    pilot: Piloting
    plan: Plan

    def __reduce__(self) -> tuple[Any, ...]:
        return Weighting, (self.pilot, self.plan)

    @property
    def case(self) -> int:
        return self.pilot.case

    @property
    def levels_db(self) -> tuple[float, ...]:
        return self.pilot.levels_db

    @cached_property
    def settings(self) -> dict[str, int | str]:
        return self.pilot.settings | {"method": "weighted", "plan_digest": self.plan.digest()}

    @property
    def places(self) -> Integers:
        """Those of its levels among the estimates."""
        return np.searchsorted(self.plan.windows.levels, self.pilot.levels)

    def batches(self, stop: Stop) -> Iterator[Batch]:
        block, states = 0, stop.max_states
        while states > 0:
            size = min(_SMALLEST_BLOCK << min(block // _BLOCKS_OF_A_SIZE, 20), _LARGEST_BLOCK)
            blocks = 2 ** int(math.log2(max(_NUMBERS_IN_A_BATCH / self._cost / size, 1)))
            blocks = min(blocks, _BLOCKS_OF_A_SIZE)
            yield Batch(block, size, min(blocks * size, states))
            block, states = block + blocks, states - blocks * size

    def run(self, batch: Batch, before_block: Callable[[], None] = lambda: None) -> WeightedSums:
        def block(number: int, start: int) -> WeightedSums:
            before_block()
            size = min(batch.block_size, batch.size - start)
            found = self.plan.block(self._states, size, self.pilot.generator(1, number))
            return WeightedSums.of(*found, size)

        keep_memory()
        starts = enumerate(range(0, batch.size, batch.block_size), batch.first_block)
        return reduce(add, (block(number, start) for number, start in starts))

    def replay(self, batch: Batch, before_block: Callable[[], None] = lambda: None) -> WeightedSums:
        assert self.pilot.graph
        if self.plan.suits(self.pilot.graph):
            return self.run(batch, before_block)
        nothing = np.full((1, self.plan.windows.levels.size), np.nan)
        return WeightedSums(0, nothing, nothing, nothing, 0)

    def sums_from(self, data: Mapping[str, Any]) -> WeightedSums:
        return WeightedSums.from_data(data)

    def outlook(
        self, sums: WeightedSums, stop: Stop, seconds: float
    ) -> tuple[Reason | None, float]:
        """Why to stop after `sums`, if at all, and the size expected."""
        needed = stop.max_states if stop.precision is None else self._needed(sums, stop)
        if stop.precision and needed <= sums.size < stop.max_states:
            return "precision", sums.size
        if sums.size >= stop.max_states:
            return "states" if stop.precision is None else "max_states", sums.size
        return stop.outlook_in_time(sums.size, needed, seconds)

    def _needed(self, sums: WeightedSums, stop: Stop) -> float:
        assert stop.precision
        found, places = WeightedEstimates(sums, self.plan), self.places
        reach = np.max([x.reach()[places] for x in (found.lcr, found.cdf, found.afd)], axis=0)
        needed = sums.size * (np.minimum(reach, 1e3) / stop.precision) ** 2
        needed = np.where(found.lcr.reliable[places], needed, np.maximum(needed, 2 * sums.size))
        is_hopeless = ~found.is_in_range[places] | (needed > _WORTH_PURSUING**2 * stop.max_states)
        if is_hopeless.all() and found.is_in_range[places].any():
            return stop.max_states
        patience = min(_PATIENCE * stop.max_states, _CHEAP_NUMBERS / self._cost)
        worst = needed[~is_hopeless].max(initial=patience * is_hopeless.any())
        if sums.effective_blocks < ENOUGH_BLOCKS:
            worst = max(worst, 2 * sums.size)
        return float(min(max(worst, min(4 * worst, _CHEAP_NUMBERS / self._cost)), stop.max_states))

    @property
    def _cost(self) -> int:
        """Of a state, in that of one of its numbers."""
        return 2 + self.plan.mixture.rows

    @cached_property
    def _states(self) -> States:
        assert self.pilot.graph
        return States(self.pilot.graph)
