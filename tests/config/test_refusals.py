"""A wrong config is refused with its file, line, key, rule and value."""

import pytest

from experiments.config import ConfigError, load

CHANNEL = "channel:\n  model: f_composite\n  m: 1.5\n  ms: 3\n"


def test_the_whole_message(refusal):
    message = refusal(CHANNEL.replace("ms: 3", "ms: 0.5"))
    assert message == "my.yaml, line 4: channel.ms: must be greater than 1, got 0.5"


@pytest.mark.parametrize(
    ("line", "key", "words"),
    [
        ("tolerence: 0.1", "tolerence", "Did you mean 'tolerance'?"),
        ("  dopler_ratio: 1", "channel.dopler_ratio", "Did you mean 'doppler_ratio'?"),
        ("  M: 2", "channel.m", "given twice, first on line 3"),
        ("  seed: 2", "channel.seed", "belongs at the top level"),
        ("doppler_ratio: 1", "doppler_ratio", "belongs under channel"),
        ("  doppler_hz: 0", "channel.doppler_hz", "must be greater than 0, got 0"),
        ("  doppler_hz: 50 Hz", "channel.doppler_hz", "must be a number, got 50 Hz"),
        ("  doppler_hz:", "channel.doppler_hz", "got no value"),
        ("  speed_mps: 3", "channel.speed_mps", "needs carrier_hz"),
        ("  doppler_ratio: 0,5", "channel.doppler_ratio", "write decimals with a point"),
        ("  doppler_ratio: .nan", "channel.doppler_ratio", "finite"),
        ("  doppler_ratio: [0, 1]", "channel.doppler_ratio", "under sweep"),
        ("  spectrum: jake", "channel.spectrum", "Did you mean 'jakes'?"),
        ("sweep: {ms: [2, 1]}", "sweep.ms.2", "greater than 1, got 1"),
        ("sweep: {ms: [2, 2.0]}", "sweep.ms.2", "listed twice"),
        ("sweep: {ms: []}", "sweep.ms", "at least one value"),
        ("sweep: {kappa: [1]}", "sweep.kappa", "unknown key 'kappa' for f_composite"),
        ("cases: [{m: 2}, {m: 0.1}]", "cases.2.m", "got 0.1"),
        ("cases: [{lable: a}]", "cases.1.lable", "Did you mean 'label'?"),
        ("cases: [{model: rician}]", "cases.1.model", "Did you mean 'rice'?"),
        ("cases: [{model: kappa_mu, mu: 1}]", "cases.1.kappa", "is required by kappa_mu"),
        ("cases: [{model: rice, k: 1, k_db: 0}]", "cases.1.k", "k_db"),
        ("cases: [{doppler_hz: 5}, {m: 2}]", "cases.2", "mix units"),
        ("cases: [{simulate: no, expect: {exact: agrees}}]", "cases.1.expect", "cannot be"),
        ("cases: [{m: 2}]\nsweep: {m: [1]}", "cases.1.m", "is also swept"),
        ("levels_db: {start: 0, stop: 9, step: 0}", "levels_db.step", "must not be zero"),
        ("levels_db: {start: 0, stop: -9, step: 1}", "levels_db.step", "from 0 to -9"),
        ("levels_db: {start: 0, stop: 9}", "levels_db", "step or count"),
        ("levels_db: [0,5, 1,5]", "levels_db", "one number or two"),
        ("levels_db: [-121, 0]", "levels_db", "from -120 to +60 dB of the rms, got -121"),
        ("levels_db: [0, 61]", "levels_db", "got 61"),
        ("formulas: [exact, yoo]", "formulas.2", "Did you mean 'yoo2020'?"),
        ("formulas: slow_shadowing", "formulas", "a formula for kappa_mu_composite"),
        ("expect: {yoo2020: agrees}", "expect.yoo2020", "not among the formulas that are run"),
        ("expect: {exact: agree}", "expect.exact", "Did you mean 'agrees'?"),
        ("stop: {periods: 1e4, precision: 0.1}", "stop.periods", "fixed amount"),
        ("stop: {periods: 10.5}", "stop.periods", "whole number"),
        ("tolerance: 1%", "tolerance", "0.01 is 1%"),
        ("seed: -1", "seed", "0 or more, got -1"),
        ("plot: {lcr_range: [0, 1]}", "plot.lcr_range.1", "greater than 0"),
    ],
)
def test_a_wrong_line(refusal, line, key, words):
    message = refusal(CHANNEL + line)
    assert message.startswith(f"my.yaml, line 5: {key}")
    assert words in message


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "my.yaml: is empty"),
        ("# nothing yet\n", "my.yaml: is empty"),
        ("- rayleigh", "must be a mapping"),
        ("seed: 1", "channel: is required"),
        ("channel: {m: 2}", "channel.model: is required"),
        ("channel: {modle: rice}", "Did you mean 'model'?"),
        ("channel: {model: kappa_mu, κ: 1}", "Did you mean 'kappa'?"),
        ("channel:\n\tmodel: rice", "line 2: indent with spaces"),
        ("channel: {model: rice\nseed: 1", "check the brackets and commas from line 1"),
        ("channel: {model: nakagami, m: 1,5}", "channel.m: got 1,5"),
        ("channel: {model: nakagami, m:2}", "a colon and a space"),
        (CHANNEL + "---\n" + CHANNEL, "one YAML document"),
        (CHANNEL + "level_axis: snr", "channel.mean_snr_db: is required"),
        (CHANNEL + "  doppler_hz: 5\n  speed_mps: 1\n  carrier_hz: 1e9", "give either"),
        (CHANNEL + "  mean_snr_db: 100\nlevel_axis: snr", "(which is at 100 dB), got -30"),
        (
            "channel: {model: kappa_mu_composite, kappa: 1, mu: 1, shadow_kappa: 1, shadow_mu: 1}\n"
            "formulas: slow_shadowing\nexpect: {slow_shadowing: {cdf: agrees}}",
            "line 3: expect.slow_shadowing.cdf: slow_shadowing gives only lcr, afd",
        ),
        ("channel: {model: kappa_mu, kappa: 1, mu: 0.6}\nlevels_db: -119", "line 2: levels_db: to"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary"),
    ],
)
def test_a_wrong_file(refusal, content, words):
    assert words in refusal(content)


def test_a_config_runs_no_code(refusal, tmp_path):
    assert "tags are not allowed" in refusal("channel: !!python/object/apply:os.mkdir [made]")
    assert not (tmp_path / "made").exists()


def _nested_aliases():
    lines = [f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 10)}]" for n in range(1, 10)]
    return "\n".join(["a0: &a0 x", *lines])


@pytest.mark.parametrize(
    ("line", "limit"),
    [
        pytest.param("#" * 10**6, "1,000,000 bytes", id="size"),
        pytest.param("title: " + "[" * 5000, "32 deep", id="nesting"),
        pytest.param(_nested_aliases(), "50,000 values", id="aliases"),
        ("title: &loop [*loop]", "no anchor"),
        ("levels_db: {start: 0, stop: 1, step: 1e-300}", "at most 2000"),
        ("levels_db: {start: 0, stop: 1, count: 2001}", "at most 2000"),
        ("sweep: {m: &r {start: 2, stop: 3, count: 1000}, ms: *r}", "1000 cases, got 1,000,000"),
    ],
)
def test_limits(refusal, line, limit):
    assert limit in refusal(CHANNEL + line)


def test_the_largest_experiment_is_accepted(write):
    sweep = "sweep: {m: {start: 1, stop: 3, count: 1000}}\n"
    experiment = load(write(CHANNEL + sweep + "levels_db: {start: -120, stop: 60, count: 2000}"))
    assert (len(experiment.cases), len(experiment.levels_db)) == (1000, 2000)


def test_a_mapping_that_holds_itself_is_refused():
    config = {}
    config["channel"] = config
    with pytest.raises(ConfigError, match="32 deep"):
        load(config)
