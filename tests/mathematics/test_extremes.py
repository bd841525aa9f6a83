"""The laws at the corners of their range, against mpmath and plain quadrature."""

import math

import mpmath
import numpy as np
import pytest
from mpmath import mp

import analytic

RHO = (1e-3, 0.3, 1.0, 10**1.5)


@pytest.fixture(autouse=True)
def _many_digits():
    with mpmath.workdps(30):
        yield


def assert_logs_match(computed, exact, levels=RHO):
    expected = [float(mp.log(exact(mp.mpf(rho)))) for rho in levels]
    np.testing.assert_allclose(computed(levels), expected, atol=1e-8, rtol=1e-13)


def kappa_mu_pdf(x, kappa, mu):
    power, dominant = mu * (1 + kappa) * x**2, mp.mpf(mu) * kappa
    bessel = mp.hyp0f1(mu, power * dominant, maxterms=10**6)
    return 2 / x * power**mu * mp.exp(-power - dominant) * bessel / mp.gamma(mu)


@pytest.mark.parametrize(("kappa", "mu"), [(0, 0.5), (100, 0.5), (1e-9, 200), (100, 200)])
def test_kappa_mu(kappa, mu):
    slope = mp.sqrt(mp.pi / (2 * mu * (1 + mp.mpf(kappa))))
    law = analytic.KappaMu(kappa=kappa, mu=mu)
    assert_logs_match(law.log_lcr, lambda x: kappa_mu_pdf(x, mp.mpf(kappa), mu) * slope)


def test_rice_where_scipy_survival_function_is_zero():
    rho = 12 / math.sqrt(3)
    exact = 12 * mp.exp(-72.5) * mp.besseli(0, 12) * mp.sqrt(mp.pi)
    assert analytic.Rice(k=0.5).lcr(rho) == pytest.approx(float(exact), rel=1e-12, abs=0)
    assert analytic.Rice(k=0.5).afd(rho) == pytest.approx(float(1 / exact), rel=1e-12)


@pytest.mark.parametrize("ms", [1.001, 200])
@pytest.mark.parametrize("rho", [1e-9, 1e-3, 0.5, 3])
def test_inverse_nakagami_afd_survives_underflow(ms, rho):
    with mp.workdps(60):
        z = (ms - 1) / mp.mpf(rho) ** 2
        exact = mp.gammainc(ms, z) / (mp.sqrt(2 * mp.pi) * z ** (ms - 0.5) * mp.exp(-z))
    law = analytic.InverseNakagami(ms=ms)
    assert law.afd(rho) == pytest.approx(float(exact), rel=1e-10, abs=0)


@pytest.mark.parametrize("sigma", [0.02, 0.8, 2])
def test_inverse_gaussian(sigma):
    shape, rms = 1 / mp.expm1(mp.mpf(sigma) ** 2), mp.exp(mp.mpf(sigma) ** 2 / 2)

    def tail(rho, side):
        y = rho * rms
        a, b = mp.sqrt(shape / y) * (y - 1), mp.sqrt(shape / y) * (y + 1)
        return mp.ncdf(side * a) + side * mp.exp(2 * shape) * mp.ncdf(-b)

    def lcr(rho):
        target = mp.log(min(tail(rho, 1), tail(rho, -1)))
        g = mp.findroot(lambda g: mp.log(mp.ncdf(g)) - target, -mp.sqrt(-2 * target), tol=1e-30)
        return mp.exp(-(g**2) / 2) / mp.sqrt(2)

    law = analytic.InverseGaussian(sigma=sigma)
    assert_logs_match(law.log_cdf, lambda rho: tail(rho, 1))
    assert_logs_match(law.log_lcr, lcr)
    assert law.afd(1e-3) == pytest.approx(float(tail(mp.mpf(1e-3), 1) / lcr(mp.mpf(1e-3))), 1e-8)


@pytest.mark.parametrize("m", [0.5, 200])
@pytest.mark.parametrize("ms", [1.001, 200])
@pytest.mark.parametrize("f", [0, 10])
def test_f_composite(m, ms, f):
    def lcr(rho):
        z = m * rho**2 / (ms - 1)
        gammas = mp.gamma(m + mp.mpf(ms) - 0.5) / (mp.gamma(m) * mp.gamma(ms))
        powers = z ** (m - 0.5) / (1 + z) ** (m + mp.mpf(ms) - 0.5)
        return gammas * powers * mp.sqrt(2 * mp.pi * (1 + f**2 * z))

    def cdf(rho):
        return mp.betainc(m, ms, 0, 1 / (1 + (ms - 1) / (m * rho**2)), regularized=True)

    law = analytic.FComposite(m=m, ms=ms, doppler_ratio=f)
    assert_logs_match(law.log_lcr, lcr)
    assert_logs_match(law.log_cdf, cdf)


def test_afd_is_finite_where_cdf_and_lcr_underflow():
    law = analytic.FComposite(m=200, ms=200)
    assert law.cdf(1e-3) == law.lcr(1e-3) == 0
    z = mp.mpf(200) / 199 / 10**6
    exact = mp.gamma(400) / mp.gamma(399.5) * mp.sqrt(z / (2 * mp.pi)) / 200
    exact *= (1 + z) ** 399 * mp.hyp2f1(400, 200, 201, -z)
    assert law.afd(1e-3) == pytest.approx(float(exact), rel=1e-9, abs=0)


def test_product_whose_deep_fades_have_two_narrow_causes():
    """Either factor can be the deep one, so the integrand has two peaks, each 0.04 wide."""
    law = analytic.KappaMuComposite(
        kappa=100, mu=3, shadow_kappa=100, shadow_mu=3, doppler_ratio=0.1
    )

    def lcr(rho):
        def integrand(y):
            densities = kappa_mu_pdf(rho / y, 100, 3) * kappa_mu_pdf(y, 100, 3)
            return densities * mp.hypot(y, 0.1 * rho / y)

        logs = mp.linspace(-8, 1, 901)
        return 0.01 * mp.fsum(integrand(mp.exp(t)) for t in logs) * mp.sqrt(mp.pi / 606)

    assert_logs_match(law.log_lcr, lcr, [1e-3])


@pytest.mark.parametrize(("kappa", "mu"), [(1e-3, 0.5), (100, 0.51), (100, 200)])
@pytest.mark.parametrize("m", [0.25, 200])
def test_kappa_mu_shadowed_pdf(kappa, mu, m):
    def pdf(rho):
        x, q = mu * (1 + mp.mpf(kappa)) * rho**2, mu * kappa / (mu * mp.mpf(kappa) + m)
        kummer = mp.hyp1f1(m, mu, q * x, maxterms=10**6)
        return 2 / rho * x**mu * mp.exp(-x) * (1 - q) ** m * kummer / mp.gamma(mu)

    assert_logs_match(analytic.KappaMuShadowed(kappa=kappa, mu=mu, m=m).log_pdf, pdf)


@pytest.mark.parametrize(
    ("kappa", "mu", "m", "f"), [(5, 0.51, 0.25, 10), (100, 0.8, 0.3, 3), (3, 12, 40, 1)]
)
@pytest.mark.parametrize("rho", [1e-3, 0.3, 1.5])
def test_kappa_mu_shadowed_lcr(quadrature, kappa, mu, m, f, rho):
    law = analytic.KappaMuShadowed(kappa=kappa, mu=mu, m=m, doppler_ratio=f)
    expected = quadrature.kappa_mu_shadowed_lcr(rho, kappa, mu, m, f)
    assert law.lcr(rho) == pytest.approx(expected, rel=1e-7, abs=0)


@pytest.mark.parametrize(("k", "sigma", "f"), [(100, 2, 10), (100, 0.1, 1), (0.5, 2, 10)])
@pytest.mark.parametrize("rho", [1e-3, 0.1, 1])
def test_eltoft_lcr(quadrature, k, sigma, f, rho):
    law = analytic.RiceIG(k=k, sigma=sigma, shadowing="eltoft", doppler_ratio=f)
    assert law.lcr(rho) == pytest.approx(quadrature.eltoft_lcr(rho, k, sigma, f), rel=1e-7, abs=0)


@pytest.mark.parametrize(("m", "sigma"), [(0.5, 2), (200, 2), (0.5, 0.02)])
@pytest.mark.parametrize("rho", [1e-3, 1, 20])
def test_nakagami_ig_lcr(quadrature, m, sigma, rho):
    shadow = quadrature.inverse_gaussian(math.exp(-(sigma**2) / 2), sigma, f=10)
    expected = quadrature.product_lcr(rho, quadrature.kappa_mu(0, m), shadow)
    law = analytic.NakagamiIG(m=m, sigma=sigma, doppler_ratio=10)
    assert law.lcr(rho) == pytest.approx(expected, rel=1e-7, abs=0)
