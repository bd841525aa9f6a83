"""A `fadesim.Channel` as the mapping that a config would give for it."""

import dataclasses
from typing import Any

import analytic
import fadesim
from experiments.catalogue import MODELS
from experiments.catalogue.building import BRANCH_DEFAULTS, law_of
from experiments.config.keys import SPECTRUM_KEYS
from experiments.experiment import Case
from fadesim.spectra import SHAPES


def mapping_of(channel: fadesim.Channel) -> dict[str, Any]:
    """A user's own subclass goes by its class's name, and their own spectrum stays an object."""
    names = (model.name for model in MODELS.values() if model.process is type(channel))
    return {"model": next(names, type(channel).__name__), **_settings(channel)}


def rms_of(channel: fadesim.Channel) -> float | None:
    """From the process, or else by quadrature from its law. None if neither has it."""
    try:
        return channel.rms
    except ValueError:
        parameters = _without_spectra(mapping_of(channel))
    try:
        return law_of(Case(number=1, model=parameters.pop("model"), parameters=parameters)).rms
    except (KeyError, TypeError, analytic.Unavailable):
        return None


def _settings(instance: Any) -> dict[str, Any]:
    fields = dataclasses.fields(instance)
    is_given = {field.name: field.init for field in fields}
    values = {field.name: getattr(instance, field.name) for field in fields if field.init}
    values |= {key: value for key, value in vars(instance).items() if key not in is_given}
    return {key: _plain(x) for key, x in values.items() if x is not None and key[0] != "_"}


def _plain(value: Any) -> Any:
    if isinstance(value, fadesim.Branch):
        return mapping_of(value.channel) | {key: getattr(value, key) for key in BRANCH_DEFAULTS}
    if isinstance(value, tuple):
        return list(map(_plain, value))
    names = (name for name, shape in SHAPES.items() if shape is type(value))
    return {"name": name, **_settings(value)} if (name := next(names, None)) else value


def _without_spectra(channel: dict[str, Any]) -> dict[str, Any]:
    """They have no bearing on the rms, and a law cannot take the simulator's own."""
    return {
        key: list(map(_without_spectra, value)) if key == "of" else value
        for key, value in channel.items()
        if key not in SPECTRUM_KEYS
    }
