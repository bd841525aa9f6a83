"""The κ-µ shadowed paper: its equations, its differences from its model, and its claims."""

import math

import mpmath
import numpy as np
import pytest
from scipy.integrate import quad

import analytic
from analytic.papers import cotton2015 as paper

FIGURE_1 = {"kappa": 0.5, "mu": 2, "m": 1}
D2D = {"kappa": 1.39, "mu": 1.78, "m": 0.55}
LEVELS = 10 ** (np.linspace(-60, 30, 19) / 20)


@pytest.mark.parametrize(("kappa", "mu"), [(0, 2), (1e-6, 0.5), (1, 3), (100, 0.6), (100, 200)])
@pytest.mark.parametrize("m", [0.25, 200])
def test_pdf_and_cdf_are_exact(kappa, mu, m):
    fields = {"kappa": kappa, "mu": mu, "m": m}
    law = analytic.KappaMuShadowed(**fields)
    np.testing.assert_allclose(paper.pdf(LEVELS, **fields), law.pdf(LEVELS), 1e-8, 1e-300)
    np.testing.assert_allclose(paper.cdf(LEVELS, **fields), law.cdf(LEVELS), 1e-8, 1e-300)
    assert (paper.afd(LEVELS[:13], **fields) < np.inf).all()


@pytest.mark.parametrize("c", [0, 0.29, -0.05])
@pytest.mark.parametrize("rho", [0.1, 1.2])
def test_12_15_and_16_match_their_printed_forms(c, rho):
    mp, (kappa, mu, m) = mpmath.mp, D2D.values()
    x, share = mu * (1 + kappa) * rho**2, m / (mu * kappa + m)
    slopes = math.sqrt((1 - c**2) * (m + mu * kappa + 2 * c * math.sqrt(mu * kappa * m)))
    slopes /= math.sqrt(m) * (1 - c**2) + 4 * c * math.sqrt(mu * kappa)
    lcr = mp.sqrt(2 * mp.pi) * slopes * x ** (mu - 0.5) * share**m / mp.gamma(mu)
    lcr *= mp.exp(-x) * mp.hyp1f1(m, mu, x * (1 - share))
    phi_2 = mp.hyper2d({"m": [mu - m], "n": [m]}, {"m+n": [mu + 1]}, -x, -x * share)
    cdf = x**mu * share**m / mp.gamma(mu + 1) * phi_2
    assert paper.cdf(rho, **D2D) == pytest.approx(cdf, rel=1e-9)
    assert paper.lcr(rho, **D2D, slope_correlation=c) == pytest.approx(lcr, rel=1e-9)
    assert paper.afd(rho, **D2D, slope_correlation=c) == pytest.approx(cdf / lcr, rel=1e-9)


@pytest.mark.parametrize(("fields", "stated"), [(FIGURE_1, 1.27), (D2D, 1.61)])
def test_13_overstates_deep_crossings(quadrature, fields, stated):
    truth = quadrature.kappa_mu_shadowed_lcr(0.1, **fields)
    assert paper.lcr(0.1, **fields) / truth == pytest.approx(stated, abs=0.005)


def test_13_is_an_upper_bound_that_is_tight_at_high_levels_or_large_m():
    def ratio(fields):
        return paper.lcr(LEVELS[:17], **fields) / analytic.KappaMuShadowed(**fields).lcr(
            LEVELS[:17]
        )

    assert (ratio(D2D) > 1).all()
    assert ratio(D2D)[-1] < 1.002
    assert (ratio({**FIGURE_1, "m": 100}) < 1.004).all()


def test_10_matches_its_printed_form_and_does_not_have_unit_area():
    c, (a, b) = 0.29, paper.slope_deviations(**D2D)
    total = a**2 + 2 * c * a * b + b**2
    exponent = (a**2 * (1 - c**2) + 4 * c * a * b) / (2 * (1 - c**2) * a**2 * total)

    def density(slope):
        return paper.slope_pdf(slope, **D2D, slope_correlation=c)

    printed = math.exp(-exponent * 1.5**2) / math.sqrt(2 * math.pi * (1 - c**2) * total)
    assert density(1.5) == pytest.approx(printed)
    assert quad(density, -np.inf, np.inf)[0] == pytest.approx(0.54, abs=0.005)
    upward = quad(lambda slope: slope * density(slope), 0, np.inf)[0]
    assert paper.mean_upward_slope(**D2D, slope_correlation=c) == pytest.approx(upward)


@pytest.mark.parametrize("c", [0, 0.29, 0.8])
def test_drawn_slope_pairs_follow_the_corrected_forms(c):
    a, b = paper.slope_deviations(**D2D)
    covariance = [[a**2, c * a * b], [c * a * b, b**2]]
    slopes = np.random.default_rng(1).multivariate_normal([0, 0], covariance, 10**6).sum(axis=1)
    upward, near_one = np.maximum(slopes, 0), (np.abs(slopes - 1) < 0.1) / 0.2
    fields = {**D2D, "slope_correlation": c}
    for drawn, corrected, published in [
        (upward, paper.mean_upward_slope_corrected(**fields), paper.mean_upward_slope(**fields)),
        (near_one, paper.slope_pdf_corrected(1, **fields), paper.slope_pdf(1, **fields)),
    ]:
        margin = 4 * drawn.std() / math.sqrt(drawn.size)
        assert abs(corrected - drawn.mean()) < margin
        assert (abs(published - drawn.mean()) < margin) == (c == 0)


def test_correlation_lowers_12_where_it_should_raise_the_lcr():
    fields, plain = {**D2D, "slope_correlation": 0.29}, paper.lcr(0.3, **D2D)
    assert paper.lcr_corrected(0.3, **D2D) == pytest.approx(plain)
    assert paper.lcr(0.3, **fields) < plain < paper.lcr_corrected(0.3, **fields)
    product = paper.afd_corrected(0.3, **fields) * paper.lcr_corrected(0.3, **fields)
    assert product == pytest.approx(paper.cdf(0.3, **D2D))


def test_doppler_frequency_and_correlation_cannot_be_fitted_apart():
    fitted = 2.40 * paper.lcr(LEVELS[:16], **D2D, slope_correlation=0.29)
    np.testing.assert_allclose(fitted / paper.lcr(LEVELS[:16], **D2D), 0.753, atol=5e-4)


def test_a_correlation_that_makes_10_diverge_is_refused():
    with pytest.raises(analytic.ParameterError, match=r"must be greater than -0\.1163"):
        paper.lcr(1, **D2D, slope_correlation=-0.2)


def test_limits():
    rho = [0.05, 1, 1.6]
    for fields, limit in [
        ({"kappa": 2, "mu": 1.7, "m": 1e8}, paper.kappa_mu_limit_lcr(rho, kappa=2, mu=1.7)),
        ({"kappa": 2, "mu": 1, "m": 1e8}, paper.rice_limit_lcr(rho, kappa=2)),
        ({"kappa": 1e-12, "mu": 1.7, "m": 1e-4}, paper.nakagami_limit_lcr(rho, mu=1.7)),
    ]:
        np.testing.assert_allclose(paper.lcr(rho, **fields), limit, rtol=1e-6)


def test_nakagami_limit_needs_kappa_to_vanish_before_m():
    together = paper.lcr(1, kappa=1e-8, mu=3, m=1e-8)
    assert together / paper.nakagami_limit_lcr(1, mu=3) == pytest.approx(2)


def test_claim_that_a_larger_m_gives_fewer_deep_crossings_and_longer_fades():
    laws = [analytic.KappaMuShadowed(kappa=0.5, mu=2, m=m) for m in (0.5, 1, 5, 50)]
    deep = [0.03, 0.1, 0.3]
    assert (np.diff([law.lcr(deep) for law in laws], axis=0) < 0).all()
    assert (np.diff([law.afd(deep) for law in laws], axis=0) > 0).all()
