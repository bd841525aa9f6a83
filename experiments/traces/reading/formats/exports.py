"""What the settings above an instrument's trace say: its units, and where another trace starts."""

import re
from collections.abc import Sequence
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
from experiments.traces.reading.tables import Column

_OPENER = re.compile(r"begin|begin .*(trace|data).*|trace( data)?|values")
_CLOSERS = {"end", "data done"}
_HERTZ = re.compile(r"(?i)[kmg]?hz")


@dataclass(frozen=True)
class Preamble:
    x_unit: str = ""
    y_unit: str = ""
    keys: frozenset[str] = frozenset()
    """Rows that start with one of these lie between traces. Empty unless it is an export."""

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
        return Preamble(x_unit, y_unit, self.keys | keys - {""})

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


def swept_column(columns: Sequence[Column], head: Sequence[Row]) -> Column | None:
    """The column of frequencies that the rows step through, if none holds times."""
    if not head or any(names.is_time(column.name) for column in columns):
        return None
    for column in columns:
        words = [*names.words(column.name), column.unit, *head[0][column.index + 1 :][:1]]
        is_named = any(x.startswith("freq") or _HERTZ.fullmatch(x.strip()) for x in words)
        is_named |= column.name.lower().rstrip(")] ").endswith("hz")
        if is_named and split_number(head[0][column.index]):
            cells = [row[column.index] for row in head]
            if rises(cells) or rises(cells[::-1]):
                return column
    return None
