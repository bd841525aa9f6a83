"""α-µ, η-µ, lognormal and Loo fading and a turning line of sight, against independent results."""

import math

import numpy as np
import pytest
from scipy import integrate, special, stats

import analytic

JAKES = math.sqrt(2) * math.pi
ONE_SIDED_MEAN = 2 / math.pi
ONE_SIDED_SPREAD = math.sqrt(0.5 - ONE_SIDED_MEAN**2)
RHO = 10 ** (np.array([-60, -30, -10, 0, 5, 12, 30]) / 20)


def assert_close(actual, expected):
    np.testing.assert_allclose(actual, expected, rtol=1e-7, atol=1e-250)


def quad(function, lower, upper):
    return integrate.quad(function, lower, upper, epsabs=0, epsrel=1e-10, limit=200)[0]


def mean_upward(mean, deviation):
    return deviation * stats.norm.pdf(mean / deviation) + mean * special.ndtr(mean / deviation)


@pytest.mark.parametrize(("alpha", "mu"), [(0.5, 0.5), (2, 1.3), (3.5, 2.2), (0.8, 1), (6, 1)])
def test_alpha_mu_and_weibull_have_yacoubs_closed_forms(alpha, mu):
    law = analytic.Weibull(shape=alpha) if mu == 1 else analytic.AlphaMu(alpha=alpha, mu=mu)
    scale = stats.gengamma(mu, alpha).moment(2) ** -0.5
    reference, z = stats.gengamma(mu, alpha, scale=scale), (RHO / scale) ** alpha
    lcr = math.sqrt(2 * math.pi) * z ** (mu - 0.5) * np.exp(-z) / math.gamma(mu)
    assert_close(law.pdf(RHO), reference.pdf(RHO))
    assert_close(law.cdf(RHO), reference.cdf(RHO))
    assert_close(law.lcr(RHO), lcr)
    assert_close(law.afd(RHO[:4]), reference.cdf(RHO[:4]) / lcr[:4])


@pytest.mark.parametrize(("eta", "mu"), [(0.02, 0.5), (0.4, 1.7), (5, 6)])
def test_eta_mu_has_the_bessel_density(eta, mu):
    h, big_h = (2 + 1 / eta + eta) / 4, abs(1 / eta - eta) / 4

    def pdf(r):
        front = 4 * math.sqrt(math.pi) * mu ** (mu + 0.5) * h**mu / big_h ** (mu - 0.5)
        bessel = special.ive(mu - 0.5, 2 * mu * big_h * r**2) * np.exp(2 * mu * (big_h - h) * r**2)
        return front / math.gamma(mu) * r ** (2 * mu) * bessel

    law = analytic.EtaMu(eta=eta, mu=mu)
    assert_close(law.pdf(RHO), pdf(RHO))
    assert_close(law.cdf(RHO), [quad(pdf, 0, r) for r in RHO])


@pytest.mark.parametrize(("eta", "mu"), [(0.4, 1.7), (5, 6)])
def test_eta_mu_lcr_is_rices_formula_over_the_angle(quadrature, eta, mu):
    density, slope = quadrature.kappa_mu(0, mu)
    a, b = math.sqrt(eta / (1 + eta)), math.sqrt(1 / (1 + eta))
    angle = np.linspace(0, math.pi / 2, 4001)[:, None]
    c, s = np.cos(angle), np.sin(angle)
    rate = density(RHO * c / a) * density(RHO * s / b) * RHO / (a * b) * np.hypot(a * c, b * s)
    expected = np.trapezoid(rate, angle, axis=0) * slope(1) / math.sqrt(2 * math.pi)
    assert_close(analytic.EtaMu(eta=eta, mu=mu).lcr(RHO), expected)


@pytest.mark.parametrize("q", [0.05, 0.6, 1])
def test_hoyt_is_the_length_of_two_unequal_gaussians(q):
    a, b = np.array([q, 1]) / math.hypot(q, 1)
    angle = np.linspace(0, 2 * math.pi, 20_000, endpoint=False)[:, None]
    c, s = np.cos(angle), np.sin(angle)
    precision = (c / a) ** 2 + (s / b) ** 2
    joint = RHO * np.exp(-precision * RHO**2 / 2) / (a * b)
    law = analytic.Hoyt(q=q)
    assert_close(law.pdf(RHO), joint.mean(axis=0))
    assert_close(law.cdf(RHO), np.mean(-np.expm1(-precision * RHO**2 / 2) / (precision * a * b), 0))
    assert_close(law.lcr(RHO), np.mean(joint * mean_upward(0, JAKES * np.hypot(a * c, b * s)), 0))


@pytest.mark.parametrize("sigma", [0.3, 2])
def test_a_lognormal_crosses_as_its_gaussian_does(sigma):
    law, reference = analytic.Lognormal(sigma=sigma), stats.lognorm(sigma, 0, math.exp(-(sigma**2)))
    lcr = np.exp(-((np.log(RHO) / sigma + sigma) ** 2) / 2) / math.sqrt(2)
    assert_close(law.pdf(RHO), reference.pdf(RHO))
    assert_close(law.cdf(RHO), reference.cdf(RHO))
    assert_close(law.lcr(RHO), lcr)
    assert_close(law.afd(RHO), reference.cdf(RHO) / lcr)


@pytest.mark.parametrize(("sigma", "f"), [(0.3, 0), (1, 0.2)])
def test_suzuki_is_a_lognormal_mixture_of_rayleigh(quadrature, sigma, f):
    shadow = stats.lognorm(sigma, 0, math.exp(-(sigma**2)))
    process = shadow.pdf, lambda y: f * JAKES * sigma * y
    law = analytic.Suzuki(sigma=sigma, doppler_ratio=f)
    lcr = [quadrature.product_lcr(r, quadrature.kappa_mu(0, 1), process) for r in RHO]
    assert_close(law.lcr(RHO), lcr)
    y = np.geomspace(1e-7, 1e5, 2000)[:, None]
    below = -np.expm1(-((RHO / y) ** 2)) * shadow.pdf(y) * y
    assert_close(law.cdf(RHO), np.trapezoid(below, np.log(y), axis=0))


@pytest.mark.parametrize(
    ("k", "sigma", "f", "spectrum"),
    [(4, 0.3, 0.1, "jakes"), (20, 0.8, 3, "jakes"), (2, 0.5, 0.5, "asymmetric_jakes")],
)
def test_loo_is_rices_formula_over_the_line_of_sight_and_the_phase(k, sigma, f, spectrum):
    mean, spread = (0, 0.5**0.5) if spectrum == "jakes" else (ONE_SIDED_MEAN, ONE_SIDED_SPREAD)
    law = analytic.Loo(k=k, sigma=sigma, doppler_ratio=f, spectrum=spectrum)
    g, step = np.linspace(-9, 9, 901, retstep=True)
    a, weight = math.sqrt(2 * k) * np.exp(sigma * g - sigma**2), stats.norm.pdf(g) * step
    phase = (np.arange(400)[:, None] + 0.5) * math.pi / 200
    deviation = np.hypot(2 * math.pi * spread, f * JAKES * sigma * a * np.cos(phase))
    upward = mean_upward(2 * math.pi * mean * a * np.sin(phase), deviation)
    scale = math.sqrt(2 + 2 * k)
    for rho in RHO[:-1]:
        r = rho * scale
        joint = r * np.exp(-(r**2 + a**2) / 2 + r * a * np.cos(phase))
        assert_close(law.pdf(rho), scale * joint.mean(axis=0) @ weight)
        assert_close(law.lcr(rho), (joint * upward).mean(axis=0) @ weight)
        assert_close(law.cdf(rho), stats.ncx2.cdf(r**2, 2, a**2) @ weight)


@pytest.mark.parametrize(
    ("k", "fields", "offset", "spread"),
    [
        (3, {"los_doppler": 0.7}, 0.7, 0.5**0.5),
        (100, {"los_doppler": -1, "spectrum": "flat"}, 1, 3**-0.5),
        (3, {"spectrum": "asymmetric_jakes"}, ONE_SIDED_MEAN, ONE_SIDED_SPREAD),
        (
            3,
            {"spectrum": "asymmetric_jakes", "los_doppler": -0.2},
            ONE_SIDED_MEAN + 0.2,
            ONE_SIDED_SPREAD,
        ),
    ],
)
def test_a_turning_line_of_sight_has_rices_own_integral(k, fields, offset, spread):
    variance, line = 1 / (2 + 2 * k), math.sqrt(k / (1 + k))
    beta = variance * (2 * math.pi * spread) ** 2
    alpha = 2 * math.pi * offset / math.sqrt(2 * beta)

    def lcr(r):
        def integrand(angle):
            x, z = alpha * line * math.sin(angle), r * line * math.cos(angle) / variance
            both_sides = np.exp(np.array([z, -z]) - (r**2 + line**2) / (2 * variance)).mean()
            return both_sides * (math.exp(-(x**2)) + math.sqrt(math.pi) * x * math.erf(x))

        return r * math.sqrt(2 * beta) / (math.pi**1.5 * variance) * quad(integrand, 0, math.pi / 2)

    law, expected = analytic.Rice(k=k, **fields), np.array([lcr(r) for r in RHO])
    assert_close(law.lcr(RHO), expected)
    assert_close(law.afd(RHO[:5]), analytic.Rice(k=k).cdf(RHO[:5]) / expected[:5])


def test_turning_kappa_mu_is_rices_formula_over_the_sphere():
    kappa, mu = 1.5, 2
    d, omega = math.sqrt(2 * mu * kappa), 2 * math.pi * ONE_SIDED_SPREAD
    nodes, weights = np.polynomial.legendre.leggauss(100)
    radius, angle = (1 + nodes[:, None]) / 2, np.arange(200) * math.pi / 100
    upward = mean_upward(2 * math.pi * ONE_SIDED_MEAN * d * radius * np.sin(angle), omega)
    law = analytic.KappaMu(kappa=kappa, mu=mu, spectrum="asymmetric_jakes")
    for rho in RHO[:-1]:
        # Two coordinates of a uniform point on the sphere in four dimensions are uniform on a disc.
        r = rho * math.sqrt(2 * mu * (1 + kappa))
        joint = r**3 / 2 * np.exp(-(r**2 + d**2) / 2 + r * d * radius * np.cos(angle))
        assert_close(law.lcr(rho), weights @ (joint * upward * radius).mean(axis=1))
