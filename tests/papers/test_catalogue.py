import itertools

import numpy as np
import pytest

from experiments import evaluate
from experiments.catalogue import MODELS

RHO = 10 ** (np.arange(-60, 41, 2) / 20)
F_SHAPES = [{"m": m, "ms": ms} for m in (0.5, 1, 4, 30) for ms in (1.2, 5, 150, 1e4)]
SHADOWED_SHAPES = [
    {"kappa": kappa, "mu": mu, "m": m}
    for kappa, mu, m in itertools.product((0, 0.5, 5), (0.6, 1, 6), (100, 1e5))
]
ELTOFT_SHAPES = [{"k": k, "sigma": 0.8, "shadowing": "eltoft"} for k in (0, 3)]
D2D = {"kappa": 1.39, "mu": 1.78, "m": 0.55}


@pytest.mark.parametrize(
    ("model", "name", "reference", "shapes"),
    [
        ("f_composite", "yoo2020_high_level", "yoo2020", F_SHAPES),
        ("f_composite", "yoo2020_low_level_corrected", "yoo2020", F_SHAPES),
        ("f_composite", "yoo2020_large_m_corrected", "yoo2020", F_SHAPES),
        ("f_composite", "yoo2020_nakagami_limit", "yoo2020", F_SHAPES),
        ("f_composite", "yoo2020_rayleigh_limit", "yoo2020", F_SHAPES),
        ("kappa_mu_shadowed", "cotton2015_kappa_mu_limit", "cotton2015", SHADOWED_SHAPES),
        ("kappa_mu_shadowed", "cotton2015_rice_limit", "cotton2015", SHADOWED_SHAPES),
        ("kappa_mu_shadowed", "cotton2015_nakagami_limit", "cotton2015", SHADOWED_SHAPES),
        ("rice_ig", "trigui2008_truncated_corrected", "trigui2008_cdf_corrected", ELTOFT_SHAPES),
    ],
)
def test_an_approximation_is_inside_the_default_tolerance_where_it_claims_to_hold(
    model, name, reference, shapes
):
    formula, full = (MODELS[model].formulas[each] for each in (name, reference))
    claimed = 0
    for law in (MODELS[model].law(**each) for each in shapes):
        rho = RHO[formula.holds(RHO, law)]
        claimed += rho.size
        for statistic, function in formula.statistics.items():
            expected = full.statistics[statistic](rho, law)
            np.testing.assert_allclose(function(rho, law), expected, rtol=0.006, err_msg=str(law))
    assert 0 < claimed < len(shapes) * RHO.size


def test_a_formula_that_is_judged_in_part_says_where():
    formulas = [each for model in MODELS.values() for each in model.published]
    assert [each.name for each in formulas if each.holds and not each.claim] == []


@pytest.mark.parametrize(
    ("name", "ratio"), [("cotton2015", 0.314), ("cotton2015_corrected", 1.106)]
)
def test_slope_correlation_reaches_the_formula(name, ratio):
    correlated, plain = (
        evaluate("kappa_mu_shadowed", D2D | {"slope_correlation": c}, -10, formula=name).lcr[0]
        for c in (0.29, 0)
    )
    assert correlated / plain == pytest.approx(ratio, abs=5e-4)


def test_a_fractional_m_loses_only_the_cdf_of_trigui2008():
    row = evaluate("nakagami_ig", {"m": 1.5, "sigma": 0.8}, 0, formula="trigui2008").iloc[0]
    assert list(row.index[row.isna()]) == ["cdf"]
