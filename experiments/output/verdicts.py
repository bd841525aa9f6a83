"""Verdicts gathered and put into words, the same way for every format."""

import math
from collections.abc import Hashable
from dataclasses import dataclass

from experiments.experiment import Statistic, Verdict
from experiments.output.text import numbers_text, ratio_text, spans_text, value_text
from experiments.result import Check, Curve, Judgement, Result

GRAVEST_FIRST: tuple[Verdict, ...] = ("disagrees", "inconclusive", "agrees")
REMEDY = "More periods (stop.periods), other levels or a larger tolerance would settle it"


@dataclass(frozen=True)
class Tally:
    """One formula's verdicts over the simulated cases of a run."""

    formula: str
    judgements: tuple[Judgement, ...]

    @property
    def by_verdict(self) -> dict[Verdict, list[Judgement]]:
        groups = {
            verdict: [judgement for judgement in self.judgements if judgement.verdict == verdict]
            for verdict in GRAVEST_FIRST
        }
        return {verdict: group for verdict, group in groups.items() if group}

    def furthest(self, verdict: Verdict) -> Judgement:
        """Among the cases with this verdict, the one whose ratio is furthest from 1."""
        return max(self.by_verdict[verdict], key=lambda judgement: _distance(judgement.worst))


@dataclass(frozen=True)
class Finding:
    """A check with the curve that explains the verdict it found."""

    check: Check
    curve: Curve | None
    diagnosis: tuple[str, ...] = ()

    @property
    def subject(self) -> str:
        statistic = self.check.statistic
        return self.check.formula + (f" {statistic.upper()}" if statistic else "")

    @property
    def evidence(self) -> str:
        if not self.check.case.simulate:
            return "the case is not simulated"
        if self.curve and self.check.case.lacks(self.curve.formula, self.curve.statistic):
            return f"{self.curve.formula} has no formula for this channel, so nothing was judged"
        if self.curve is None:
            return "no level could be judged"
        if self.curve.worst_ratio is None:
            return f"no level of the {self.curve.statistic.upper()} could be decided. {REMEDY}"
        return curve_evidence(self.curve)

    @property
    def explanation(self) -> str:
        return f"expected {self.check.expected}, found {self.check.found}: {self.evidence}"


def simulated_judgements(result: Result) -> list[Judgement]:
    """Those that had both a simulation and a formula to go by."""
    return [each for each in result.judgements if each.case.simulate and not each.is_void]


def lacking_formulas(result: Result) -> list[str]:
    """A sentence on each group of cases for which `exact` lacks the same statistics."""
    groups: dict[tuple[tuple[Statistic, ...], bool], list[int]] = {}
    for case in result.experiment.cases:
        if case.without_exact and "exact" in case.formulas:
            groups.setdefault((case.without_exact, case.simulate), []).append(case.number)
    sentences = []
    for (statistics, simulated), numbers in groups.items():
        *others, last = (statistic.upper() for statistic in statistics)
        names = f"{', '.join(others)} or {last}" if others else last
        where = f"case{'s' * (len(numbers) > 1)} {numbers_text(numbers)}"
        where = where if len(result.experiment.cases) > 1 else "this channel"
        outcome = "simulation stands alone" if simulated else "nor was it simulated"
        if simulated and result.experiment.cases[0].own_formulas:
            outcome = "your own is judged by the simulation alone"
        sentences.append(f"No exact formula for the {names} of {where}; {outcome}.")
    return sentences


def tallies(result: Result) -> list[Tally]:
    groups: dict[str, list[Judgement]] = {}
    for judgement in simulated_judgements(result):
        groups.setdefault(judgement.formula, []).append(judgement)
    return [Tally(formula, tuple(group)) for formula, group in groups.items()]


def findings(result: Result) -> list[Finding]:
    curves: dict[tuple[int, str, str | None], Curve] = {}
    for judgement in result.judgements:
        number, formula = judgement.case.number, judgement.formula
        curves[number, formula, None] = judgement.worst
        curves.update({(number, formula, curve.statistic): curve for curve in judgement.curves})
    diagnoses = {(each.case.number, each.formula): each.diagnosis for each in result.judgements}
    return [
        Finding(
            check,
            curves.get((check.case.number, check.formula, check.statistic)),
            diagnoses.get((check.case.number, check.formula), ()),
        )
        for check in result.checks
    ]


def failures(result: Result) -> list[Finding]:
    return [finding for finding in findings(result) if not finding.check.passed]


def unmet_expectations(result: Result) -> list[Finding]:
    """The failed checks of what the config expects in so many words."""
    return [each for each in failures(result) if each.check.formula in each.check.case.expect]


def undecided(result: Result) -> str | None:
    """A sentence on the statistics that left a formula inconclusive."""
    names = dict.fromkeys(
        curve.statistic.upper()
        for judgement in simulated_judgements(result)
        if judgement.verdict == "inconclusive"
        for curve in judgement.curves
        if curve.verdict == "inconclusive"
    )
    return f"Inconclusive for the {' and '.join(names)}. {REMEDY}." if names else None


def inconclusive_reasons(result: Result) -> dict[Hashable, str]:
    """The commonest note on the levels of each case, formula and statistic."""
    keys = ["case", "formula", "statistic"]
    notes = result.table[[*keys, "note"]]
    counts = notes[notes["note"].notna() & (notes["note"] != "")].value_counts(ascending=True)
    return {tuple(row[:-1]): row[-1] for row in counts.index}


def diagnosed(result: Result) -> list[Judgement]:
    """The judgements that have a diagnosis, those on the user's own formulas first."""
    found = (each for each in result.judgements if each.diagnosis)
    return sorted(found, key=lambda each: each.formula not in each.case.own_formulas)


def curve_evidence(curve: Curve) -> str:
    return (
        f"worst ratio {worst_ratio(curve)} ({worst_place(curve)}); "
        f"levels confirmed: {spans_text(curve.confirmed_db, most=4)}"
    )


def worst_ratio(curve: Curve) -> str:
    return "" if curve.worst_ratio is None else ratio_text(curve.worst_ratio)


def worst_place(curve: Curve) -> str:
    if curve.worst_level_db is None:
        return ""
    return f"{curve.statistic.upper()} at {value_text(curve.worst_level_db)} dB"


def telling_curve(judgement: Judgement) -> Curve:
    """The curve whose confirmed levels to quote where there is room for only one."""
    if judgement.verdict == "disagrees":
        return judgement.worst
    return next((curve for curve in judgement.curves if curve.confirmed_db), judgement.worst)


def _distance(curve: Curve) -> float:
    if curve.worst_ratio is None:
        return 0.0
    return abs(math.log(curve.worst_ratio)) if curve.worst_ratio > 0 else math.inf
