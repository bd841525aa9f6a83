"""What MATLAB or Octave saved, as variables with names such as `run/h`, `runs{2}` and `s(3)/h`."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from experiments.text import excerpt
from experiments.traces.reading.formats.arrays import Variable, candidates, is_axis, table_of
from experiments.traces.reading.options import Reading
from experiments.traces.reading.tables import (
    Columnar,
    OpenFile,
    Unreadable,
    damage_reported,
    listed,
    quoted,
)

MAT_FILE = "a MAT file"
HALF_SAVED = "half-saved array"

_REMEDIES = {
    "table": "write it with writetable({}, 'trace.csv')",
    "timetable": "write it with writetimetable({}, 'trace.csv')",
    "string": "save cellstr({}) instead",
    "categorical": "save cellstr({}) instead",
    "datetime": "save posixtime({}) instead",
    "duration": "save seconds({}) instead",
    "timeseries": "save {0}.Data and {0}.Time as variables",
    HALF_SAVED: "save it with -v7",
    "sparse matrix": "save full({}) instead",
}
_MAY_HOLD_SIGNAL = ("table", "timetable", "timeseries")


@dataclass(frozen=True)
class MatObject:
    """A value that is not read, such as a table."""

    kind: str


@dataclass(frozen=True)
class MatList:
    """A cell array, or a struct array."""

    shape: tuple[int, ...]
    brackets: str
    load: Callable[[], Sequence["MatValue"]]
    """The elements, column by column."""


MatValue: TypeAlias = "Variable | Struct | MatList | MatObject | None"
Struct: TypeAlias = dict[str, MatValue]
_Leaf = tuple[str, Variable | MatList | MatObject]


def held(array: NDArray[Any]) -> Variable:
    """Numbers or text that are in memory."""
    return Variable("", array.shape, array.__getitem__, holds_numbers=array.dtype.kind != "U")


def workspace_table(workspace: Struct, source: OpenFile) -> Columnar:
    """Lists can be slow to open, so they stay shut if the signal and its times lie outside."""
    reading, account = source.reading, source.account
    leaves = list(_leaves("", workspace))
    lists = [name for name, value in leaves if isinstance(value, MatList)]
    is_needed = any(_is_named(name, reading) or is_axis(name) for name in lists)
    if is_needed or len(candidates(_variables(leaves), reading)) != 1:
        with damage_reported(MAT_FILE):
            leaves = [each for leaf in leaves for each in _opened(*leaf)]
    elif lists and reading.variable is None:
        shut = listed(list(map(quoted, lists)))
        account.note(f"Cell and struct arrays were not searched: {shut}; --variable chooses one")
    variables = _variables(leaves)
    objects = {name: value for name, value in leaves if isinstance(value, MatObject)}
    needed = {name: value for name, value in objects.items() if _is_named(name, reading)}
    has_signal = any(candidates(variables, x) for x in (reading, replace(reading, variable=None)))
    if needed or (objects and not has_signal):
        raise Unreadable(f"cannot read {_skipped(needed or objects)}")
    if objects:
        has_rival = any(value.kind in _MAY_HOLD_SIGNAL for value in objects.values())
        is_guessed = has_rival and reading.variable is None
        account.clues.append(f"Skipped {_skipped(objects)}")
        (account.warn if is_guessed else account.note)(account.clues[-1])
    return table_of(variables, reading, account)


def table_variables(workspace: Struct) -> list[Variable]:
    """For a table of results, in which a list counts only as a column of text."""
    found = []
    with damage_reported(MAT_FILE):
        for name, value in _leaves("", workspace):
            if isinstance(value, MatList):
                found += _variables(list(_series(name, value.shape, value.load(), as_text=True)))
            elif isinstance(value, Variable):
                found.append(replace(value, name=name))
    return found


def _variables(leaves: Sequence[_Leaf]) -> list[Variable]:
    return [replace(value, name=name) for name, value in leaves if isinstance(value, Variable)]


def _leaves(name: str, value: MatValue) -> Iterator[_Leaf]:
    if isinstance(value, dict):
        for field, member in value.items():
            yield from _leaves(f"{name}/{field}".lstrip("/"), member)
    elif value is not None:
        yield name, value


def _opened(name: str, value: Variable | MatList | MatObject) -> Iterator[_Leaf]:
    """A list as the series that run through it, and as the arrays in its elements."""
    if not isinstance(value, MatList):
        yield name, value
        return
    elements = value.load()
    if len(elements) > 1:
        yield from _series(name, value.shape, elements)
    left, right = value.brackets[0], value.brackets[1]
    for index, element in enumerate(elements):
        if _holds_more_than_values(element) or len(elements) == 1:
            is_vector = len(elements) in value.shape
            place = [index] if is_vector else np.unravel_index(index, value.shape, order="F")
            label = f"{name}{left}{','.join(str(each + 1) for each in place)}{right}"
            for leaf in _leaves(label, element):
                yield from _opened(*leaf)


def _holds_more_than_values(value: MatValue) -> bool:
    if isinstance(value, dict):
        return any(map(_holds_more_than_values, value.values()))
    return value is not None and (not isinstance(value, Variable) or value.size > 1)


def _series(
    name: str, shape: tuple[int, ...], elements: Sequence[MatValue], *, as_text: bool = False
) -> Iterator[_Leaf]:
    """One value from each element, or from each element's field. An empty one is no sample."""
    if structs := [each for each in elements if isinstance(each, dict)]:
        for field in dict.fromkeys(field for each in structs for field in each):
            members = [each.get(field) if isinstance(each, dict) else None for each in elements]
            yield from _series(f"{name}/{field}", shape, members, as_text=as_text)
    elif math.prod(shape) and not any(map(_holds_more_than_values, elements)):
        values = [_one_value(each) for each in elements]
        if as_text or any(isinstance(value, str) for value in values):
            cells = np.array(["" if value is None else str(value) for value in values])
        elif any(value is not None for value in values):
            cells = np.array([np.nan if value is None else value for value in values])
        else:
            return
        yield name, held(cells.reshape(shape, order="F"))
    elif not as_text:
        yield from _stacked(name, elements)


def _stacked(name: str, elements: Sequence[MatValue]) -> Iterator[_Leaf]:
    """Many small arrays of one shape, such as each packet's CSI, as one with a first axis more."""
    arrays = [each for each in elements if isinstance(each, Variable) and each.holds_numbers]
    shapes = {array.shape for array in arrays}
    if len(shapes) == 1 and len(elements) == len(arrays) > max(shape := shapes.pop()):
        whole = (slice(None),) * len(shape)
        stack = cache(lambda: np.stack([array.take(whole) for array in arrays]))
        yield name, Variable("", (len(arrays), *shape), lambda index: stack()[index])


def _one_value(value: MatValue) -> Any:
    if not isinstance(value, Variable) or not value.size:
        return None
    return np.asarray(value.take((0,) * len(value.shape)))[()]


def _is_named(name: str, reading: Reading) -> bool:
    """Whether an option names this value or something in it."""
    options = (reading.variable, reading.column, reading.axis_column, *reading.where)
    pattern = re.compile(re.escape(name.replace("/", ".")) + r"($|[.({,])")
    return any(pattern.match(str(x).strip("/").replace("/", ".")) for x in options if x)


def _skipped(objects: dict[str, MatObject]) -> str:
    """One of each kind, with the way to save it."""
    firsts = {value.kind: name for name, value in reversed(objects.items())}
    parts = []
    for kind, name in reversed(firsts.items()):
        remedy = _REMEDIES.get(kind, "save its numbers as plain arrays")
        spelt = excerpt(name.replace("/", "."))
        more = sum(value.kind == kind for value in objects.values()) - 1
        label = f"the {excerpt(kind)} '{spelt}'" + (f" and {more:,} more" if more else "")
        parts.append(f"{label} (if it is needed, {remedy.format(spelt)})")
    return listed(parts)
