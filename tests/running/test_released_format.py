"""A folder written by the first release of format 1, which every later release must open.

Running this file writes the folder again. Do that only while the format is unreleased.
"""

import shutil
import tempfile
from pathlib import Path

import pandas as pd
import pytest

import experiments

RELEASED = Path(__file__).parents[1] / "data" / "run-format-1"
CONFIG = {
    "name": "released",
    "channel": {"model": "f_composite", "m": 1.3, "ms": 3},
    "cases": [{"model": "rayleigh"}, {"doppler_ratio": 0.01}],
    "levels_db": [-20, -10, 0],
    "stop": {"periods": 2048},
    "seed": 1,
}
COUNTED = ["case", "statistic", "level_db", "simulated", "crossings"]


@pytest.fixture(autouse=True)
def _copy(tmp_path):
    shutil.copytree(RELEASED, tmp_path / "out", ignore=shutil.ignore_patterns("results.csv"))


def test_it_is_reported_from_its_stored_counts(simulated):
    experiments.report("out")
    assert not simulated
    now, then = (pd.read_csv(Path(folder, "results.csv")) for folder in ("out", RELEASED))
    pd.testing.assert_frame_equal(now[COUNTED], then[COUNTED], rtol=1e-12)


def test_it_is_extended_from_where_it_stopped(simulated, saved_batches):
    result = experiments.run(CONFIG, out="out", overrides={"stop.periods": 4096}, workers=1)
    assert [case.periods for case in result.runs] == [4096, 4096]
    assert sum(batch["periods"] for _, batch in simulated) == 2 * 2048
    assert saved_batches() == saved_batches(RELEASED) + simulated


if __name__ == "__main__":
    RELEASED.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        experiments.run(CONFIG, out=scratch, workers=1)
        for name in ("counts.log", "run.json", "results.csv"):
            shutil.copyfile(Path(scratch, name), RELEASED / name)
