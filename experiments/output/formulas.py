"""A run's formulas, looked up in the catalogue."""

from experiments.catalogue import MODELS, Formula
from experiments.experiment import Case, Experiment


def find_formula(case: Case, name: str) -> Formula | None:
    """The catalogue's entry, or None for a formula that it does not hold."""
    return MODELS[case.model].formulas.get(name)


def formulas_used(experiment: Experiment) -> list[Formula]:
    """The catalogue's entries for the formulas of a run, each once."""
    found = (find_formula(case, name) for case in experiment.cases for name in case.formulas)
    return list({(each.name, each.summary): each for each in found if each}.values())
