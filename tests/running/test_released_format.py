"""Folders written by the first release of each format, which every later release must open.

Running this file writes the latest format's folder again. Do that only while it is unreleased.
"""

import json
import shutil
import tempfile
from pathlib import Path

import pandas as pd
import pytest

import experiments
from fadesim.montecarlo.weighting import Piloting

DATA = Path(__file__).parents[1] / "data"
CONFIG = {
    "name": "released",
    "channel": {"model": "f_composite", "m": 1.3, "ms": 3},
    "cases": [{"model": "rayleigh"}, {"doppler_ratio": 0.01}],
    "levels_db": [-20, -10, 0],
    "stop": {"periods": 2048},
    "seed": 1,
}
TO_A_PRECISION = CONFIG | {"stop": {"precision": 0.05, "max_periods": 8192}}
WEIGHTED = {
    "name": "released",
    "channel": {"model": "nakagami", "m": 3},
    "cases": [{}, {"model": "rice", "k": 8}],
    "levels_db": [-30, 8],
    "stop": {"precision": 0.05, "max_periods": 2048, "max_states": 200_000},
    "seed": 1,
}
MEASURED = ["case", "statistic", "level_db", "simulated", "crossings"]


def copied(name):
    shutil.copytree(DATA / name, "out", ignore=shutil.ignore_patterns("results.csv"))
    return DATA / name


@pytest.fixture
def no_pilot(monkeypatch):
    monkeypatch.setattr(Piloting, "run", None)


@pytest.mark.parametrize("name", ["run-format-1", "run-format-1-precision", "run-format-2"])
def test_it_is_reported_from_what_it_stores(name, simulated, no_pilot):
    released = copied(name)
    experiments.report("out")
    assert not simulated
    assert Path("out/counts.log").read_bytes() == (released / "counts.log").read_bytes()
    now, then = (pd.read_csv(Path(folder, "results.csv")) for folder in ("out", released))
    pd.testing.assert_frame_equal(now[MEASURED], then[MEASURED], rtol=1e-12)


def test_format_1_is_extended_from_where_it_stopped(simulated, saved_batches):
    released = copied("run-format-1")
    result = experiments.run(CONFIG, out="out", overrides={"stop.periods": 4096}, workers=1)
    assert [case.periods for case in result.runs] == [4096, 4096]
    assert sum(batch["periods"] for _, batch in simulated) == 2 * 2048
    assert saved_batches() == saved_batches(released) + simulated


def test_format_1_gains_weighted_levels_and_keeps_its_counts(simulated, saved_batches, table_bytes):
    released = copied("run-format-1-precision")
    result = experiments.run(TO_A_PRECISION, out="out", workers=1)
    assert result.runs[1].weighted_db
    assert not [batch for batch in simulated if batch in saved_batches(released)]
    assert saved_batches()[: len(saved_batches(released))] == saved_batches(released)
    assert json.loads(Path("out/counts.log").read_text().split()[1])["format_version"] == 2
    extended = table_bytes()
    experiments.report("out")
    assert table_bytes() == extended


def test_format_2_is_extended_by_its_stored_plan(no_pilot, saved_batches):
    released = copied("run-format-2")
    more = {"stop.precision": 0.001, "stop.max_states": 400_000}
    result = experiments.run(WEIGHTED, out="out", overrides=more, workers=1)
    assert [case.states for case in result.runs] == [400_000, 400_000]
    assert saved_batches()[: len(saved_batches(released))] == saved_batches(released)
    assert not Path("out/earlier-1").exists()


if __name__ == "__main__":
    (DATA / "run-format-2").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        experiments.run(WEIGHTED, out=scratch, workers=1)
        for name in ("counts.log", "run.json", "results.csv"):
            shutil.copyfile(Path(scratch, name), DATA / "run-format-2" / name)
