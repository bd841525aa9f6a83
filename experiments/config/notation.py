"""A branch, a spectrum or a list as one cell of a table: `nakagami(m=2)`, `bell(coefficient=9)`."""

from collections.abc import Callable
from typing import Any

from experiments.catalogue.building import without_defaults


def notation(value: Any, number_text: Callable[[float], str]) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(notation(item, number_text) for item in value)}]"
    if not isinstance(value, dict):
        return value if isinstance(value, str) else number_text(value)
    keys = without_defaults(value) if "model" in value else dict(value)
    name = keys.pop("model" if "model" in value else "name")
    inside = [notation(branch, number_text) for branch in keys.pop("of", ())]
    inside += [f"{key}={notation(item, number_text)}" for key, item in keys.items()]
    return f"{name}({', '.join(inside)})" if inside else str(name)
