"""Touchstone files of network analysers, versions 1 and 2.

scikit-rf is not used, since it refuses the time sweeps that analysers save, with `s` for a unit.
"""

import math
import re
from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from experiments.experiment import Doubles
from experiments.text import counted
from experiments.traces.reading.formats import text
from experiments.traces.reading.formats.arrays import ArrayTable, Variable
from experiments.traces.reading.tables import (
    Columnar,
    FileFormat,
    OpenFile,
    Unreadable,
    damage_reported,
    quoted,
)

_HERTZ_IN = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
_OPTION = r"(?:[kmg]?hz|[mun]?s|[yzgh]|db|ma|ri)\b"
_RESISTANCE = r"r(?:[ \t]+\d[\d.,e+]*)+"
_OPTION_LINE = re.compile(rf"#(?:\s*(?:{_OPTION}|{_RESISTANCE}))*")
# Under another name the line must say more than `# s dB`, which may be the units of a table.
_SIGNATURE = (
    rf"(?i)(?:\s*![^\r\n]*+)*+\s*(?:\[version\]\s*2\.\d\s|#(?:(?:[ \t]*{_OPTION})+[ \t]+"
    rf"{_RESISTANCE}|[ \t]*[kmg]?hz[ \t]+[syzgh][ \t]+(?:db|ma|ri))[ \t]*[!\r\n])"
)
_NOISE_NUMBERS = 5
_LOWEST_RADIO_HZ = 3e3

_Line = tuple[int, list[str]]


class _NotTouchstone(Unreadable):
    """The file departs from the format from the start, and may yet be a table."""


@dataclass
class _Declared:
    """What a file says of itself, starting from the defaults of the specification."""

    unit: str = "ghz"
    parameter: str = "s"
    form: str = "ma"
    has_options: bool = False
    keywords: dict[str, str] = field(default_factory=dict)

    def take_options(self, line: str) -> None:
        if not _OPTION_LINE.fullmatch(line):
            return
        self.has_options = True
        words = re.findall(rf"\b{_OPTION}", line)
        letters = [word for word in words if len(word) == 1]
        units = [word for word in words if len(word) > 1 and word[-1] in "zs"]
        if len(letters) > 1 and "s" in letters:
            units.append(letters.pop(letters.index("s")))
        self.unit = next(iter(units), self.unit)
        self.parameter = next(iter(letters), self.parameter)
        self.form = next((word for word in words if word in ("db", "ma", "ri")), self.form)

    def names(self, numbers: int) -> list[str]:
        """The parameters in the file's order. Version 1 shows its ports by a point's `numbers`."""
        ports = int(self.keywords.get("number of ports", math.isqrt(numbers // 2)))
        shape = self.keywords.get("matrix format", "full")
        if not 0 < ports < 100 or (not self.keywords and numbers != 1 + 2 * ports**2):
            raise _NotTouchstone(
                f"has {counted(numbers, 'number')} to a point, which fits no ports"
            )
        if "mixed-mode order" in self.keywords:
            raise _NotTouchstone("holds mixed-mode parameters")
        places = [
            (row, column)
            for row in range(1, ports + 1)
            for column in range(1, ports + 1)
            if {"lower": column <= row, "upper": column >= row}.get(shape, True)
        ]
        if len(places) == 4 and self.keywords.get("two-port data order") != "12_21":
            places = [place[::-1] for place in places]
        return [f"{self.parameter.upper()}{i}{'_' * (ports > 9)}{j}" for i, j in places]


def read(source: OpenFile) -> Columnar:
    column = str(source.reading.column or "")
    is_numbered = source.reading.numbers_its_column
    declared = _Declared()
    try:
        with damage_reported("Touchstone"):
            encoding = text.find_encoding(source.path)
            with text.open_text(source.path, encoding) as file:
                names, points = _points(_data_lines(file, declared), declared)
    except _NotTouchstone as error:
        if not is_numbered:
            raise Unreadable(f"{error}. To read it as text, give a number to --column") from None
        if "," in column and declared.form != "ri":
            source.account.suspect(f"The file {error}. The pair may be a magnitude and an angle")
        return text.read(source)
    source.account.note(f"Format: Touchstone, {declared.form.upper()}")
    columns = [_stimulus(points[:, 0], declared.unit, source)]
    if is_numbered:
        _refuse_angles(column, names, declared.form)
        unit = "dB" if declared.form == "db" else ""
        columns += [_vector("", numbers, unit) for numbers in points.T[1:]]
        return ArrayTable(columns, source.account)
    for name, first, second in zip(names, points.T[1::2], points.T[2::2], strict=True):
        if declared.form == "db":
            columns.append(_vector(name, first, "dB"))
        else:
            with np.errstate(invalid="ignore"):
                pair = first + 1j * second if declared.form == "ri" else first + 0j
            columns.append(_vector(name, pair))
    if "," in column:
        raise Unreadable(f"--column: each parameter is whole. Give one, such as {names[-1]}")
    table = ArrayTable(columns, source.account)
    # Half a matrix is symmetric.
    ends = (end for end in ("21", "2_1", "12", "1_2", "11") for name in names if name[1:] == end)
    table.signal = [table.columns[1 + names.index(names[0][0] + next(ends))]]
    return table


def _vector(name: str, values: np.ndarray, unit: str = "") -> Variable:
    return Variable(name, values.shape, values.__getitem__, unit)


def _data_lines(file: Iterable[str], declared: _Declared) -> Iterator[_Line]:
    """The lines of network data. Options and keywords go to `declared` on the way."""
    keyword = ""
    for number, whole in enumerate(file, 1):
        line = whole.partition("!")[0].strip("\x1a").strip().lower()
        if line.startswith("["):
            keyword, _, value = (part.strip() for part in line[1:].partition("]"))
            declared.keywords[keyword] = value
        elif line.startswith("#"):
            if not declared.has_options:
                declared.take_options(line)
        elif line and keyword in ("", "network data"):
            if not declared.has_options:
                raise _NotTouchstone("has no option line, such as '# Hz S DB R 50', above its data")
            yield number, line.split()


def _points(lines: Iterator[_Line], declared: _Declared) -> tuple[list[str], Doubles]:
    """The names of the parameters, and a row of numbers for each point."""
    numbers = array("d")
    names: list[str] = []
    size = last = 0
    is_noise = False
    for last, words in lines:
        try:
            row = [float(word.replace(",", ".")) for word in words]
        except ValueError:
            fault = Unreadable if size else _NotTouchstone
            raise fault(
                f"has no row of numbers in line {last}: {quoted(' '.join(words))}"
            ) from None
        # In version 1 only the first line of a point has an odd count.
        if not size and (declared.keywords or (numbers and len(row) % 2)):
            names = declared.names(len(numbers))
            size = 1 + 2 * len(names)
        if len(names) == 4 and len(row) == _NOISE_NUMBERS and not declared.keywords:
            is_noise |= not len(numbers) % size and row[0] <= numbers[-size]
            if is_noise:
                continue
        if is_noise or (size and len(numbers) % size + len(row) > size):
            raise Unreadable(f"is damaged at or just above line {last}: a point has {size} numbers")
        numbers.extend(row)
    if not size:
        raise _NotTouchstone("holds fewer than two points of Touchstone data")
    count, rest = divmod(len(numbers), size)
    if rest:
        raise Unreadable(f"seems truncated: the point that ends in line {last} is not whole")
    if (stated := int(declared.keywords.get("number of frequencies", count))) != count:
        raise Unreadable(f"is truncated or damaged: it states {stated:,} points, and has {count:,}")
    return names, np.frombuffer(numbers).reshape(count, size)


def _stimulus(values: Doubles, unit: str, source: OpenFile) -> Variable:
    """The first column. The format calls it frequency, even where it holds a sweep's times."""
    if unit not in _HERTZ_IN:
        return _vector("time", values, unit)
    reading, account = source.reading, source.account
    low, high = (float(end) * _HERTZ_IN[unit] for end in (values.min(), values.max()))
    stated = f"first column is stated as frequency, from {low:.10g} to {high:.10g} Hz"
    is_timed = reading.axis_column or reading.time_unit
    numbers_the_points = low <= 1 and high - low == values.size - 1
    is_radio = high >= _LOWEST_RADIO_HZ and not numbers_the_points
    if low == high:
        account.note(f"Every point is at {low:.10g} Hz")
    elif is_timed or reading.rate:
        (account.suspect if is_radio else account.warn)(
            f"The {stated}. The results hold only if this is a sweep over time"
        )
    elif is_radio and low > 0:
        raise Unreadable(
            f"is a sweep over frequency, not time: its {stated}. Record a CW time sweep, or "
            "give --sample-rate, in points per second, to count along this one regardless"
        )
    elif unit == "hz" and low == 0 and not is_radio and (values % 1).any():
        account.warn(f"The {stated}. That is no radio frequency, so it was read as seconds")
        return _vector("time", values, "s")
    else:
        raise Unreadable(
            f"its {stated}. If it holds the times of a CW sweep, give their unit, as in "
            "--time-unit s; if it numbers the points, give --sample-rate"
        )
    # Times that are too small for frequencies were scaled as if they were such.
    scale = 1 if is_radio else _HERTZ_IN[unit]
    return _vector("time" if is_timed else "frequency", values * scale)


def _refuse_angles(column: str, names: list[str], form: str) -> None:
    for number in map(int, re.findall(r"\d+", column)):
        if form != "ri" and number > 1 and (number % 2 or "," in column):
            name = names[min(number // 2, len(names)) - 1]
            raise Unreadable(
                f"--column: its pairs are a magnitude and an angle ({form.upper()}), not real and "
                f"imaginary parts. Name a parameter, as in --column {name}"
            )


TOUCHSTONE = FileFormat(
    "Touchstone", read, _SIGNATURE.encode(), [f".s{ports}p" for ports in range(1, 100)]
)
