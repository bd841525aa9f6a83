"""The rows of a result's table as the arrays that a figure draws."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from experiments.experiment import Case
from experiments.judging.levels import UNRESOLVED
from experiments.output.formulas import claimed_levels
from experiments.output.pages import Page

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]

# An interval whose ends differ by more than this factor says little about any formula.
_WIDEST_INTERVAL = 2.0


@dataclass(frozen=True, eq=False)
class Series:
    """One formula beside the simulation, for one statistic of one case."""

    case: Case
    formula: str
    levels_db: Array
    simulated: Array
    ci_low: Array
    ci_high: Array
    predicted: Array
    ratio: Array
    disagrees: Mask
    claimed: Mask
    """The levels at which the formula claims to hold."""
    reliable: Mask
    """The levels at which the simulation has enough data."""

    @property
    def has_formula(self) -> bool:
        return not np.isnan(self.predicted).all()

    @property
    def ratio_interval(self) -> tuple[Array, Array]:
        with np.errstate(all="ignore"):
            return self.predicted / self.ci_high, self.predicted / self.ci_low

    def predicts_as(self, other: "Series") -> bool:
        return self.predicted.shape == other.predicted.shape and np.allclose(
            self.predicted, other.predicted, rtol=1e-6, atol=0, equal_nan=True
        )


def page_series(table: pd.DataFrame, page: Page) -> list[Series]:
    on_page = table[table["case"].isin([case.number for case in page.cases])]
    rows = on_page[on_page["statistic"] == page.statistic].sort_values("level_db", kind="stable")
    return [
        series for case in page.cases for series in _of(case, rows[rows["case"] == case.number])
    ]


def drawable(values: Array) -> Array:
    """The values that a log axis can show, and NaN for the others."""
    return np.where((values > 0) & np.isfinite(values), values, np.nan)


def _of(case: Case, rows: pd.DataFrame) -> list[Series]:
    numbers = {
        column: rows[column].to_numpy(dtype=float)
        for column in ("level_db", "simulated", "ci_low", "ci_high", "predicted", "ratio")
    }
    formulas, verdicts, notes = (
        np.array(rows[column].tolist(), dtype=str) for column in ("formula", "verdict", "note")
    )
    levels = numbers.pop("level_db")
    # A row has one note, so another formula's row may be the only one to tell of scarce data.
    is_noted = (np.char.find(notes, "too few") >= 0) | (notes == UNRESOLVED)
    scarce = np.isin(levels, levels[is_noted])
    narrow = numbers["ci_high"] / _WIDEST_INTERVAL < numbers["ci_low"]
    reliable = (numbers["simulated"] > 0) & narrow & ~scarce
    return [
        Series(
            case=case,
            formula=formula,
            levels_db=levels[own],
            disagrees=verdicts[own] == "disagrees",
            claimed=claimed_levels(case, formula, levels[own]),
            reliable=reliable[own],
            **{column: values[own] for column, values in numbers.items()},
        )
        for formula in case.formulas
        if (own := formulas == formula).any()
    ]
