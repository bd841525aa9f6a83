import runpy
from pathlib import Path

import numpy as np
import pytest

import experiments

DOPPLER_HZ = 10


@pytest.fixture(scope="session")
def envelope():
    """A channel's envelope, at `per_period` samples in each Doppler period."""
    plain = runpy.run_path(str(Path(__file__).with_name("plain_traces.py")))["envelope"]

    def envelope(model, *, samples=2**17, per_period=32, seed=1, **parameters):
        return plain(model, parameters, samples=samples, per_period=per_period, seed=seed)

    return envelope


@pytest.fixture
def fit(tmp_path):
    """Fit an array, at the sample rate that makes the Doppler frequency 10 Hz."""

    def fit(trace, models, *, per_period=32, name="trace.npy", unit="amplitude", **options):
        np.save(tmp_path / name, trace)
        rate = per_period * DOPPLER_HZ
        return experiments.fit(tmp_path / name, models, unit=unit, sample_rate=rate, **options)

    return fit
