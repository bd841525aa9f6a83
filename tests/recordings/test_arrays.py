"""npz files, and the axis of time in arrays of any format."""

import gzip
import lzma

import h5py
import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_allclose

from experiments.traces.reading import Reading, open_envelope

LEVELS = np.random.default_rng(4).normal(-60, 5, (6, 40))


def write(folder, suffix, **arrays):
    path = folder / f"a.{suffix}"
    if suffix == "npy":
        np.save(path, *arrays.values())
    elif suffix == "npz":
        np.savez_compressed(path, **arrays)
    elif suffix == "mat":
        scipy.io.savemat(path, arrays)
    else:
        with h5py.File(path, "w") as file:
            file.update(arrays)
    return path


def is_suspect(path, **options):
    with open_envelope(path, Reading(sample_rate=1, column=1, **options)) as envelope:
        return envelope.suspects_misreading


@pytest.mark.parametrize("suffix", ["npy", "npz", "mat", "h5"])
def test_time_runs_the_way_that_is_given(suffix, tmp_path, read):
    path = write(tmp_path, suffix, x=LEVELS)
    assert "--time-axis across" in read(path, sample_rate=1, column=2).warnings
    for way, levels in (("across", LEVELS[1]), ("down", LEVELS[:, 1])):
        found = read(path, sample_rate=1, column=2, time_axis=way)
        assert_allclose(found.db, levels)
        assert "--time-axis" not in found.warnings + found.notes


@pytest.mark.parametrize(
    ("shape", "is_doubtful"),
    [((40, 6), False), ((6, 40), True), ((9, 9), True), ((2, 40), False), ((100, 1600), True)],
)
def test_a_guessed_axis_is_suspected_where_the_shape_leaves_it_open(shape, is_doubtful, save):
    path = save(np.random.default_rng(1).normal(-60, 5, shape))
    assert is_suspect(path) == is_doubtful
    assert not is_suspect(path, time_axis="down")


def test_times_beside_a_matrix_settle_its_axis(tmp_path, read):
    found = read(write(tmp_path, "npz", x=LEVELS, t=np.arange(40) / 8), column=3)
    assert_allclose(found.db, LEVELS[2])
    assert (found.rate, found.warnings) == (8, "")


def test_times_against_a_clear_shape_count_only_if_they_are_given(tmp_path, read):
    path = write(tmp_path, "npz", x=LEVELS.T, t=np.arange(6) / 8)
    assert is_suspect(path)
    assert_allclose(read(path, column=3, time_column="t").db, LEVELS[:, 2])


def test_a_time_axis_that_cannot_apply_is_pointed_out(save, read):
    assert (
        "--time-axis was not used"
        in read(save(LEVELS[:1]), sample_rate=1, time_axis="down").warnings
    )


@pytest.mark.parametrize(("suffix", "name"), [("npy", ""), ("mat", "csi"), ("h5", "csi")])
def test_a_series_is_chosen_from_three_dimensions(suffix, name, tmp_path, read, refusal):
    cube = LEVELS.reshape(3, 40, 2)
    path = write(tmp_path, suffix, csi=cube)
    assert f"--variable '{name}(1,:,1)'" in refusal(path, sample_rate=1)
    assert_allclose(read(path, sample_rate=1, variable=f"{name}(3, :, 2)").db, cube[2, :, 1])
    for subscripts in ("(0,:,1)", "(4,:,1)", "(1,:)"):
        assert "not in the 3×40×2" in refusal(path, sample_rate=1, variable=name + subscripts)


@pytest.mark.parametrize("store", [np.savez, np.savez_compressed])
def test_npz_with_a_rate_and_other_things_beside_the_signal(store, tmp_path, save, read, refusal):
    links = np.array(["a", "b"] * 20)
    store(tmp_path / "a.npz", h=LEVELS[0], fs=50, site="roof", flags=LEVELS[0] > -60, label=links)
    content = (tmp_path / "a.npz").read_bytes()
    found = read(save(content, "renamed.dat"))
    assert_allclose(found.db, LEVELS[0])
    assert found.rate == 50
    assert_allclose(read(tmp_path / "a.npz", where={"label": "b"}).db, LEVELS[0, 1::2])
    assert "--sheet is for" in refusal(tmp_path / "a.npz", sheet=1)
    assert "truncated" in refusal(save(content[:-40], "a.npz"))
    assert "damaged" in refusal(save(content[:250] + b"damage" + content[256:], "a.npz"))


def test_npz_of_records_and_of_several_arrays(tmp_path, read, refusal):
    log = np.rec.fromarrays([np.arange(40) / 8, LEVELS[0]], names="t,rssi")
    assert read(write(tmp_path, "npz", log=log)).rate == 8
    path = write(tmp_path, "npz", a=LEVELS[0], b=LEVELS[1], fs=1)
    assert "Choose one with --variable" in refusal(path)
    assert_allclose(read(path, variable="b").db, LEVELS[1])


def test_a_pickle_in_an_npz_is_never_loaded(tmp_path, read, refusal):
    class Touch:
        def __reduce__(self):
            return type(tmp_path).touch, (tmp_path / "unpickled",)

    objects = np.array([Touch()] * 40)
    path = write(tmp_path, "npz", h=LEVELS[0], fs=1, extra=objects)
    assert "Skipped 'extra': pickled" in read(path).notes
    assert "pickled" in refusal(path, variable="extra")
    assert "pickled" in refusal(write(tmp_path, "npz", h=objects, fs=1))
    assert not (tmp_path / "unpickled").exists()


@pytest.mark.parametrize(("suffix", "pack"), [("mat", gzip.compress), ("npy", lzma.compress)])
def test_a_compressed_file_reads_as_its_content(suffix, pack, tmp_path, save, read):
    content = pack(write(tmp_path, suffix, h=LEVELS[0]).read_bytes())
    assert_allclose(read(save(content, "packed"), sample_rate=1).db, LEVELS[0])
