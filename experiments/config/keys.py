"""The keys of a channel, its branches and its spectra, and their values read as JSON data.

A value's range is its model's to check.
"""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from experiments import scalars
from experiments.catalogue import Model
from experiments.catalogue.building import models_with
from experiments.catalogue.entries import BRANCH_DEFAULTS, SPECTRUM_KEYS, parameters_of
from experiments.catalogue.own import current_additions
from experiments.config import schema
from experiments.config.schema import Reader
from experiments.errors import KeyPath, Problem, broken, dotted, within
from experiments.text import unknown
from fadesim.spectra import SHAPES

SHARED_KEYS = {
    "doppler_hz": "the multipath Doppler frequency; LCR is then in 1/s and AFD in s",
    "speed_mps": "with carrier_hz, in place of doppler_hz",
    "carrier_hz": "with speed_mps, in place of doppler_hz",
    "mean_snr_db": "where the rms lies on level_axis: snr",
    "power_db": "a gain, seen on level_axis: absolute",
}
"""The keys that every model takes beside its own parameters, unless it is a branch."""

DOPPLER_KEYS = ("doppler_hz", "speed_mps", "carrier_hz")
NESTING_KEYS = ("of", *SPECTRUM_KEYS)

# Keys that give one setting in two ways. An override in one way takes the place of the other.
_RIVALS = (
    ({"k"}, {"k_db"}),
    ({"sigma", "log_mean"}, {"theta", "lam"}),
    ({"doppler_hz"}, {"speed_mps", "carrier_hz"}),
    ({"periods"}, {"precision", "max_periods"}),
    ({"states"}, {"precision", "max_states", "periods"}),
    ({"step"}, {"count", "scale"}),
)


def known_models() -> Mapping[str, Model]:
    """The models that a config may name. Every look-up comes here, and none is cached."""
    return models_with(current_additions())


@dataclass(frozen=True)
class Family:
    """Mappings in which one key names a class, whose parameters are the other keys."""

    noun: str
    naming_key: str
    members: Callable[[], Mapping[str, Mapping[str, Any]]]
    """The defaults of each."""
    shared_keys: Collection[str] = ()

    def name(self, value: object) -> str:
        return scalars.choice(value, self.members(), self.noun)

    def defaults(self, name: str) -> dict[str, Any]:
        return dict(self.members()[name])

    def keys_of(self, names: Iterable[str] | None = None) -> list[str]:
        """The keys that at least one of `names` takes, or of the whole family."""
        members = self.members()
        own = dict.fromkeys(
            key for x in (members if names is None else names) for key in members[x]
        )
        return [self.naming_key, *own, *self.shared_keys]

    def unnamed(self) -> Problem:
        return Problem(f"is required. Choose from: {', '.join(self.members())}", (self.naming_key,))

    def foreign(self, key: str, names: Iterable[str] | None = None, *more: str) -> str:
        """The rule for a key that none of `names` takes. `more` are other keys to suggest."""
        names = list(dict.fromkeys(self.members() if names is None else names))
        keys = [*self.keys_of(names), *more]
        if self is SPECTRUM:
            return unknown("key", key, keys, names[0] if len(names) == 1 else "a spectrum")
        owner = " or ".join(names) if len(names) < len(self.members()) else ""
        if self is BRANCH and key in SHARED_KEYS:
            hint = "; a branch takes doppler_scale" if key in DOPPLER_KEYS else ""
            return f"belongs to the whole channel, not to a branch{hint}"
        if self is CHANNEL and key in BRANCH_DEFAULTS:
            return "belongs to a branch of a combiner, as in of.2.doppler_scale"
        if "of" in keys and key in CHANNEL.keys_of() and key not in keys:
            return f"belongs to a branch, not to {owner}. Did you mean 'of.1.{key}'?"
        return unknown("key", key, keys, owner)


def _models() -> dict[str, Mapping[str, Any]]:
    return {name: model.defaults for name, model in known_models().items()}


CHANNEL = Family("model", "model", _models, SHARED_KEYS)
BRANCH = Family("model", "model", _models, BRANCH_DEFAULTS)
SPECTRUM = Family("spectrum", "name", lambda: {x: parameters_of(SHAPES[x]) for x in SHAPES})


def displaced_by(keys: Iterable[str]) -> set[str]:
    """The rivals of `keys`. That of `of.2.k` is `of.2.k_db`."""
    return {
        parents + dot + rival
        for parents, dot, last in (key.rpartition(".") for key in keys)
        for pair in _RIVALS
        for one, other in (pair, pair[::-1])
        if last in one
        for rival in other
    }


def address_of(dotted_key: str) -> KeyPath:
    """The way into a channel that a key such as `of.2.m` spells."""
    return tuple(
        int(word) - 1 if re.fullmatch("[0-9]{1,9}", word) else word
        for word in map(str.strip, dotted_key.split("."))
    )


def naming_key(path: KeyPath) -> str | None:
    """The key for which a bare name at `path` stands: `bell` is short for `{name: bell}`."""
    steps = [step for key in path for step in (address_of(key) if isinstance(key, str) else [key])]
    if steps and steps[-1] in SPECTRUM_KEYS:
        return "name"
    return "model" if steps[-2:-1] == ["of"] and isinstance(steps[-1], int) else None


def check_keys(given: Mapping[str, Any], models: list[str], path: KeyPath, *more: str) -> None:
    """Refuse a key whose first word none of `models` takes."""
    keys = CHANNEL.keys_of(models)
    for key in given:
        first, _, inside = key.partition(".")
        plain = ".".join(map(_word, address_of(key)))
        with within(*path, key):
            if path and key in schema.Config.names():
                raise Problem(f"belongs at the top level, not under {path[0]}")
            if first == "channel" and inside:
                raise Problem(f"takes no 'channel.' here. Did you mean {inside!r}?")
            if first not in keys:
                raise Problem(CHANNEL.foreign(first, models, *more))
            if key != plain:
                raise Problem(f"must be written as {dotted((plain,))}")


def read_channel(given: Mapping[str, Any], path: KeyPath) -> dict[str, Any]:
    """Channel keys, which may be dotted. With no `path` they are arguments, and have no sweep."""

    def read(key: str, value: object) -> Any:
        return _unswept(_reader_at(key), value) if path else _reader_at(key)(value)

    with within(*path):
        return schema.entries(given, read)


def read_swept(key: str, values: object) -> list[Any]:
    read = _reader_at(key)
    is_nested = isinstance(values, list) and any(isinstance(value, list) for value in values)
    if read in (_branches, _numbers) and not is_nested:
        inside = f"{key}.2.m" if key.endswith("of") else f"{key}.2"
        raise Problem(f"must be a list of lists; or reach inside with a key such as {inside}")
    if read in (_branch, _spectrum) and isinstance(values, dict):
        inside = next((word for word in values if isinstance(values[word], list)), "KEY")
        raise Problem(f"must be a list; or reach inside with a dotted key, {key}.{inside}")
    return schema.distinct(schema.list_or_range(values, read, schema.MAX_CASES))


def _word(step: str | int) -> str:
    return step if isinstance(step, str) else str(step + 1)


def _reader_at(dotted_key: str) -> Reader:
    """How to read the value of a dotted key, whichever models the channel has."""
    address = address_of(dotted_key)
    read = _reader(CHANNEL, _word(address[0]))
    for parent, step in pairwise(address):
        if read in (_branches, _numbers):
            if not isinstance(step, int) or step < 0:
                rule = f"{parent} is a list: go on with a position from 1, as in {parent}.2"
                raise Problem(rule)
            read = _branch if read is _branches else _number
        elif read in (_branch, _spectrum):
            read = _reader(BRANCH if read is _branch else SPECTRUM, _word(step))
        else:
            raise Problem(f"{_word(parent)} is a single value, with no key '{_word(step)}'")
    return read


def _reader(family: Family, key: str, names: list[str] | None = None) -> Reader:
    """`names` only word the error: a sweep may yet choose a model that takes the key."""
    if key not in family.keys_of():
        raise Problem(family.foreign(key, names))
    if key == family.naming_key:
        return family.name
    defaults = [each.get(key) for each in family.members().values()]
    if family is SPECTRUM:
        return _number if any(isinstance(each, int | float) for each in defaults) else _numbers
    if key in NESTING_KEYS:
        return _branches if key == "of" else _spectrum
    if key in DOPPLER_KEYS:
        return lambda value: float(scalars.positive(value))
    for model in known_models().values():
        if not model.law and key in model.defaults:
            return _OWN_READERS.get(type(model.defaults[key]), scalars.number)
    return scalars.name if any(isinstance(each, str) for each in defaults) else _number


def _unswept(read: Reader, value: object) -> Any:
    if isinstance(value, list) and value and read not in (_branches, _numbers):
        raise Problem("must be a single value, got a list; put several values under sweep")
    return read(value)


def _number(value: object) -> float:
    return float(scalars.number(value))


def _numbers(value: object) -> list[float]:
    if not isinstance(value, list):
        raise broken("must be a list of numbers, such as [0, 1]", value)
    return schema.each(value, _number)


# A user's field keeps its type, and its text keeps its letter case.
_OWN_READERS: dict[type, Reader] = {
    bool: scalars.boolean,
    str: scalars.text,
    float: _number,
    list: _numbers,
    tuple: _numbers,
}


def _branches(value: object) -> list[dict[str, Any]]:
    if not isinstance(value, list):
        raise broken("must be a list of branches, such as [rayleigh, {model: rice, k: 3}]", value)
    return schema.each(value, _branch) if value else []


def _branch(value: object) -> dict[str, Any]:
    if isinstance(value, str):
        return {"model": BRANCH.name(value)}
    return _member(BRANCH, value, "a model's name, or a mapping such as {model: rice, k: 3}")


def _spectrum(value: object) -> str | dict[str, Any]:
    if isinstance(value, str):
        return SPECTRUM.name(value)
    return _member(SPECTRUM, value, "a name, or a mapping such as {name: bell, coefficient: 9}")


def _member(family: Family, value: object, forms: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise broken(f"must be {forms}", value)
    with within(family.naming_key):
        names = [family.name(value[family.naming_key])] if family.naming_key in value else None
    return schema.entries(value, lambda key, item: _unswept(_reader(family, key, names), item))
