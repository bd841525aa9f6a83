"""What the settings above an instrument's trace say: its units, and where another trace starts."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from experiments.traces.reading import names
from experiments.traces.reading.cells import Kind, kind_of, split_number, tidy
from experiments.traces.reading.formats.heading import (
    Heading,
    Row,
    is_comment,
    is_empty,
    rises,
    stated_axis,
)
from experiments.traces.reading.options import SECONDS_IN
from experiments.traces.reading.tables import Account, Column

_OPENER = re.compile(r"begin|begin .*(trace|data).*|trace( data)?|values")
_CLOSERS = {"end", "data done"}
_COUNTS = ("values", "points", "number of points", "sweep points", "record length")
_DURATIONS = ("sweep time", "swt")


@dataclass(frozen=True)
class Preamble:
    x_unit: str = ""
    y_unit: str = ""
    keys: frozenset[str] = frozenset()
    """Rows that start with one of these lie between traces. Empty unless it is an export."""
    count: int = 0
    """How many samples the trace is said to have."""
    duration: tuple[float, str] = (0, "s")
    """How long it is said to last, and in which unit."""

    def followed_by(self, rows: Sequence[Row], heading: Heading) -> "Preamble":
        """With what the `rows` above a trace add to those above the earlier traces."""
        rows = [row for row in rows if not is_empty(row) and row is not heading.header]
        units = dict(filter(None, map(stated_axis, rows)))
        keys = set(filter(_OPENER.fullmatch, map(_key, rows)))
        if keys or len(units) > 1:
            keys |= _CLOSERS
            if heading.kinds[0] is not Kind.WORD:
                keys |= {_key(row) for row in rows if not is_comment(row)}
        x_unit, y_unit = units.get("x", self.x_unit), units.get("y", self.y_unit)
        count, duration = self.count, self.duration
        for row in rows:
            if value := re.fullmatch(r"(\d{1,15}(?:\.\d*)?) *(\w*)", " ".join(row[1:3]).strip()):
                if _key(row) in _COUNTS:
                    count = int(float(value[1]))
                elif _key(row) in _DURATIONS:
                    duration = float(value[1]), names.time_unit(value[2]) or "s"
        return Preamble(x_unit, y_unit, self.keys | keys - {""}, count, duration)

    def check_times(self, first: Column, head: Sequence[Row], account: Account) -> None:
        """Times that outlast the sweep as seconds may be in the unit of its duration."""
        length, unit = self.duration
        ends = [split_number(row[0]) for row in (*head[:1], *head[-1:])]
        if ends and all(ends) and not (first.unit or names.time_unit(first.name)):
            with suppress(ValueError):
                start, end = (float(found[0].replace(",", ".")) for found in ends if found)
                if length * SECONDS_IN[unit] < (end - start) / 1.01 <= length:
                    account.suspect(
                        f"The sweep lasts {length:g} {unit}, so column {first} seems to be in "
                        f"{unit}. Give --time-unit {unit}, or --time-unit s"
                    )

    def ends_trace(self, row: Row) -> bool:
        if not (self.keys and row) or _key(row) not in self.keys:
            return False
        return is_comment(row) or kind_of(row[0]) is Kind.WORD

    def columns(self, heading: Heading, head: Sequence[Row]) -> list[Column]:
        """The first column of numbers is x if it rises, and the others are y."""
        columns = [Column(index, name) for index, name in enumerate(heading.names)]
        numeric = [index for index, kind in enumerate(heading.kinds) if kind is Kind.NUMBER]
        if self.x_unit and len(numeric) > 1 and rises([row[numeric[0]] for row in head]):
            x = columns[numeric.pop(0)]
            name = x.name
            if names.time_unit(self.x_unit) and not names.is_time(name):
                name = f"{name} (time)" if name else "time"
            unit = "" if names.time_unit(x.name) else self.x_unit
            columns[x.index] = replace(x, name=name, unit=unit)
        for index in numeric:
            name = columns[index].name
            if not (names.stated_unit(name) or names.is_time(name)):
                columns[index] = replace(columns[index], unit=self.y_unit)
        return columns


def _key(row: Row) -> str:
    """The words of the first cell, without the number or letter of a trace."""
    return " ".join(re.findall(r"[^\W\d_]{2,}", tidy(row[0])))
