"""What `fit` says when the data, or the request, does not allow a fit."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import experiments
from experiments import InputError
from experiments.catalogue import MODELS
from experiments.config import load
from experiments.traces.fitting.candidates import choose
from experiments.traces.fitting.survey import take_survey
from experiments.traces.fitting.wording import summary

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


def test_fades_that_the_sampling_does_not_resolve_give_no_interval(fit, envelope):
    noise = np.random.default_rng(1).lognormal(sigma=0.3, size=2**13)
    best = fit(envelope("rayleigh", samples=2**13, per_period=5) * noise, "rayleigh").best
    assert (best.intervals["doppler_hz"], best.undetermined) == (None, ("doppler_hz",))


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


def test_the_lcr_has_a_say_in_which_rejected_fit_is_nearest(fit):
    waves = np.exp(2j * np.pi * np.outer(np.arange(2**14) / 32, [0.93, -0.41, 0.2345]))
    fitting = fit(np.abs(waves.sum(1)), ["alpha_mu", "rice"])
    nearest, other = fitting.fits
    assert (nearest.model, nearest.verdict, other.verdict) == ("rice", "disagrees", "disagrees")
    assert nearest.cdf_error > other.cdf_error
    assert nearest.lcr_error < other.lcr_error / 2
    assert nearest.score == 0 < other.score


def test_an_order_that_departs_from_the_scores_is_explained(fit, envelope):
    fitting = fit(envelope("rice", k=2, samples=2**14), ["rice", "rayleigh"])
    assert "whatever its score" not in summary(fitting)
    fits = (replace(fitting.best, score=1e3), fitting.fits[1])
    assert "whatever its score" in summary(replace(fitting, fits=fits))


def test_glitches_hardly_move_a_fit(fit, envelope):
    trace = envelope("rice", k=2, samples=2**14)
    clean = fit(trace, "rice").best
    trace[[100, 9000]] = 1e6, 2e5
    best = fit(trace, "rice").best
    assert best.parameters == pytest.approx(clean.parameters, rel=0.02)
    assert best.doppler_hz == pytest.approx(clean.doppler_hz, rel=0.02)


def test_a_file_that_may_be_misread_never_agrees(fit, envelope, monkeypatch):
    trace = envelope("rayleigh", samples=2**15)
    assert fit(trace, "rayleigh").best.verdict == "agrees"
    monkeypatch.setattr(
        "experiments.traces.fitting.api.take_survey",
        lambda read, width: take_survey(replace(read, suspects_misreading=True), width),
    )
    best = fit(trace, "rayleigh").best
    assert (best.verdict, best.reasons) == ("inconclusive", ("the file may have been misread",))


@pytest.mark.parametrize(
    ("formula", "fix", "free", "is_advised"),
    [
        ("exact", {}, None, True),
        ("exact", {}, "doppler_ratio", False),
        ("exact", {"doppler_ratio": 0.5}, None, False),
        ("yoo2020", {}, None, False),
    ],
)
def test_freeing_the_ratio_is_advised_only_where_it_can_be_followed(formula, fix, free, is_advised):
    (candidate,), _ = choose("f_composite", formula, fix, free)
    assert candidate.could_free_ratio == is_advised


def test_along_a_distance_the_frequency_is_per_metre(envelope, tmp_path, monkeypatch):
    # Each sample is a 32nd of a wavelength of 12.5 cm.
    trace, path = envelope("rayleigh", samples=2**13), tmp_path / "track.csv"
    table = np.transpose([np.arange(trace.size) * 0.125 / 32, trace])
    np.savetxt(path, table, delimiter=",", header="distance_m,amplitude", comments="")
    labels = []

    def note_label(figure, folder, name):
        labels.append(figure.axes[0].get_ylabel())
        for kind in ("png", "pdf"):
            (folder / f"{name}.{kind}").touch()

    monkeypatch.setattr("experiments.traces.fitting.report.save", note_label)
    fitting = experiments.fit(path, "rayleigh", out=tmp_path)
    low, high = fitting.best.intervals["doppler_hz"]
    assert abs(fitting.best.doppler_hz - 8) < high - low
    assert (fitting.axis_unit, labels[1:]) == ("m", ["LCR (1/m)", "AFD (m)"])
    assert "cycles per metre" in summary(fitting)
    assert "at 1 m/s" in load(tmp_path / "config.yaml").title

    fixed = experiments.fit(path, "rayleigh", fix={"carrier_hz": 2.4e9, "speed_mps": 3})
    assert fixed.best.doppler_hz == pytest.approx(2.4e9 / 299_792_458)
    assert "not at the 3 m/s" in fixed.warnings[0]
    with pytest.raises(InputError, match="fix carrier_hz=F and speed_mps=1"):
        experiments.fit(path, "rayleigh", fix={"doppler_hz": 24})


@pytest.mark.skipif(not TRACES, reason="FADESIM_TRACES is not set")
@pytest.mark.parametrize("name", REAL_FILES)
def test_no_real_file_confirms_a_model_and_each_says_why(name):
    options, cause = REAL_FILES[name]
    fitting = experiments.fit(Path(TRACES, name), FEW, **options)
    assert all(each.verdict != "agrees" and each.reasons for each in fitting.fits)
    assert cause in "\n".join(fitting.warnings)
    if "sample_rate" in options:
        untimed = experiments.fit(Path(TRACES, name), FEW, **options | {"sample_rate": None})
        assert all(each.verdict != "agrees" and each.reasons for each in untimed.fits)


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
