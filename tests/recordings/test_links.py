import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import experiments

ROWS = 1200
STEPS = np.arange(ROWS)
RANDOM = np.random.default_rng(2).integers(3, size=ROWS)


@pytest.fixture
def levels(rayleigh):
    return np.array([20 * np.log10(rayleigh(ROWS, 60, seed)) - 60 for seed in range(3)]).round(2)


@pytest.fixture
def log(save):
    def log(labels, values, name="x"):
        table = pd.DataFrame({"t": np.arange(len(values)) / 100, name: labels, "rssi": values})
        return save(table.to_csv(index=False))

    return log


@pytest.mark.parametrize("turns", [STEPS % 3, RANDOM], ids=["in turn", "at random"])
@pytest.mark.parametrize(
    "labels",
    [
        ["000000000011", "000000000012", "0a1b2c3d4e5f"],
        ["000000000e11", "000000000e12", "000000000e13"],
        ["10.0.0.1", "10.0.0.2", "10.0.0.3"],
        ["hall", "lab", "roof"],
        ["7", "8", "9"],
    ],
    ids=lambda labels: labels[0],
)
def test_links_under_any_name_are_refused_with_the_option_that_parts_them(
    labels, turns, levels, log, read, refusal
):
    path = log(np.array(labels)[turns], levels[turns, STEPS])
    assert f"--where 'x={labels[turns[0]]}'" in refusal(path)
    assert_allclose(read(path, where={"x": labels[1]}).db, levels[1, turns == 1])


@pytest.mark.parametrize("per_period", [8, 60])
@pytest.mark.parametrize(
    "label",
    [
        lambda db: (db // 6).astype(int),
        lambda db: np.where(db > -60, "MCS7", np.where(db > -66, "MCS4", "MCS1")),
        lambda db: np.where(db > -62, "LOS", "NLOS"),
        lambda db: STEPS % 16,
        lambda db: RANDOM * 40,
    ],
    ids=["bars", "rate", "state", "counter", "length"],
)
def test_a_grade_of_the_signal_or_a_counter_is_no_link(label, per_period, rayleigh, log, read):
    db = 20 * np.log10(rayleigh(ROWS, per_period)) - 60
    assert not read(log(label(db), db)).is_suspect


@pytest.mark.parametrize("name", ["device_battery", "link_quality", "packet_id", "dist_to_ap"])
def test_a_column_about_a_link_is_no_link(name, levels, log, read):
    for labels in (STEPS // 300, STEPS % 16):
        assert not read(log(labels, levels[0], name)).is_suspect


def test_addresses_name_links_under_any_heading(levels, log, read):
    labels = np.array(["aa:bb:cc:00:00:01", "aa:bb:cc:00:00:02"])[STEPS // 600]
    assert read(log(labels, levels[0])).is_suspect


@pytest.mark.parametrize("burst", [5, 50])
def test_links_that_come_in_bursts_are_suspected(burst, levels, log, read):
    turns = STEPS // burst % 2
    found = read(log(np.array(["hall", "lab"])[turns], levels[turns, STEPS] - 10 * turns))
    assert found.is_suspect
    assert "--where 'x=hall'" in found.warnings


@pytest.mark.parametrize("rows_each", [500, 3 * ROWS])
def test_a_second_link_is_seen_however_far_down_it_starts(rows_each, levels, log, read):
    values = np.tile(levels.ravel()[:rows_each], 2)
    path = log(np.repeat([4, 9], rows_each), values, "node")
    assert "'4', '9'. Choose one, as in --where 'node=4'" in read(path).warnings
    assert read(path).is_suspect
    assert not read(path, where={"node": [4, 9]}).is_suspect


@pytest.mark.parametrize("links", [2, 3])
def test_series_that_take_turns_with_no_label_leave_no_level_reliable(links, rayleigh, save):
    series = np.array([rayleigh(2**13, 50, seed) for seed in range(links)])
    found = experiments.measure(save(series.T.ravel()), [0, 3], sample_rate=1, unit="amplitude")
    assert f"as if {links} links" in found.warnings[0]
    assert not found.table.reliable.any()


def test_the_ripple_of_two_waves_is_not_taken_for_turns(save, read):
    ripple = np.abs(1 + 0.9 * np.exp(2j * np.pi * np.arange(5000) / 10.01))
    assert not read(save(ripple), sample_rate=1, unit="amplitude").is_suspect
