import runpy
from pathlib import Path

import numpy as np
import pytest

import experiments

DOPPLER_HZ = 10
PLAIN = runpy.run_path(str(Path(__file__).with_name("plain_traces.py")))


@pytest.fixture(scope="session")
def draws():
    """Independent samples of Rice's law."""
    return lambda samples, k=8: PLAIN["draws"]("rice", {"k": k}, samples=samples, seed=1)


@pytest.fixture(scope="session")
def envelope():
    """A channel's envelope, at `per_period` samples in each Doppler period."""
    plain = PLAIN["envelope"]

    def envelope(model, *, samples=2**17, per_period=32, seed=1, **parameters):
        return plain(model, parameters, samples=samples, per_period=per_period, seed=seed)

    return envelope


@pytest.fixture
def fit(tmp_path):
    """Fit an array, at the sample rate that makes the Doppler frequency 10 Hz, or at none."""

    def fit(trace, models, *, per_period=32, name="trace.npy", unit="amplitude", **options):
        np.save(tmp_path / name, trace)
        rate = per_period and per_period * DOPPLER_HZ
        return experiments.fit(tmp_path / name, models, unit=unit, sample_rate=rate, **options)

    return fit
