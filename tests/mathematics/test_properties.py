"""What holds for every law, over the whole supported range."""

import dataclasses
import math
import time

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import cumulative_simpson

import analytic

LEVELS = 10 ** (np.linspace(-60, 30, 41) / 20)
quick = settings(max_examples=12, deadline=None, derandomize=True, database=None)


def between(least, most):
    spread = st.floats(math.log(least), math.log(most)).map(math.exp)
    return st.sampled_from([least, most]) | spread.map(lambda x: min(max(x, least), most))


shape, inverse_shape, sigma = between(0.5, 200), between(1.01, 200), between(0.02, 2)
kappa = st.just(0) | between(1e-3, 100)
speed = st.just(0) | between(1e-3, 10)
SHADOWED = {
    "f_composite": st.builds(analytic.FComposite, m=shape, ms=inverse_shape, doppler_ratio=speed),
    "kappa_mu_composite": st.builds(
        analytic.KappaMuComposite,
        kappa=kappa,
        mu=shape,
        shadow_kappa=kappa,
        shadow_mu=shape,
        doppler_ratio=speed,
    ),
    "nakagami_ig": st.builds(
        analytic.NakagamiIG,
        m=shape,
        sigma=sigma,
        shadowing=st.sampled_from(["amplitude", "power"]),
        doppler_ratio=speed,
    ),
    "rice_ig": st.builds(
        analytic.RiceIG,
        k=kappa,
        sigma=sigma,
        shadowing=st.sampled_from(["amplitude", "power", "eltoft"]),
        doppler_ratio=speed,
    ),
    "kappa_mu_shadowed": st.builds(
        analytic.KappaMuShadowed, kappa=kappa, mu=shape, m=between(0.25, 200), doppler_ratio=speed
    ),
    "loo": st.builds(analytic.Loo, k=kappa, sigma=between(0.02, 1), doppler_ratio=speed),
}
LAWS = {
    "eta_mu": st.builds(analytic.EtaMu, eta=between(1e-3, 1e3), mu=shape),
    "kappa_mu": st.builds(analytic.KappaMu, kappa=kappa, mu=shape),
    "inverse_nakagami": st.builds(analytic.InverseNakagami, ms=inverse_shape),
    "inverse_gaussian": st.builds(analytic.InverseGaussian, sigma=sigma),
    **SHADOWED,
}


@pytest.mark.parametrize("model", LAWS)
@quick
@given(data=st.data())
def test_curves_are_finite_consistent_and_quick(model, data):
    law = data.draw(LAWS[model])
    start = time.process_time()
    afd = law.afd(LEVELS)
    assert time.process_time() - start < 1
    log_cdf, log_lcr = law.log_cdf(LEVELS), law.log_lcr(LEVELS)
    assert np.isfinite([log_cdf, log_lcr, law.log_pdf(LEVELS)]).all()
    assert (np.diff(log_cdf) > -1e-9).all()
    representable = log_cdf - log_lcr < 709
    np.testing.assert_allclose(
        np.log(afd[representable]), (log_cdf - log_lcr)[representable], atol=1e-6
    )


@pytest.mark.parametrize("model", LAWS)
@quick
@given(data=st.data())
def test_pdf_has_unit_area_and_power_and_integrates_to_the_cdf(model, data):
    law = data.draw(LAWS[model])
    # A sharp edge far from the rms needs the finer grid.
    for stride in (40, 640):
        t = np.linspace(-10.3, 10.3, 30 * stride + 1)
        rho = np.exp(0.002 * np.sinh(t))
        density = law.pdf(rho) * rho * 0.002 * np.cosh(t)
        running = cumulative_simpson(density, x=t, initial=0)
        coarse = cumulative_simpson(density[::2], x=t[::2], initial=0)
        if np.abs(running[::stride] - coarse[:: stride // 2]).max() < 1e-5:
            break
    assert np.trapezoid(density, t) == pytest.approx(1, abs=1e-7)
    # Near ms = 1, most of the power lies beyond any grid.
    if getattr(law, "ms", 2) > 1.4:
        assert np.trapezoid(density * rho**2, t) == pytest.approx(1, abs=1e-7)
    np.testing.assert_allclose(law.cdf(rho[::stride]), running[::stride], atol=1e-6)


@pytest.mark.parametrize("model", SHADOWED)
@quick
@given(data=st.data())
def test_faster_shadowing_adds_crossings(model, data):
    law = data.draw(SHADOWED[model])
    faster = dataclasses.replace(law, doppler_ratio=law.doppler_ratio + 0.5)
    slow = law.log_lcr(LEVELS[::4])
    assert (faster.log_lcr(LEVELS[::4]) >= slow - 1e-9 - 1e-13 * np.abs(slow)).all()


@quick
@given(kappa, shape, kappa, shape, between(0.1, 10))
def test_swapping_the_factors_of_a_product_only_changes_the_clock(k1, mu1, k2, mu2, f):
    law = analytic.KappaMuComposite(
        kappa=k1, mu=mu1, shadow_kappa=k2, shadow_mu=mu2, doppler_ratio=f
    )
    swapped = analytic.KappaMuComposite(
        kappa=k2, mu=mu2, shadow_kappa=k1, shadow_mu=mu1, doppler_ratio=1 / f
    )
    rho = LEVELS[::2]
    np.testing.assert_allclose(law.log_cdf(rho), swapped.log_cdf(rho), atol=1e-8, rtol=1e-13)
    np.testing.assert_allclose(
        law.log_lcr(rho), swapped.log_lcr(rho) + math.log(f), atol=1e-8, rtol=1e-13
    )


@pytest.mark.parametrize(
    ("law", "limit"),
    [
        (analytic.FComposite(m=2.3, ms=1e8), analytic.Nakagami(m=2.3)),
        (analytic.FComposite(m=1e8, ms=3), analytic.InverseNakagami(ms=3)),
        (analytic.NakagamiIG(m=2.3, sigma=1e-4), analytic.Nakagami(m=2.3)),
        (
            analytic.NakagamiIG(m=1e9, sigma=0.8),
            analytic.InverseGaussian(sigma=0.8, spectrum="gaussian"),
        ),
        (analytic.RiceIG(k=3, sigma=1e-4, shadowing="eltoft"), analytic.Rice(k=3)),
        (
            analytic.RiceIG(k=0, sigma=0.8, shadowing="eltoft"),
            analytic.NakagamiIG(m=1, sigma=0.8, shadowing="power"),
        ),
        (analytic.KappaMuShadowed(kappa=2, mu=1.3, m=1e8), analytic.KappaMu(kappa=2, mu=1.3)),
        (analytic.KappaMuShadowed(kappa=0, mu=1.3, m=0.3), analytic.Nakagami(m=1.3)),
        (
            analytic.KappaMuComposite(kappa=2, mu=1, shadow_kappa=0, shadow_mu=1e8),
            analytic.Rice(k=2),
        ),
    ],
)
def test_limits(law, limit):
    rho = [0.2, 1, 1.5]
    for statistic in ("pdf", "cdf", "lcr", "afd"):
        expected = getattr(limit, statistic)(rho)
        np.testing.assert_allclose(getattr(law, statistic)(rho), expected, rtol=1e-4)
