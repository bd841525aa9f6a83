import re

import numpy as np
import pytest

import experiments

SAMPLES = 2**13
PLACES = np.arange(37, SAMPLES, 131)


def advised(warnings):
    bounds = re.search(r"--valid-range=(\S+)", warnings)
    return {
        "missing": re.findall(r"--missing=(\S+)", warnings),
        "valid_range": bounds and bounds[1],
    }


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize(
    "strays",
    [
        [40, 27],
        [40, 25, 10, -5, -20, -35],
        [-36],
        [-199.9] * 10,
        [127] * 9 + [-200] * 9,
        np.linspace(-10, 30, 50),
        [-45, -37, -29, -21],
    ],
    ids=["two", "a chain", "a near one", "low", "both ends", "too many to name", "a ladder"],
)
def test_the_advice_takes_out_the_strays_and_nothing_else(strays, dtype, rayleigh, save, read):
    trace = (20 * np.log10(rayleigh(SAMPLES, 50)) - 60).astype(dtype)
    trace[PLACES[: len(strays)]] = strays
    options = {"sample_rate": 1, "unit": "db"}
    spoilt = experiments.measure(save(trace), [-5, 0], **options)
    assert not spoilt.table.reliable.any()
    options |= advised(" ".join(spoilt.warnings))
    assert read(save(trace), **options).db.size == SAMPLES - len(strays)
    assert experiments.measure(save(trace), [-5, 0], **options).table.reliable.all()


def test_a_code_that_fills_most_of_the_file_is_the_stray(rayleigh, save, read, small_chunks):
    trace = np.where(np.arange(500) % 10 < 7, 999, rayleigh(500, 50))
    assert "350 samples (999)" in read(save(trace), sample_rate=1, unit="amplitude").warnings


@pytest.mark.parametrize(
    "channel",
    [
        lambda a, b: a * b,
        lambda a, b: np.round(3 * a),
        lambda a, b: np.abs(a - b),
        lambda a, b: (3 + a) * np.where(b > 1.5, 0.02, 1),
        lambda a, b: 10 ** (np.round(20 * np.log10((3 + a) * np.where(b > 1.2, 0.02, 1))) / 20),
    ],
    ids=["double", "whole numbers", "nulls", "blockage", "blockage in whole dB"],
)
@pytest.mark.parametrize("seed", range(3))
def test_deep_fades_are_no_strays(channel, seed, rayleigh, save, read):
    trace = channel(rayleigh(SAMPLES, 20, seed), rayleigh(SAMPLES, 20, 9))
    assert "Far" not in read(save(trace), sample_rate=1, unit="amplitude").warnings


def test_one_lost_sample_is_named_but_leaves_the_levels_reliable(rayleigh, save):
    trace = np.where(np.arange(SAMPLES) == 99, 0, rayleigh(SAMPLES, 50))
    found = experiments.measure(save(trace), 0, sample_rate=1, unit="amplitude")
    assert "--missing=0" in found.warnings[0]
    assert found.table.reliable.all()


@pytest.mark.parametrize(
    ("spoil", "advice"), [(np.negative, "--valid-range=-inf,"), (lambda x: -95, "--missing=-95")]
)
def test_frequent_strays_are_found_however_near_the_fades(spoil, advice, rayleigh, save, read):
    trace = 20 * np.log10(rayleigh(SAMPLES, 50)) - 60
    trace[::30] = spoil(trace[::30])
    found = read(save(trace), sample_rate=1, unit="db")
    assert found.is_suspect
    assert advice in found.warnings


def test_the_floor_of_a_receiver_is_no_code(rayleigh, save, read):
    trace = np.maximum(20 * np.log10(rayleigh(SAMPLES, 50)), -20) - 60
    assert not read(save(trace), sample_rate=1).is_suspect


@pytest.mark.parametrize("stray", [0, 300 + 400j])
def test_the_advice_works_on_complex_samples(stray, rayleigh, save, read):
    trace = rayleigh(SAMPLES, 50) * np.exp(0.1j * np.arange(SAMPLES))
    trace[PLACES] = stray
    options = advised(read(save(trace), sample_rate=1).warnings)
    assert read(save(trace), sample_rate=1, **options).db.size == SAMPLES - PLACES.size
