import bz2
import gzip
import lzma

import pytest
from numpy.testing import assert_allclose

DB = [-61.5, -58.25, -70.0, -64.75, -55.5, -66.25, -59.0, -72.5, -60.25, -63.5, -57.75, -68.5]
TIMES = [index / 4 for index in range(len(DB))]


def rows(pattern):
    return "".join(pattern.format(t=t, x=x, n=int(4 * t)) for t, x in zip(TIMES, DB, strict=True))


BODY = rows("{t},{x}\n")
PLAIN = "time,rssi\n" + BODY
TIMED = {
    "plain": PLAIN,
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "utf-16": PLAIN.encode("utf-16"),
    "utf-16 with no mark": PLAIN.encode("utf-16-be"),
    "utf-32": PLAIN.encode("utf-32"),
    "cp1252": ("Messung in Zürich\n" + PLAIN).encode("cp1252"),
    "shift-jis": ("受信電力の測定結果\n" + PLAIN).encode("cp932"),
    "gzip": gzip.compress(PLAIN.encode()),
    "bzip2": bz2.compress(PLAIN.encode()),
    "xz": lzma.compress(PLAIN.encode()),
    "windows line ends": PLAIN.replace("\n", "\r\n"),
    "doubled line ends": PLAIN.replace("\n", "\r\r\n"),
    "mac line ends": PLAIN.replace("\n", "\r"),
    "no last line end": PLAIN.rstrip(),
    "tabs": PLAIN.replace(",", "\t"),
    "bars": PLAIN.replace(",", " | "),
    "aligned": "  time (s)   level (dBm)\n  --------   -----\n" + rows("{t:10} {x:12}\n"),
    "decimal commas": PLAIN.replace(",", ";").replace(".", ","),
    "decimal commas and spaces": PLAIN.replace(",", " ").replace(".", ","),
    "quoted decimal commas": "time,rssi\n"
    + rows('"{t}"|"{x}"\n').replace(".", ",").replace("|", ","),
    "trailing separator": PLAIN.replace("\n", ",\n"),
    "trailing separator on rows": "time,rssi\n" + rows("{t},{x},\n"),
    "title": "Walk 3, second floor\n\n" + PLAIN,
    "settings": "channel,11\nfrequency,2.4e9\n" + PLAIN,
    "numeric settings": "12,2\n" + PLAIN,
    "names in a comment": "# Walk, indoors\n# Fields: t,rssi\n# made, today\n" + BODY,
    "names from savetxt": "# t rssi\n" + rows("{t:.6e} {x:.6e}\n"),
    "names parted otherwise": "% t, rssi\n" + rows("{t}\t{x}\n"),
    "row of units": "time,value\nms,dBm\n" + rows("{t}e3,{x}\n"),
    "units in cells": "time,value\n" + rows("{t} s,{x} dBm\n"),
    "no header": BODY,
    "index column": ",t,value\n" + rows("{n},{t},{x}\n"),
    "empty rows": PLAIN.replace("0.5,", "\n,\n  \n0.5,", 1) + ",\n\n",
    "comment among rows": PLAIN.replace("0.5,", '# door,"open\n0.5,', 1),
    "true minus": PLAIN.replace("-", "−"),
    "mathematica's numbers": "time,rssi\n"
    + rows("{t}`,{x}`16.*^0\n").replace("-61.5`16.*^0", "-615.*^-1"),
    "mathematica's lists": '{"time", "rssi"}\n' + rows("{{{t}, {x}}}\n"),
    "powers of ten": PLAIN.replace("-61.5", "-6.15×10^1").replace("0.25,", "25*10^(-2),"),
    "full-width digits": PLAIN.replace("-61.5", "－６１．５"),
    "optional last column": "time,rssi,note\n" + BODY.replace("-70.0", "-70.0,door"),
    "two long rows": f"time,{str(TIMES)[1:-1]}\nrssi,{str(DB)[1:-1]}\n",
}
UNTIMED = {
    "one column": rows("{x}\n"),
    "one column with decimal commas": "rssi\n" + rows("{x}\n").replace(".", ","),
    "one long row": ",".join(map(str, DB)),
    "one long row with spaces": "# dBm\n" + " ".join(map(str, DB)) + "\n",
    "one long row with decimal commas": ";".join(map(str, DB)).replace(".", ","),
    "a printed list": str(DB),
    "numbered rows": rows("{n},{x}\n"),
    "a pandas series": ",0\n" + rows("{n},{x}\n"),
}


@pytest.mark.parametrize("form", TIMED)
def test_a_timed_table_reads_the_same_however_it_was_saved(form, save, read):
    found = read(save(TIMED[form]))
    assert_allclose(found.db, DB)
    assert_allclose(found.times, TIMES)
    assert (found.gaps, found.warnings) == ([], "")


@pytest.mark.parametrize("form", UNTIMED)
def test_a_bare_series_reads_the_same_however_it_was_saved(form, save, read):
    assert_allclose(read(save(UNTIMED[form]), sample_rate=4).db, DB)


@pytest.fixture
def short_lines(monkeypatch):
    limits = {"text.BLOCK": 100, "lines.BLOCK": 100, "sorting._MOST_EMPTY_ROWS": 500}
    limits |= {"lines._LONGEST_LINE": 400, "lines._LONGEST_CELL": 50, "rows._MOST_HEAD_CELLS": 5000}
    for name, limit in limits.items():
        monkeypatch.setattr(f"experiments.traces.reading.formats.{name}", limit)


def test_a_row_too_long_to_hold_is_streamed(save, read, short_lines):
    found = read(save("# walk\n" + ",".join(map(str, DB * 20)) + "\n"), sample_rate=1)
    assert_allclose(found.db, DB * 20)


def test_several_such_rows_are_streamed_side_by_side(save, read, refusal, short_lines):
    text = "time," + ",".join(map(str, range(240))) + "\nrssi,"
    text += ",".join(f'"{x}"'.replace(".", ",") for x in DB * 20)
    found = read(save(text))
    assert_allclose(found.db, DB * 20)
    assert_allclose(found.times, range(240))
    assert "different lengths" in refusal(save(text + ",-60"))


@pytest.mark.parametrize(
    ("start", "repeated", "cause"),
    [
        ("", "1", "a cell of over 50 characters"),
        ("1,2,3,", "a", "a cell of over 50 characters"),
        ("", " ", "starts with 200 blanks"),
        ("", ",", "no rows of numbers"),
        (PLAIN * 6, "1,", "a line of over 400 characters"),
        (PLAIN, "\n", "over 500 empty or comment lines"),
        (PLAIN, '"\n",', "a row does not end"),
        ("", "1," * 40 + "\n", "too wide"),
        (PLAIN, "#\n", "over 500 empty or comment lines"),
    ],
    ids=lambda value: repr(value[:8]),
)
def test_an_endless_file_is_refused_before_its_end(
    start, repeated, cause, save, refusal, short_lines
):
    # The end is cut off, so a reader that got there would call the file truncated.
    endless = gzip.compress((start + repeated * (10**6 // len(repeated))).encode())[:-20]
    assert cause in refusal(save(endless), sample_rate=1)


def test_a_slow_reading_shows_its_progress(save, read, monkeypatch, caplog):
    monkeypatch.setattr("experiments.traces.reading.formats.lines._FIRST_REPORT_S", 0)
    read(save(PLAIN))
    assert "Still reading trace.csv: 100%" in caplog.text


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("I,Q\n3,4\n0,-1\n-6,8\n", {}),
        ("3,4.0\n0,-1\n-6,8\n", {"column": "1,2"}),
        ("(3+4j)\n(-0-1j)\n(-6+8j)\n", {}),
        ("h\n3+4i\n-1i\n-6e0 + 8i\n", {}),
    ],
)
def test_complex_text_gives_its_magnitude(text, options, save, read):
    assert_allclose(read(save(text), sample_rate=1, **options).values, [5, 1, 10])


@pytest.mark.parametrize(
    ("name", "amplitudes"),
    [
        ("P (mW)", [2, 10, 4]),
        ("rxPower", [2, 10, 4]),
        ("envelope", [4, 100, 16]),
        ("level [uV]", [4, 100, 16]),
        ("power_dBm", [10**0.2, 1e5, 10**0.8]),
        ("level (dBµV)", [10**0.2, 1e5, 10**0.8]),
    ],
)
def test_the_unit_comes_from_the_name(name, amplitudes, save, read):
    assert_allclose(read(save(f"{name}\n4\n100\n16\n"), sample_rate=1).values, amplitudes)


def test_a_sentinel_must_fill_both_parts_of_a_complex_sample(save, read):
    found = read(save("i,q\n3,0\n0,4\n0,0\n3,4\n"), sample_rate=1, missing=0)
    assert (found.values.tolist(), found.gaps) == ([3, 4, 5], [2])


def test_a_unit_that_overrules_the_file_is_warned_of(save, read):
    found = read(save("p_dbm\n4\n9\n"), sample_rate=1, unit="power")
    assert_allclose(found.values, [2, 3])
    assert "The file says 'p_dbm'" in found.warnings


RATE = {"sample_rate": 1}


@pytest.mark.parametrize(
    ("text", "given", "option", "answer", "amplitudes"),
    [
        ("x\n4\n9\n", RATE, "--unit", {"unit": "power"}, [2, 3]),
        ("amp\n4\n9\n", {}, "--sample-rate", RATE, [4, 9]),
        ("amp1,amp2\n4,1\n9,2\n", RATE, "--column", {"column": "AMP2"}, [1, 2]),
        ("amp,amp\n4,1\n9,2\n", RATE | {"column": "amp"}, "number", {"column": 2}, [1, 2]),
        ("t1,t2,amp\n0,0,4\n1,2,9\n", {}, "--time-column", {"time_column": "t2"}, [4, 9]),
        (
            "4,5\n9,25\n",
            RATE | {"unit": "amplitude"},
            "--decimal",
            {"decimal": "comma"},
            [4.5, 9.25],
        ),
        ('amp\n"1,234"\n"2,500"\n', RATE, "--decimal", {"decimal": "point"}, [1234, 2500]),
        ("amp\n4\nlost\n9\n8\n", RATE, "--missing", {"missing": "lost"}, [4, 9, 8]),
        ("amp\n4\n-1\n9\n8\n", RATE, "--missing=-1", {"missing": -1}, [4, 9, 8]),
        ("t,amp\n45323.25,4\n45323.5,9\n", {}, "--time-unit d", {"time_unit": "d"}, [4, 9]),
    ],
)
def test_an_open_choice_names_the_option_that_settles_it(
    text, given, option, answer, amplitudes, save, read, refusal
):
    assert option in refusal(save(text), **given)
    assert_allclose(read(save(text), **given | answer).values, amplitudes)


def test_thousands_marks_follow_the_rest_of_the_file(save, read):
    found = read(save("t_ms;amp\n500;1,5\n1.000;2,5\n1.500;1.003,5\n"))
    assert_allclose(found.times, [0, 0.5, 1])
    assert_allclose(found.values, [1.5, 2.5, 1003.5])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        (" \n\n", "is empty"),
        ("time,rssi\n", "no rows of numbers"),
        ("time,rssi\n0,-60.5\n", "1 valid sample"),
        (PLAIN + "3.0", "line 14, the last"),
        (PLAIN + "3.0,-", "truncated"),
        (PLAIN + '3.0,"-6', "truncated"),
        (gzip.compress(PLAIN.encode())[:-12], "truncated"),
        (PLAIN.replace("-70.0", "-7O.0"), "line 4, column 'rssi': '-7O.0' is not a number"),
        (PLAIN.replace("-61.5", "about -61.5"), "line 2, column 'rssi'"),
        (PLAIN.replace("-70.0", "-7_0"), "'-7_0' is not a number"),
        (PLAIN.replace("-70.0", '"-70,5"'), "does not fit a decimal point"),
        (PLAIN.replace("-70.0", "-7 dBm").replace("-59.0", "3 mW"), "is not in dbm"),
        (PLAIN.replace("-70.0", "-9999"), "--missing=-9999"),
        (PLAIN.replace("5\n", "5,1,2\n", 4), "is not one table"),
        ("time,rssi\n" + rows("{t},-60\n"), "the same value in every sample"),
        ("<html><body>404</body></html>", "not a table"),
        (bytes(range(256)) * 4, "is binary"),
        (bytes(1000), "is binary"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) and "\n" not in value else "",
)
def test_a_bad_file_is_refused_with_its_cause(content, cause, save, refusal):
    assert cause in refusal(save(content))


def test_a_last_number_that_looks_cut_is_warned_of(save, read):
    assert "may be truncated" in read(save(PLAIN + "3.0,-6")).warnings


@pytest.mark.parametrize(
    ("intruder", "warning"),
    [
        ("0.4,-50.5,0.45,-51.5", "without the 2 cells of the others, from line 4"),
        ("0.4", "without the 2 cells of the others, from line 4"),
        ("time,rssi", "repeated column names, from line 4"),
        ("Rebooting", "of text"),
    ],
)
def test_a_spoilt_row_is_a_gap_and_is_reported(intruder, warning, save, read, small_chunks):
    found = read(save(PLAIN.replace("0.5,", f"{intruder}\n0.5,", 1)))
    assert_allclose(found.db, DB)
    assert found.gaps == [2]
    assert warning in found.warnings


@pytest.mark.parametrize("blank", ['""', "NaN", "n/a", "#N/A", "-inf", "-99.9"])
def test_a_missing_sample_is_a_gap(blank, save, read):
    found = read(save(f"rssi\n-60\n-61\n{blank}\n-62\n"), sample_rate=1, missing=-99.9)
    assert_allclose(found.times, [0, 1, 3])
    assert found.gaps == [2]
    assert "Dropped 1 of 4 rows" in found.notes


LINKS = "t,node,rssi\n" + rows("{t},7,{x}\n{t},8,-90\n")


def test_interleaved_links_must_be_chosen_between(save, read, refusal):
    assert "--where 'node=7'" in refusal(save(LINKS))
    found = read(save(LINKS), where={"node": 7.0})
    assert_allclose(found.db, DB)
    assert (found.gaps, found.rate) == ([], 4)
    assert read(save(LINKS), where={"node": [7, 8]}).db.size == 2 * len(DB)
    assert "'7', '8'" in refusal(save(LINKS), where={"node": 9})


def test_alternating_labels_under_any_name_are_warned_of(save, read):
    text = "t,room,rssi\n" + rows("{t},hall,{x}\n{t},lab,-90\n")
    assert "--where 'room=hall'" in read(save(text)).warnings


def test_fewer_names_than_cells_are_warned_of(save, read):
    found = read(save("t,rssi\n" + rows("{n},{x}\n").replace(".", ",")), column=2, time_column=1)
    assert "do not fit rows of 3 cells" in found.warnings


def test_an_unknown_column_gets_a_suggestion(save, refusal):
    assert "Did you mean 'rssi'?" in refusal(save(PLAIN), column="rsi")


def test_a_late_change_of_decimal_mark_is_refused(save, refusal, small_chunks):
    text = "t;rssi\n" + rows("{n};{x}\n").replace(".", ",") + "12;-60.5\n"
    assert "line 14" in refusal(save(text))


def test_whole_numbers_first_do_not_hide_a_later_decimal_comma(save, read, small_chunks):
    assert_allclose(read(save("t;rssi\n" + rows("{n};-60\n") + "12;-60,5\n")).db[-1], -60.5)
