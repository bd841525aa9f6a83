"""Every verdict of a run, and the rows of `results.csv`."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from experiments.experiment import STATISTICS, Case, Experiment
from experiments.judging.curves import judge_curve, judge_formula
from experiments.judging.levels import LevelVerdicts, judge_levels
from experiments.judging.predictions import Prediction
from experiments.result import Judgement
from fadesim import Simulation


def judge(
    experiment: Experiment,
    predictions: Mapping[int, Sequence[Prediction]],
    simulations: Mapping[int, Simulation],
) -> tuple[pd.DataFrame, list[Judgement]]:
    """The table and the verdict on each formula. Both mappings go by case number."""
    levels_db = experiment.levels_db
    comparisons = len(simulations) * len(STATISTICS) * len(levels_db)
    blocks, judgements = [], []
    for case in experiment.cases:
        found = simulations.get(case.number)
        for _, own in groupby(predictions[case.number], lambda prediction: prediction.formula):
            curves = []
            for prediction in own:
                if found is None:
                    levels = _unjudged(len(levels_db), "not simulated")
                elif case.lacks(prediction.formula, prediction.statistic):
                    levels = _unjudged(len(levels_db), _no_formula_note(found, prediction))
                else:
                    levels = judge_levels(prediction, found, experiment.tolerance, comparisons)
                blocks.append(_columns(case, levels_db, prediction, found, levels))
                curves.append(judge_curve(case, prediction, levels_db, levels))
            judgements.append(judge_formula(case, curves))
    table = pd.DataFrame(
        {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}
    )
    whole = np.int64 if len(simulations) == len(experiment.cases) else pd.Int64Dtype()
    return table.infer_objects().astype({"crossings": whole}), judgements


def _unjudged(size: int, note: ArrayLike) -> LevelVerdicts:
    return LevelVerdicts(np.full(size, np.nan), np.full(size, "inconclusive"), np.full(size, note))


def _no_formula_note(found: Simulation, prediction: Prediction) -> ArrayLike:
    note = "no formula for this channel: the simulation stands alone"
    reliable = getattr(found, prediction.statistic).reliable
    return np.where(reliable, note, f"{note}; too few independent fades")


def _columns(
    case: Case,
    levels_db: Sequence[float],
    prediction: Prediction,
    found: Simulation | None,
    levels: LevelVerdicts,
) -> dict[str, Any]:
    hertz = case.doppler_hz or 1.0
    unit = {"lcr": hertz, "afd": 1 / hertz, "cdf": 1.0}[prediction.statistic]
    estimate: Any = found and getattr(found, prediction.statistic)
    varied = {key: np.nan if value == "" else value for key, value in case.varied.items()}
    columns = {
        "case": case.number,
        **{key: np.array(value, dtype=object) for key, value in varied.items()},
        "statistic": prediction.statistic,
        "level_db": levels_db,
        "simulated": estimate.value * unit if found else np.nan,
        "ci_low": estimate.ci_low * unit if found else np.nan,
        "ci_high": estimate.ci_high * unit if found else np.nan,
        "crossings": found.crossings if found else np.nan,
        "formula": prediction.formula,
        "predicted": prediction.values * unit,
        "ratio": levels.ratios,
        "verdict": levels.verdicts,
        "note": levels.notes,
    }
    for bound in ("ci_low", "ci_high"):
        columns[bound] = np.where(np.isnan(columns["simulated"]), np.nan, columns[bound])
    return {name: np.broadcast_to(column, len(levels_db)) for name, column in columns.items()}
