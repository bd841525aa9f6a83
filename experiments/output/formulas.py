"""A run's formulas, looked up in the catalogue or among the user's own."""

import numpy as np
from numpy.typing import NDArray

from experiments.catalogue import MODELS, Formula
from experiments.catalogue.building import law_of
from experiments.experiment import Case, Experiment


def find_formula(case: Case, name: str) -> Formula | None:
    """The entry of a catalogue's formula or of the user's own; None for any other name."""
    if own := case.own_formulas.get(name):
        return own.entry
    return MODELS[case.model].formulas.get(name)


def formulas_used(experiment: Experiment) -> list[Formula]:
    """The entries for the formulas of a run, each once."""
    found = (find_formula(case, name) for case in experiment.cases for name in case.formulas)
    return list({(each.name, each.summary): each for each in found if each}.values())


def claimed_levels(case: Case, name: str, levels_db: NDArray[np.float64]) -> NDArray[np.bool_]:
    """The levels at which a formula claims to hold."""
    formula = find_formula(case, name)
    if formula is None or formula.holds is None:
        return np.ones(levels_db.size, dtype=bool)
    rho = 10 ** ((levels_db - case.rms_db) / 20)
    return np.broadcast_to(formula.holds(rho, law_of(case)), rho.shape)
