import io
from dataclasses import replace

from rich.console import Console

from experiments.output import print_checks, print_summary

SWEEP = [{"doppler_ratio": 0.001}, {"doppler_ratio": 0.1}]


def printed(function, subject, encoding="utf-8"):
    stream = io.TextIOWrapper(io.BytesIO(), encoding=encoding)
    function(subject, Console(file=stream, width=80, force_terminal=False))
    stream.seek(0)
    return stream.read().splitlines()


def words(lines):
    return [" ".join(line.split()) for line in lines]


def test_a_row_gives_the_verdict_how_much_it_covers_and_its_evidence(make_result):
    lines = printed(print_summary, make_result(SWEEP, ["frozen"], levels_db=(-30.0, 0.0, 3.0)))
    assert words(lines)[2:4] == [
        "f=0.001 frozen agrees at 3 of 3 levels from -30 to 3 dB",
        "f=0.1 frozen disagrees at 1 of 3 levels LCR is 0.302× at -30 dB",
    ]


def test_the_summary_ends_with_the_unbroken_path_of_the_report(make_result, tmp_path):
    result = replace(make_result(), folder=tmp_path / ("[red]long  name " * 9))
    assert printed(print_summary, result)[-1] == f"Report: {result.report}"


def test_long_case_names_go_into_a_key_so_that_no_row_wraps(make_result):
    label = "a shadow that moves a tenth as fast as the multipath"
    result = make_result([{}, {"doppler_ratio": 0.1, "label": label}], ["frozen"])
    lines = words(printed(print_summary, result))
    assert f"Case 2: {label}" in lines
    assert lines[-2] == "2 frozen disagrees at 27 of 41 levels LCR is 0.302× at -30 dB"


def test_many_cases_are_counted_and_the_worst_is_named(make_result):
    cases = [{"doppler_ratio": f} for f in [0] * 28 + [1, 0.1]]
    lines = printed(print_summary, make_result(cases, ["frozen"], levels_db=(-30.0,)))
    assert len(lines) < 8
    assert words(lines)[2:4] == [
        "frozen 2/30 disagrees at 1 of 1 level 29: f=1",
        "LCR is 0.0316× at -30 dB",
    ]


def test_theory_alone_has_no_verdict(make_result):
    lines = printed(print_summary, make_result([{"simulate": False}]))
    assert lines[:-1] == ["Theory only, so no verdict: 1 case."]


def test_labels_are_neither_markup_nor_control_codes(make_result):
    result = make_result([{"label": "[bold]Рэлей[/x]"}, {"label": "a\x1b[2Jb :smile:"}])
    text = "\n".join(printed(print_summary, result))
    assert "[bold]Рэлей[/x]" in text
    assert ":smile:" in text
    assert "\x1b" not in text


def test_a_console_without_unicode_loses_no_word_and_keeps_its_columns(make_result):
    result = make_result([{"label": "β = 0"}, {"label": "Рэ"}, {"label": "é"}])
    rows = [line for line in printed(print_summary, result, "cp1252") if "exact" in line]
    assert [row.partition("|")[0].strip() for row in rows] == ["beta = 0", r"\u0420\u044d", "é"]
    assert len({row.index("exact") for row in rows}) == 1


def test_checks_explain_each_failure_and_end_with_the_counts(make_result):
    lines = words(printed(print_checks, [make_result(SWEEP, ["exact", "frozen"])]))
    assert lines[:2] == [
        "FAILED toy-run, case 2 (f=0.1): frozen",
        "expected agrees, found disagrees at 27 of 41 levels",
    ]
    assert lines[2].startswith("worst ratio 0.302 (LCR at -30 dB)")
    assert lines[-1] == "3 passed, 1 failed"


def test_an_expected_disagreement_passes(make_result):
    result = make_result([{"doppler_ratio": 1, "expect": {"frozen": "disagrees"}}], ["frozen"])
    assert printed(print_checks, [result, result]) == ["2 passed, 0 failed"]
