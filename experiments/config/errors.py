"""What is wrong with a config, and the words for it."""

import difflib
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

from experiments.errors import InputError

KeyPath = tuple[str | int, ...]
"""The way from the config's root to a value. List positions count from 0."""

_LONGEST_QUOTE = 60
_SYNONYMS = {"rician": "rice", "ricean": "rice", "clarke": "jakes", "lambda": "lam"}


class ConfigError(InputError):
    """A config that cannot be used. Its text gives the file, line, key, rule and value."""


class Problem(ValueError):
    """A broken rule, found by code that knows the key but not the file or the line."""

    def __init__(self, rule: str, path: KeyPath = ()) -> None:
        super().__init__(rule)
        self.rule = rule
        self.path = path

    def under(self, *parents: str | int) -> "Problem":
        return Problem(self.rule, (*parents, *self.path))


@contextmanager
def within(*parents: str | int) -> Iterator[None]:
    """Put `parents` in front of the path of any `Problem` raised inside."""
    try:
        yield
    except Problem as problem:
        raise problem.under(*parents) from None


def located(place: str, path: KeyPath, rule: str) -> ConfigError:
    return ConfigError(": ".join(part for part in (place, dotted(path), rule) if part))


def dotted(path: KeyPath) -> str:
    """A path as `--set` spells it."""
    return ".".join(str(key + 1) if isinstance(key, int) else printable(key) for key in path)


def printable(text: str) -> str:
    """A user's text, cut to fit in a message and without control characters."""
    short = text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "..."
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in short)


def shown(value: object) -> str:
    if value is None:
        return "no value"
    if isinstance(value, Mapping):
        return "a mapping" if value else "an empty mapping"
    if isinstance(value, list | tuple):
        return f"a list of {len(value)}" if value else "an empty list"
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    return printable(str(value)) or "empty text"


def broken(rule: str, value: object, path: KeyPath = ()) -> Problem:
    return Problem(f"{rule}, got {shown(value)}", path)


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A question that names the nearest choice, or nothing if none is near."""
    spelled = "".join(map(_spell_greek, word[:_LONGEST_QUOTE].casefold()))
    choices = list(choices)
    near = difflib.get_close_matches(_SYNONYMS.get(spelled, spelled), choices, n=1) or [
        choice for choice in choices if len(spelled) > 2 and spelled in choice
    ]
    return f" Did you mean '{near[0]}'?" if near else ""


def unknown(kind: str, word: str, choices: Iterable[str], owner: str = "") -> str:
    """The rule for a name that is not among `choices`."""
    choices = list(choices)
    return (
        f"unknown {kind} '{printable(word)}'{f' for {owner}' if owner else ''}."
        f"{did_you_mean(word, choices)} Choose from: {', '.join(choices)}"
    )


def _spell_greek(char: str) -> str:
    name = unicodedata.name(char, "")
    return name.split()[-1].lower() if name.startswith("GREEK") else char
