"""What a valid config means."""

import json
import re
from dataclasses import make_dataclass
from pathlib import Path

import numpy as np
import pytest

import analytic
import fadesim
from experiments.catalogue import MODELS, Model
from experiments.config import load
from experiments.experiment import Plot, Stop

RAYLEIGH = {"channel": {"model": "rayleigh"}}
F_COMPOSITE = {"model": "f_composite", "m": 1.5, "ms": 3}
EVERY_KEY = """
title: 1.50
description: Two models
channel: {model: f_composite, m: 2, speed_mps: 30, carrier_hz: 2e9, mean_snr_db: 10}
sweep: {doppler_ratio: {start: 0.01, stop: 1, count: 3, scale: log}}
cases:
  - {ms: 3, expect: {yoo2020: {lcr: disagrees}}}
  - {model: nakagami, label: no shadowing, simulate: false}
  - {ms: 5, formulas: yoo2020, doppler_hz: 50}
levels_db: [10, -10, 0]
level_axis: snr
formulas: [exact, yoo2020]
stop: {periods: 1e5, max_seconds: 9}
tolerance: 0.02
seed: 123456789012345678901234567890
expect: {exact: agrees, yoo2020: agrees}
plot: {statistics: [lcr, afd], lcr_range: [1e-3, 10]}
"""


def test_only_the_channel_is_required():
    experiment = load(RAYLEIGH)
    assert experiment.levels_db == tuple(range(-30, 11))
    assert experiment.stop == Stop(precision=0.003, max_periods=2_000_000)
    assert (experiment.tolerance, experiment.seed) == (0.01, None)
    (case,) = experiment.cases
    assert (case.formulas, case.simulate, case.doppler_hz) == (("exact",), True, None)


def test_every_key_reaches_the_experiment(write):
    experiment = load(write(EVERY_KEY))
    assert (experiment.name, experiment.title) == ("my", "1.50")
    assert experiment.description == "Two models"
    assert experiment.levels_db == (-10, 0, 10)
    assert experiment.stop == Stop(precision=None, max_periods=100_000, max_seconds=9)
    assert (experiment.tolerance, experiment.seed) == (0.02, 123456789012345678901234567890)
    assert experiment.plot == Plot(statistics=("lcr", "afd"), ranges={"lcr": (1e-3, 10)})
    first, *_, last = experiment.cases
    assert first.doppler_hz == pytest.approx(200.138457)
    assert first.expect == {"exact": "agrees", "yoo2020": {"lcr": "disagrees"}}
    assert experiment.rho(first) == pytest.approx([0.1, 0.1**0.5, 1])
    assert (last.number, last.doppler_hz, last.formulas) == (7, 50, ("yoo2020",))
    assert last.expect == {"yoo2020": "agrees"}


def test_a_case_of_another_model_takes_only_what_that_model_has(write):
    case = load(write(EVERY_KEY)).cases[3]
    assert (case.model, case.label, case.simulate) == ("nakagami", "no shadowing", False)
    assert case.parameters == {"m": 2, "spectrum": "jakes"}
    assert (case.formulas, case.expect) == (("exact",), {})
    assert (case.varied["model"], case.varied["doppler_ratio"]) == ("nakagami", "")


@pytest.mark.parametrize("text", [EVERY_KEY, "channel: {model: rice, k_db: 3}"])
def test_the_recorded_config_loads_to_the_same_experiment(write, text):
    experiment = load(write(text))
    recorded = json.dumps(experiment.config, allow_nan=False)
    assert load(json.loads(recorded)) == experiment
    assert load(write(recorded)) == experiment


def test_each_case_is_crossed_with_every_combination_of_the_sweep():
    sweep = {"doppler_ratio": [0, 1], "spectrum": ["jakes", "gaussian"]}
    cases = load({"channel": F_COMPOSITE, "sweep": sweep, "cases": [{"m": 1}, {"ms": 30}]}).cases
    assert [case.varied for case in cases] == [
        {"m": m, "ms": ms, "doppler_ratio": f, "spectrum": spectrum}
        for m, ms in [(1, 3), (1.5, 30)]
        for f in (0, 1)
        for spectrum in ("jakes", "gaussian")
    ]
    assert all(case.varied.items() <= case.parameters.items() for case in cases)


def test_the_model_can_be_swept():
    sweep = {"model": ["rayleigh", "nakagami"], "m": [2, 3]}
    cases = load({"channel": {}, "sweep": sweep}).cases
    found = [(case.model, case.parameters.get("m")) for case in cases]
    assert found == [("rayleigh", None), ("nakagami", 2), ("nakagami", 3)]


def test_a_case_may_give_a_parameter_in_its_other_form():
    cases = load({"channel": {"model": "rice", "k": 2}, "cases": [{}, {"k_db": 10}]}).cases
    assert [case.varied for case in cases] == [{"k": 2, "k_db": ""}, {"k": "", "k_db": 10}]


@pytest.mark.parametrize(
    ("given", "levels"),
    [
        ({"start": 0, "stop": 0.3, "step": 0.1}, (0, 0.1, 0.2, 0.3)),
        ({"start": 0, "stop": 5, "step": 2}, (0, 2, 4)),
        ({"start": 0, "stop": -4, "step": -2}, (-4, -2, 0)),
        ({"start": 0, "stop": 1, "step": 1 / 3}, (0, 1 / 3, 2 / 3, 1)),
        ({"start": 0, "stop": 1, "count": 3}, (0, 0.5, 1)),
        ({"start": 0.01, "stop": 10, "count": 4, "scale": "log"}, (0.01, 0.1, 1, 10)),
        (-3, (-3,)),
        (range(3), (0, 1, 2)),
        (np.array([0.1, 0.2], dtype=np.float32), (0.1, 0.2)),
    ],
)
def test_ranges(given, levels):
    assert load(RAYLEIGH | {"levels_db": given}).levels_db == levels


@pytest.mark.parametrize(
    ("given", "stop"),
    [
        ({"precision": 0.01}, Stop(precision=0.01, max_periods=10**8, max_states=10**9)),
        ({"max_periods": "1e7"}, Stop(precision=0.003, max_periods=10**7)),
        (
            {"max_seconds": 5},
            Stop(precision=0.003, max_periods=10**8, max_states=10**9, max_seconds=5),
        ),
    ],
)
def test_what_stop_leaves_unsaid(given, stop):
    assert load(RAYLEIGH | {"stop": given}).stop == stop


def test_absolute_levels_follow_the_rms_and_the_gain():
    channel = {"model": "inverse_gaussian", "theta": 2, "lam": 8, "power_db": 3}
    (case,) = load({"channel": channel, "level_axis": "absolute"}).cases
    mean_square = 2**2 + 2**3 / 8
    assert case.rms_db == pytest.approx(10 * np.log10(mean_square) + 3)


def test_a_key_for_another_axis_is_warned_of(caplog):
    (case,) = load({"channel": {"model": "rayleigh", "mean_snr_db": 10}}).cases
    assert case.rms_db == 0
    assert "mean_snr_db changes nothing" in caplog.text


def test_theory_allows_what_cannot_be_simulated(refusal):
    assert "channel.m: to be simulated, must be" in refusal("channel: {model: nakagami, m: 5000}")
    (case,) = load("my.yaml", ["simulate=false"]).cases
    assert case.parameters["m"] == 5000


def test_correlated_slopes_have_neither_a_process_nor_an_exact_lcr(refusal):
    text = "channel: {model: kappa_mu_shadowed, kappa: 1, mu: 2, m: 1, slope_correlation: 0.3}"
    assert "line 1: channel.slope_correlation: to be simulated, must be 0" in refusal(text)
    assert load("my.yaml", ["simulate=false"]).cases[0].without_exact == ("lcr", "afd")


def test_the_examples_in_the_reference_load(write):
    page = (Path(__file__).parents[2] / "docs" / "config.md").read_text(encoding="utf-8")
    examples = re.findall(r"```yaml\n(.*?)```", page, re.DOTALL)
    assert [len(load(write(example)).cases) for example in examples] == [6, 2, 6, 3]


def test_the_stored_config_keeps_its_key_order_and_number_types():
    given = {
        "plot": {"lcr_range": [1, 2.5], "statistics": "lcr"},
        "confirm": {"stop": 5, "start": -3.0},
        "stop": {"max_seconds": 9},
        "levels_db": [0, -3],
        "cases": [{"m": 2, "expect": None, "simulate": False, "label": 1}],
        "channel": {"model": "nakagami"},
    }
    assert json.dumps(load(given).config) == (
        '{"name": "experiment", "channel": {"model": "nakagami"}, "sweep": {}, '
        '"cases": [{"label": "1", "simulate": false, "m": 2.0}], "levels_db": [-3.0, 0.0], '
        '"level_axis": "rms", "formulas": ["exact"], "simulate": true, '
        '"stop": {"precision": 0.003, "max_periods": 100000000, "max_states": 1000000000, '
        '"max_seconds": 9.0}, '
        '"tolerance": 0.01, "expect": {}, "confirm": {"start": -3.0, "stop": 5}, '
        '"plot": {"statistics": ["lcr"], "lcr_range": [1, 2.5]}, "method": "auto"}'
    )


def test_a_key_is_read_by_the_models_that_are_known_now(monkeypatch):
    for value in (1.0, "dense"):
        fields = [("foliage", type(value), value)]
        process, law = (
            make_dataclass("Forest", fields, bases=(base,), frozen=True, kw_only=True)
            for base in (fadesim.Rayleigh, analytic.Rayleigh)
        )
        monkeypatch.setitem(MODELS, "forest", Model("forest", process, law, "trees"))
        (case,) = load({"channel": {"model": "forest", "foliage": value}}).cases
        assert case.parameters["foliage"] == value
