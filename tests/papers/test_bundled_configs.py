import pytest

from experiments.catalogue import MODELS
from experiments.config import bundled, expand, load

FIGURES = {"yoo2020": 2, "composite-kappa-mu": 5, "trigui2008": 5, "cotton2015": 5}


@pytest.fixture(scope="module")
def regression_cases():
    return [case for name in expand("regression") for case in load(name).cases]


@pytest.mark.parametrize("name", bundled())
def test_it_loads_without_a_warning(name, caplog):
    assert load(name).title
    assert not caplog.records


def test_every_figure_has_a_config_that_simulates_and_says_what_it_assumes():
    names = [f"papers/{paper}-fig{n + 1}" for paper, count in FIGURES.items() for n in range(count)]
    assert sorted(expand("papers")) == sorted(names)
    for experiment in map(load, names):
        assert "Assumed:" in experiment.description
        assert any(case.simulate for case in experiment.cases)


@pytest.mark.parametrize("model", MODELS)
def test_the_regression_set_pins_every_formula(model, regression_cases):
    cases = [case for case in regression_cases if case.model == model and case.simulate]
    assert {name for case in cases for name in case.formulas} == set(MODELS[model].formulas)


def test_the_regression_set_leaves_no_statistic_open(regression_cases):
    for case in regression_cases:
        for name, expected in case.expect.items():
            statistics = MODELS[case.model].formulas[name].statistics
            if isinstance(expected, str):
                assert expected == "agrees" or (expected == "disagrees" and len(statistics) == 1)
            else:
                assert set(expected) == set(statistics)
                assert "inconclusive" not in expected.values()


def test_the_regression_set_names_the_levels_that_must_agree(regression_cases):
    assert all(case.confirm_db for case in regression_cases)
