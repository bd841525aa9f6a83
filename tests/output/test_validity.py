"""The toy model's LCR is `frozen`'s times hypot(1, f / rho), so every limit is known."""

import math

import pandas as pd
import pytest

from experiments.output.sweeps import find_sweeps
from experiments.output.validity import compute_validity
from experiments.output.validity_tables import validity_rows, write_validity_csv


@pytest.fixture
def validity_of(make_result):
    def compute(formula, ratios, level_db, **case):
        cases = [{"doppler_ratio": f, **case} for f in ratios]
        experiment = make_result(cases, ["exact", formula], levels_db=(level_db,)).experiment
        (sweep,) = find_sweeps(experiment)
        return compute_validity(sweep, experiment.levels_db)

    return compute


@pytest.mark.parametrize("rms_db", [0, 10])
def test_the_largest_f_of_a_slow_shadowing_formula(validity_of, rms_db):
    windows = validity_of("frozen", [0, 0.001, 1], rms_db - 20.0, rms_db=rms_db).windows
    expected = [0.1 * math.sqrt((1 - within) ** -2 - 1) for within in (0.01, 0.05, 0.1)]
    assert [window.largest.f for window in windows] == pytest.approx(expected, rel=2e-3)
    assert {(each.smallest.f, each.smallest.status) for each in windows} == {
        (0.001, "beyond_sweep")
    }


def test_a_formula_that_holds_near_one_f_has_two_limits(validity_of):
    window = validity_of("equal_speed", [0.01, 10], 0.0).windows[1]
    assert window.smallest.f == pytest.approx(math.sqrt(2 / 1.05**2 - 1), rel=2e-3)
    assert window.largest.f == pytest.approx(math.sqrt(2 / 0.95**2 - 1), rel=2e-3)


@pytest.mark.parametrize(
    ("ratios", "level_db", "text"),
    [
        ([0.001, 1], -20.0, "≤0.001 to 0.0142"),
        ([0.001, 0.01], 0.0, "≤0.001 to ≥0.01"),
        ([0, 0.01], 0.0, "≤0.0001 to ≥0.01"),
        ([1, 10], -20.0, "never"),
        ([1, 10], 40.0, "undefined"),
    ],
)
def test_ranges_in_words(validity_of, ratios, level_db, text):
    ((level, ranges),) = validity_rows(validity_of("frozen", ratios, level_db))
    assert (level, ranges[0]) == (level_db, text)


def test_each_approximation_and_each_setting_of_the_other_keys_is_one_sweep(make_result):
    cases = [{"m": m, "doppler_ratio": f} for m in (1, 2) for f in (0.1, 1)]
    cases.append({"m": 3, "doppler_ratio": 1})
    result = make_result(cases, ["exact", "frozen", "equal_speed"], levels_db=(0.0,))
    found = [(each.settings["m"], each.formula.name) for each in find_sweeps(result.experiment)]
    assert found == [(1, "frozen"), (1, "equal_speed"), (2, "frozen"), (2, "equal_speed")]


def test_the_csv_has_a_row_for_each_threshold_and_goes_with_the_sweep(validity_of, tmp_path):
    path = tmp_path / "validity.csv"
    write_validity_csv([validity_of("frozen", [0.02, 1], -20.0, m=2)], path)
    table = pd.read_csv(path)
    assert table[["m", "formula", "within", "largest_f_status"]].to_numpy().tolist() == [
        [2, "frozen", 0.01, "never_within"],
        [2, "frozen", 0.05, "found"],
        [2, "frozen", 0.1, "found"],
    ]
    assert table["largest_f"].tolist() == pytest.approx(
        [math.nan, 0.03287, 0.04843], rel=2e-3, nan_ok=True
    )
    write_validity_csv([], path)
    assert not path.exists()
