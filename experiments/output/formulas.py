"""A run's formulas, looked up in the catalogue."""

from experiments.catalogue import MODELS, Formula
from experiments.experiment import Case


def find_formula(case: Case, name: str) -> Formula | None:
    """The catalogue's entry, or None for a formula that it does not hold."""
    return MODELS[case.model].formulas.get(name)
