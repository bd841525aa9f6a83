import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import experiments
from experiments.traces.measuring import figures
from experiments.traces.reading.axes import DISTANCE

DB = np.round(-60 + 5 * np.sin(np.arange(200) / 3), 2)


def route(name, step=0.01):
    return f"{name},rssi\n" + "".join(f"{9 + n * step:.6f},{x}\n" for n, x in enumerate(DB))


@pytest.mark.parametrize(
    ("name", "step", "options"),
    [
        ("distance_m", 0.01, {}),
        ("Position (mm)", 10, {}),
        ("x [cm]", 1, {}),
        ("d (m)", -0.01, {}),
        ("rx_distance_km", 1e-5, {}),
        ("distance_m", 0.01, {"time_column": 1}),
        ("s", 1, {"distance_column": "s", "distance_unit": "cm"}),
        ("n", 1, {"sample_spacing": 0.01}),
    ],
)
def test_rates_along_a_distance_are_per_metre(name, step, options, save):
    found = experiments.measure(save(route(name, step)), 0, **options)
    assert (found.axis_unit, found.table.crossings[0]) == ("m", 11)
    assert_allclose([found.sample_rate, found.table.lcr[0]], [100, 11 / 2])


def test_a_unit_in_each_cell_is_read_and_a_spoilt_cell_is_named(save, read, refusal):
    text = route("position", 10).replace("0,", "0 mm,")
    assert read(save(text)).rate == 100
    assert "line 3" in refusal(save(text.replace("19.000000", "near", 1)))
    assert "line 3" in refusal(save(route("distance_m").replace("9.010000", "near")))


def test_times_are_preferred_to_distances(save):
    path = save("t,distance_m,rssi\n" + "".join(f"{n / 2},{n},{x}\n" for n, x in enumerate(DB)))
    assert experiments.measure(path, 0).sample_rate == 2
    assert experiments.measure(path, 0, distance_column="distance_m").sample_rate == 1


def test_a_doubtful_unit_is_pointed_out(save, read):
    assert read(save(route("distance"))).is_suspect
    assert not read(save(route("distance")), distance_unit="m").is_suspect
    assert read(save(route("distance_m")), time_column=1, time_unit="s").is_suspect


def test_a_window_in_wavelengths_needs_a_speed_only_in_time(save, read, refusal):
    window = {"local_mean_wavelengths": 4, "carrier_hz": 2.99792458e9}
    path = save(route("distance_m"))
    assert_allclose(read(path, **window).values, read(path, local_mean=0.4).values)
    assert "needs --speed-mps" in refusal(save(route("time_s")), **window)


def test_the_figures_and_the_record_say_metres(save, tmp_path, monkeypatch):
    def note_labels(figure, folder, name):
        labels.extend([figure.axes[0].get_xlabel(), figure.axes[0].get_ylabel()])
        for kind in ("png", "pdf"):
            (folder / f"{name}.{kind}").touch()

    labels = []
    monkeypatch.setattr(figures, "save", note_labels)
    experiments.measure(save(route("x_m")), 0, valid_range="-inf,0", out=tmp_path / "out")
    record = json.loads((tmp_path / "out/measurement.json").read_text())
    assert (record["axis_unit"], record["options"]["valid_range"]) == (DISTANCE.unit, ["-inf", 0])
    assert {"Distance (m)", "Level crossing rate (1/m)", "Average fade length (m)"} <= set(labels)


def test_a_route_that_turns_back_counts_the_way_travelled(save):
    rows = "".join(f"{abs(150 - n) / 100},{x}\n" for n, x in enumerate(DB))
    found = experiments.measure(save("distance_m,rssi\n" + rows), 0)
    assert (found.sample_rate, found.gaps) == (100, 0)
    assert "order" not in " ".join(found.warnings)
