"""Made-up files in the layouts that analysers and oscilloscopes write."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.io import savemat

DB = np.round(-60 + 8 * np.sin(np.arange(40) / 3), 2)
TIMES = np.arange(DB.size) / 4


def rows(pattern, x=TIMES, y=DB):
    return "".join(pattern.format(x=a, y=b, n=n) for n, (a, b) in enumerate(zip(x, y, strict=True)))


def rohde(*traces, unit="s", x=TIMES):
    text = "Type;Made-up;\nVersion;1.0;\nMode;ANALYZER;\nCenter Freq;2400000000;Hz\nSWT;10;s\n"
    text += f"Ref Level;-20;dBm\nx-Unit;{unit};\ny-Unit;dBm;\n"
    for number, y in enumerate(traces, 1):
        text += f"Trace {number}:;;\nTrace Mode;CLR/WRITE;\nDetector;RMS;\nValues;{y.size};\n"
        text += rows("{x};{y};\n", x, y)
    return text


def fieldfox(*traces, name="Time", unit="s", x=TIMES):
    top = f"! FILETYPE CSV\n! DATA {name},SA Clear-Write\n! FREQ UNIT {unit}\n! DATA UNIT dBm\n"
    return top + "".join("BEGIN\n" + rows("{x},{y}\n", x, y) + "END\n" for y in traces)


def anritsu(*traces):
    blocks = (
        f"# Begin TRACE {letter} Data\n"
        + rows("P_{n}, {y} , {x} , MHz\n", 900 + TIMES, y)
        + "# Data Done\n\n"
        for letter, y in zip("AB", traces, strict=False)
    )
    return "MODEL,Made-up\nSPAN,10.0\nRBW,0.1\n" + "".join(blocks)


KEYSIGHT = "Trace\nSwept SA\nA.01,N0000\nNumber of Points,40\nSweep Time,10\nRBW,1000\n"
KEYSIGHT += "Trace Type,Clearwrite\nDetector,Sample\n"
TEKTRONIX = "Model,Made-up\nHorizontal Units,s\nSample Interval,0.25\nRecord Length,40\n"
EXPORTS = {
    "rohde": rohde(DB),
    "decimal commas": rohde(DB).replace(".", ","),
    "milliseconds": rohde(DB, unit="ms", x=np.arange(DB.size) * 250),
    "blank traces below": rohde(DB) + "Trace 2:;;\nTrace Mode;BLANK;\n",
    "more settings than samples": "".join(f"Gain {n};3;\n" for n in range(200)) + rohde(DB),
    "fieldfox": fieldfox(DB),
    "keysight": KEYSIGHT + "X Axis Units,s\nY Axis Units,dBm\nDATA\n" + rows("{x},{y}\n"),
    "settings and no units": KEYSIGHT + rows("{x},{y}\n"),
    "tektronix": TEKTRONIX + "Vertical Units,dBm\n,\nLabel,\nTIME,CH1\n" + rows("{x},{y}\n"),
}


@pytest.mark.parametrize("form", EXPORTS)
def test_settings_are_neither_names_nor_samples(form, save, read):
    found = read(save(EXPORTS[form]))
    assert_allclose(found.db, DB)
    assert_allclose(found.times, TIMES)
    assert (found.gaps, found.warnings) == ([], "")


def test_the_stated_unit_settles_positive_values(save, read):
    assert_allclose(read(save(rohde(DB + 100))).db, DB + 100)
    assert_allclose(read(save(rohde(DB + 100).replace("y-Unit;dBm", "y-Unit;V"))).values, DB + 100)


def test_names_below_settings_are_kept(save, read):
    found = read(save("channel,11\nnode,3\nrssi,n\n" + rows("{y},{n}\n")), sample_rate=4)
    assert "column 'rssi'" in found.notes


def test_spoilt_first_rows_are_not_taken_for_settings(save, refusal):
    assert "line 2" in refusal(save("time,rssi\nx1,-60\nx2,-61\n" + rows("{x},{y}\n")))


@pytest.mark.parametrize(
    ("write", "options"), [(rohde, {}), (fieldfox, {}), (anritsu, {"column": 2, "sample_rate": 4})]
)
def test_one_of_several_traces_must_be_chosen(write, options, save, read, refusal):
    path = save(write(DB, DB[::-1]))
    assert "--variable 2" in refusal(path, **options)
    assert_allclose(read(path, variable=1, **options).db, DB)
    assert_allclose(read(path, variable=2, **options).db, DB[::-1])
    assert "the last is 2" in refusal(path, variable=3, **options)


def test_a_second_trace_is_found_far_below(save, read, refusal, monkeypatch):
    monkeypatch.setattr("experiments.traces.reading.formats.rows.HEAD_ROWS", 30)
    monkeypatch.setattr("experiments.traces.reading.formats.lines.BLOCK", 5)
    monkeypatch.setattr("experiments.traces.reading.formats.lines._CAREFUL_ROWS", 1)
    path = save(rohde(DB, DB[::-1], DB - 1))
    assert "ends above line 53" in refusal(path)
    assert_allclose(read(path, variable=2).db, DB[::-1])
    assert_allclose(read(path, variable=3).db, DB - 1)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (rohde(DB, unit="Hz", x=1e9 + TIMES), {}),
        (fieldfox(DB, name="Freq", unit="Hz", x=1e9 + TIMES), {"time_column": 1}),
        (anritsu(DB), {"column": 2, "sample_rate": 4}),
        ("f (MHz),level\n" + rows("{x},{y}\n"), {"sample_rate": 4}),
    ],
    ids=["rohde", "fieldfox", "anritsu", "named"],
)
def test_a_sweep_of_frequencies_is_doubted(text, options, save, read):
    assert "not a time series" in read(save(text), **options).warnings


def test_a_frequency_that_is_fixed_or_timed_is_no_sweep(save, read):
    assert not read(save("freq,rssi\n" + rows("868.1,{y}\n")), sample_rate=4).warnings
    assert not read(save("t,doppler_hz,rssi\n" + rows("{x},{n},{y}\n"))).warnings
    sweeps = "freq,rssi\n" + "".join(rows(f"{{n}},{y}\n") for y in DB)
    assert not read(save(sweeps), sample_rate=4, where={"freq": 3}).warnings


def test_a_log_that_starts_again_is_one_trace_with_a_gap(save, read):
    found = read(save(2 * ("# Begin of log\nData\nrssi,n\n" + rows("{y},{n}\n"))), sample_rate=4)
    assert (found.db.size, found.gaps) == (2 * DB.size, [DB.size])


def test_an_export_that_was_cut_is_doubted(save, read):
    for text in (rohde(DB), KEYSIGHT + rows("{x},{y}\n")):
        found = read(save(text[: text.index("9.75")]))
        assert found.is_suspect
        assert "states 40 values and holds 39" in found.warnings
    assert not read(save(rohde(DB, DB)), variable=2).warnings


def test_times_that_outlast_the_sweep_are_doubted(save, read):
    top = "Sweep Time,10000,ms\nSpan,0,Hz\nTrace Data\n"
    assert not read(save(top + rows("{x},{y}\n"))).warnings
    path = save(top + rows("{x},{y}\n", 1000 * TIMES + 0.5))
    assert read(path).is_suspect
    assert "--time-unit ms" in read(path).warnings
    found = read(path, time_unit="ms")
    assert (found.rate, found.warnings) == (4, "")


@pytest.mark.parametrize("top", ["Power,10 dBm", "Power,10", "Gain,10,dB", "# Tx power: 10 dBm"])
def test_a_lone_setting_gives_the_signal_no_unit(top, save, read, refusal):
    for pattern in ("{x},{y}\n", "{y}\n")[: 1 + top.endswith("dBm")]:
        path = save(f"{top}\n" + rows(pattern, y=-DB))
        assert "no stated unit" in refusal(path, sample_rate=4)
        assert_allclose(read(path, sample_rate=4, unit="amplitude").values, -DB)


def test_a_number_may_name_a_series(save, read):
    assert_allclose(read(save("time,10 dBm\n" + rows("{x},{y}\n", y=-DB))).db, -DB)


def test_an_offset_that_drifts_is_no_sweep(save, read):
    for name in ("freq_offset_hz", "doppler_hz"):
        assert not read(save(f"rssi,{name}\n" + rows("{y},{x}\n")), sample_rate=4).warnings
    assert read(save("doppler_hz,level\n" + rows("{x},{y}\n")), sample_rate=4).is_suspect


def test_a_sweep_is_noticed_in_any_format(save, read, tmp_path):
    sweep = {"freq": 1e9 + TIMES, "rssi": DB}
    savemat(tmp_path / "a.mat", sweep)
    for path in (tmp_path / "a.mat", save(json.dumps(sweep, default=list), "a.json")):
        found = read(path, sample_rate=4)
        assert found.is_suspect
        assert "Record at one frequency" in found.warnings
    savemat(tmp_path / "a.mat", sweep | {"fs": 4})
    assert not read(tmp_path / "a.mat").warnings
