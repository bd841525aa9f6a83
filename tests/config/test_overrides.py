"""`--set`."""

import pytest

from experiments.config import load
from experiments.experiment import Stop

CONFIG = """
channel: {model: f_composite, m: 1.5}
sweep: {doppler_ratio: [0.1]}
cases: [{ms: 2}, {ms: 3, expect: {yoo2020: disagrees}}]
formulas: [exact, yoo2020]
stop: {precision: 0.01}
seed: 1
expect: {exact: agrees, yoo2020: agrees}
"""


@pytest.mark.parametrize(
    "overrides",
    [
        ["Channel.M=2", "cases.2.ms=5", "sweep.doppler_ratio=[0, 1]", "seed=null"],
        {"channel.m": 2, "cases.2.ms": 5, "sweep.doppler_ratio": (0, 1), "seed": None},
    ],
)
def test_overrides_reach_any_depth(write, overrides):
    experiment = load(write(CONFIG), overrides)
    found = [
        tuple(case.parameters[key] for key in ("m", "ms", "doppler_ratio"))
        for case in experiment.cases
    ]
    assert found == [(2, 2, 0), (2, 2, 1), (2, 5, 0), (2, 5, 1)]
    assert experiment.seed is None


def test_an_override_replaces_the_other_form_of_its_setting(write):
    assert load(write(CONFIG), ["stop.periods=1e4"]).stop == Stop(precision=None, max_periods=10**4)


def test_part_of_the_default_levels_can_be_overridden(write):
    assert load(write(CONFIG), ["levels_db.step=20"]).levels_db == (-30, -10, 10)


def test_text_needs_no_second_quoting(write):
    assert load(write(CONFIG), ["title=Run #2: m=3"]).title == "Run #2: m=3"


def test_a_formula_taken_out_takes_its_expectations_with_it(write):
    experiment = load(write(CONFIG), ["formulas=exact"])
    assert [case.expect for case in experiment.cases] == [{"exact": "agrees"}] * 2
    assert load(experiment.config) == experiment


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("channel.m", "must be KEY=VALUE"),
        ("channel.m=", "must be KEY=VALUE"),
        ("channel..m=2", "names joined by dots"),
        ("channel.m=0.1", "got 0.1"),
        ("channel.m=1,5", "write decimals with a point"),
        ("chanel.m=2", "Did you mean 'channel'?"),
        ("m=2", "Did you mean 'channel.m'?"),
        ("channel.doppler_ratio=1", "Did you mean 'sweep.doppler_ratio'?"),
        ("channel.ms=9", "would change nothing"),
        ("cases.3.ms=2", "is a list of 2"),
        ("seed.x=2", "is a single value"),
        ("sede=null", "no such key"),
    ],
)
def test_a_bad_override_is_blamed_and_not_the_file(refusal, setting, words):
    message = refusal(CONFIG, setting)
    assert message.startswith(f"--set {setting}: ")
    assert words in message


def test_two_overrides_that_conflict_are_refused(refusal):
    assert "fixed amount" in refusal(CONFIG, "stop.periods=1e4", "stop.precision=0.1")
