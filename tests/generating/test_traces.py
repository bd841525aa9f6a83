"""Traces from Python."""

import itertools

import numpy as np
import pytest

import experiments
import fadesim
from experiments import InputError
from experiments.catalogue import MODELS
from experiments.catalogue.entries import parameters_of

LINK = {"doppler_hz": 10, "sample_rate": 1000, "seed": 1}
VALUES = {"k": 2, "sigma": 0.4, "q": 0.5, "of": ["rayleigh", {"model": "nakagami", "m": 3}]}
ALWAYS_A_PHASE = {"rayleigh", "rice", "hoyt", "suzuki", "loo", "rice_ig"}


def whole(model="rayleigh", parameters=None, **options):
    options = LINK | {"duration": 1} | options
    return np.concatenate(list(experiments.generate(model, parameters, **options)))


def parameters_for(model):
    keys = parameters_of(MODELS[model].process)
    shapes = ("m", "ms", "kappa", "mu", "shadow_kappa", "shadow_mu", "alpha", "shape", "eta")
    return {key: value for key, value in (dict.fromkeys(shapes, 2) | VALUES).items() if key in keys}


@pytest.mark.parametrize("model", MODELS)
def test_every_model_gives_the_same_samples_for_any_chunk_size(model):
    first, second = (whole(model, parameters_for(model), chunk_size=size) for size in (333, 5000))
    assert first.shape == (1000,)
    assert first.min() > 0
    np.testing.assert_array_equal(first, second)


@pytest.mark.parametrize("model", MODELS)
def test_the_models_said_to_have_a_phase_are_those_that_do(model):
    parameters = parameters_for(model)
    if model in ALWAYS_A_PHASE:
        gain = whole(model, parameters, complex_gain=True)
        np.testing.assert_allclose(np.abs(gain), whole(model, parameters), rtol=1e-6)
    else:
        with pytest.raises(InputError, match=r"no phase.*rayleigh, rice, hoyt"):
            whole(model, parameters, complex_gain=True)


def test_a_trace_without_end_starts_with_the_short_one_and_with_the_simulators():
    endless = experiments.generate("rice", {"k": 3}, chunk_size=400, **LINK)
    start = np.concatenate(list(itertools.islice(endless, 5)))
    np.testing.assert_array_equal(start[:1000], whole("rice", {"k": 3}))
    np.testing.assert_array_equal(start, fadesim.Rice(k=3).sample(2000, **LINK))
    with pytest.raises(InputError, match="Give a duration"):
        endless.save("never.npy")


def test_a_drawn_seed_gives_the_trace_again():
    first, second = (experiments.generate("rayleigh", **LINK | {"seed": None}) for _ in range(2))
    assert first.seed != second.seed
    np.testing.assert_array_equal(next(first)[:1000], whole(seed=first.seed))


def test_power_and_motion_come_from_the_channels_keys():
    keys = {"power_db": -20, "speed_mps": 10, "carrier_hz": 299_792_458}
    np.testing.assert_allclose(whole("rayleigh", keys, doppler_hz=None), whole() / 10)


@pytest.mark.parametrize(
    ("parameters", "options", "words"),
    [
        ({"m": 0.2}, {}, "m: must be at least 0.5"),
        ({"m": 2, "k": 1}, {}, "unknown key 'k'"),
        ({"m": 2, "doppler_hz": 3}, {}, "doppler_hz: is given twice"),
        ({"m": 2, "power_db": 900}, {}, "power_db: must be within"),
        ({"m": 2}, {"doppler_hz": None}, "give --doppler-hz"),
        ({"m": 2}, {"doppler_hz": 0}, "doppler_hz: must be greater than 0"),
        ({"m": 2}, {"doppler_hz": 1e9}, "at least doppler_hz / 1000"),
        ({"m": 2}, {"sample_rate": float("nan")}, "--sample-rate: must be a finite"),
        ({"m": 2}, {"duration": 1e-9}, "--duration: must hold from 1"),
        ({"m": 2}, {"duration": 1e300}, "--duration: must hold from 1"),
        ({"m": 2}, {"seed": -1}, "--seed: must be a whole number"),
        ({"m": 2}, {"chunk_size": 0}, "chunk_size: must be a whole number"),
    ],
)
def test_bad_input_is_refused_before_the_first_chunk(parameters, options, words):
    with pytest.raises(InputError, match=words):
        experiments.generate("nakagami", parameters, **LINK | options)


def test_traces_that_cannot_show_the_theory_are_warned_of(caplog):
    whole("suzuki", {"sigma": 0.5, "doppler_ratio": 0}, sample_rate=15)
    assert "under twice the Doppler" in caplog.text
    assert "one random value" in caplog.text
