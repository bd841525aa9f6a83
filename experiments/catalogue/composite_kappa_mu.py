"""The formulas of the composite κ-µ paper for `kappa_mu_composite`."""

from analytic.papers import composite_kappa_mu as paper
from experiments.catalogue.entries import Formula, by_name

FORMULAS = (
    Formula(
        name="slow_shadowing",
        summary="composite κ-µ paper, equation (11), which neglects the shadowing's slope",
        statistics={
            "lcr": by_name(paper.slow_shadowing_lcr),
            "afd": by_name(paper.slow_shadowing_afd),
        },
        claim="shadowing much slower than the multipath",
    ),
)
