"""What a finished run holds: its table, its verdicts and how each case ended."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from experiments.experiment import Case, Experiment, Statistic, Verdict

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True)
class Curve:
    """The verdict on one statistic of one formula in one case."""

    case: int
    formula: str
    statistic: Statistic
    verdict: Verdict
    worst_ratio: float | None
    """Predicted / simulated furthest from 1, among the levels that decided the verdict."""
    worst_level_db: float | None
    confirmed_db: tuple[tuple[float, float], ...]
    """First and last level of each unbroken span of levels that agree."""


@dataclass(frozen=True, kw_only=True)
class Judgement:
    """The verdict on one formula in one case: it disagrees if any of its curves does."""

    case: Case
    formula: str
    verdict: Verdict
    curves: tuple[Curve, ...]
    worst: Curve
    """The curve that decided the verdict, or the one furthest from the simulation."""
    diagnosis: tuple[str, ...] = ()
    """Sentences on how the formula is wrong, as far as the data shows it."""

    @property
    def is_void(self) -> bool:
        """Whether the formula gives no statistic at all for this case's channel."""
        return all(self.case.lacks(self.formula, curve.statistic) for curve in self.curves)


@dataclass(frozen=True, kw_only=True)
class Check:
    """One verdict beside the one that the config expects."""

    case: Case
    formula: str
    statistic: Statistic | None
    """None when the expectation is on the formula as a whole."""
    expected: Verdict
    found: Verdict

    @property
    def passed(self) -> bool:
        return self.found == self.expected


@dataclass(frozen=True, kw_only=True)
class CaseRun:
    """How the simulation of one case went."""

    case: Case
    construction: Literal["physical", "constructed"]
    periods: int
    blocks: int
    stopped_by: Literal["precision", "periods", "max_periods", "max_seconds"]
    resolution_bias: float
    """Largest relative change of a crossing count when paths were recounted on a finer grid."""
    seconds: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """A finished run. `table` holds the rows of `results.csv`."""

    experiment: Experiment
    folder: Path
    seed: int
    table: pd.DataFrame
    judgements: tuple[Judgement, ...]
    checks: tuple[Check, ...]
    runs: tuple[CaseRun, ...]
    """One for each case that was simulated."""
    versions: dict[str, str]

    @property
    def passed(self) -> bool:
        """Whether every verdict is the expected one."""
        return all(check.passed for check in self.checks)

    @property
    def report(self) -> Path:
        return self.folder / "report.html"
