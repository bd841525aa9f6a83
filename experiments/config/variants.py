"""The channel of every case: `channel`, under each entry of `cases`, crossed with `sweep`."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any, Self

from experiments.catalogue import MODELS
from experiments.config import ranges
from experiments.config.channels import keys_of, read_value
from experiments.config.errors import KeyPath, Problem, unknown, within
from experiments.config.limits import MAX_CASES
from experiments.config.rivals import displaced_by
from experiments.config.schema import CaseSection, Config
from experiments.experiment import Value


@dataclass(frozen=True)
class Variant:
    entry: CaseSection
    entry_path: KeyPath
    channel: dict[str, Value]
    origins: dict[str, KeyPath]
    """Where in the config each of the channel's values was given."""


@dataclass(frozen=True)
class Layers:
    """The three places where a config gives channel keys, with their values read."""

    channel: dict[str, Value]
    sweep: dict[str, list[Value]]
    cases: list[dict[str, Value]]
    entries: list[CaseSection]

    @classmethod
    def read(cls, config: Config) -> Self:
        entries = config.cases or [CaseSection()]
        given = [entry.model_extra or {} for entry in entries]
        shared_models = _shared_models(config)
        models = [
            [str(_read("model", keys["model"], ("cases", i)))] if "model" in keys else shared_models
            for i, keys in enumerate(given)
        ]
        if not all(models):
            raise _missing_model(config.channel)
        every_model = list(dict.fromkeys(name for names in models for name in names))
        check_keys(config.channel, [*shared_models, *every_model], ("channel",))
        check_keys(config.sweep, every_model, ("sweep",))
        for i, keys in enumerate(given):
            check_keys(keys, models[i], ("cases", i), *CaseSection.model_fields)
            for key in filter(config.sweep.__contains__, keys):
                raise Problem("is also swept; give it in sweep or in cases", ("cases", i, key))
        return cls(
            channel=read_channel(config.channel, ("channel",)),
            sweep={key: _read_swept(key, values) for key, values in config.sweep.items()},
            cases=[read_channel(keys, ("cases", i)) for i, keys in enumerate(given)],
            entries=entries,
        )

    def varied_keys(self) -> list[str]:
        keys = [*(key for case in self.cases for key in case), *self.sweep]
        displaced = displaced_by(keys)
        return list(dict.fromkeys([*keys, *(key for key in self.channel if key in displaced)]))

    def variants(self) -> list[Variant]:
        grids = [(i, *grid) for i in range(len(self.cases)) for grid in self._grids(i)]
        count = sum(math.prod(map(len, axes.values())) for _, _, axes in grids)
        if count > MAX_CASES:
            raise Problem(f"must give at most {MAX_CASES} cases, got {count:,}", ("sweep",))
        return [
            self._variant(i, model, dict(zip(axes, point, strict=True)))
            for i, model, axes in grids
            for point in product(*axes.values())
        ]

    def _grids(self, i: int) -> Iterator[tuple[str, dict[str, list[Value]]]]:
        """Each model of entry `i`, with the swept keys that it takes."""
        for model in self.sweep.get("model") or [(self.channel | self.cases[i])["model"]]:
            keys = keys_of([str(model)])
            axes = {key: values for key, values in self.sweep.items() if key in keys}
            yield str(model), axes | ({"model": [model]} if "model" in axes else {})

    def _variant(self, i: int, model: str, swept: dict[str, Value]) -> Variant:
        displaced = displaced_by([*self.cases[i], *swept])
        shared = {key: value for key, value in self.channel.items() if key not in displaced}
        layers: dict[KeyPath, dict[str, Value]] = {
            ("channel",): shared,
            ("cases", i): self.cases[i],
            ("sweep",): swept,
        }
        keys = keys_of([model])
        origins = {key: (*path, key) for path in layers for key in layers[path] if key in keys}
        channel = {key: layers[path[:-1]][key] for key, path in origins.items()}
        origins |= {key: ("sweep", key, self.sweep[key].index(swept[key])) for key in swept}
        return Variant(self.entries[i], ("cases", i), channel, origins)


def _shared_models(config: Config) -> list[str]:
    if "model" in config.sweep:
        return list(map(str, _read_swept("model", config.sweep["model"])))
    if "model" in config.channel:
        return [str(_read("model", config.channel["model"], ("channel",)))]
    return []


def _missing_model(channel: Mapping[str, Any]) -> Problem:
    keys = keys_of(MODELS)
    for key in channel:
        if key not in keys:
            return Problem(unknown("key", key, keys), ("channel", key))
    return Problem(f"is required. Choose from: {', '.join(MODELS)}", ("channel", "model"))


def check_keys(given: Mapping[str, Any], models: list[str], path: KeyPath, *more: str) -> None:
    keys = [*keys_of(models), *more]
    for key in given:
        if key in keys:
            continue
        if path and key in Config.model_fields:
            raise Problem(f"belongs at the top level, not under {path[0]}", (*path, key))
        raise Problem(unknown("key", key, keys, " or ".join(dict.fromkeys(models))), (*path, key))


def _read(key: str, value: object, path: KeyPath) -> Value:
    with within(*path, key):
        if path and isinstance(value, list) and value:
            raise Problem("must be a single value, got a list; put several values under sweep")
        return read_value(key, value)


def read_channel(given: Mapping[str, Any], path: KeyPath) -> dict[str, Value]:
    return {key: _read(key, value, path) for key, value in given.items()}


def _read_swept(key: str, values: object) -> list[Value]:
    with within("sweep", key):
        return ranges.distinct(ranges.values(values, partial(read_value, key), MAX_CASES))
