"""Units that a file states apart from the numbers."""

import json

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.io import savemat

DB = 20 + np.sin(np.arange(30))
MS = np.arange(30) * 10 + 0.5


def write_json(path, content):
    path.write_text(json.dumps(content, default=list))


def write_hdf5(path, content):
    """With the settings as attributes."""
    with h5py.File(path, "w") as file:
        for key, value in content.items():
            (file if np.ndim(value) else file.attrs)[key] = value


WRITERS = {"a.json": write_json, "a.h5": write_hdf5, "a.mat": savemat}
WRITERS["a.npz"] = lambda path, content: np.savez(path, **content)


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize(
    "timing", [{"fs": 0.1, "fs_unit": "kHz"}, {"t": MS, "timeUnits": "ms"}], ids=["rate", "times"]
)
def test_a_unit_under_a_key_of_its_own(name, timing, tmp_path, read):
    WRITERS[name](tmp_path / name, timing | {"power": DB, "power_unit": "dBm"})
    found = read(tmp_path / name)
    assert found.rate == pytest.approx(100)
    assert_allclose(found.db, DB)


def test_an_object_of_units(tmp_path, read):
    content = {"units": {"time": "ms", "power": "dBm"}, "time": MS, "power": DB}
    write_json(tmp_path / "a.json", content)
    found = read(tmp_path / "a.json")
    assert found.rate == pytest.approx(100)
    assert_allclose(found.db, DB)


@pytest.mark.parametrize(
    ("unit", "rate"), [("kHz", 2e3), ("MS/s", 2e6), ("mHz", 2e-3), ("1/s", 2), ("1/min", None)]
)
def test_the_unit_of_a_rate(unit, rate, tmp_path, read, refusal):
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file["rssi"], file["fs"] = DB, 2
        file["fs"].attrs["units"] = unit
    if rate:
        assert read(path).rate == rate
    else:
        assert "--sample-rate" in refusal(path)
