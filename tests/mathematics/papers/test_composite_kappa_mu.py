"""The composite κ-µ paper: its equations, the reach of its approximation, and its claims."""

import math

import mpmath
import numpy as np
import pytest

import analytic
from analytic.papers import composite_kappa_mu as paper


def shapes(*values):
    return dict(zip(("kappa", "mu", "shadow_kappa", "shadow_mu"), values, strict=True))


def rho(level_db):
    return 10 ** (np.asarray(level_db) / 20)


FIGURE_1 = shapes(1.5, 3.1, 2.4, 1.2)
SWAPPED = shapes(2.4, 1.2, 1.5, 3.1)
CASES = {
    "figure 1": FIGURE_1,
    "swapped": SWAPPED,
    "poles in the LCR series": shapes(1, 1.5, 1, 1),
    "poles in the CDF series": shapes(0, 1, 0, 1),
    "next to a pole": shapes(0.3, 1.7, 0.2, 1.2),
    "strong dominant parts": shapes(10, 3, 5, 0.5),
}
LEVELS = rho([-60, -30, -10, 0, 10])


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize(
    ("expansion", "integral"),
    [
        (paper.slow_shadowing_bessel_lcr, paper.slow_shadowing_lcr),
        (paper.slow_shadowing_series_lcr, paper.slow_shadowing_lcr),
        (paper.slow_shadowing_fox_h_lcr, paper.slow_shadowing_lcr),
        (paper.series_cdf, paper.cdf),
    ],
)
def test_expansions_match_the_integrals(case, expansion, integral):
    expected = integral(LEVELS, **CASES[case])
    np.testing.assert_allclose(expansion(LEVELS, **CASES[case]), expected, rtol=1e-10)


@pytest.mark.parametrize(
    ("expansion", "fields"),
    [
        (paper.slow_shadowing_bessel_lcr, FIGURE_1),
        (paper.slow_shadowing_bessel_lcr, shapes(0, 200, 0, 200)),
        (paper.slow_shadowing_fox_h_lcr, FIGURE_1),
        (paper.slow_shadowing_fox_h_lcr, shapes(0, 200, 0, 200)),
        (paper.slow_shadowing_series_lcr, shapes(1, 1.5, 1, 1)),
    ],
)
def test_expansions_keep_their_digits_at_high_levels(expansion, fields):
    expected = paper.slow_shadowing_lcr(rho([3, 30]), **fields)
    np.testing.assert_allclose(expansion(rho([3, 30]), **fields), expected, rtol=1e-10)


@pytest.mark.parametrize(
    "expansion",
    [
        paper.slow_shadowing_bessel_lcr,
        paper.slow_shadowing_series_lcr,
        paper.slow_shadowing_fox_h_lcr,
        paper.series_cdf,
    ],
)
def test_an_expansion_refuses_what_it_cannot_reach(expansion):
    with pytest.raises(analytic.ParameterError, match="rho is out of this expansion's reach"):
        expansion(1, **shapes(100, 200, 100, 200))


def test_22_diverges_without_the_gamma_function_in_its_denominator():
    def term(k, denominator):
        """The second family of residues at i = j = 0."""
        gamma = mpmath.gamma(k - 1.2 + 3.1 - 0.5)
        return mpmath.mpf(1.5 * 3.1) ** k * gamma / (mpmath.factorial(k) * denominator(k + 3.1))

    assert term(100, lambda x: x) > 1e60
    assert term(100, mpmath.gamma) < 1e-60


@pytest.mark.parametrize(
    ("fields", "f", "level_db", "stated"),
    [
        (FIGURE_1, 0.01, [-30, -20, -10, 0], [0.957, 0.996, 1.000, 1.000]),
        (FIGURE_1, 0.1, [-30, -20, -10, 0], [0.349, 0.752, 0.962, 0.990]),
        (FIGURE_1, 0.6, [-30, -20, -10, 0], [0.064, 0.205, 0.542, 0.769]),
        (SWAPPED, 0.6, [-30, 10], [0.999, 0.877]),
    ],
)
def test_error_of_the_slow_shadowing_approximation(quadrature, fields, f, level_db, stated):
    multipath = quadrature.kappa_mu(fields["kappa"], fields["mu"])
    shadow = quadrature.kappa_mu(fields["shadow_kappa"], fields["shadow_mu"], f)
    levels = rho(level_db)
    truth = np.array([quadrature.product_lcr(r, multipath, shadow) for r in levels])
    np.testing.assert_allclose(paper.exact_lcr(levels, **fields, doppler_ratio=f), truth, 1e-8)
    assert paper.slow_shadowing_lcr(levels, **fields) / truth == pytest.approx(stated, abs=5e-4)


def test_afds_are_the_cdf_over_each_lcr():
    cdf = paper.cdf(LEVELS, **FIGURE_1)
    fast = {**FIGURE_1, "doppler_ratio": 0.6}
    slow_afd = paper.slow_shadowing_afd(LEVELS, **FIGURE_1)
    np.testing.assert_allclose(slow_afd * paper.slow_shadowing_lcr(LEVELS, **FIGURE_1), cdf)
    np.testing.assert_allclose(
        paper.exact_afd(LEVELS, **fast) * paper.exact_lcr(LEVELS, **fast), cdf
    )


def test_swapping_the_factors_changes_the_lcr_and_not_the_distribution():
    for statistic in (paper.pdf, paper.cdf):
        np.testing.assert_allclose(statistic(LEVELS, **FIGURE_1), statistic(LEVELS, **SWAPPED))
    assert paper.slow_shadowing_lcr(0.1, **SWAPPED) > 2 * paper.slow_shadowing_lcr(0.1, **FIGURE_1)


def test_snr_crosses_its_level_when_the_envelope_does():
    channel = {**FIGURE_1, "doppler_ratio": 0.6}
    snr = paper.cascaded_snr([0.5, 0.8], mean_snr=100)
    assert snr == pytest.approx(16)
    assert paper.snr_lcr(snr, mean_snr=100, **channel) == pytest.approx(
        paper.exact_lcr(0.4, **channel)
    )
    assert paper.snr_afd(snr, mean_snr=100, **channel) == pytest.approx(
        paper.exact_afd(0.4, **channel)
    )


def accuracy(fields, f, level_db):
    level = rho(level_db)
    return paper.slow_shadowing_lcr(level, **fields) / paper.exact_lcr(
        level, **fields, doppler_ratio=f
    )


def test_claim_that_f_of_one_hundredth_suits_any_shapes_is_false():
    assert accuracy(SWAPPED, 0.01, -30) > 0.999
    assert accuracy(shapes(5, 5, 1, 1), 0.01, -30) < 0.7


@pytest.mark.parametrize("size", [10, 100])
def test_claim_that_f_of_six_tenths_suits_large_shapes_needs_them_in_the_shadowing(size):
    assert accuracy(shapes(1, 1, size, size), 0.6, 0) > 0.99
    assert accuracy(shapes(size, size, 1, 1), 0.6, 0) < 0.25
    equal = accuracy(shapes(size, size, size, size), 0.6, 0)
    assert equal == pytest.approx(1 / math.hypot(1, 0.6), abs=1e-3)
