import numpy as np
import pytest

import experiments

NOISE = np.random.default_rng(3).rayleigh(size=2**17)


def in_whole_db(trace):
    return 10 ** (np.round(20 * np.log10(trace)) / 20)


def with_sentinels(trace, value):
    return np.where(np.arange(trace.size) % 5000 == 7, value, trace)


@pytest.fixture
def warnings_of(save):
    def warnings_of(trace, levels_db=(-10, 0, 3)):
        found = experiments.measure(save(trace), levels_db, sample_rate=1, unit="amplitude")
        return "\n".join(found.warnings)

    return warnings_of


@pytest.mark.parametrize("seed", range(5))
def test_a_good_trace_has_none(seed, rayleigh, warnings_of):
    assert warnings_of(rayleigh(2**17, 50, seed)) == ""


@pytest.mark.parametrize(
    ("spoil", "warning"),
    [
        (lambda x: x[::8], "Too few samples per fade (under 4) at -10 dB"),
        (lambda x: x[::4].repeat(4), "Held values: 75%"),
        (in_whole_db, "quantised, in steps of 1 dB"),
        (lambda x: x * np.linspace(1, 0.4, x.size), "trend"),
        (lambda x: NOISE, "noise that only looks like fading"),
        (lambda x: x + 0.1 * NOISE, "not smooth"),
        (lambda x: x[:1000], "Too few crossings"),
        (lambda x: np.maximum(x, 0.2), "lowest value, 0.2, is in"),
        (lambda x: np.minimum(x, 1.5), "clipped"),
        (lambda x: with_sentinels(x, 0), "--missing=0"),
        (lambda x: with_sentinels(x, 999), "--missing=999"),
    ],
)
def test_each_fault_is_named(spoil, warning, rayleigh, warnings_of):
    assert warning in warnings_of(spoil(rayleigh(2**17, 50)))


def test_the_hysteresis_that_is_advised_stops_chatter(save):
    path = save(np.random.default_rng(1).choice([-60.0, -61.0], 2000))
    chattering = experiments.measure(path, 0, sample_rate=1)
    assert chattering.table.crossings[0] > 400
    assert "--hysteresis-db 2.2" in " ".join(chattering.warnings)
    assert experiments.measure(path, 0, sample_rate=1, hysteresis_db=2.2).table.crossings[0] == 0


def test_warnings_are_logged_for_python_callers(save, caplog):
    experiments.measure(save(NOISE), 0, sample_rate=1, unit="amplitude")
    assert "white noise" in caplog.text


def test_a_short_trace_is_not_said_to_have_a_trend(rayleigh, warnings_of):
    warnings = warnings_of(rayleigh(2**12, 100))
    assert "too few fades to tell" in warnings
    assert "trend" not in warnings


def test_changing_depth_is_told_from_changing_power(rayleigh, save):
    def trend(trace, **options):
        found = experiments.measure(save(trace), 0, sample_rate=1, unit="amplitude", **options)
        return next(text for text in found.warnings if "unlike conditions" in text)

    fading = rayleigh(2**17, 20)
    deepening = np.sqrt(1 + np.linspace(0, 1, fading.size) * (fading**2 - 1))
    for options in ({}, {"local_mean": 2000}):
        assert "changing K factor" in trend(deepening, **options)
        assert "--local-mean" not in trend(deepening, **options)
    rippling = fading * (1 + 0.5 * np.sin(np.arange(fading.size) / 4000))
    assert trend(rippling).endswith("See --local-mean")
    assert trend(rippling, local_mean=50_000).endswith("A shorter window may remove it")


def test_no_warning_advises_an_option_that_was_given(rayleigh, save):
    trace = in_whole_db(rayleigh(2**12, 50))
    trace[::10] = trace[1::10] = np.nan
    options = {"sample_rate": 1, "unit": "amplitude"}
    plain = " ".join(experiments.measure(save(trace), 0, **options).warnings)
    assert "--hysteresis-db 2.2" in plain
    assert "--max-gap 3 " in plain
    given = experiments.measure(save(trace), 0, hysteresis_db=1, max_gap=2, **options)
    assert "--" not in " ".join(given.warnings)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_loss_in_positive_db_is_suspected_of_being_upside_down(sign, save, read):
    path = save("path_loss_db\n" + "".join(f"{sign * (80 + n % 7)}\n" for n in range(30)))
    assert read(path, sample_rate=1).is_suspect == (sign > 0)
