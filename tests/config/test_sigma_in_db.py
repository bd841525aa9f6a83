"""A σ that was meant in dB is refused with the key for it, or warned of once."""

import numpy as np
import pytest

import analytic
import experiments
import fadesim
from analytic.papers import trigui2008
from experiments import InputError
from experiments.catalogue import MODELS
from experiments.config import bundled, load
from experiments.traces.fitting import candidates

OTHER_KEYS = {
    **{"lognormal": {}, "suzuki": {}, "inverse_gaussian": {}},
    **{"loo": {"k": 1}, "rice_ig": {"k": 1}, "nakagami_ig": {"m": 1}},
}
WARNING = "sigma is in nepers, so sigma=2 is a spread of 17.4 dB. For 2 dB, give sigma_db=2"
LINK = {"doppler_hz": 1, "sample_rate": 9, "seed": 1}
SYSTEM = {"model": "system", "envelope": "abs(x)"}
USES = {
    "law": lambda model, keys: MODELS[model].law(**keys),
    "process": lambda model, keys: MODELS[model].process(**keys),
    "config": lambda model, keys: load({"channel": {"model": model, **keys}}),
    "theory": lambda model, keys: load({"channel": {"model": model, **keys}, "simulate": False}),
    "sweep": lambda model, keys: load(
        {"channel": {"model": model}, "sweep": {x: [y, y + 0.25] for x, y in keys.items()}}
    ),
    "branch": lambda model, keys: load(
        {"channel": {"model": "product", "of": ["rayleigh", {"model": model, **keys}]}}
    ),
    "source": lambda model, keys: load(
        {"channel": SYSTEM | {"sources": {"x": {"model": model, **keys}}}}
    ),
    "eval": lambda model, keys: experiments.evaluate(model, keys, [0]),
    "generate": lambda model, keys: experiments.generate(model, keys, **LINK),
    "fix": lambda model, keys: candidates.choose(model, "exact", keys, None),
}
# Every model is tried in the first three ways, and the rest are the same code for each.
TRIALS = [(model, use) for model in OTHER_KEYS for use in list(USES)[:3]]
TRIALS += [("lognormal", use) for use in list(USES)[3:]]


@pytest.fixture(autouse=True)
def _not_warned_yet(monkeypatch):
    monkeypatch.setattr("analytic.laws.nepers._warned", set())
    monkeypatch.setattr("fadesim.channels.further._warned", set())


def test_these_are_the_models_with_a_sigma():
    for key in ("sigma", "sigma_db"):
        assert {name for name, model in MODELS.items() if key in model.fields} == set(OTHER_KEYS)


@pytest.mark.parametrize(("model", "use"), TRIALS)
def test_the_advice_can_be_followed(model, use, caplog):
    def given(**spread):
        return USES[use](model, OTHER_KEYS[model] | spread)

    with pytest.raises((InputError, ValueError), match=r"nepers.*for 8 dB, give sigma_db=8\)"):
        given(sigma=8)
    given(sigma_db=8), given(sigma_db=20), given(sigma=1.15)
    assert not caplog.messages
    given(sigma=2), given(sigma=2.5)
    assert caplog.messages == [WARNING]


@pytest.mark.parametrize("package", [analytic, fadesim])
def test_shadowing_of_the_power_is_half_as_wide(package, caplog):
    package.NakagamiIG(m=1, sigma=2, shadowing="power")
    assert not caplog.messages
    package.NakagamiIG(m=1, sigma=3, shadowing="power")
    assert "13 dB" in caplog.text
    with pytest.raises(package.ParameterError, match="nepers") as caught:
        package.NakagamiIG(m=1, sigma=20, shadowing="power")
    assert "sigma_db" not in str(caught.value)


def test_a_papers_function_warns_too(caplog):
    trigui2008.nakagami_pdf(1, m=1, sigma=2, shadowing="amplitude")
    assert caplog.messages == [WARNING]


def test_a_channel_that_has_warned_does_not_again_in_a_config(caplog):
    load({}, channel=fadesim.Lognormal(sigma=2))
    assert caplog.messages == [WARNING]


def test_a_search_does_not_warn(caplog):
    (candidate,), _ = candidates.choose("nakagami_ig", "trigui2008", {}, None)
    candidate.formula.statistics["lcr"](np.ones(1), candidate.law({"m": 1, "sigma": 3}))
    assert not caplog.messages


def test_the_papers_values_do_not_warn(caplog):
    for name in bundled():
        if "trigui" in name:
            load(name)
    assert not caplog.messages
