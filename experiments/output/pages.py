"""Which cases go into which figure, and what the figure files are called."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from experiments.experiment import STATISTICS, Case, Statistic
from experiments.output.verdicts import unmet_expectations
from experiments.result import Result

CASES_PER_PAGE = 6
MOST_PAGES = 6
MOST_CASES = CASES_PER_PAGE * MOST_PAGES


@dataclass(frozen=True)
class Page:
    """One figure: a statistic for a few cases that share their units."""

    name: str
    statistic: Statistic
    cases: tuple[Case, ...]


def plan_pages(result: Result) -> list[Page]:
    """The figures of a run. A statistic that no formula of a page's cases has is left out."""
    groups = _groups(drawn_cases(result))
    present = result.table[["case", "statistic"]].drop_duplicates()
    available = set(zip(present["case"], present["statistic"], strict=True))
    pages = []
    for number, group in enumerate(groups, 1):
        for statistic in dict.fromkeys(result.experiment.plot.statistics):
            if any((case.number, statistic) in available for case in group):
                name = statistic if len(groups) == 1 else f"{statistic}-{number}"
                pages.append(Page(name, statistic, group))
    return pages


def drawn_cases(result: Result) -> list[Case]:
    """Up to `MOST_CASES`, preferring failed expectations, then disagreements."""
    failed = {finding.check.case.number for finding in unmet_expectations(result)}
    wrong = {each.case.number for each in result.judgements if each.verdict == "disagrees"}
    ranked = sorted(
        result.experiment.cases,
        key=lambda case: (case.number not in failed, case.number not in wrong),
    )
    return sorted(ranked[:MOST_CASES], key=lambda case: case.number)


def possible_page_names() -> list[str]:
    # Cases with different units never share a page, which can take one page more.
    suffixes = ["", *(f"-{number}" for number in range(1, MOST_PAGES + 2))]
    return [statistic + suffix for statistic in STATISTICS for suffix in suffixes]


def _groups(cases: Sequence[Case]) -> list[tuple[Case, ...]]:
    groups = []
    for in_seconds in dict.fromkeys(case.doppler_hz is not None for case in cases):
        alike = [case for case in cases if (case.doppler_hz is not None) == in_seconds]
        size = math.ceil(len(alike) / math.ceil(len(alike) / CASES_PER_PAGE))
        groups += [tuple(alike[start : start + size]) for start in range(0, len(alike), size)]
    return groups
