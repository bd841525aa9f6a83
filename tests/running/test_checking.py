from pathlib import Path
from xml.etree import ElementTree

import pytest

import experiments

# Fast shadowing adds crossings that slow_shadowing leaves out.
FAST = {
    "channel": {
        "model": "kappa_mu_composite",
        **{"kappa": 0, "mu": 1, "shadow_kappa": 0, "shadow_mu": 1, "doppler_ratio": 1},
    },
    "formulas": ["exact", "slow_shadowing"],
    "tolerance": 0.15,
}
WRONG = {"slow_shadowing": "disagrees"}


@pytest.mark.parametrize(
    ("keys", "status"),
    [
        ({"tolerance": 0.3}, 0),
        ({"tolerance": 1e-4}, 1),
        ({"tolerance": 1e-4, "expect": {"exact": "inconclusive"}}, 0),
        ({"tolerance": 0.3, "expect": {"exact": "disagrees"}}, 1),
        (FAST, 1),
        (FAST | {"expect": WRONG}, 0),
        (FAST | {"expect": {"slow_shadowing": {"lcr": "disagrees"}}}, 0),
        (FAST | {"expect": WRONG | {"exact": {"lcr": "agrees", "cdf": "disagrees"}}}, 1),
        (FAST | {"expect": WRONG, "cases": [{"expect": {"slow_shadowing": "agrees"}}]}, 1),
        ({"simulate": False}, 2),
        ({"tolerence": 1}, 2),
    ],
)
def test_exit_status(keys, status, save, cli):
    assert cli(f"check {save(**keys)}").exit_code == status


def test_run_succeeds_whatever_the_verdict(save, cli):
    outcome = cli(f"run {save(**FAST)} --out out")
    assert outcome.exit_code == 0
    assert "disagrees" in outcome.stdout
    assert outcome.stdout.endswith(f"Report: {Path('out/report.html')}\n")


def test_junit_is_written_when_a_check_fails(save, cli):
    assert cli(f"check {save(**FAST)} --junit ci/junit.xml").exit_code == 1
    tests = ElementTree.parse("ci/junit.xml").iter("testcase")
    assert [test.find("failure") is not None for test in tests] == [False, True]
    assert cli("check my.yaml --junit ci").exit_code == 2


def test_a_folder_of_configs_gives_a_run_each_and_an_index(save, cli):
    save("set/good.yaml", tolerance=0.3)
    save("set/bad.yaml", **FAST)
    outcome = cli(f"check set {save(tolerance=0.3)} --out out")
    assert outcome.exit_code == 1
    assert "3 passed, 1 failed" in outcome.stdout
    assert sorted(path.name.split("-")[0] for path in Path("out").iterdir()) == [
        *("bad", "good", "index.html", "my")
    ]


def test_a_users_index_page_is_left_alone(save, cli):
    Path("out").mkdir()
    Path("out/index.html").write_text("mine")
    for _ in range(2):
        cli(f"check {save('a.yaml')} {save('b.yaml')} --out out")
    assert Path("out/index.html").read_text() == "mine"
    assert sorted(page.name for page in Path("out").glob("*.html")) == [
        *("fadesim-index.html", "index.html")
    ]


def test_a_mistake_in_the_last_config_costs_no_simulation(save, cli, simulated):
    assert cli(f"check {save('a.yaml')} {save('b.yaml', seed=-1)}").exit_code == 2
    assert not simulated


def test_configs_that_differ_only_in_judging_keep_their_own_reports(small):
    first, second = experiments.check(small(tolerance=0.3), small(tolerance=0.4))
    assert first.folder != second.folder


def test_check_from_python_raises_with_the_evidence(small):
    with pytest.raises(AssertionError, match=r"slow_shadowing: expected agrees.*worst ratio 0\."):
        experiments.check(small(**FAST))
    (result,) = experiments.check(small(**FAST), overrides={"expect": WRONG})
    assert result.passed
