"""The formulas of Trigui et al. (2008) for `nakagami_ig` and `rice_ig`."""

import numpy as np

from analytic import NakagamiIG
from analytic.papers import trigui2008 as paper
from experiments.catalogue.entries import Formula, Levels, by_name

_finite_sum_cdf = by_name(paper.nakagami_cdf)


def _nakagami_cdf(rho: Levels, law: NakagamiIG) -> Levels:
    """(24) has no value unless m is whole, which is no reason to withhold (16)."""
    return _finite_sum_cdf(rho, law) if law.m % 1 == 0 else np.full(rho.shape, np.nan)


NAKAGAMI_FORMULAS = (
    Formula(
        name="trigui2008",
        summary="Trigui et al. (2008), equations (3), (16), (19) and, for a whole m, (24)",
        statistics={
            "lcr": by_name(paper.nakagami_lcr),
            "afd": by_name(paper.nakagami_afd),
            "cdf": _nakagami_cdf,
        },
        pdf=by_name(paper.nakagami_pdf),
    ),
    Formula(
        name="trigui2008_laguerre",
        summary="Trigui et al. (2008), equation (17): (16) by 15 Gauss-Laguerre nodes",
        statistics={"lcr": by_name(paper.nakagami_laguerre_lcr)},
    ),
    Formula(
        name="trigui2008_corrected",
        summary="(16) derived again from the true IG density, with the same model's CDF",
        statistics={
            "lcr": by_name(paper.nakagami_lcr_corrected),
            "afd": by_name(paper.nakagami_afd_corrected),
        },
    ),
    Formula(
        name="trigui2008_cdf_corrected",
        summary="(19), and (24) derived again from it",
        statistics={"cdf": by_name(paper.nakagami_cdf_corrected)},
        pdf=by_name(paper.nakagami_pdf),
        claim="shadowing: power",
    ),
)

RICE_FORMULAS = (
    Formula(
        name="trigui2008",
        summary="Trigui et al. (2008), equations (3), (18), (25) and (26)",
        statistics={
            "lcr": by_name(paper.rice_lcr),
            "afd": by_name(paper.rice_afd),
            "cdf": by_name(paper.rice_cdf),
        },
        pdf=by_name(paper.rice_pdf),
    ),
    Formula(
        name="trigui2008_laguerre",
        summary="Trigui et al. (2008), equation (18) by 15 Gauss-Laguerre nodes",
        statistics={"lcr": by_name(paper.rice_laguerre_lcr)},
    ),
    Formula(
        name="trigui2008_corrected",
        summary="(18) derived again from the true IG density, with the same model's CDF",
        statistics={
            "lcr": by_name(paper.rice_lcr_corrected),
            "afd": by_name(paper.rice_afd_corrected),
        },
    ),
    Formula(
        name="trigui2008_cdf_corrected",
        summary="(25) and (26) with χ = √(λ/θ² + β²)",
        statistics={"cdf": by_name(paper.rice_cdf_corrected)},
        pdf=by_name(paper.rice_pdf_corrected),
        claim="shadowing: eltoft",
    ),
    Formula(
        name="trigui2008_truncated",
        summary="Trigui et al. (2008), equation (32), summed to k = 10",
        statistics={"cdf": by_name(paper.rice_truncated_cdf)},
        claim="shadowing: eltoft, at levels where the bound (29) is under 0.5%",
        holds=paper.is_ten_terms_enough,
    ),
    Formula(
        name="trigui2008_truncated_corrected",
        summary="(32) with β for σ and R^(2(k+1−j)), summed to k = 10",
        statistics={"cdf": by_name(paper.rice_truncated_cdf_corrected)},
        claim="shadowing: eltoft, at levels where the bound (29) is under 0.5%",
        holds=paper.is_ten_terms_enough,
    ),
)
