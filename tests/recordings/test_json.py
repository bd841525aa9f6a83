import gzip
import json
import tracemalloc

import numpy as np
import pandas as pd
import pytest

from experiments.traces.reading import Reading, open_envelope

DB = np.random.default_rng(1).uniform(-80, -50, 30).round(2).tolist()
TIMES = [step / 10 for step in range(30)]
PAIRS = list(zip(TIMES, DB, strict=True))
RECORDS = [{"time": t, "rssi": x} for t, x in PAIRS]
FRAME = pd.DataFrame(RECORDS)
DATED = pd.DataFrame({"rssi": DB}, pd.date_range("2024-01-31 23:59:59", periods=30, freq="100ms"))
RATE = {"sample_rate": 10}


def lines(records):
    return "".join(json.dumps(record) + "\n" for record in records)


def among(other):
    return [each for record in RECORDS for each in (record, {"time": record["time"]} | other)]


LOG = lines(RECORDS)
TIMED = {
    "records": json.dumps(RECORDS),
    "pretty": json.dumps(RECORDS, indent=2).replace("\n", "\r\n").encode("utf-8-sig"),
    "a record to a line": json.dumps({"run": 1, "log": RECORDS}).replace(' {"t', '\n{"t'),
    "a comment and last commas": "// log\n" + json.dumps(RECORDS).replace("}", ",}")[:-1] + ",]",
    "arrays": json.dumps({"time": TIMES, "rssi": DB, "position": [1, 2]}),
    "under a key": json.dumps({"fs": 10, "gain": [1, 2], "data": {"values": DB}}),
    "beside metadata": json.dumps({"meta": {"sampleRate": "10"}, "x": [{"rssi": x} for x in DB]}),
    "in a list of one": json.dumps([{"time": TIMES, "rssi": DB}]),
    "rows": json.dumps(PAIRS),
    "rows under names": json.dumps([["time", "rssi"], *PAIRS], indent=1),
    "long rows": json.dumps([TIMES, DB]),
    "strings": json.dumps([{"time": str(t), "rssi": f"{x} dBm"} for t, x in PAIRS]),
    "nested": lines({"at": {"time": t}, "wifi": {"rssi": x, "up": True}} for t, x in PAIRS),
    "sorted keys": json.dumps(json.loads(FRAME.to_json()), sort_keys=True),
    "a series": DATED.rssi.to_json(date_format="iso"),
    **{f"pandas' {x}": FRAME.to_json(orient=x) for x in ("columns", "index", "split", "table")},
    **{
        f"pandas' dated {x}": DATED.to_json(orient=x, date_format="iso")
        for x in ("columns", "index", "split", "table")
    },
    "milliseconds for keys": json.dumps(
        {"rssi": {17 * 10**11 + 100 * k: DB[k] for k in range(30)}}
    ),
    "words for keys": json.dumps({f"-key{k}z": record for k, record in enumerate(RECORDS)}),
    "lines": LOG,
    "lines in UTF-16": LOG.replace("\n", "\r\n\r\n").encode("utf-16"),
    "gzipped lines": gzip.compress(LOG.encode()),
    "lines with commas": LOG.replace("\n", ",\n"),
    "lines under a banner": "boot 1.2\n# log\n" + LOG,
    "lines under a header": lines([{"fs": 10, "gain": 30}, *({"x": x} for x in DB)]),
    "lines of rows": lines(PAIRS),
    "lines of batches": lines([RECORDS[:20], RECORDS[20:]]),
    "one after another": "".join(json.dumps(record, indent=2) + "\n" for record in RECORDS),
    "other kinds": lines(among({"source": "gps", "level": "info", "speed": 3})),
    "a cut last line": LOG + '{"time": 3.0, "rssi": -6',
}


@pytest.mark.parametrize("name", ["a.json", "a.log"])
@pytest.mark.parametrize("kind", TIMED)
def test_every_layout_gives_the_same_samples(kind, name, save, read):
    found = read(save(TIMED[kind], name))
    assert found.db == pytest.approx(DB)
    assert (found.rate, found.gaps) == (pytest.approx(10), [])
    assert ("Dropped 1 line" in found.warnings) == ("cut" in kind or "banner" in kind)


@pytest.mark.parametrize(
    "content",
    [json.dumps(DB), json.dumps(DB, indent=1), lines(DB), str(DB)[:-1] + ", nan]"],
)
def test_bare_numbers(content, save, read):
    assert read(save(content, "a.txt"), **RATE).db == pytest.approx(DB)


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("".join(f"{{{t}, {x}}}\n" for t, x in PAIRS), "a.txt"),
        ("".join(f"[12:00:0{t:.1f}] {x}\n" for t, x in PAIRS), "a.log"),
        ("".join(f"{t},{x}\n" for t, x in PAIRS), "a.json"),
    ],
)
def test_other_text_is_not_taken_over(content, name, save, read):
    found = read(save(content, name))
    assert found.db == pytest.approx(DB)
    assert "JSON" not in found.notes


@pytest.mark.parametrize("write", [json.dumps, lines])
@pytest.mark.parametrize("options", [{}, RATE])
@pytest.mark.parametrize("lost", [{"rssi": None}, {"rssi": np.nan}, {"rssi": -np.inf}, {}])
def test_a_lost_sample_is_a_gap(lost, options, write, save, read):
    found = read(save(write([*RECORDS[:7], {"time": 0.7} | lost, *RECORDS[8:]])), **options)
    assert found.db == pytest.approx(DB[:7] + DB[8:])
    assert found.gaps == [7]


def test_without_times_other_kinds_are_skipped_with_a_warning(save, read):
    found = read(save(lines(among({"speed": 3}))), **RATE)
    assert (found.db, found.gaps) == (pytest.approx(DB), [])
    assert "Skipped 30 records without 'rssi', from line 2" in found.warnings


def test_a_key_may_first_appear_late(save, read):
    early = [{"time": -1, "state": step} for step in range(2100)]
    assert read(save(lines(early + RECORDS))).db == pytest.approx(DB)


def test_long_identifiers_keep_every_digit(save, read, refusal):
    node = 2**63
    path = save(
        lines(x | {"node": node + k, "rssi": x["rssi"] - k} for x in RECORDS for k in (0, 1))
    )
    assert "--where" in refusal(path)
    assert read(path, where={"node": node + 1}).db + 1 == pytest.approx(DB)


def test_a_gateway_is_followed_wherever_it_stands_in_its_list(save, read, refusal):
    def heard(x):
        return sorted([{"id": "a", "rssi": x}, {"id": "b", "rssi": -65}], key=lambda g: g["rssi"])

    path = save(lines({"time": t, "gateways": heard(x)} for t, x in PAIRS))
    assert "--where 'gateways.id=" in refusal(path)
    assert read(path, where={"gateways.id": "a"}).db == pytest.approx(DB)
    path = save(lines(record | {"gateways": heard(-1)} for record in RECORDS))
    assert read(path).db == pytest.approx(DB)


def test_several_lists_need_a_choice(save, read, refusal):
    path = save(json.dumps({"a": RECORDS[::-1], "b": {"log": RECORDS}}))
    assert "'a' (30 rows), 'b.log' (30 rows). Choose one with --variable" in refusal(path)
    assert read(path, variable="b.log").db == pytest.approx(DB)
    assert "Choose from: 'a', 'b.log'" in refusal(path, variable="c")
    path = save(json.dumps({"t": TIMES, "a": DB[::-1], "b": DB}))
    assert read(path, variable="b").db == pytest.approx(DB)
    runs = [{"t": TIMES, "rssi": np.roll(DB, k - 1).tolist()} for k in range(12)]
    for content in (runs, dict(enumerate(runs, 1))):
        assert "'2.rssi' (30 rows)" in refusal(save(json.dumps(content)))
        assert read(save(json.dumps(content)), variable="2.rssi").db == pytest.approx(DB)


def test_a_list_in_a_field_gives_its_entries(save, read):
    path = save(lines({"t": k / 2, "csi": [None, 3 * k, -4 * k]} for k in range(1, 4)))
    assert read(path, column="csi[2],csi[3]").values.tolist() == [5, 10, 15]


def test_metadata_gives_a_unit_and_a_samples_own_rate_is_not_the_logs(save, read, refusal):
    assert read(save('{"fs": 2, "unit": "mW", "x": [4, 9, 1]}')).values.tolist() == [2, 3, 1]
    assert "--sample-rate" in refusal(save(lines({"sample_rate": 2e6, "rssi": x} for x in DB)))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (json.dumps(RECORDS)[:-9], "truncated"),
        (json.dumps(RECORDS, indent=1)[:-2], "truncated"),
        (json.dumps(DB)[:-2], "truncated"),
        (gzip.compress(LOG.encode())[:-20], "truncated"),
        (json.dumps(RECORDS, indent=1).replace("0.1,", "0.1"), "not valid JSON at line 8"),
        (LOG.replace("5, ", "5 ").replace("6, ", "6 ").replace("7, ", "7 "), "9 lines"),
        ('{"name": "walk", "fs": 3}', "no list of numbers"),
        ('{"global": {"core:datatype": "cf32_le"}, "captures": [1, 2]}', "SigMF"),
        ("[" * 5000, "JSON"),
    ],
)
def test_a_broken_file_is_refused(content, cause, save, refusal):
    assert cause in refusal(save(content, "a.json"))


def test_a_document_too_long_for_memory_is_refused(save, refusal, monkeypatch):
    monkeypatch.setattr("experiments.traces.reading.formats.json_text._LONGEST_DOCUMENT", 100)
    assert "JSON Lines" in refusal(save(json.dumps(RECORDS)))


def test_lines_are_not_held_in_memory(save, monkeypatch):
    monkeypatch.setattr("experiments.traces.reading.formats.records.HEAD_ROWS", 20)
    monkeypatch.setattr("experiments.traces.reading.formats.json_text._SAMPLED_LINES", 20)
    monkeypatch.setattr("experiments.traces.reading.envelope.CHUNK_SAMPLES", 100)
    path = save(lines({"rssi": x, "payload": "z" * 40_000} for x in DB * 10))
    tracemalloc.start()
    with open_envelope(path, Reading(**RATE)):
        _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < path.stat().st_size / 3


def test_records_in_a_list_of_lists(save, read, refusal):
    assert read(save(json.dumps([RECORDS]), "a.json")).db.round(2).tolist() == DB
    path = save(json.dumps([RECORDS, RECORDS[:20]]), "a.json")
    assert "--variable" in refusal(path)
    assert read(path, variable="2").db.size == 20
