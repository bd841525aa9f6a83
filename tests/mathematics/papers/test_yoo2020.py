"""The F composite paper: its equations, its differences from its model, and its claims."""

import math

import mpmath
import numpy as np
import pytest
from scipy.integrate import quad

import analytic
from analytic.papers import yoo2020 as paper

LEVELS = 10 ** (np.linspace(-60, 30, 31) / 20)
SHAPES = [{"m": m, "ms": ms} for m in (0.5, 3, 200) for ms in (1.01, 30, 200)]


def rho(level_db):
    return 10 ** (np.asarray(level_db) / 20)


@pytest.mark.parametrize("shapes", SHAPES, ids=str)
@pytest.mark.parametrize("statistic", ["pdf", "cdf", "lcr", "afd"])
def test_closed_forms_are_exact_at_equal_doppler_frequencies(shapes, statistic):
    exact = getattr(analytic.FComposite(**shapes), statistic)(LEVELS)
    published = getattr(paper, statistic)(LEVELS, **shapes)
    np.testing.assert_allclose(published, exact, rtol=1e-9, atol=1e-300)


@pytest.mark.parametrize("f", [0, 0.1, 10])
@pytest.mark.parametrize("spectra", [{}, {"spectrum": "gaussian"}, {"shadow_spectrum": "gaussian"}])
def test_corrected_forms_are_exact_at_any_speed(f, spectra):
    fields = {"m": 1.3, "ms": 2.2, "doppler_ratio": f, **spectra}
    law = analytic.FComposite(**fields)
    np.testing.assert_allclose(paper.lcr_corrected(LEVELS, **fields), law.lcr(LEVELS), rtol=1e-9)
    np.testing.assert_allclose(paper.afd_corrected(LEVELS, **fields), law.afd(LEVELS), rtol=1e-9)


def test_14_is_high_at_high_levels_under_slow_shadowing(quadrature):
    processes = quadrature.kappa_mu(0, 1), quadrature.inverse_nakagami(2, f=0.1)
    deep, high = (
        paper.lcr(r, m=1, ms=2) / quadrature.product_lcr(r, *processes) for r in rho([-30, 10])
    )
    assert deep == pytest.approx(1, abs=1e-3)
    assert high == pytest.approx(math.sqrt(10), rel=1e-6)


@pytest.mark.parametrize(("m", "ms", "r", "power"), [(3, 2.5, 0.7, 2), (100, 100, 0.7, 1)])
def test_13_17_and_19_match_their_printed_forms(m, ms, r, power):
    mp, floor = mpmath.mp, mpmath.mpf(ms - 1) * power
    total = m * mp.mpf(r) ** 2 + floor
    lcr = mp.sqrt(2 * mp.pi) * mp.gamma(m + ms - 0.5) * mp.mpf(m) ** (m - 0.5) * floor ** (ms - 0.5)
    lcr *= r ** (2 * m - 1) / (mp.gamma(m) * mp.gamma(ms) * total ** (m + ms - 1))
    common = mp.gamma(m + ms) / mp.gamma(m + ms - 0.5) * r / mp.sqrt(2 * m * mp.pi)
    common *= mp.hyp2f1(m + ms, m, 1 + m, -m * r**2 / floor) / floor ** (m + ms - 0.5)
    assert [
        paper.lcr_absolute(r, m=m, ms=ms, mean_power=power),
        paper.afd_absolute(r, m=m, ms=ms, mean_power=power),
        paper.afd_high_level(r / math.sqrt(power), m=m, ms=ms),
    ] == pytest.approx(
        [lcr, common * total ** (m + ms - 1), common * (total - floor) ** (m + ms - 1)],
        rel=1e-10,
        abs=0,
    )


def test_12_gives_the_pdf_and_the_lcr():
    def moment(power):
        return quad(lambda v: v**power * paper.joint_pdf(0.6, v, m=1.7, ms=2.4), 0, np.inf)[0]

    assert 2 * moment(0) == pytest.approx(paper.pdf(0.6, m=1.7, ms=2.4))
    assert moment(1) == pytest.approx(paper.lcr(0.6, m=1.7, ms=2.4))


@pytest.mark.parametrize("y", [0.5, 2])
def test_10_has_the_inverse_nakagami_margin_and_a_slope_that_depends_on_y(quadrature, y):
    def moment(power):
        return 2 * quad(lambda v: v**power * paper.shadow_joint_pdf(y, v, ms=3), 0, np.inf)[0]

    assert moment(0) == pytest.approx(quadrature.inverse_nakagami(3, 1)[0](y))
    assert moment(2) / moment(0) == pytest.approx(math.pi**2 * y**4 / 2)


def test_the_reciprocal_of_the_shadowing_does_not_have_unit_power():
    law = analytic.InverseNakagami(ms=3)
    assert quad(lambda y: law.pdf(y) / y**2, 0, np.inf)[0] == pytest.approx(3 / 2)


@pytest.mark.parametrize("shapes", [{"m": 1, "ms": 2}, {"m": 3, "ms": 2}, {"m": 3, "ms": 30}])
@pytest.mark.parametrize(
    ("asymptote", "exact", "region"),
    [
        (paper.lcr_high_level, paper.lcr, paper.is_high_level),
        (paper.afd_high_level, paper.afd, paper.is_high_level),
        (paper.lcr_low_level_corrected, paper.lcr, paper.is_low_level),
        (paper.afd_low_level, paper.afd, paper.is_low_level),
    ],
)
def test_asymptotes_hold_where_they_claim_to(shapes, asymptote, exact, region):
    levels = rho(np.arange(-60, 61))
    error = np.abs(asymptote(levels, **shapes) / exact(levels, **shapes) - 1)
    assert error[region(levels, **shapes)].max() <= 0.005
    assert error.max() > 0.5


@pytest.mark.parametrize(("m", "ms"), [(1, 2), (3, 2), (1, 30)])
def test_16_is_off_by_a_constant_that_is_1_in_the_figure(m, ms):
    ratio = paper.lcr_low_level(1e-5, m=m, ms=ms) / analytic.FComposite(m=m, ms=ms).lcr(1e-5)
    assert ratio == pytest.approx(math.sqrt(m / (ms - 1)))


def test_22_fails_for_large_m_and_is_a_low_level_form_when_corrected():
    levels, shapes = rho([-30, 0]), {"m": 30, "ms": 2}
    exact = analytic.FComposite(**shapes).afd(levels)
    assert paper.is_large_m(levels, **shapes).all()
    assert not paper.is_large_m(levels, m=3, ms=2).any()
    assert paper.afd_large_m(levels, **shapes) / exact == pytest.approx([0.184, 2.82], rel=2e-3)
    corrected = paper.afd_large_m_corrected(levels, **shapes)
    assert corrected / exact == pytest.approx([1.03, 15.75], rel=2e-3)


def test_nakagami_and_rayleigh_limits():
    levels = rho([-30, 0, 5])
    for closed_form, nakagami, rayleigh in [
        (paper.lcr, paper.nakagami_limit_lcr, paper.rayleigh_limit_lcr),
        (paper.afd, paper.nakagami_limit_afd, paper.rayleigh_limit_afd),
    ]:
        np.testing.assert_allclose(closed_form(levels, m=3, ms=1e7), nakagami(levels, m=3), 1e-5)
        np.testing.assert_allclose(closed_form(levels, m=1, ms=1e7), rayleigh(levels), 1e-5)


def effects(statistic, level_db):
    """The change in ln(statistic) as m goes from 1 to 30, and as ms goes from 2 to 30."""
    base, more_m, more_ms = (
        math.log(getattr(analytic.FComposite(m=m, ms=ms), statistic)(rho(level_db)))
        for m, ms in [(1, 2), (30, 2), (1, 30)]
    )
    return abs(more_m - base), abs(more_ms - base)


def test_claim_that_m_governs_the_lcr_at_low_levels_and_ms_at_high_levels():
    of_m, of_ms = effects("lcr", -20)
    assert of_m > 10 * of_ms
    of_m, of_ms = effects("lcr", 10)
    assert of_ms > 10 * of_m


def test_claim_that_ms_governs_the_afd_holds_only_at_high_levels():
    of_m, of_ms = effects("afd", 10)
    assert of_ms > 10 * of_m
    of_m, of_ms = effects("afd", -30)
    assert of_m == pytest.approx(of_ms, rel=0.01)


def test_parameters_are_checked():
    with pytest.raises(analytic.ParameterError, match="ms must be greater than 1"):
        paper.lcr(1, m=1, ms=1)
    with pytest.raises(analytic.ParameterError, match="y must be greater than 0"):
        paper.shadow_joint_pdf(0, 1, ms=2)
