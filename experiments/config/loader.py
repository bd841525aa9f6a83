"""From a file, a folder, a bundled name or a mapping to an `Experiment`."""

# pathlib raises on an unknown ~user or a name that is too long, where os.path does not.
# ruff: noqa: PTH110, PTH111, PTH112

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os.path import exists, expanduser, isdir
from pathlib import Path
from typing import Any

from experiments.catalogue.own import Additions, adding, current_additions
from experiments.config.cases import build_cases
from experiments.config.forms import CHANNEL, SHARED_KEYS, known_models
from experiments.config.judged import add_texts, with_formulas
from experiments.config.overrides import (
    Overrides,
    apply,
    drop_superseded,
    read_overrides,
    refuse_idle,
)
from experiments.config.plot import PlotSection
from experiments.config.schema import MAX_LEVELS, Config, StopSection
from experiments.config.spelling import declaring, spelled
from experiments.config.tree import Tree, from_python, parse_file
from experiments.config.variants import (
    Variant,
    origins,
    read_channel_keys,
    variants_of,
)
from experiments.encodings import read_text
from experiments.errors import ConfigError, InputError, Problem, broken, located, within
from experiments.experiment import Experiment, Plot
from experiments.own_formulas.gathering import Gathered
from experiments.text import did_you_mean, fold
from fadesim import Channel

Source = str | Path | Mapping[str, Any]
Confirm = str | Mapping[str, float] | None
"""The text "all", or a mapping of `start` and `stop`."""

_PACKAGE = Path(__file__).resolve().parents[1]
_HOMES = (_PACKAGE / "configs", _PACKAGE.parent / "configs")
_SUFFIXES = (".yaml", ".yml")
_LEVEL_KEYS = ("levels_db", "levels")
_OF_A_TABLE = ". These are the table's levels, which are in dB only in a column level_db"
_UNNAMED = "experiment"
_SMALLEST = "channel: {model: rayleigh}"


class Typed(dict[str, Any]):
    """A config made of a command's words, so that its errors name no file."""


def load(
    source: Source,
    overrides: Overrides = (),
    *,
    confirm: Confirm = None,
    channel: Channel | None = None,
) -> Experiment:
    """Read and check a config.

    `source` is a path, a bundled name such as `quickstart`, or a mapping, in which a channel may
    be a `fadesim.Channel`. `overrides` are `dotted.key=value` strings, or a mapping of dotted
    keys. `channel` and `confirm` override the keys of those names. Raises `ConfigError`.

    >>> load({"channel": {"model": "nakagami", "m": 2}}, ["channel.m=3"]).cases[0].parameters["m"]
    3.0
    """
    return load_with(Gathered(), source, overrides, confirm=confirm, channel=channel)


def load_with(
    formulas: Gathered,
    source: Source,
    overrides: Overrides = (),
    *,
    confirm: Confirm = None,
    channel: Channel | None = None,
) -> Experiment:
    """With a user's `formulas` in every case. Raises `InputError` if one does not fit."""
    return _load(source, overrides, confirm, channel, formulas, has_levels=True)


def load_unjudged(source: Source, overrides: Overrides, *, has_levels: bool) -> Experiment:
    """For a command that takes only the channel, and perhaps other levels than `confirm` has."""
    return _load(source, overrides, "all", None, None, has_levels=has_levels)


def _load(
    source: Source,
    overrides: Overrides,
    confirm: Confirm,
    channel: Channel | None,
    formulas: Gathered | None,
    *,
    has_levels: bool,
) -> Experiment:
    with adding(current_additions() or Additions()):
        root, name = _read(source)
        own = None if channel is None else from_python(channel, "channel")
        settings = [*read_overrides(overrides)]
        settings += read_overrides({} if confirm is None else {"confirm": confirm})
        with declaring([((), root), *settings]):
            root = spelled(root)
            if own is not None:
                own = _in_place(root, spelled(own, ("channel",)))
                root = replace(root, value={**root.children(), "channel": own})
                name = fold(type(channel).__name__) if isinstance(source, Mapping) else name
            return _experiment(apply(root, settings), name, formulas, has_levels)


def _in_place(root: Tree, channel: Tree) -> Tree:
    """A config's own keys apply to `channel`, less the parameters of a model that it names."""
    given = root.children()["channel"].children() if "channel" in root.children() else {}
    kept = {key: x for key, x in given.items() if "model" not in given or key in SHARED_KEYS}
    return replace(channel, value={**channel.children(), **kept}) if channel.children() else channel


def _experiment(root: Tree, name: str, formulas: Gathered | None, has_levels: bool) -> Experiment:
    """With None for `formulas`, nothing is to be judged or drawn."""
    try:
        _check_top_level(root)
        config = Config.read(root.data())
        given = Gathered() if formulas is None else formulas
        drop_superseded(root, config, given.names)
        read_channel_keys(config)
        variants = variants_of(config)
        _settle_defaults(config, root, variants, given)
        config.name = config.name or name
        levels = tuple(sorted(map(float, config.levels or config.levels_db)))
        cases, plot = build_cases(config, variants, has_levels), Plot()
        if formulas is not None:
            cases = with_formulas(cases, config, variants, formulas)
            with within("plot"):
                plot = config.plot.resolve(cases, levels, formulas.absent)
        refuse_idle(root, config, origins(*(variant.tree for variant in variants)))
    except Problem as problem:
        if set(problem.path[:1]) & set(_LEVEL_KEYS) - root.children().keys():
            source = _OF_A_TABLE * bool(formulas and formulas.levels())
            problem = Problem(problem.rule + source, problem.path)
        raise root.explain(problem) from None
    return Experiment(
        name=config.name,
        cases=cases,
        levels_db=levels,
        level_axis=config.level_axis,
        title=config.title,
        description=config.description,
        stop=config.stop.resolve(),
        method=config.method,
        tolerance=config.tolerance,
        seed=config.seed,
        plot=plot,
        config=config.as_json(),
    )


def _settle_defaults(
    config: Config, root: Tree, variants: Sequence[Variant], own: Gathered
) -> None:
    """Those that depend on the models, on the user's formulas and on whether levels are in dB."""
    given = root.children()
    of_tables = own.levels() if given.keys().isdisjoint(_LEVEL_KEYS) else {}
    for key, levels in of_tables.items():
        if len(levels) > MAX_LEVELS:
            rule = f"has {len(levels):,} levels, and a run takes {MAX_LEVELS:,}"
            raise InputError(f"the table {rule}. Write fewer, or choose some with --set {key}=...")
        setattr(config, key, levels)
    are_systems = [known_models()[each.channel["model"]].is_system for each in variants]
    if config.levels and "levels_db" in given:
        raise Problem("give either levels or levels_db", ("levels",))
    if "level_axis" not in given and (config.levels or any(are_systems)):
        config.level_axis = "absolute"
    if "formulas" not in given and all(are_systems):
        config.formulas = []
    add_texts(config, own)


def bundled() -> dict[str, Path]:
    """The configs that come with fadesim, as paths by names such as `papers/yoo2020-fig1`."""
    for home in _HOMES:
        if home.is_dir():
            paths = sorted(home.rglob("*.yaml"), key=lambda path: (len(path.parts), path))
            return {path.relative_to(home).with_suffix("").as_posix(): path for path in paths}
    return {}


def is_config(source: str) -> bool:
    return bool(source and (_own_file(source) or _bundled_file(source)))


def swept_keys(source: Source) -> set[str]:
    with adding(Additions()):
        root, _ = _read(source)
        with declaring([((), root)]):
            sweep = spelled(root).children().get("sweep")
    return set(sweep.children()) if sweep else set()


def expand(source: Source) -> list[Source]:
    """The configs that one source stands for, each of which `load` takes.

    `source` is a user's folder, searched at any depth, or a bundled one such as `papers`. Any
    other source is returned alone. Raises `ConfigError` for a folder that holds no config.
    """
    if isinstance(source, Mapping) or not str(source) or _own_file(source):
        return [source]
    folder = _own_path(source)
    if configs := _own_configs(folder) or _bundled_under(source):
        return [*configs]
    if isdir(folder) and not _bundled_file(source):
        raise ConfigError(f"{source}: this folder holds no .yaml or .yml file")
    return [source]


def _read(source: Source) -> tuple[Tree, str]:
    if isinstance(source, Mapping):
        return from_python(source, "" if isinstance(source, Typed) else "config"), _UNNAMED
    path = _find(source)
    root = parse_file(read_text(path), str(path))
    if root.value is None:
        raise located(str(path), (), f"is empty; the smallest config is '{_SMALLEST}'")
    if not isinstance(root.value, dict):
        raise root.explain(broken(f"must be a mapping such as '{_SMALLEST}'", root.data()))
    return root, path.stem


def _check_top_level(root: Tree) -> None:
    """Point a key that has lost its indentation, or its dotted prefix, to its section."""
    homes = {"channel": CHANNEL.keys_of(), "stop": StopSection.names(), "plot": PlotSection.names()}
    for section, keys in homes.items():
        for key in keys:
            if key in root.children() and key not in Config.names():
                raise Problem(f"belongs under {section}. Did you mean '{section}.{key}'?", (key,))


def _find(source: str | Path) -> Path:
    """The file that `source` names. A user's own file wins over a bundled config."""
    if not str(source):
        raise ConfigError("the config's name is empty")
    if path := _own_file(source) or _bundled_file(source):
        return path
    path = _own_path(source)
    inside = _own_configs(path) or _bundled_under(source)
    if inside or isdir(path):
        example = f", such as {inside[0]}" if inside else ""
        raise ConfigError(f"{source}: is a folder; give one config{example}")
    neighbours = [str(file) for file in _own_configs(path.parent, "*")]
    hint = did_you_mean(str(source), [*neighbours, *bundled()])
    raise ConfigError(
        f"{source}: no such file or bundled config.{hint} `fadesim list` shows the bundled ones"
    )


def _own_path(source: str | Path) -> Path:
    return Path(expanduser(source))


def _own_file(source: str | Path) -> Path | None:
    paths = (f"{_own_path(source)}{suffix}" for suffix in ("", *_SUFFIXES))
    found = (path for path in paths if exists(path) and not isdir(path))
    return next(map(Path, found), None)


def _own_configs(folder: Path, pattern: str = "**/*") -> list[Path]:
    if not isdir(folder):
        return []
    return sorted(
        path
        for path in folder.glob(pattern)
        if path.suffix.lower() in _SUFFIXES
        and not any(part.startswith(".") for part in path.relative_to(folder).parts)
        and path.is_file()
    )


def _as_name(source: str | Path) -> str:
    return str(source).replace("\\", "/").rstrip("/").casefold()


def _bundled_file(source: str | Path) -> Path | None:
    return {name.casefold(): path for name, path in bundled().items()}.get(_as_name(source))


def _bundled_under(source: str | Path) -> list[str]:
    return [name for name in bundled() if name.casefold().startswith(f"{_as_name(source)}/")]
