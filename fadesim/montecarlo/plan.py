"""How one channel is simulated: its grid, its blocks, and the batches that they are run in."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fadesim.channels.base import Channel
from fadesim.crossings.continuous import RECOUNT_FINENESS, Counter, Layout
from fadesim.crossings.ranks import Levels
from fadesim.montecarlo.tally import BELOW, CROSSINGS, PERIODS, Tally
from fadesim.parameters import ParameterError
from fadesim.paths.clocks import SEGMENT_PERIODS
from fadesim.paths.demands import Demands, Texture
from fadesim.paths.parts import Power
from fadesim.paths.scene import Scene

_MOST_POINTS = 2**17
_MOST_KNOTS = 2**19
_LONGEST_BLOCK = 4096
# Blocks grow, so that a short run has enough of them and a long one has few overheads.
_PERIODS_BEFORE_BLOCK = {64: 16, 112: 64, 160: 256, 208: 1024}
_FEWEST_BLOCKS = 16
# Batches grow too, up to a second or two: all that an interrupted run can lose.
_MOST_BLOCKS = {Texture.SMOOTH: 512, Texture.CUSPED: 128, Texture.KINKED: 64, Texture.ROUGH: 48}
_MOST_KNOTS_IN_A_BATCH = 2**26
_MOST_BYTES = 1.5e9
# The most that was measured on blocks that are nearly all grid, and nearly all paths.
_BYTES_PER_POINT, _BYTES_PER_PART, _BYTES_PER_KNOT = 45, 5, 10


@dataclass(frozen=True)
class Batch:
    """Consecutive blocks of one size, the last of which may be cut short."""

    first_block: int
    block_periods: int
    periods: int


@dataclass(frozen=True)
class Plan:
    """The simulation of one channel. A batch gives the same tally wherever it is run."""

    channel: Channel
    levels_db: tuple[float, ...]
    """Distinct and rising, in dB above the channel's `unit`."""
    seed: int
    case: int = 1

    def __reduce__(self) -> tuple[type["Plan"], tuple[object, ...]]:
        # The cached tables are quicker to rebuild than to send.
        return Plan, (self.channel, self.levels_db, self.seed, self.case)

    @cached_property
    def demands(self) -> Demands:
        return self.channel._demands(self._lowest_level)

    @property
    def points_per_period(self) -> int:
        return self.demands.points_per_period

    @property
    def memory(self) -> float:
        """The periods for which one rare state can last. None outlasts its block."""
        return min(self.demands.memory, self._longest_block)

    def check_size(self) -> None:
        """Raise `ParameterError` if a block would not fit in memory."""
        scene, layout = self._scene(0, self._longest_block)
        parts = self.channel._power(scene).parts
        check_size(scene.demands, layout.grid(RECOUNT_FINENESS)[0].size, len(parts))

    def batches(self, periods: int) -> Iterator[Batch]:
        """The batches that add up to `periods`. All but the last begin any longer run too."""
        longest = self._longest_block
        knots = longest * self.demands.knots_per_period
        most = min(_MOST_BLOCKS[self.demands.texture], int(_MOST_KNOTS_IN_A_BATCH / knots))
        block = 0
        while periods > 0:
            sizes = (size for end, size in _PERIODS_BEFORE_BLOCK.items() if block < end)
            size = min(next(sizes, longest), longest)
            blocks = _FEWEST_BLOCKS * max(min(block // 256, most // _FEWEST_BLOCKS), 1)
            yield Batch(block, size, min(blocks * size, periods))
            block, periods = block + blocks, periods - blocks * size

    def run(self, batch: Batch, before_block: Callable[[], None] = lambda: None) -> Tally:
        """`before_block` may raise, to give the batch up."""
        return self._tally(batch, before_block, RECOUNT_FINENESS)

    def replay(self, batch: Batch, before_block: Callable[[], None] = lambda: None) -> Tally:
        """As `run` without the recounts, for comparing with a tally that was stored."""
        return self._tally(batch, before_block, None)

    def draw(self, block: int, periods: int) -> tuple[Power, Layout]:
        """The power during one block, and the stretches of it that are counted."""
        scene, layout = self._scene(block, periods)
        return self.channel._power(scene), layout

    def _tally(self, batch: Batch, before_block: Callable[[], None], fineness: int | None) -> Tally:
        # Once glibc has freed an array this large, it keeps a block's memory for the next block.
        # Without that, a fifth of the time can go on page faults.
        np.empty(2**24, np.uint8)
        starts = range(0, batch.periods, batch.block_periods)
        counts = np.empty((len(starts), 3, len(self.levels_db)), np.int64)
        recounts = np.zeros((2, len(self.levels_db)), np.int64)
        unresolved = np.zeros(len(self.levels_db), np.int64)
        for block, start, count in zip(itertools.count(batch.first_block), starts, counts):
            before_block()
            count[PERIODS] = periods = min(batch.block_periods, batch.periods - start)
            power, layout = self.draw(block, periods)
            count[CROSSINGS], count[BELOW], doubts = self.counter.count(power, layout)
            unresolved += doubts
            if fineness and block % (16 if block < 256 else 128) == 0:
                recounts += count[CROSSINGS], self.counter.recount(power, layout, fineness)
        return Tally.of(counts, recounts, unresolved)

    def _scene(self, block: int, periods: int) -> tuple[Scene, Layout]:
        row_periods = math.gcd(periods, SEGMENT_PERIODS) if self.demands.jumps else periods
        layout = Layout(self.points_per_period, periods // row_periods, row_periods)
        scene = self.channel._scene(
            self.seed,
            (self.case, block),
            duration=(layout.rows - 1) * layout.row_duration + row_periods,
            segment=layout.row_duration,
            lowest_level=self._lowest_level,
            counted_levels=(self._lowest_level, 10 ** (self.levels_db[-1] / 20)),
        )
        return scene, layout

    @property
    def _longest_block(self) -> int:
        affordable = min(
            _MOST_POINTS / self.points_per_period, _MOST_KNOTS / self.demands.knots_per_period
        )
        longest: int = 2 ** math.floor(math.log2(affordable))
        return min(max(longest, SEGMENT_PERIODS), _LONGEST_BLOCK)

    @cached_property
    def counter(self) -> Counter:
        levels = Levels.of(10 ** (np.array(self.levels_db) / 10))
        return Counter(levels, self.demands.texture)

    @property
    def _lowest_level(self) -> float:
        return float(10 ** (self.levels_db[0] / 20))


def check_size(demands: Demands, points: int, parts: int) -> None:
    """Refuse a channel whose paths, or a grid of so many `points`, would not fit in memory."""
    for_grid = points * (_BYTES_PER_POINT + _BYTES_PER_PART * parts)
    for_paths = demands.knots_held * _BYTES_PER_KNOT
    if for_grid + for_paths > _MOST_BYTES:
        remedy = (
            "bring its Doppler frequencies nearer each other (nested doppler_scale and "
            "doppler_ratio multiply)"
            if for_grid > for_paths
            else "give it fewer or slower clusters, or levels nearer the power of each branch"
        )
        rule = f"one whose blocks fit in {_MOST_BYTES / 1e9:g} GB of memory: {remedy}"
        raise ParameterError("channel", rule, f"about {(for_grid + for_paths) / 1e9:.3g} GB")
