"""The sweeps of the Doppler ratio f in a run: one for each map of an approximation's error."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from experiments.catalogue import Formula
from experiments.catalogue.building import law_of
from experiments.experiment import Case, Experiment, Value
from experiments.output.formulas import find_formula
from experiments.output.labels import distinguishing

MOST_MAPS = 8
_F = "doppler_ratio"
# A log axis has no room for 0, so a sweep of 0 and one other f is mapped two decades down.
_LONE_F_SPAN = 100


@dataclass(frozen=True)
class Sweep:
    """An approximation, and cases that differ only in f."""

    number: int
    formula: Formula
    cases: tuple[Case, ...]

    @property
    def name(self) -> str:
        return map_name(self.number)

    @property
    def settings(self) -> dict[str, Value]:
        """What sets these cases apart from the others of the run."""
        return {key: value for key, value in distinguishing(self.cases[0]).items() if key != _F}

    @property
    def f_range(self) -> tuple[float, float]:
        positive = sorted({doppler_ratio(case) for case in self.cases} - {0})
        low, high = positive[0], positive[-1]
        return (low if low < high else high / _LONE_F_SPAN), high

    def exact_lcr(self, rho: NDArray[np.float64], f: float) -> NDArray[np.float64]:
        return law_of(self.cases[0], doppler_ratio=float(f)).lcr(rho)

    def formula_lcr(self, rho: NDArray[np.float64], f: float) -> NDArray[np.float64]:
        return self.formula.statistics["lcr"](rho, law_of(self.cases[0], doppler_ratio=float(f)))


def find_sweeps(experiment: Experiment) -> list[Sweep]:
    """Every sweep of f. Only the first `MOST_MAPS` are drawn."""
    groups: dict[object, list[Case]] = {}
    for case in experiment.cases:
        if _F in distinguishing(case):
            others = sorted(item for item in case.parameters.items() if item[0] != _F)
            groups.setdefault((case.model, repr(others), case.rms_db, case.doppler_hz), []).append(
                case
            )
    sweeps: list[Sweep] = []
    for cases in groups.values():
        if len({doppler_ratio(case) for case in cases}) < 2:
            continue
        for name in dict.fromkeys(name for case in cases for name in case.formulas):
            formula = find_formula(cases[0], name)
            if name != "exact" and formula is not None and "lcr" in formula.statistics:
                sweeps.append(Sweep(len(sweeps) + 1, formula, tuple(cases)))
    return sweeps


def doppler_ratio(case: Case) -> float:
    return float(case.varied[_F])


def map_name(number: int) -> str:
    return f"validity-{number}"
