"""The formulas of Cotton (2015) for `kappa_mu_shadowed`."""

import numpy as np
from numpy.typing import NDArray

from analytic import KappaMuShadowed
from analytic.papers import cotton2015 as paper
from experiments.catalogue.entries import Formula, Levels, by_name


def _is_unshadowed(rho: Levels, law: KappaMuShadowed) -> NDArray[np.bool_]:
    return paper.is_unshadowed(rho, kappa=law.kappa, mu=law.mu, m=law.m)


FORMULAS = (
    Formula(
        name="cotton2015",
        summary="Cotton (2015), equations (2), (12), (13) and (15) to (17)",
        statistics={
            "lcr": by_name(paper.lcr),
            "afd": by_name(paper.afd),
            "cdf": by_name(paper.cdf),
        },
        pdf=by_name(paper.pdf),
    ),
    Formula(
        name="cotton2015_corrected",
        summary="(12) and (16) with the variance of a sum of correlated slopes; "
        "without correlation, the same as cotton2015",
        statistics={
            "lcr": by_name(paper.lcr_corrected),
            "afd": by_name(paper.afd_corrected),
            "cdf": by_name(paper.cdf),
        },
        pdf=by_name(paper.pdf),
    ),
    Formula(
        name="cotton2015_kappa_mu_limit",
        summary="the κ-µ LCR, to which (13) tends",
        statistics={"lcr": by_name(paper.kappa_mu_limit_lcr)},
        claim="m → ∞",
        holds=_is_unshadowed,
    ),
    Formula(
        name="cotton2015_rice_limit",
        summary="the Rice LCR, to which (13) tends",
        statistics={"lcr": by_name(paper.rice_limit_lcr)},
        claim="µ = 1 and m → ∞",
        holds=lambda rho, law: _is_unshadowed(rho, law) & (law.mu == 1),
    ),
    Formula(
        name="cotton2015_nakagami_limit",
        summary="the Nakagami LCR of shape µ, to which (13) reduces",
        statistics={"lcr": by_name(paper.nakagami_limit_lcr)},
        claim="κ = 0",
        holds=lambda rho, law: np.full(rho.shape, law.kappa == 0),
    ),
)
