"""The formulas of the composite κ-µ paper for `kappa_mu_composite`."""

from analytic.papers import composite_kappa_mu as paper
from experiments.catalogue.entries import Formula, by_name

# The paper puts no limit on the level or on f, so these are judged wherever they are run.
_SLOW = "shadowing much slower than the multipath"

FORMULAS = (
    Formula(
        name="slow_shadowing",
        summary="composite κ-µ paper, equation (11), which neglects the shadowing's slope",
        statistics={
            "lcr": by_name(paper.slow_shadowing_lcr),
            "afd": by_name(paper.slow_shadowing_afd),
        },
        claim=_SLOW,
    ),
    Formula(
        name="slow_shadowing_series",
        summary="composite κ-µ paper, equations (14) and (22): (11) as a series of residues",
        statistics={"lcr": by_name(paper.slow_shadowing_series_lcr)},
        claim=_SLOW,
    ),
    Formula(
        name="slow_shadowing_fox_h",
        summary="composite κ-µ paper, equations (15) and (21): (11) as a Fox H function",
        statistics={"lcr": by_name(paper.slow_shadowing_fox_h_lcr)},
        claim=_SLOW,
    ),
    Formula(
        name="slow_shadowing_bessel",
        summary="(11) as a series of Bessel functions, whose terms are all positive",
        statistics={"lcr": by_name(paper.slow_shadowing_bessel_lcr)},
        claim=_SLOW,
    ),
    Formula(
        name="cdf_series",
        summary="composite κ-µ paper, equations (8) and (12)",
        statistics={"cdf": by_name(paper.series_cdf)},
        pdf=by_name(paper.pdf),
    ),
)
