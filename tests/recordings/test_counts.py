import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import experiments
from experiments.traces.reading import Reading, open_envelope

AMPLITUDES = {"sample_rate": 10, "unit": "amplitude"}
LEVELS_DB = [3, -10, 0, -3, 0]


def slow_counts(trace, level, hysteresis_db):
    """A Schmitt trigger that starts again after each NaN."""
    factor = 10 ** (hysteresis_db / 40)
    crossings, below, faded = 0, 0, None
    for value in trace:
        if np.isnan(value):
            faded = None
        elif faded is None:
            faded = value < level
        elif faded and value >= level * factor:
            faded, crossings = False, crossings + 1
        elif value < level / factor:
            faded = True
        below += bool(faded)
    return crossings, below


@pytest.fixture
def holed():
    generator = np.random.default_rng(1)
    trace = generator.rayleigh(size=500)
    trace[generator.random(trace.size) < 0.15] = np.nan
    trace[:9] = trace[100:130] = trace[-1] = np.nan
    return trace


@pytest.mark.parametrize("hysteresis_db", [0, 4])
@pytest.mark.parametrize("max_gap", [None, np.inf])
def test_counts_match_a_slow_twin(max_gap, hysteresis_db, holed, save, small_chunks):
    found = experiments.measure(
        save(holed), LEVELS_DB, max_gap=max_gap, hysteresis_db=hysteresis_db, **AMPLITUDES
    )
    valid = holed[~np.isnan(holed)]
    levels = np.sqrt(np.mean(valid**2)) * 10 ** (np.array(LEVELS_DB) / 20)
    counts = [slow_counts(valid if max_gap else holed, level, hysteresis_db) for level in levels]
    crossings, below = np.transpose(counts)
    assert_array_equal(found.table.level_db, LEVELS_DB)
    assert_array_equal(found.table.crossings, crossings)
    assert_allclose(found.table.cdf, below / valid.size)
    assert_allclose(found.table.lcr, crossings / found.duration)
    assert_allclose(found.table.afd, found.table.cdf / found.table.lcr)


def test_a_gap_is_neither_a_crossing_nor_time_in_a_fade(save):
    path = save(np.array([3, 1, 1, 3, 3, 1, *[np.nan] * 20, 3, 3]))
    apart = experiments.measure(path, 0, **AMPLITUDES)
    assert (apart.table.crossings[0], apart.gaps, apart.duration) == (1, 1, 0.7)
    joined = experiments.measure(path, 0, max_gap=np.inf, **AMPLITUDES)
    assert (joined.table.crossings[0], joined.gaps) == (2, 0)
    assert joined.duration > 2.7


def test_chunks_join_up_to_the_runs_between_gaps(holed, save, small_chunks):
    runs = []
    with open_envelope(save(holed), Reading(**AMPLITUDES)) as envelope:
        for chunk in envelope.chunks():
            for value, after_gap in zip(chunk.values, chunk.after_gap, strict=True):
                runs.append([*([] if after_gap else runs.pop()), value])
    parts = np.split(holed, np.flatnonzero(np.isnan(holed)))
    assert runs == [run for part in parts if (run := part[~np.isnan(part)].tolist())]


@pytest.mark.parametrize("lost", [0, 0.2])
def test_rayleigh_fading_gives_its_theory_even_with_samples_lost(lost, rayleigh, save):
    trace = rayleigh(2**20, per_period=100)
    trace[np.random.default_rng(2).random(trace.size) < lost] = np.nan
    table = experiments.measure(save(trace), [-10, 0, 3], sample_rate=5000, unit="amplitude").table
    rho = 10 ** (table.level_db / 20)
    lcr, cdf = 50 * np.sqrt(2 * np.pi) * rho * np.exp(-(rho**2)), -np.expm1(-(rho**2))
    assert_allclose(table[["lcr", "cdf", "afd"]].T, [lcr, cdf, cdf / lcr], rtol=0.03)
    assert table.reliable.all()


def test_intervals_cover_the_truth_about_as_often_as_they_say(rayleigh, save):
    rho = 10 ** (-8 / 20)
    truth = {"lcr": np.sqrt(2 * np.pi) * rho * np.exp(-(rho**2)) / 50, "cdf": -np.expm1(-(rho**2))}
    truth["afd"] = truth["cdf"] / truth["lcr"]
    paths = (save(rayleigh(2**15, 50, seed)) for seed in range(60))
    rows = [
        experiments.measure(p, -8, sample_rate=1, unit="amplitude").table.iloc[0] for p in paths
    ]
    for name, value in truth.items():
        low, high, found = np.transpose(
            [[r[f"{name}_low"], r[f"{name}_high"], r[name]] for r in rows]
        )
        assert np.mean((low < value) & (value < high)) > 0.85
        assert np.mean(high - low) < 1.5 * 2 * 1.96 * np.std(found)


def test_a_level_never_reached_has_a_bound_and_no_afd(rayleigh, save):
    row = experiments.measure(save(rayleigh(4096, 50)), 30, **AMPLITUDES).table.iloc[0]
    assert (row.crossings, row.cdf, row.lcr, row.reliable) == (0, 1, 0, False)
    assert row.lcr_high > 0
    assert np.isnan([row.afd, row.afd_low, row.afd_high]).all()


@pytest.mark.parametrize("window", [0.4, 2.5, 30])
def test_the_local_mean_matches_a_slow_twin(window, holed, save, read, small_chunks):
    # 200 dB down after a strong signal: a running sum would leave only rounding errors.
    holed[250:] *= 1e-10
    index = np.flatnonzero(~np.isnan(holed))
    near = np.abs(index[:, None] - index) <= window * 10 / 2
    expected = holed[index] / np.sqrt(near @ holed[index] ** 2 / near.sum(1))
    assert_allclose(read(save(holed), local_mean=window, **AMPLITUDES).values, expected)


def test_a_window_in_wavelengths_takes_out_path_loss(rayleigh, save):
    fading = rayleigh(2**17, per_period=50)
    options = {"sample_rate": 500, "unit": "amplitude"}
    expected = experiments.measure(save(fading), [-10, 0], **options)
    path = save(fading * np.logspace(0, -2, fading.size))
    motion = {"local_mean_wavelengths": 100, "speed_mps": 1, "carrier_hz": 2.99792458e9}
    found = experiments.measure(path, [-10, 0], **options, **motion)
    assert_allclose(found.table.lcr, expected.table.lcr, rtol=0.02)
    assert "local rms over 10 s" in " ".join(found.notes)
    assert not found.warnings


@pytest.mark.parametrize("suffix", ["f32", "csv"])
def test_memory_does_not_grow_with_the_length(suffix, tmp_path, monkeypatch):
    for home in ("formats.arrays", "envelope"):
        monkeypatch.setattr(f"experiments.traces.reading.{home}.CHUNK_SAMPLES", 2**11)
    for home in ("text", "lines"):
        monkeypatch.setattr(f"experiments.traces.reading.formats.{home}.BLOCK", 2**12)
    monkeypatch.setattr("experiments.traces.reading.formats.rows._SLAB_ROWS", 2**11)
    peaks = []
    for samples in (10_000, 10_000, 100_000):
        path = tmp_path / f"{samples}.{suffix}"
        trace = np.random.default_rng(1).rayleigh(size=samples).astype("f4")
        trace.tofile(path, sep="\n" if suffix == "csv" else "")
        tracemalloc.start()
        experiments.measure(path, 0, local_mean=5, **AMPLITUDES)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < peaks[1] + 90_000 * 3
