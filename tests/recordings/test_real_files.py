"""Measured files that are not part of the project. FADESIM_TRACES names their folder."""

import os
from pathlib import Path

import pytest

import experiments

FOLDER = os.environ.get("FADESIM_TRACES")
pytestmark = pytest.mark.skipif(not FOLDER, reason="FADESIM_TRACES is not set")

NEXMON = {"column": 201, "missing": 0, "sample_rate": 100}
CML = {"variable": "cml_0/channel_1/rx", "missing": -99.9}
REFERENCES = {
    "herald_ble_cablecar.csv": (
        {},
        (18891, -39.2113, [2504, 1428, 566, 117]),
        ["irregular", "trend", "white noise", "quantised"],
    ),
    "esp32_wifi_csi.csv": (
        {"time_column": "real_timestamp"},
        (834, -55.9452, [0, 1, 26, 1]),
        ["does not advance at 21 steps", "Held values: 73", "Too few crossings"],
    ),
    "immerse_mmwave_agv.csv": (
        {"sample_rate": 100},
        (8001, -80.4770, [5, 3, 18, 0]),
        ["Held values: 99", "quantised", "Too few crossings"],
    ),
    "by02_satellite_power.f32": (
        {"sample_rate": 10, "unit": "power"},
        (6999, 13.6131, [0, 1, 397, 13]),
        ["Noise or steps add crossings", "trend"],
    ),
    "nexmon_wifi_csi.mat": (NEXMON, (548, 51.4082, [0, 0, 63, 0]), ["Too few crossings"]),
    "cml_25ghz_rain.h5": (CML, (41172, -45.5996, [1, 3, 9091, 0]), ["steps of 0.3 dB. Chatter"]),
}


def measure(name, **options):
    return experiments.measure(Path(FOLDER, name), [-10, -5, 0, 3], max_gap="inf", **options)


@pytest.mark.parametrize("name", REFERENCES)
def test_reference_counts_and_warnings(name):
    options, reference, warnings = REFERENCES[name]
    found = measure(name, **options)
    assert (found.samples, round(found.rms_db, 4), found.table.crossings.tolist()) == reference
    assert [text for text in warnings if text not in " ".join(found.warnings)] == []


@pytest.mark.parametrize(
    ("name", "options", "warning"),
    [
        ("nexmon_wifi_csi.mat", NEXMON | {"column": 21}, "noise that only looks like fading"),
        ("nexmon_wifi_csi.mat", NEXMON | {"missing": ()}, "--missing=0"),
        ("cml_25ghz_rain.h5", CML | {"missing": ()}, "--missing=-99.9"),
    ],
)
def test_what_would_mislead_is_pointed_out(name, options, warning):
    assert warning in " ".join(measure(name, **options).warnings)
