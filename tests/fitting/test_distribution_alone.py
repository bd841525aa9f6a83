"""Recordings with no LCR to fit: no times, few samples, or no fade that ends."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats
from typer.testing import CliRunner

from experiments import InputError
from experiments.cli.app import app
from experiments.config import load
from experiments.traces.fitting.order import worth_of

UNTIMED = {"per_period": None}


def rice(k, rms):
    return np.sqrt(2 * k), 0, rms / np.sqrt(2 * k + 2)


def least(deviance, start):
    return optimize.minimize(deviance, start, method="Nelder-Mead", options={"xatol": 1e-3})


def test_few_samples_get_scipys_maximum_likelihood_and_its_profile_interval(fit, draws):
    samples = draws(50)
    best = fit(samples, "rice", **UNTIMED).best
    shape, *_ = stats.rice.fit(samples, 4, floc=0, scale=0.2)
    assert best.parameters["k"] == pytest.approx(shape**2 / 2, rel=1e-3)

    def profile(k):
        return least(lambda rms: -2 * stats.rice.logpdf(samples, *rice(k, rms)).sum(), 1).fun

    rises = [profile(k) - profile(shape**2 / 2) for k in best.intervals["k"]]
    assert np.sqrt(rises) == pytest.approx(2.01, rel=0.05)  # Student's t for 49.
    assert (best.verdict, best.covers) == ("inconclusive", ("distribution",))


@pytest.mark.parametrize(
    ("unit", "k", "there", "back"),
    [
        ("db", 40, lambda x: 20 * np.log10(x), lambda db: 10 ** (db / 20)),
        ("amplitude", 2, lambda x: 2 * x, lambda steps: np.maximum(steps, 0) / 2),
        ("power", 2, lambda x: 2 * x**2, lambda steps: np.sqrt(np.maximum(steps, 0) / 2)),
    ],
)
def test_a_rounded_value_stands_for_its_whole_step(fit, draws, unit, k, there, back):
    recorded = np.round(there(draws(150, k)))
    assert 0 in recorded
    values, counts = np.unique(recorded, return_counts=True)

    def deviance(at):
        low, high = stats.rice.cdf(back(values + np.array([[-0.5], [0.5]])), *rice(*at))
        return -2 * counts @ np.log(high - low)

    best = fit(recorded, "rice", unit=unit, **UNTIMED).best
    assert best.parameters["k"] == pytest.approx(least(deviance, [k, 1]).x[0], rel=3e-3)


def test_a_wild_value_does_not_pull_the_likelihood(fit, draws):
    clean, dirty = (fit(np.append(draws(60), more), "rice").best for more in ([], [30]))
    assert dirty.parameters == pytest.approx(clean.parameters, rel=0.01)


def test_samples_within_a_fade_of_each_other_are_not_taken_as_independent(envelope):
    count, size = 64, 200
    stretches = envelope("rayleigh", samples=2**16, per_period=20).reshape(count, -1)[:, :size]
    # The power of one sample has a variance of 1.
    errors = [(np.mean(each**2) - 1) * np.sqrt(worth_of(each)) for each in stretches]
    low, high = stats.chi2.interval(0.999, count)
    assert low < np.sum(np.square(errors)) < high


def test_holding_each_value_narrows_no_interval(fit, draws):
    once, held = (fit(np.repeat(draws(40), times), "rice", **UNTIMED).best for times in (1, 10))
    assert 1 <= np.ptp(held.intervals["k"]) / np.ptp(once.intervals["k"]) < 2


def test_a_long_file_with_no_times_has_the_shape_that_it_has_with_them(fit, envelope):
    trace = envelope("nakagami", m=2, samples=2**15)
    timed, untimed = fit(trace, "nakagami").best, fit(trace, ["nakagami", "rayleigh"], **UNTIMED)
    assert untimed.best.intervals["m"] == timed.intervals["m"]
    assert [each.verdict for each in untimed.fits] == ["agrees", "disagrees"]
    assert (timed.covers, untimed.best.covers) == (("distribution", "lcr"), ("distribution",))
    assert (untimed.sample_rate, untimed.axis_unit) == (None, "samples")


@pytest.mark.parametrize("samples", [300, 3000])
def test_sorted_values_keep_their_fit_and_get_no_verdict(fit, draws, samples):
    drawn = fit(draws(samples), "rice", **UNTIMED)
    assert drawn.best.verdict == "agrees"
    assert "shuffled" in drawn.warnings[-1]
    fitting = fit(np.sort(draws(samples)), ["rice", "rayleigh"])
    assert fitting.best.intervals["k"] == pytest.approx(drawn.best.intervals["k"], rel=0.05)
    assert {(each.verdict, each.doppler_hz) for each in fitting.fits} == {("inconclusive", None)}


def test_what_could_be_receiver_noise_confirms_nothing(fit, draws):
    (reason,) = fit(draws(500, k=0), "rayleigh", **UNTIMED).best.reasons
    assert "receiver noise" in reason


@pytest.mark.parametrize(
    ("trace", "options", "words"),
    [
        (np.arange(127.0) % 7 + 1, {}, "under 128 samples"),
        (np.linspace(1, 2, 500), {}, "only rises or only falls"),
        (np.arange(500.0) % 7 + 1, UNTIMED, "give --sample-rate"),
        (np.where(np.arange(900) % 3, np.arange(900.0) % 7 + 1, np.nan), {}, "see --max-gap"),
        (np.arange(500.0) % 7 + 1, {"hysteresis_db": 60}, "no fade that ends"),
    ],
)
def test_no_doppler_frequency_is_invented(fit, trace, options, words):
    fitting = fit(trace, "rayleigh", **options)
    best = fitting.best
    assert (best.doppler_hz, best.lcr_error, best.formula) == (None, None, None)
    assert words in fitting.warnings[0]
    assert ("has no effect" in fitting.warnings[1]) == ("hysteresis_db" in options)


@pytest.mark.parametrize("option", [{"free": "doppler_ratio"}, {"formula": "yoo2020"}])
def test_what_needs_the_lcr_is_refused(fit, draws, option):
    with pytest.raises(InputError, match=f"no LCR for --{next(iter(option))}"):
        fit(draws(50), "f_composite", **option)


def test_the_command_needs_no_folder_and_its_files_hold_no_motion(draws, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("rss.txt", 20 * np.log10(draws(50)) - 60, fmt="%.2f")
    command = ["fit", "rss.txt", "--model", "rice"]
    printed = CliRunner().invoke(app, command).stdout
    assert "cover the distribution alone" in printed
    assert "doppler" not in printed

    Path("lcr.png").touch()
    assert "no part of this fit: lcr.png" in CliRunner().invoke(app, [*command, "--out=."]).stderr
    assert {path.stem for path in tmp_path.glob("*.pdf")} == {"pdf", "cdf"}
    (best,) = json.loads(Path("fit.json").read_text())["fits"]
    (case,) = load("config.yaml").cases
    assert (case.parameters["k"], case.doppler_hz) == (best["parameters"]["k"], None)
    assert (best["doppler_hz"], best["covers"]) == (None, ["distribution"])
    assert "LCR error" not in Path("report.html").read_text(encoding="utf-8")
