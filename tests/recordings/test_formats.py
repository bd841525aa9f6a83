import json
import pickle
import sys
from datetime import datetime, timedelta
from pathlib import Path

import h5py
import numpy as np
import openpyxl
import pytest
import scipy.io
import sigmf
from numpy.testing import assert_allclose

GAIN = (np.random.default_rng(1).normal(size=(400, 2)) @ [1, 1j]).astype(np.complex64)
ENVELOPE = np.abs(GAIN)
TIMES = np.arange(GAIN.size) / 50


def npy(folder):
    np.save(folder / "a.npy", GAIN)
    return folder / "a.npy", {"sample_rate": 50}


def npy_matrix(folder):
    np.save(folder / "a.npy", np.asfortranarray(np.column_stack([TIMES, ENVELOPE]), ">f8"))
    return folder / "a.npy", {"time_column": 1, "unit": "amplitude"}


def npy_rows(folder):
    np.save(folder / "a.npy", np.array([[0 * GAIN, GAIN]]))
    return folder / "a.npy", {"column": 2, "sample_rate": 50}


def npy_records(folder):
    times = np.datetime64("2024-01-01") + np.arange(GAIN.size) * np.timedelta64(20, "ms")
    np.save(folder / "a.npy", np.rec.fromarrays([times, ENVELOPE**2], names="when,power"))
    return folder / "a.npy", {}


def raw_power(folder):
    (ENVELOPE**2).tofile(folder / "a.f32")
    return folder / "a.f32", {"sample_rate": 50, "unit": "power"}


def raw_complex(folder):
    GAIN.tofile(folder / "a.bin")
    return folder / "a.bin", {"sample_rate": 50, "dtype": "complex64"}


def mat(folder):
    scipy.io.savemat(folder / "a.mat", {"note": "walk", "fs": 50, "h": GAIN})
    return folder / "a.mat", {}


def mat_struct(folder):
    content = {"run": {"t": TIMES, "a": ENVELOPE, "b": 2 * ENVELOPE}}
    scipy.io.savemat(folder / "a.mat", content, do_compression=True)
    return folder / "a.mat", {"variable": "run.a", "unit": "amplitude"}


def mat_v73(folder):
    pairs = np.zeros((3, GAIN.size), [("real", "f4"), ("imag", "f4")])
    pairs["real"][1], pairs["imag"][1] = GAIN.real, GAIN.imag
    with h5py.File(folder / "a.mat", "w", userblock_size=512) as file:
        for name, data, kind in [
            ("h", pairs, "single"),
            ("Fs", [[50.0]], "double"),
            ("note", np.ones((9, 1), "u2"), "char"),
        ]:
            file.create_dataset(name, data=data).attrs["MATLAB_class"] = np.bytes_(kind)
    with (folder / "a.mat").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
    return folder / "a.mat", {"column": 2}


def hdf5(folder):
    with h5py.File(folder / "a.h5", "w") as file:
        file["link/time"] = TIMES * 1000
        file["link/time"].attrs["units"] = "milliseconds since 2024-01-01"
        packed = (20 * np.log10(ENVELOPE) + 7) / 0.5
        level = file.create_dataset("link/x", data=packed, compression="gzip")
        level.attrs.update(units="dBm", scale_factor=0.5, add_offset=-7)
    return folder / "a.h5", {}


def hdf5_records(folder):
    with h5py.File(folder / "a.h5", "w") as file:
        file["log"] = np.rec.fromarrays([TIMES, GAIN], names="t,h")
    return folder / "a.h5", {}


def xlsx(folder):
    book = openpyxl.Workbook()
    book.active.append(["Made on", 2024])
    sheet = book.create_sheet("Walk")
    for row in (["A walk"], [], [None, "Time", "Amplitude"]):
        sheet.append(row)
    for time, value in zip(TIMES, ENVELOPE, strict=True):
        sheet.append([None, datetime(2024, 1, 1) + timedelta(seconds=time), float(value)])
    book.save(folder / "a.xlsx")
    return folder / "a.xlsx", {}


def sigmf_pair(folder, captures=({},), samples=GAIN, **facts):
    samples.tofile(folder / "a.sigmf-data")
    facts = {"datatype": "cf32_le", "sample_rate": 50, "version": "1.2.0"} | facts
    meta = {
        "global": {f"core:{key}": value for key, value in facts.items()},
        "captures": [
            {f"core:{key}": value for key, value in ({"sample_start": 0} | capture).items()}
            for capture in captures
        ],
        "annotations": [],
    }
    (folder / "a.sigmf-meta").write_text(json.dumps(meta))
    return folder / "a.sigmf-data", {}


def sigmf_channels(folder):
    path, _ = sigmf_pair(folder, samples=np.column_stack([0 * GAIN, GAIN]), num_channels=2)
    return path.with_suffix(".sigmf-meta"), {"column": 2}


def sigmf_archive(folder):
    path, _ = sigmf_pair(folder)
    sigmf.sigmffile.fromfile(str(path)).archive(str(folder / "b.sigmf"))
    return folder / "b.sigmf", {}


WRITERS = [npy, npy_matrix, npy_rows, npy_records, raw_power, raw_complex, mat, mat_struct]
WRITERS += [mat_v73, hdf5, hdf5_records, xlsx, sigmf_pair, sigmf_channels, sigmf_archive]


@pytest.mark.parametrize("write", WRITERS)
def test_every_format_gives_the_same_envelope(write, tmp_path, read, monkeypatch):
    monkeypatch.setattr("experiments.traces.reading.formats.arrays.CHUNK_SAMPLES", 150)
    path, options = write(tmp_path)
    found = read(path, **options)
    assert_allclose(found.values, ENVELOPE, rtol=1e-5)
    assert (found.rate, found.gaps, found.warnings) == (pytest.approx(50), [], "")


@pytest.mark.parametrize("share", [0.02, 0.3])
@pytest.mark.parametrize("write", WRITERS)
def test_a_truncated_file_is_refused(write, share, tmp_path, refusal):
    path, options = write(tmp_path)
    content = path.read_bytes()
    path.write_bytes(content[: int(share * len(content)) | 1])
    assert "truncated" in refusal(path, **options)


def test_a_mat_file_cut_after_the_signal_is_refused(tmp_path, refusal):
    scipy.io.savemat(tmp_path / "a.mat", {"h": GAIN, "spare": np.ones(99), "t": TIMES})
    (tmp_path / "a.mat").write_bytes((tmp_path / "a.mat").read_bytes()[:-3600])
    assert "truncated" in refusal(tmp_path / "a.mat", variable="h", sample_rate=1)


@pytest.mark.parametrize("suffix", ["npy", "mat", "h5", "xlsx", "f32", "sigmf", "sigmf-meta"])
def test_text_or_nothing_under_another_name_is_refused(suffix, save, refusal):
    assert "not" in refusal(
        save("rssi\n" + "-60\n-61\n" * 50 + "-9\n", f"a.{suffix}"), sample_rate=1
    )
    assert refusal(save("", f"a.{suffix}")) == "is empty"


@pytest.mark.parametrize(("offset", "byte"), [(176, 99), (176, 14), (145, 8)])
def test_a_mat_file_that_would_crash_scipy_is_refused(offset, byte, tmp_path, save, refusal):
    scipy.io.savemat(tmp_path / "a.mat", {"amp": ENVELOPE, "t": TIMES})
    content = bytearray((tmp_path / "a.mat").read_bytes())
    content[offset] = byte
    assert "is damaged" in refusal(save(bytes(content), "a.mat"))


def test_content_overrules_a_wrong_name(tmp_path, read):
    path, options = npy(tmp_path)
    assert_allclose(read(path.rename(tmp_path / "a.csv"), **options).values, ENVELOPE, rtol=1e-6)


@pytest.mark.parametrize("stored", [">f4", "<f8", "<i2", "<i4"])
def test_raw_samples_of_another_type_are_refused(stored, save, refusal):
    content = (1000 * ENVELOPE.astype(float) / 3).astype(stored).tobytes()
    assert "--dtype" in refusal(save(content, "a.f32"), sample_rate=1, unit="amplitude")


class Touch:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_a_pickle_is_never_loaded(tmp_path, save, refusal):
    witness = tmp_path / "unpickled"
    assert "pickled" in refusal(save(np.array([Touch(witness)] * 2)))
    for name in ("a.pkl", "a.npy", "a.mat", "a.csv"):
        refusal(save(pickle.dumps(Touch(witness)), name))
    assert not witness.exists()


@pytest.mark.parametrize(
    ("array", "cause"),
    [
        (np.ones((4, 5, 6)), "4×5×6"),
        (np.array(1.0), "fewer than two"),
        (np.empty((0, 3)), "fewer than two"),
        (np.array([True, False]), "no column of numbers"),
        (np.full(9, np.nan), "0 valid samples"),
        (np.ones((90, 40)), "column 1 to 40"),
    ],
)
def test_an_array_that_is_no_trace_is_refused(array, cause, save, refusal):
    assert cause in refusal(save(array), sample_rate=1)


def test_several_variables_or_sheets_must_be_chosen_between(tmp_path, read, refusal):
    path, _ = mat_struct(tmp_path)
    assert "'run/a' (1×400), 'run/b' (1×400). Choose one with --variable" in refusal(path)
    assert "Did you mean 'run/a'" in refusal(path, variable="run/aa")
    assert "--sheet is for xlsx" in refusal(path, sheet=1)
    book = openpyxl.Workbook()
    for sheet, offset in ((book.active, 50), (book.create_sheet("Far"), 80)):
        for index in range(6):
            sheet.append([-offset - index])
    book.save(tmp_path / "a.xlsx")
    assert "'Sheet', 'Far'. Choose one with --sheet" in refusal(tmp_path / "a.xlsx")
    for sheet in ("far", 2):
        assert read(tmp_path / "a.xlsx", sheet=sheet, sample_rate=1).db[0] == pytest.approx(-80)


def test_a_sentinel_is_matched_in_the_precision_it_was_stored_in(save, read):
    levels = np.array([-60, -61, -99.9, -62], np.float32)
    assert read(save(levels), sample_rate=1, missing=-99.9).gaps == [2]


def test_an_hdf5_fill_value_is_a_gap(tmp_path, read):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["rssi"] = np.array([-60, -61, 127, -62], "i1")
        file["rssi"].attrs.update(_FillValue=127, sample_rate=2)
    assert read(tmp_path / "a.h5").gaps == [2]


def test_sigmf_captures_are_gaps_unless_they_run_on(tmp_path, read):
    captures = [
        {"global_index": 0},
        {"sample_start": 100, "global_index": 100},
        {"sample_start": 200, "global_index": 250},
        {"sample_start": 300},
    ]
    path, _ = sigmf_pair(tmp_path, captures)
    assert read(path).gaps == [200, 300]
    assert read(path, max_gap="inf").gaps == []


def test_sigmf_integers(tmp_path, read):
    pairs = np.array([[3, 4], [0, -10], [6, 8], [0, 5]], "<i2")
    path, _ = sigmf_pair(tmp_path, samples=pairs, datatype="ci16_le")
    assert_allclose(read(path).values, [5, 10, 10, 5])


def test_half_a_sigmf_pair_names_the_other(tmp_path, refusal):
    data, _ = sigmf_pair(tmp_path)
    data.rename(tmp_path / "b.sigmf-data")
    assert "b.sigmf-meta" in refusal(tmp_path / "b.sigmf-data")
    assert "a.sigmf-data" in refusal(tmp_path / "a.sigmf-meta")


@pytest.mark.parametrize(
    ("write", "module"), [(hdf5, "h5py"), (xlsx, "openpyxl"), (sigmf_pair, "sigmf")]
)
def test_a_missing_library_names_the_extra(write, module, tmp_path, refusal, monkeypatch):
    path, _ = write(tmp_path)
    monkeypatch.setitem(sys.modules, module, None)
    assert f"{module} package. Install it with: pip install 'fadesim[formats]'" in refusal(path)


def test_a_path_that_is_no_file(tmp_path, refusal):
    assert refusal(tmp_path) == "is a folder"
    assert "cannot be read" in refusal(tmp_path / "absent.csv")
