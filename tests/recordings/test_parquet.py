import sys
from datetime import time
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

arrow = pytest.importorskip("pyarrow")
parquet = pytest.importorskip("pyarrow.parquet")

DB = np.random.default_rng(1).integers(-320, -200, 30) / 4
TIMES = np.arange(30) / 10
# Clocks go back an hour within it.
STAMPS = pd.date_range("2024-10-27 00:59:59", periods=30, freq="100ms", tz="UTC")
FRAME = pd.DataFrame({"time": TIMES, "rssi": DB})
TABLES = {
    "plain": FRAME,
    "a zone": {"at": STAMPS.tz_convert("Europe/Berlin"), "rssi": DB},
    "durations": {"after": STAMPS - STAMPS[0], "rssi": DB},
    "times of day": {"at": [time(1, 2, k // 10, k % 10 * 10**5) for k in range(30)], "rssi": DB},
    "text": FRAME.astype(str),
    "decimals": FRAME.map(lambda number: Decimal(str(number))),
    "float16": FRAME.astype({"rssi": "float16"}),
    "float32": FRAME.astype({"rssi": "float32"}),
    "a dated index": pd.DataFrame({"x": DB}, STAMPS),
    "a range for an index": pd.DataFrame({"x": DB}, pd.RangeIndex(0, 3000, 100, name="time_ms")),
    "a shuffled index": pd.DataFrame({"t": TIMES, "x": DB}, np.arange(30) * 7 % 30),
    "structs": {"time": TIMES, "a": [{"b": {"rssi": x}, "up": True} for x in DB]},
    "other types": {"time": TIMES, "rssi": DB, "raw": [b"\xff"] * 30, "tags": [["a"]] * 30},
    "metadata": arrow.table({"x": DB}, metadata={"sample_rate": "10"}),
}


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.setattr("experiments.traces.reading.formats.parquet.CHUNK_SAMPLES", 7)

    def write(content):
        parquet.write_table(arrow.table(content), tmp_path / "trace", row_group_size=11)
        return tmp_path / "trace"

    return write


@pytest.mark.parametrize("kind", TABLES)
def test_every_type_gives_the_same_samples(kind, write, read):
    found = read(write(TABLES[kind]))
    assert found.db == pytest.approx(DB)
    assert found.times == pytest.approx(TIMES)


@pytest.mark.parametrize("kind", ["int8", "float64"])
def test_a_null_is_a_gap(kind, write, read):
    values = arrow.array(DB.round(), mask=np.arange(30) == 7).cast(kind)
    found = read(write({"at": arrow.array(STAMPS, mask=np.arange(30) == 20), "rssi": values}))
    assert found.db == pytest.approx(np.delete(DB.round(), [7, 20]))
    assert found.gaps == [7, 19]


@pytest.mark.parametrize(
    ("labels", "wanted"),
    [(pd.Categorical(["a", "b"] * 30), "b"), ([None, *[2**60 + 1, 2**60] * 30][:60], 2**60 + 1)],
)
def test_links_are_told_apart(labels, wanted, write, read, refusal):
    path = write({"t": TIMES.repeat(2), "node": labels, "rssi": np.c_[DB - 9, DB].ravel()})
    assert "--where" in refusal(path)
    assert read(path, where={"node": wanted}).db == pytest.approx(DB)


def test_a_cut_or_empty_file_is_refused(write, save, refusal):
    assert "truncated" in refusal(save(write(FRAME).read_bytes()[:-50]))
    assert "fewer than two" in refusal(write(FRAME[:0]))


def test_the_extra_is_named(write, refusal, monkeypatch):
    path = write(FRAME)
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    assert "pip install 'fadesim[parquet]'" in refusal(path)
