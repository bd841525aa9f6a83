"""From the verdicts at each level to those on curves and formulas, and to what was expected."""

import math
from collections.abc import Mapping, Sequence
from itertools import groupby

import numpy as np

from experiments.experiment import Case, Verdict
from experiments.judging.levels import LevelVerdicts
from experiments.judging.predictions import Prediction
from experiments.result import Check, Curve, Judgement

_GRAVEST_FIRST: tuple[Verdict, ...] = ("disagrees", "inconclusive", "agrees")


def judge_curve(
    case: Case, prediction: Prediction, levels_db: Sequence[float], levels: LevelVerdicts
) -> Curve:
    """A curve disagrees if any level does, and otherwise agrees if any level does."""
    verdict: Verdict = "inconclusive"
    ratio = level_db = None
    if "disagrees" in levels.verdicts or "agrees" in levels.verdicts:
        verdict = "disagrees" if "disagrees" in levels.verdicts else "agrees"
        deciding: list[int] = np.flatnonzero(levels.verdicts == verdict).tolist()
        worst = max(deciding, key=lambda index: _distance(float(levels.ratios[index])))
        ratio, level_db = float(levels.ratios[worst]), levels_db[worst]
    runs = groupby(zip(levels_db, levels.verdicts == "agrees", strict=True), lambda pair: pair[1])
    spans = [[level for level, _ in run] for agrees, run in runs if agrees]
    return Curve(
        case=case.number,
        formula=prediction.formula,
        statistic=prediction.statistic,
        verdict=verdict,
        worst_ratio=ratio,
        worst_level_db=level_db,
        confirmed_db=tuple((span[0], span[-1]) for span in spans),
    )


def judge_formula(case: Case, curves: Sequence[Curve]) -> Judgement:
    """A formula has the gravest verdict of the curves that it gives for this channel."""
    given = [curve for curve in curves if not case.lacks(curve.formula, curve.statistic)] or curves
    verdict = min((curve.verdict for curve in given), key=_GRAVEST_FIRST.index)
    deciding = (curve for curve in given if curve.verdict == verdict)
    # An AFD is wrong by the inverse of a wrong LCR's ratio; name the LCR, where the cause lies.
    worst = max(
        deciding,
        key=lambda curve: _distance(curve.worst_ratio) * (1.2 if curve.statistic == "lcr" else 1),
    )
    return Judgement(
        case=case, formula=worst.formula, verdict=verdict, curves=tuple(curves), worst=worst
    )


def checks_of_run(judgements: Sequence[Judgement]) -> list[Check]:
    """Nothing is expected of a formula that a channel lacks, unless the config says so.

    If that leaves nothing to check, it is expected to agree after all, so that the run fails.
    """
    simulated = [each for each in judgements if each.case.simulate]
    telling = [each for each in simulated if not each.is_void or each.formula in each.case.expect]
    return [check for each in telling or simulated for check in checks_of(each)]


def checks_of(judgement: Judgement) -> list[Check]:
    case, formula = judgement.case, judgement.formula
    expected = case.expect.get(formula) or "agrees"
    if not isinstance(expected, Mapping):
        found = judgement.verdict
        return [Check(case=case, formula=formula, statistic=None, expected=expected, found=found)]
    return [
        Check(
            case=case,
            formula=formula,
            statistic=curve.statistic,
            expected=expected[curve.statistic],
            found=curve.verdict,
        )
        for curve in judgement.curves
        if curve.statistic in expected
    ]


def _distance(ratio: float | None) -> float:
    if ratio is None:
        return 0.0
    return abs(math.log(ratio)) if ratio > 0 else math.inf
