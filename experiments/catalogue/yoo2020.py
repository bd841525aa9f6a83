"""The formulas of Yoo et al. (2020) for `f_composite`."""

import numpy as np
from numpy.typing import NDArray

from analytic import FComposite
from analytic.papers import yoo2020 as paper
from experiments.catalogue.entries import Formula, Levels, by_name

_LOW_LEVELS = "low levels, mρ² ≪ ms − 1"


def _is_low_level(rho: Levels, law: FComposite) -> NDArray[np.bool_]:
    return paper.is_low_level(rho, m=law.m, ms=law.ms)


def _is_unshadowed(rho: Levels, law: FComposite) -> NDArray[np.bool_]:
    return paper.is_unshadowed(rho, m=law.m, ms=law.ms)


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
    Formula(
        name="yoo2020_corrected",
        summary="(14) and (18), extended to shadowing of any speed",
        statistics={
            "lcr": by_name(paper.lcr_corrected),
            "afd": by_name(paper.afd_corrected),
            "cdf": by_name(paper.cdf),
        },
        pdf=by_name(paper.pdf),
    ),
    Formula(
        name="yoo2020_high_level",
        summary="Yoo et al. (2020), asymptotes (15) and (19)",
        statistics={"lcr": by_name(paper.lcr_high_level), "afd": by_name(paper.afd_high_level)},
        claim="high levels, mρ² ≫ ms − 1",
        holds=lambda rho, law: paper.is_high_level(rho, m=law.m, ms=law.ms),
    ),
    Formula(
        name="yoo2020_low_level",
        summary="Yoo et al. (2020), asymptotes (16) and (21)",
        statistics={"lcr": by_name(paper.lcr_low_level), "afd": by_name(paper.afd_low_level)},
        claim=_LOW_LEVELS,
        holds=_is_low_level,
    ),
    Formula(
        name="yoo2020_low_level_corrected",
        summary="(16) with the exponents m − ½ of the limit of (14), and (21)",
        statistics={
            "lcr": by_name(paper.lcr_low_level_corrected),
            "afd": by_name(paper.afd_low_level),
        },
        claim=_LOW_LEVELS,
        holds=_is_low_level,
    ),
    Formula(
        name="yoo2020_large_m",
        summary="Yoo et al. (2020), approximation (22)",
        statistics={"afd": by_name(paper.afd_large_m)},
        claim="m ≫ ms, taken as m ≥ 10 ms",
        holds=lambda rho, law: paper.is_large_m(rho, m=law.m, ms=law.ms),
    ),
    Formula(
        name="yoo2020_large_m_corrected",
        summary="(22) with the factor Γ(m+ms)/Γ(m+ms−½) of (18)",
        statistics={"afd": by_name(paper.afd_large_m_corrected)},
        claim=_LOW_LEVELS,
        holds=_is_low_level,
    ),
    Formula(
        name="yoo2020_nakagami_limit",
        summary="the Nakagami LCR and AFD, to which (14) and (18) tend",
        statistics={
            "lcr": by_name(paper.nakagami_limit_lcr),
            "afd": by_name(paper.nakagami_limit_afd),
        },
        claim="ms → ∞",
        holds=_is_unshadowed,
    ),
    Formula(
        name="yoo2020_rayleigh_limit",
        summary="the Rayleigh LCR and AFD, to which (14) and (18) tend",
        statistics={
            "lcr": by_name(paper.rayleigh_limit_lcr),
            "afd": by_name(paper.rayleigh_limit_afd),
        },
        claim="m = 1 and ms → ∞",
        holds=lambda rho, law: _is_unshadowed(rho, law) & (law.m == 1),
    ),
)
