import dataclasses
import io
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text
from typer.testing import CliRunner

import experiments
from experiments.cli import traces
from experiments.cli.app import app
from experiments.traces.measuring import figures
from experiments.traces.reading import Reading
from experiments.traces.reading.axes import TIME

OPTIONS = ["--sample-rate", "1000", "--unit", "amplitude"]


def run(*words):
    return CliRunner().invoke(app, ["measure", *map(str, words)])


@pytest.fixture
def trace(rayleigh, save):
    return save(rayleigh(2**14, 50))


def test_the_table_goes_to_standard_output_and_the_rest_to_standard_error(trace):
    result = run(trace, *OPTIONS, "--levels-db=-10,0,30")
    assert result.stdout.startswith("level_db,crossings,cdf,lcr,afd,")
    expected = experiments.measure(trace, [-10, 0, 30], sample_rate=1000, unit="amplitude")
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(result.stdout)), expected.table)
    assert "Read 16,384 samples at 1000 Hz" in result.stderr
    assert "Warning: Too few crossings" in result.stderr


def test_repeated_options(save):
    path = save("id,rssi\n1,-60\n2,-70\n3,-50\n1,0\n1,-99\n2,-61\n1,-62\n")
    words = "--where id=1 --where id=2 --missing 0 --missing -99 --sample-rate 1/60"
    assert "Read 4 samples at 0.0166667 Hz" in run(path, *words.split()).stderr


def test_the_command_line_has_every_reading_option():
    assert list(traces._OPTIONS) == [field.name for field in dataclasses.fields(Reading)]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--sample-rate 0", "--sample-rate: must be greater than 0"),
        ("--sample-rate nan", "--sample-rate: must be a finite number"),
        ("--unit dbm", "Did you mean 'db'?"),
        ("--max-gap -1", "--max-gap: must be greater than 0"),
        ("--where link", "NAME=VALUE"),
        ("--levels-db=low", "--levels-db: must be a number"),
        ("--hysteresis-db -1", "--hysteresis-db: must be 0 or more"),
        ("--local-mean 0.001", "longer window"),
        ("--local-mean 99", "less than the local mean's window"),
        ("--local-mean-wavelengths 40", "--speed-mps"),
        ("--time-unit ms", "needs a time column"),
        ("--valid-range 0,-120", "a low and a high value"),
        ("--sample-spacing 1", "either a time"),
        ("--column 2", "no column '2'"),
    ],
)
def test_a_bad_option_exits_2_with_its_cause(words, cause, trace):
    result = run(trace, *OPTIONS, *words.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr


def test_out_holds_the_table_the_record_and_the_plots(trace, tmp_path):
    out = tmp_path / "new" / "folder"
    result = run(trace, *OPTIONS, "--max-gap", "inf", "--out", out)
    assert (out / "measurement.csv").read_text() == result.stdout
    record = json.loads((out / "measurement.json").read_text(), parse_constant=pytest.fail)
    assert (record["samples"], record["options"]["unit"]) == (2**14, "amplitude")
    for kind in ("png", "pdf"):
        assert {path.stem for path in out.glob(f"*.{kind}")} == {"trace", "lcr", "afd", "cdf"}


def test_out_replaces_files_only_when_asked_and_only_its_own(trace, tmp_path):
    for name in ("measurement.csv", "mine.txt"):
        (tmp_path / name).write_text("mine")
    refused = run(trace, *OPTIONS, "--out", tmp_path)
    assert (refused.exit_code, (tmp_path / "measurement.csv").read_text()) == (2, "mine")
    assert "--overwrite" in refused.stderr
    assert run(trace, *OPTIONS, "--out", tmp_path, "--overwrite").exit_code == 0
    assert (tmp_path / "measurement.csv").read_text().startswith("level_db")
    assert (tmp_path / "mine.txt").read_text() == "mine"
    itself = run(tmp_path / "measurement.csv", *OPTIONS, "--out", tmp_path, "--overwrite")
    assert "is the recording itself" in itself.stderr
    assert "this is a file" in run(trace, *OPTIONS, "--out", trace).stderr


@pytest.mark.parametrize(("fault", "status"), [(KeyboardInterrupt, 130), (OSError(28, "full"), 2)])
def test_a_failure_leaves_the_old_files_and_nothing_else(
    trace, tmp_path, monkeypatch, fault, status
):
    def fail(*arguments):
        raise fault

    monkeypatch.setattr(figures, "write_figures", fail)
    old = tmp_path / "out" / "measurement.csv"
    old.parent.mkdir()
    old.write_text("mine")
    assert run(trace, *OPTIONS, "--out", old.parent, "--overwrite").exit_code == status
    assert [path.read_text() for path in old.parent.iterdir()] == ["mine"]


def test_a_file_name_is_drawn_as_it_stands(trace):
    name = r"_$\nothing$.npy"
    found = experiments.measure(trace, -200, sample_rate=1, unit="amplitude")
    for figure in (
        figures.draw_trace(found, TIME, name),
        figures.draw_curve(found.table, "afd", TIME, name),
    ):
        figure.canvas.draw()
        assert name in [text.get_text() for text in figure.findobj(Text)]


def test_the_trace_is_drawn_broken_at_a_gap_and_nowhere_else(save):
    path = save(np.array([1, 2, 1, np.nan, np.nan, 2, 1, 3]))
    found = experiments.measure(path, 0, sample_rate=1, unit="amplitude")
    line = figures.draw_trace(found, TIME, "a").axes[0].lines[0]
    assert np.isnan(line.get_ydata()).tolist() == [False] * 3 + [True] + [False] * 3


def test_help_imports_no_numerical_library():
    code = "import sys, experiments.cli; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
