"""One case on its way to its stop rule."""

import dataclasses
from collections import deque

from experiments.catalogue.building import law_of, process_of, unit_shift_db
from experiments.experiment import Case, Experiment
from experiments.result import CaseRun
from experiments.storage.counts import Counted, CountsLog
from fadesim import Simulation
from fadesim.montecarlo.plan import Batch, Plan
from fadesim.montecarlo.simulation import summarise
from fadesim.montecarlo.stopping import Reason, Rule
from fadesim.montecarlo.tally import Tally

_FIRST_FORECAST = 2**10
_FORESIGHT = 64


def plan_of(experiment: Experiment, case: Case, seed: int) -> Plan:
    channel = process_of(case)
    levels_db = experiment.relative_levels_db(case) + unit_shift_db(law_of(case), channel)
    return Plan(channel, tuple(levels_db.tolist()), seed, case.number)


class Job:
    """Hands out a case's batches, and adds them up in order however they come back.

    The rule is applied after each batch in that order, so it stops at the same batch for any
    number of workers.
    """

    def __init__(self, experiment: Experiment, case: Case, seed: int) -> None:
        stop = experiment.stop
        self.case, self.plan = case, plan_of(experiment, case, seed)
        self.seconds = 0.0
        self.forecast: float = stop.max_periods
        """The periods that the case is expected to take in all."""
        self._rule = Rule(stop.precision, stop.max_periods, stop.max_seconds)
        self._batches = self.plan.batches(stop.max_periods)
        self._upcoming = next(self._batches, None)
        self._awaited: deque[Batch] = deque()
        self._early: dict[Batch, Counted] = {}
        self._handed_out = 0
        self._tally: Tally | None = None
        self._ending: tuple[Simulation, CaseRun] | None = None

    @property
    def periods(self) -> int:
        return self._tally.periods if self._tally else 0

    @property
    def is_done(self) -> bool:
        return self._ending is not None

    def catch_up(self, counts: CountsLog) -> None:
        """Take the saved batches, up to the first that is missing."""
        while not self.is_done and (batch := self._upcoming):
            if (counted := counts.get(self.plan, batch)) is None:
                return
            self.next_batch()
            self.receive(batch, counted)

    def next_batch(self) -> Batch | None:
        """The next batch that is likely to be needed, if there is one."""
        foreseeable = max(_FORESIGHT * self.periods, _FIRST_FORECAST)
        if self.is_done or (self._awaited and self._handed_out >= min(self.forecast, foreseeable)):
            return None
        if batch := self._upcoming:
            self._upcoming = next(self._batches, None)
            self._awaited.append(batch)
            self._handed_out += batch.periods
        return batch

    def receive(self, batch: Batch, counted: Counted) -> None:
        if not self.is_done:
            self._early[batch] = counted
        while not self.is_done and self._awaited and self._awaited[0] in self._early:
            following = self._early.pop(self._awaited.popleft())
            self._tally = self._tally + following.tally if self._tally else following.tally
            self.seconds += following.seconds
            reason, self.forecast = self._rule.outlook(self._tally, self.seconds)
            if reason:
                self._end(self._tally, reason)

    def ending(self) -> tuple[Simulation, CaseRun]:
        assert self._ending
        return self._ending

    def _end(self, tally: Tally, reason: Reason) -> None:
        found = summarise(self.plan, tally, reason)
        telling = found.lcr.has_enough_blocks | tally.unresolved.astype(bool)
        run = CaseRun(
            case=self.case,
            construction="constructed" if self.plan.demands.constructed else "physical",
            periods=found.periods,
            blocks=tally.blocks,
            stopped_by=found.stopped_by,
            resolution_bias=float(abs(found.resolution_bias[telling]).max(initial=0)),
            seconds=self.seconds,
        )
        self._ending = found, run
        # A plan caches tables, which over a thousand cases would fill the memory.
        self.plan, self._batches, self._early = dataclasses.replace(self.plan), iter(()), {}
