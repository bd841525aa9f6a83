"""The verdict on a prediction at each level."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from experiments.catalogue.entries import Levels
from experiments.judging.predictions import Prediction
from fadesim import Estimate, Simulation

FALSE_ALARM_RATE = 0.005
"""The chance, at most, that noise makes any level of a true formula disagree in a run."""


@dataclass(frozen=True, eq=False)
class LevelVerdicts:
    ratios: Levels
    """Predicted over simulated; NaN where nothing was measured."""
    verdicts: NDArray[np.str_]
    notes: NDArray[np.str_]
    """Why a level is inconclusive."""
    bounds: tuple[Levels, Levels] | None = None
    """The ratio's interval that holds at all levels at once; NaN where a level cannot be judged."""


def judge_levels(
    prediction: Prediction, found: Simulation, tolerance: float, comparisons: int
) -> LevelVerdicts:
    """A level agrees if its 95% interval lies within the tolerance.

    It disagrees if a wider interval, which allows for all the `comparisons` that the formula
    faces in the run, lies wholly outside. Both are stretched by the resolution bias.
    """
    estimate: Estimate = getattr(found, prediction.statistic)
    predicted = prediction.values
    stretch = 1.0 if prediction.statistic == "cdf" else 1 + np.abs(found.resolution_bias)
    wide_low, wide_high = estimate.interval(1 - FALSE_ALARM_RATE / comparisons)
    floor, ceiling = 1 - tolerance, 1 + tolerance
    with np.errstate(all="ignore"):
        ratios = np.where(estimate.value > 0, predicted / estimate.value, np.nan)
        inside = (floor * estimate.ci_high * stretch <= predicted) & (
            predicted <= ceiling * estimate.ci_low / stretch
        )
        outside = (predicted < floor * wide_low / stretch) | (
            predicted > ceiling * wide_high * stretch
        )
        judged = np.where(prediction.claimed & estimate.reliable, predicted, np.nan)
        bounds = judged / (wide_high * stretch), judged * stretch / wide_low
    reasons = {
        "outside the range that the formula claims": ~prediction.claimed,
        "the formula has no value here": np.isnan(predicted),
        "too few independent fades": ~estimate.reliable,
        "the interval is too wide to decide": ~inside & ~outside,
    }
    notes = np.select(list(reasons.values()), list(reasons), "")
    verdicts = np.select([notes != "", inside], ["inconclusive", "agrees"], "disagrees")
    return LevelVerdicts(ratios, verdicts, notes, bounds)
