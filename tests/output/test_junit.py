from xml.etree import ElementTree

from experiments.output import write_junit


def junit_of(results, tmp_path):
    path = tmp_path / "new folder" / "checks.xml"
    write_junit(results, path)
    return ElementTree.parse(path).getroot()


def test_each_run_is_a_suite_and_each_check_a_test(make_result, tmp_path):
    failing = make_result([{"doppler_ratio": 0.1}], ["exact", "frozen"], name="fast")
    root = junit_of([make_result(), failing], tmp_path)
    assert (root.get("tests"), root.get("failures")) == ("3", "1")
    assert [(suite.get("name"), suite.get("failures")) for suite in root] == [
        ("toy-run", "0"),
        ("fast", "1"),
    ]
    (test,) = root.findall(".//testcase[failure]")
    assert test.get("name") == "case 1 (f=0.1): frozen"
    assert "disagrees at 27 of 41 levels: worst ratio 0.302 (LCR at" in test[0].get("message")
    assert root.findtext(".//testcase/system-out") == "agrees at 38 of 41 levels"


def test_an_inconclusive_formula_is_a_failure(make_result, tmp_path):
    failure = junit_of([make_result(levels_db=(20.0,))], tmp_path).find(".//failure")
    assert failure.get("message").startswith(
        "expected agrees, found inconclusive at 1 of 1 level: no level of the LCR could be decided"
    )


def test_labels_stay_text(make_result, tmp_path):
    root = junit_of([make_result([{"label": '<a b="c">&衰落]]>\x01'}])], tmp_path)
    assert root.find(".//testcase").get("name") == 'case 1 (<a b="c">&衰落]]>\ufffd): exact'
