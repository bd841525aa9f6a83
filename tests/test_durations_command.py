import io

import pandas as pd
import pytest
from typer.testing import CliRunner

import analytic
from experiments.cli.app import app


def durations(line):
    return CliRunner().invoke(app, ["durations", *line.split()], catch_exceptions=False)


def test_seconds_on_a_composed_channels_own_rms():
    words = ["durations", "selection", "of=[{model: rayleigh}, {model: rayleigh}]", "doppler_hz=50"]
    result = CliRunner().invoke(app, [*words, "--levels-db=-3", "--periods", "2e4", "--seed", "1"])
    table = pd.read_csv(io.StringIO(result.stdout)).set_index("statistic")
    law, rho = analytic.Selection(of=[analytic.Rayleigh()] * 2), 10 ** (-3 / 20)
    for name, truth in (("mean", law.afd(rho) / 50), ("rate_longer_than", law.lcr(rho) * 50)):
        row = table.loc[name]
        assert abs(row["value"] - truth) < row.ci_high - row.ci_low < 0.05 * truth
    assert table.loc["quantile", "at"].tolist() == [0.5, 0.9, 0.99]


def test_a_level_with_no_fades_gets_only_a_bound():
    result = durations("nakagami m=4 --levels-db=-40 --periods 1000 --seed 1")
    (row,) = pd.read_csv(io.StringIO(result.stdout)).itertuples()
    assert (row.value, row.fades) == (0, 0)
    assert row.ci_high > 0


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("rayleigh --quantiles 50", "quantiles"),
        ("rayleigh --longer-than=-1", "longer_than"),
        ("rayleigh --periods 10", "periods"),
        ("rayleigh --periods many", "periods"),
        ("nakagami m=0.1", "m"),
    ],
)
def test_bad_input(line, words):
    result = durations(line)
    assert result.exit_code == 2
    assert f"Error: {words}" in result.stderr
