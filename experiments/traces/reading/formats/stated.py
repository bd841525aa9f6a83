"""What a file's metadata states of its sample rate and its units."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from experiments.traces.reading import names
from experiments.traces.reading.tables import Columnar

_RATE_UNIT = re.compile(
    r"(?i)|([kmg]?)(?:hz|hertz|sps|s\^?-1|(?:1|sa?|samples?) ?(?:/|per) ?s(?:ec|econd)?)"
)
_PREFIXES = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}


def as_rate(stored: object, unit: str = "") -> float | None:
    """In Hz. A rate in a unit that is not known counts as none."""
    value, known = np.asarray(stored), _RATE_UNIT.fullmatch(unit.strip())
    if not (known and value.size == 1 and value.dtype.kind in "iuf"):
        return None
    scale = 1e-3 if known[0] == "mHz" else _PREFIXES[(known[1] or "").lower()]
    return float(value.item()) * scale if 0 < value.item() < math.inf else None


def text_of(attribute: object) -> str:
    return attribute.decode(errors="replace") if isinstance(attribute, bytes) else str(attribute)


def unit_of(name: str, stated: Mapping[str, object]) -> str:
    """Under a key such as `fs_unit` or `units.fs`."""
    wanted = [name, "time"] if names.is_time(name) and not names.time_unit(name) else [name]
    keys = {_letters(re.sub("(?i)units?", "", x)): x for x in stated if "unit" in str(x).lower()}
    found = (keys[each] for each in map(_letters, wanted) if each and each in keys)
    return next((text_of(stated[key]) for key in found), "")


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def apply_units(table: Columnar, stated: Mapping[str, object]) -> None:
    """Give their units to the columns that have none."""
    table.columns = [replace(c, unit=c.unit or unit_of(c.name, stated)) for c in table.columns]
    table.signal = [table.columns[column.index] for column in table.signal]
