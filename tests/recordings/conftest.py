from types import SimpleNamespace

import numpy as np
import pytest

from experiments import InputError
from experiments.traces.reading import Reading, open_envelope


@pytest.fixture
def save(tmp_path):
    """Write text, bytes or an array to a file, and give its path."""

    def save(content, name=None):
        is_array = isinstance(content, np.ndarray)
        path = tmp_path / (name or ("trace.npy" if is_array else "trace.csv"))
        if is_array:
            np.save(path, content)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def read():
    """Everything in a file's envelope, in memory."""

    def read(path, **options):
        with open_envelope(path, Reading(**options)) as envelope:
            values, times, after_gap = map(np.concatenate, zip(*envelope.chunks(), strict=True))
        with np.errstate(divide="ignore"):
            levels = 20 * np.log10(values)
        return SimpleNamespace(
            values=values,
            db=levels,
            times=times,
            gaps=np.flatnonzero(after_gap)[1:].tolist(),
            rate=envelope.sample_rate,
            is_suspect=envelope.suspects_misreading,
            notes="\n".join(envelope.notes),
            warnings="\n".join(envelope.warnings),
        )

    return read


@pytest.fixture
def refusal(read):
    """The message with which a file is refused, after the file's name."""

    def refusal(path, **options):
        with pytest.raises(InputError) as caught:
            read(path, **options)
        return str(caught.value).partition(": ")[2]

    return refusal


@pytest.fixture
def small_chunks(monkeypatch):
    """Chunks of 7 samples, so that a short trace has seams everywhere."""
    monkeypatch.setattr("experiments.traces.reading.formats.arrays.CHUNK_SAMPLES", 7)
    monkeypatch.setattr("experiments.traces.reading.envelope.CHUNK_SAMPLES", 7)
    monkeypatch.setattr("experiments.traces.reading.formats.rows._SLAB_ROWS", 5)


@pytest.fixture(scope="session")
def rayleigh():
    """A Rayleigh envelope of unit power, made without the simulator. Its spectrum is flat, with
    the rms spread of a Jakes spectrum that has `per_period` samples in a Doppler period."""

    def rayleigh(samples, per_period, seed=1):
        generator = np.random.default_rng(seed)
        band = np.abs(np.fft.fftfreq(samples)) < np.sqrt(1.5) / per_period
        gain = np.fft.ifft(band * (generator.normal(size=(samples, 2)) @ [1, 1j]))
        return np.abs(gain) * samples / np.sqrt(2 * band.sum())

    return rayleigh
