"""Known channels come back, with intervals that mean what they say."""

import numpy as np
import pytest
from scipy import stats

import experiments

MILLION = {"samples": 10**6, "per_period": 100}


def value(fit, key):
    return {**fit.parameters, "doppler_hz": fit.doppler_hz, "rms_db": fit.rms_db}[key]


def assert_near(fit, **truth):
    """Within 4 standard errors, each a quarter of the 95% interval."""
    for key, true in truth.items():
        low, high = fit.intervals[key]
        assert abs(value(fit, key) - true) < high - low, key


@pytest.mark.parametrize(
    ("model", "truth"),
    [("nakagami", {"m": 2}), ("rice", {"k": 4}), ("f_composite", {"m": 1.5, "ms": 3})],
)
def test_the_true_model_comes_first_and_within_a_tenth(fit, envelope, model, truth):
    models = ["rayleigh", "rice", "nakagami", "kappa_mu", "alpha_mu", model]
    fitting = fit(1e-3 * envelope(model, **truth, **MILLION), models, per_period=100)
    best = fitting.best
    assert (best.model, best.verdict, best.undetermined) == (model, "agrees", ())
    assert_near(best, **truth, doppler_hz=10, rms_db=-60)
    for key, true in (truth | {"doppler_hz": 10}).items():
        assert best.intervals[key] == pytest.approx((true, true), rel=0.1)
    assert fitting.fits[-1].verdict == "disagrees"
    assert not fitting.warnings


@pytest.mark.parametrize(
    ("model", "truth", "known"),
    [
        ("kappa_mu", {"kappa": 0.5, "mu": 2}, {}),
        ("kappa_mu_shadowed", {"kappa": 3, "m": 1.5}, {"mu": 2}),
    ],
)
def test_the_intervals_of_kappa_mu_families_cover_the_truth(fit, envelope, model, truth, known):
    fitting = fit(envelope(model, **truth, **known), model, fix=known)
    for key, true in (truth | {"doppler_hz": 10}).items():
        low, high = fitting.best.intervals[key]
        assert low <= true <= high, key


def test_intervals_are_as_wide_as_the_estimates_scatter(fit, envelope):
    seeds = 24
    traces = (envelope("nakagami", m=1.5, samples=2**15, seed=seed) for seed in range(seeds))
    fits = [fit(trace, "nakagami").best for trace in traces]
    least, most = stats.chi2.interval(0.999, seeds)
    for key, true in {"m": 1.5, "doppler_hz": 10}.items():
        errors = [(value(each, key) - true) / (np.ptp(each.intervals[key]) / 4) for each in fits]
        assert least < np.sum(np.square(errors)) < most, key
    assert all(each.verdict == "agrees" for each in fits)


def test_sampling_the_same_fades_faster_adds_no_evidence(fit, envelope):
    trace = envelope("rice", k=2, samples=2**18, per_period=256)
    models = ["rice", "rayleigh", "kappa_mu"]
    fast, slow = fit(trace, models, per_period=256), fit(trace[::8], models)
    assert fast.independent_samples == pytest.approx(slow.independent_samples, rel=0.2)
    assert fast.best.intervals["k"] == pytest.approx(slow.best.intervals["k"], rel=0.02)
    assert [each.model for each in fast.fits] == ["rice", "kappa_mu", "rayleigh"]
    assert fast.table.score.tolist() == pytest.approx(slow.table.score.tolist(), rel=0.2)


@pytest.mark.parametrize("per_period", [8, 16])
def test_fades_lost_between_samples_do_not_lower_the_doppler_frequency(fit, envelope, per_period):
    trace = envelope("rayleigh", samples=2**20, per_period=per_period)
    best = fit(trace, "rayleigh", per_period=per_period).best
    assert_near(best, doppler_hz=10)
    assert np.ptp(best.intervals["doppler_hz"]) < 0.2
    assert best.verdict != "disagrees"


def test_gaps_are_neither_crossings_nor_time(fit, envelope):
    trace = envelope("nakagami", m=2, samples=2**18)
    trace[np.arange(trace.size) % 17 > 8] = np.nan
    assert_near(fit(trace, "nakagami").best, m=2, doppler_hz=10)


def test_whole_decibels_do_not_bias_the_fit(fit, envelope):
    rssi = np.round(20 * np.log10(envelope("nakagami", m=3)) - 70.3)
    assert_near(fit(rssi, "nakagami", unit="db").best, m=3, doppler_hz=10, rms_db=-70.3)


def test_the_doppler_ratio_is_fitted_where_asked(fit, envelope):
    trace = envelope("f_composite", m=2, ms=2.5, doppler_ratio=0.3, samples=2**19)
    assumed = fit(trace, "f_composite")
    assert assumed.best.reasons == ("its LCR differs from the recording's",)
    assert "Try --free doppler_ratio" in assumed.warnings[0]
    best = fit(trace, "f_composite", free="doppler_ratio").best
    assert_near(best, doppler_ratio=0.3, doppler_hz=10)
    assert (best.verdict, best.undetermined) == ("agrees", ())


def test_the_crossings_tell_multipath_from_shadowing_of_the_same_law(fit, envelope):
    fixed = {"kappa": 0, "shadow_kappa": 0, "doppler_ratio": 0.2}
    for mu, shadow_mu in ((1, 4), (4, 1)):
        trace = envelope("kappa_mu_composite", mu=mu, shadow_mu=shadow_mu, **fixed)
        best = fit(trace, "kappa_mu_composite", fix=fixed).best
        assert (best.parameters["mu"] > best.parameters["shadow_mu"]) == (mu > shadow_mu)
        assert best.intervals["mu"] == best.intervals["shadow_mu"]
        assert {"mu", "shadow_mu"} <= set(best.undetermined)


def test_a_known_spectrum_changes_only_the_doppler_frequency(fit, envelope):
    trace = envelope("rice", k=2)
    jakes, gaussian = (fit(trace, "rice", fix={"spectrum": s}).best for s in ("jakes", "gaussian"))
    assert gaussian.parameters == {**jakes.parameters, "spectrum": "gaussian"}
    assert gaussian.doppler_hz == pytest.approx(jakes.doppler_hz * np.sqrt(np.log(2)))


@pytest.mark.parametrize("formula", ["cotton2015", "cotton2015_corrected"])
def test_slope_correlation_and_doppler_frequency_trade_off(fit, envelope, formula):
    shapes = {"kappa": 3, "mu": 2, "m": 1.5}
    trace = envelope("kappa_mu_shadowed", **shapes)
    options = {"models": None, "formula": formula}
    (first,) = fit(trace, fix=shapes | {"slope_correlation": 0.3}, **options).fits
    fixed = shapes | {"doppler_hz": first.doppler_hz}
    (second,) = fit(trace, fix=fixed, free="slope_correlation", **options).fits
    assert second.parameters["slope_correlation"] == pytest.approx(0.3, abs=0.003)
    assert (second.formula, set(second.intervals)) == (formula, {"slope_correlation", "rms_db"})


@pytest.mark.parametrize(
    ("model", "truth"),
    [
        ("weibull", {"shape": 3.3}),
        ("hoyt", {"q": 0.3}),
        ("lognormal", {"sigma": 0.05}),
        ("inverse_gaussian", {"sigma": 0.7}),
        ("inverse_nakagami", {"ms": 2.6}),
        ("suzuki", {"sigma": 0.6}),
        ("rice", {"k": 3000}),
    ],
)
def test_generated_traces_of_other_laws_come_back(fit, model, truth):
    link = {"doppler_hz": 10, "sample_rate": 320, "seed": 1, "chunk_size": 2**17}
    best = fit(next(experiments.generate(model, truth, **link)), model).best
    assert_near(best, **truth, doppler_hz=10, rms_db=0)
    assert (best.verdict, best.undetermined) == ("agrees", ())
