"""`fadesim eval`, `fadesim list` and how any command ends."""

import io
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from experiments import evaluation
from experiments.catalogue import MODELS
from experiments.cli.app import app
from experiments.config import bundled
from fadesim._version import __version__

COMMAND = [sys.executable, "-m", "experiments.cli"]


def invoke(line):
    return CliRunner().invoke(app, line.split())


def table(line):
    result = invoke(line)
    assert result.exit_code == 0, result.output
    return pd.read_csv(io.StringIO(result.stdout))


def test_eval_prints_full_precision_in_the_order_asked():
    found = table("eval Rayleigh --levels-db=0,−20,-10")
    rho = 10 ** (np.array([0, -20, -10]) / 20)
    cdf, lcr = -np.expm1(-(rho**2)), np.sqrt(2 * np.pi) * rho * np.exp(-(rho**2))
    assert list(found) == ["level_db", "pdf", "cdf", "lcr", "afd"]
    expected = [[0, -20, -10], 2 * rho * np.exp(-(rho**2)), cdf, lcr, cdf / lcr]
    np.testing.assert_allclose(found.T, expected, rtol=1e-12)


def test_eval_in_seconds_and_on_the_snr_axis():
    plain = table("eval nakagami m=2 --levels-db -10")
    scaled = table("eval nakagami m=2 doppler_hz=50 mean_snr_db=15 --level-axis snr --levels-db 5")
    np.testing.assert_allclose(scaled / plain, [[-0.5, 1, 1, 50, 1 / 50]])


def test_eval_leaves_empty_what_a_formula_does_not_give():
    channel = "kappa_mu_composite kappa=1.5 mu=3.1 shadow_kappa=2.4 shadow_mu=1.2"
    levels = "--levels-db={start:\t-20,stop:\t0,step:\t10}"
    result = CliRunner().invoke(app, ["eval", *channel.split(), levels, "--formula=slow_shadowing"])
    rows = [line.split(",") for line in result.stdout.splitlines()[1:]]
    assert [row[:3] for row in rows] == [["-20.0", "", ""], ["-10.0", "", ""], ["0.0", "", ""]]
    assert all(float(row[3]) > 0 for row in rows)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("eval raleigh", "Did you mean 'rayleigh'?"),
        ("eval nakagami", "m: is required by nakagami"),
        ("eval nakagami m 2", "must be KEY=VALUE"),
        ("eval nakagami m=2 M=3", "m: is given twice"),
        ("eval nakagami mu=2", "unknown key 'mu' for nakagami"),
        ("eval f_composite m=1 ms=1", "ms: must be greater than 1, got 1"),
        ("eval rayleigh doppler_hz=0", "doppler_hz: must be greater than 0"),
        ("eval rayleigh --levels-db=0,x", "levels_db.2: must be a number, got x"),
        ("eval rayleigh --levels-db=-30:1:10", "write a range as"),
        ("eval rice", "k or k_db must be given"),
        ("eval rayleigh --levels-db=100", "+60 dB"),
        ("eval rayleigh --formula yoo2020", "a formula for f_composite"),
        ("list ricee", "Did you mean 'rice'?"),
    ],
)
def test_bad_input_exits_2_with_one_line(line, words):
    result = invoke(line)
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert words in result.stderr


def test_ctrl_c_exits_130(monkeypatch):
    def interrupt(*args, **kwargs):
        raise KeyboardInterrupt

    monkeypatch.setattr(evaluation, "evaluate", interrupt)
    assert invoke("eval rayleigh").exit_code == 130


def test_list_names_everything():
    words = set(invoke("list").stdout.replace(":", " ").split())
    assert words >= {*MODELS, *bundled(), "doppler_hz"}
    for model in MODELS.values():
        assert words >= {*model.formulas, *model.process.rules()}


def test_list_shows_one_model():
    text = invoke("list f_composite").stdout
    assert MODELS["f_composite"].process.rules()["m"] + " (required)" in text
    assert "kappa" not in text


def test_version():
    assert invoke("--version").stdout == f"fadesim {__version__}\n"


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], "--help"]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.split("|")[-1].strip() for line in report.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "pandas", "numba", "matplotlib"}


@pytest.mark.skipif(sys.platform == "win32", reason="a closed pipe is another error there")
def test_a_closed_pipe_is_quiet():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*COMMAND, "eval", "rayleigh"], **pipes) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)
