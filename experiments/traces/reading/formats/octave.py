"""The text format that Octave's `save` writes unless it is told otherwise."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from experiments.traces.reading.formats import text
from experiments.traces.reading.formats.arrays import ARRAY_OPTIONS, Variable, table_of
from experiments.traces.reading.tables import (
    Columnar,
    FileFormat,
    OpenFile,
    Unreadable,
    damage_reported,
    quoted,
)

_FORMAT = "in Octave's text format"
_KEYWORD = re.compile(r"# (name|type|rows|columns|ndims|length): (?:global )?(.*)")
_NUMBERS = re.compile(r"(float |u?int\d+ )?(complex )?(scalar|matrix)|(double_)?range")
_IGNORED = re.compile(r"(null_)?(sq_)?string|null_matrix|bool( matrix)?")
_STRUCT = "scalar struct"
_LINES_AT_ONCE = 2**12


@dataclass
class _Saved:
    """A variable's keywords, and where its numbers lie."""

    keywords: dict[str, str]
    shape: tuple[int, ...] = ()
    lines: range = range(0)
    numbers: int = 0

    @property
    def kind(self) -> str:
        return self.keywords.get("type", "")

    @property
    def is_plain(self) -> bool:
        """Whether it is written as a table of real numbers."""
        return "rows" in self.keywords and self.kind in ("matrix", "float matrix")


def read(source: OpenFile) -> Columnar:
    reading, saved = source.reading, _contents(source)
    variables = _variables(saved, source)
    are_rows = reading.numbers_its_column and all(
        each.keywords.get("rows") == "1" for each in saved
    )
    is_table = all(each.is_plain for each in saved) and (len(saved) == 1 or are_rows)
    if is_table and not (reading.variable or reading.time_axis):
        return text.read(source)
    source.account.note("Format: Octave text")
    return table_of(variables, reading, source.account)


def octave_variables(source: OpenFile) -> list[Variable]:
    return _variables(_contents(source), source)


def _lines(source: OpenFile) -> Iterator[str]:
    with damage_reported(_FORMAT):
        encoding = text.find_encoding(source.path)
        with text.open_text(source.path, encoding) as file:
            yield from file


def _contents(source: OpenFile) -> list[_Saved]:
    saved = [_Saved({})]
    with damage_reported(_FORMAT):
        for number, line in enumerate(_lines(source)):
            last = saved[-1]
            if keyword := _KEYWORD.match(line.replace("\xa0", " ")):
                if keyword[1] == "name":
                    saved.append(_Saved({}))
                saved[-1].keywords[keyword[1]] = keyword[2].strip()
            elif line.startswith("#") or line.isspace():
                continue
            elif "ndims" in last.keywords and not last.shape:
                last.shape = tuple(map(int, line.split()))
            else:
                last.lines = range(last.lines.start or number, number + 1)
                last.numbers += len(line.split())
    if not line.endswith("\n") and saved[-1].numbers:
        source.account.warn(f"The file may be truncated: it stops at {quoted(line[-30:])}")
    return saved[1:]


def _variables(saved: list[_Saved], source: OpenFile) -> list[Variable]:
    variables = []
    # The fields of a struct follow it as if they were variables, and each takes one of these.
    groups: list[str] = []
    with damage_reported(_FORMAT):
        for each in saved:
            name = (groups.pop() if groups else "") + each.keywords["name"]
            if each.kind == _STRUCT:
                groups += [f"{name}/"] * min(int(each.keywords["length"]), len(saved))
            elif _NUMBERS.fullmatch(each.kind):
                variables.append(_variable(name, each, source))
            elif not _IGNORED.fullmatch(each.kind):
                raise Unreadable(
                    f"is {_FORMAT}, from which {quoted(name)}, of the type {quoted(each.kind)}, "
                    "cannot be read. In Octave, use save -v7"
                )
    return variables


def _variable(name: str, saved: _Saved, source: OpenFile) -> Variable:
    is_range = saved.kind.endswith("range")
    sides = (int(saved.keywords.get(side, 1)) for side in ("rows", "columns"))
    shape = saved.shape or tuple(sides)
    if saved.numbers != (expected := 3 if is_range else math.prod(shape)):
        raise Unreadable(
            f"is truncated or damaged: {quoted(name)} has {saved.numbers:,} numbers, "
            f"not {expected:,}"
        )

    @cache
    def load() -> NDArray[Any]:
        with damage_reported(_FORMAT):
            numbers = _numbers(islice(_lines(source), saved.lines.start, saved.lines.stop))
            values = numbers.view(complex) if "complex" in saved.kind else numbers
            return values if is_range else values.reshape(shape, order="F" if saved.shape else "C")

    if not is_range:
        return Variable(name, shape, lambda index: load()[index])
    base, limit, step = load().tolist()
    # As in Octave, a limit that rounding has left just short still counts.
    count = max(math.floor((limit - base + 2**-50 * math.copysign(limit, step)) / step) + 1, 0)
    return Variable(name, (1, count), lambda index: (base + step * np.arange(count))[None][index])


def _numbers(lines: Iterator[str]) -> NDArray[Any]:
    parts = []
    while block := "".join(islice(lines, _LINES_AT_ONCE)):
        parts.append(np.array(re.sub("[(,)]", " ", block.replace("NA", "NaN")).split(), float))
    return np.concatenate(parts)


OCTAVE = FileFormat("Octave text", read, rb".*?# name: \w+\s+# type: ", options=ARRAY_OPTIONS)
