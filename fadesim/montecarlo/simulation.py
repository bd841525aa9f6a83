"""Simulating one channel from Python."""

import dataclasses
import math
import time
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fadesim import traces
from fadesim.channels.base import Channel
from fadesim.montecarlo.estimates import Duration, Estimate, Rate, Selection, Share, resolution_bias
from fadesim.montecarlo.plan import Plan
from fadesim.montecarlo.stopping import Reason, Rule
from fadesim.montecarlo.tally import CROSSINGS, Tally
from fadesim.parameters import POSITIVE, Choice, Number, ParameterError
from fadesim.paths.times import Doubles, Integers

_PERIODS = Number(at_least=1, whole=True)
_PRECISION = Number(above=0, at_most=1, because="a fraction: 0.01 is 1%")
_MOST_LEVELS = 2000
# The most that any law here has is √2, that of a single Gaussian's zeros.
_CROSSINGS_PER_CYCLE = 1.5


@dataclass(frozen=True, kw_only=True, eq=False)
class Simulation:
    """What `simulate` measured, at the levels in the order that they were given."""

    channel: Channel
    levels_db: Doubles
    lcr: Estimate
    """Upward crossings per Doppler period, which is the LCR over the Doppler frequency."""
    cdf: Estimate
    afd: Estimate
    """In Doppler periods."""
    crossings: Integers
    resolution_bias: Doubles
    """The share of crossings in doubt: those left unresolved, and the change on a recount."""
    periods: int
    stopped_by: Reason
    seed: int


def summarise(plan: Plan, tally: Tally, stopped_by: Reason) -> Simulation:
    levels_db = np.array(plan.levels_db)
    memory, bias = plan.memory, resolution_bias(tally, levels_db)
    rate = Rate(tally, max(memory * plan.demands.bandwidth, 1) * _CROSSINGS_PER_CYCLE, memory, bias)
    share = Share(tally, plan.points_per_period, memory)
    return Simulation(
        channel=plan.channel,
        levels_db=levels_db,
        lcr=rate,
        cdf=share,
        afd=Duration(tally, share, rate),
        crossings=tally.sums[CROSSINGS].astype(np.int64),
        resolution_bias=bias,
        periods=tally.periods,
        stopped_by=stopped_by,
        seed=plan.seed,
    )


def simulate(
    channel: Channel,
    levels_db: ArrayLike,
    *,
    precision: float | None = None,
    periods: float | None = None,
    max_periods: float | None = None,
    max_seconds: float | None = None,
    seed: int | None = None,
    level_axis: str = "rms",
) -> Simulation:
    """Measure the LCR, CDF and AFD of `channel` at `levels_db`, in dB above its rms envelope.

    With `level_axis="absolute"` the levels are 20 log10 of the envelope.

    It runs for `periods` Doppler periods, or until the LCR's relative 95% half-width is within
    `precision` at each level that can reach it within `max_periods`. The defaults are 0.003 and
    2e6; a `precision` given alone has 1e8. It uses one core: `experiments.run` uses them all.

    >>> import fadesim
    >>> found = fadesim.simulate(fadesim.Rayleigh(), [-10, 0], precision=0.003, seed=1)
    >>> found.lcr.value.round(2)
    array([0.72, 0.92])
    """
    rule = _rule(precision, periods, max_periods, max_seconds)
    given = np.asarray(levels_db, dtype=float).ravel()
    rising, places = np.unique(above_unit(channel, given, level_axis), return_inverse=True)
    if rising.size > _MOST_LEVELS:
        raise ParameterError("levels_db", f"at most {_MOST_LEVELS} levels", rising.size)
    plan = Plan(channel, tuple(rising.tolist()), traces.entropy(seed))
    plan.check_size()
    started = time.monotonic()
    tallies = map(plan.run, plan.batches(rule.max_periods))
    tally = next(tallies)
    while not (reason := rule.outlook(tally, time.monotonic() - started)[0]):
        tally += next(tallies)
    return _reordered(summarise(plan, tally, reason), given, places)


def above_unit(channel: Channel, levels_db: Doubles, level_axis: str) -> Doubles:
    """Checked levels in dB above the channel's `unit`."""
    if not isinstance(channel, Channel):
        found = channel if isinstance(channel, type) else type(channel)
        raise ParameterError("channel", "a fadesim channel, such as fadesim.Rayleigh()", found)
    is_absolute = Choice(("rms", "absolute")).checked("level_axis", level_axis) == "absolute"
    levels = levels_db + 20 * math.log10((1 if is_absolute else channel.rms) / channel.unit)
    channel.check_levels(levels)
    return levels


def _rule(
    precision: float | None,
    periods: float | None,
    max_periods: float | None,
    max_seconds: float | None,
) -> Rule:
    if max_seconds is not None:
        POSITIVE.checked("max_seconds", max_seconds)
    if periods is not None:
        if precision is not None or max_periods is not None:
            raise ParameterError("periods", "given without precision and max_periods", periods)
        return Rule(None, int(_PERIODS.checked("periods", periods)), max_seconds)
    if max_periods is None:
        max_periods = 2e6 if precision is None else 1e8
    return Rule(
        0.003 if precision is None else _PRECISION.checked("precision", precision),
        int(_PERIODS.checked("max_periods", max_periods)),
        max_seconds,
    )


def _reordered(found: Simulation, levels_db: Doubles, places: Integers) -> Simulation:
    return dataclasses.replace(
        found,
        levels_db=levels_db,
        lcr=Selection(found.lcr, places),
        cdf=Selection(found.cdf, places),
        afd=Selection(found.afd, places),
        crossings=found.crossings[places],
        resolution_bias=found.resolution_bias[places],
    )
