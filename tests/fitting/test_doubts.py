"""What `fit` says when the data, or the request, does not allow a fit."""

import os
from pathlib import Path

import numpy as np
import pytest

import experiments
from experiments import InputError
from experiments.catalogue import MODELS
from experiments.traces.fitting.candidates import choose

FEW = ["rayleigh", "rice", "nakagami", "lognormal"]
TRACES = os.environ.get("FADESIM_TRACES")
REAL_FILES = {
    "herald_ble_cablecar.csv": ({}, "trend"),
    "esp32_wifi_csi.csv": ({"time_column": "real_timestamp"}, "Held values"),
    "immerse_mmwave_agv.csv": ({"sample_rate": 100}, "independent samples"),
    "by02_satellite_power.f32": ({"sample_rate": 10, "unit": "power"}, "trend"),
    "nexmon_wifi_csi.mat": ({"column": 21, "missing": 0, "sample_rate": 100}, "white noise"),
    "cml_25ghz_rain.h5": ({"variable": "cml_0/channel_1/rx", "missing": -99.9}, "quantised"),
}


def test_no_model_fits_a_link_that_is_blocked_now_and_then(fit, envelope):
    trace = envelope("rice", k=20) * np.where(envelope("rayleigh", seed=2) > 0.8, 1, 0.1)
    fitting = fit(trace, FEW)
    assert {each.verdict for each in fitting.fits} == {"disagrees"}
    assert any(warning.startswith("No model fits") for warning in fitting.warnings)


def test_white_noise_that_looks_like_rayleigh_confirms_nothing(fit):
    fitting = fit(np.random.default_rng(1).rayleigh(size=20_000), FEW)
    best = fitting.best
    assert (best.model, best.verdict) == ("rayleigh", "inconclusive")
    assert (best.intervals["doppler_hz"], best.undetermined) == (None, ("doppler_hz",))
    assert "white noise" in fitting.warnings[0]


def test_a_short_recording_cannot_tell_models_apart(fit, envelope):
    fitting = fit(envelope("rice", k=3, samples=10**5, per_period=100)[:1500], FEW, per_period=100)
    assert fitting.best.verdict == "inconclusive"
    warnings = "\n".join(fitting.warnings)
    assert "too short" in warnings
    assert "cannot tell" in warnings


def test_shadowing_that_is_not_there_is_not_pinned_down(fit, envelope):
    fitting = fit(envelope("nakagami", m=2), "f_composite", free="doppler_ratio")
    assert {"ms", "doppler_ratio"} <= set(fitting.best.undetermined)
    assert "m" not in fitting.best.undetermined
    assert fitting.best.intervals["ms"][1] == 1000
    assert "cannot pin down ms" in fitting.warnings[0]


@pytest.mark.skipif(not TRACES, reason="FADESIM_TRACES is not set")
@pytest.mark.parametrize("name", REAL_FILES)
def test_no_real_file_confirms_a_model_and_each_says_why(name):
    options, cause = REAL_FILES[name]
    fitting = experiments.fit(Path(TRACES, name), FEW, **options)
    assert all(each.verdict != "agrees" and each.reasons for each in fitting.fits)
    assert cause in "\n".join(fitting.warnings)


@pytest.mark.parametrize(
    ("trace", "words"),
    [
        (np.arange(1.0, 10), "has 9 samples"),
        (np.tile([1.0, 2.0], 500), "too few distinct values"),
    ],
)
def test_a_trace_with_nothing_to_fit_is_refused(fit, trace, words):
    with pytest.raises(InputError, match=words):
        fit(trace, "rayleigh")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"models": "rician"}, "--model: unknown model 'rician'. Did you mean 'rice'"),
        ({"models": "mrc"}, "mrc is a combiner"),
        ({"models": "rice", "formula": "yoo2020"}, "a formula for f_composite, not for rice"),
        ({"formula": "cdf_series"}, "gives no LCR"),
        ({"models": "rice", "fix": {"m": 2}}, "--fix: unknown key 'm' for rice"),
        ({"fix": {"theta": 2}}, "unknown key 'theta'"),
        ({"fix": {"m": "two"}}, "--fix: m: must be a number"),
        ({"models": "nakagami", "fix": {"m": 0.3}}, "nakagami: m: must be at least 0.5"),
        ({"fix": {"speed_mps": 3}}, "needs carrier_hz"),
        ({"fix": {"slope_correlation": 0.3}}, "Choose --formula cotton2015"),
        ({"free": "m"}, "--free: unknown key 'm'"),
        ({"models": "rice", "free": "doppler_ratio"}, "not a parameter of rice"),
        ({"free": "doppler_ratio", "fix": {"doppler_ratio": 1}}, "also fixed"),
        ({"free": "doppler_ratio", "formula": "yoo2020"}, "yoo2020 does not depend on it"),
        ({"free": "slope_correlation", "formula": "cotton2015"}, "cannot separate them"),
        ({"hysteresis_db": -1}, "--hysteresis-db"),
    ],
)
def test_a_bad_request_is_refused_before_the_file_is_read(options, words):
    with pytest.raises(InputError, match=words):
        experiments.fit("absent.csv", **options)


def test_every_model_but_the_combiners_is_tried():
    candidates, left_out = choose(None, "exact", {}, None)
    combiners = {"product", "ratio", "selection", "mrc", "egc"}
    assert ({each.model.name for each in candidates}, left_out) == (MODELS.keys() - combiners, [])


def test_a_model_that_a_setting_rules_out_is_left_out_with_a_warning():
    candidates, (warning,) = choose(None, "exact", {"shadowing": "eltoft", "k_db": 3}, None)
    assert warning.startswith("Left out nakagami_ig: shadowing")
    rice_ig = next(each for each in candidates if each.model.name == "rice_ig")
    assert [shape.key for shape in rice_ig.shapes] == ["sigma"]
