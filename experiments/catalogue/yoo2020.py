"""The formulas of Yoo et al. (2020) for `f_composite`."""

from analytic.papers import yoo2020 as paper
from experiments.catalogue.entries import Formula, by_name

FORMULAS = (
    Formula(
        name="yoo2020",
        summary="Yoo et al. (2020), equations (3), (14) and (18)",
        statistics={
            "lcr": by_name(paper.lcr),
            "afd": by_name(paper.afd),
            "cdf": by_name(paper.cdf),
        },
        pdf=by_name(paper.pdf),
    ),
)
