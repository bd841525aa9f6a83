"""Cells of text: telling their kinds apart, and reading them as numbers."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from enum import Enum, auto
from typing import Any

import numpy as np
from numpy.typing import NDArray

from experiments.experiment import Mask
from experiments.text import fold
from experiments.traces.reading import names
from experiments.traces.reading.packed import PackedCells
from experiments.traces.reading.tables import Cells, Unreadable, quoted

_BLANKS = {"", "-", "--", "---", "?", ".", "na", "n/a", "n.a.", "<na>", "nan", "-nan", "nat"}
_BLANKS |= {"null", "none", "nil", "inf", "+inf", "-inf", "infinity", "-infinity", "∞", "-∞"}
_BLANKS |= {"#n/a", "#nv", "#value!", "#div/0!", "#num!", "#ref!"}
_BLANKS |= {"indeterminate", "complexinfinity"}
_REAL = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_PLAIN = re.compile(r"-?[0-9]+([.,][0-9]+)?(e[-+]?[0-9]+)?")
_NUMBER = re.compile(
    r"(?P<digits>[-+]?(?:\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d+)?|\d{1,3}(?:,\d{2,3})+(?:\.\d+)?"
    r"|\d{1,3}(?:\.\d{3})+(?:,\d+)?|\d+[.,]?\d*|[.,]\d+)(?:[ed][-+]?\d+)?) ?(?P<unit>[a-zμ]*)"
)
# Mathematica's 1.2`16. and 1.2*^-5, and the 1.2×10^-5 of print.
PRECISION_MARK = re.compile(r"(?<=[\d.])(``?)(\d+\.?\d*)?")
_POWER_OF_TEN = re.compile(r"(?<=[\d.]) ?(?:\*\^|[*×x·] ?10(?:\^|(?=-)))\(?([-+]?\d+)\)?")
COMPLEX = re.compile(rf"\(?(?:[-+]?{_REAL} ?(?=[-+]))?[-+]? ?{_REAL}[ij]\)?")
CLOCK = re.compile(r"(?<![\d:])\d{1,3}:\d\d(?::\d\d)?(?!\d)")
_MOMENT = re.compile(
    r"\d{1,4}([-/.])\d{1,2}\1\d{2,4}|\d{4}([-/.年]) ?\d{1,2}[-/.月] ?\d{1,2}|\d{8}[t_ ]\d{6}"
    r"|\d[-. ]+[a-z]{3,9}[-., ]+\d\d|[a-z]{3,9}\.? +\d{1,2},? +\d\d"
)
# A date, and a clock that does without colons, as in a file's name.
NAME_LIKE_MOMENT = re.compile(
    r"(?P<date>\d{4}(?P<a>[-/._])\d\d?(?P=a)\d\d?|\d\d?(?P<b>[-/._])\d\d?(?P=b)(?:\d\d){1,2}"
    r"|(?:19|20)\d{6}|\d\d?[-._ ]?[a-z]{3}[-._ ]?(?:\d\d){1,2})(?:[-t_. ]|, |__| at )"
    r"(?P<clock>\d\d?(?P<c>[-._])\d\d(?:(?P=c)\d\d?)?|\d\d?h\d\dm\d\d|\d{6}|\d\d?:\d\d:\d\d)"
    r"(?:(?:[.,:_]|(?<=-\d\d)-)(?P<fraction>\d+))?s?(?P<rest>(?:[ z+ap-].*)?)"
)
_ADDRESS = re.compile(r"(\w\w:){5}\w\w|(\d+\.){3}\d+")
_LONGEST_MOMENT = 45

_EITHER_MARK = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_WRITTEN_WITH = {
    "point": re.compile(r"[-+]?(\d*|\d{1,3}(,\d{2,3})*,\d{3})(\.\d*)?(e.*)?"),
    "comma": re.compile(r"[-+]?(\d*|\d{1,3}(\.\d{3})+)(,\d*)?(e.*)?"),
}


class Kind(Enum):
    BLANK = auto()
    NUMBER = auto()
    MOMENT = auto()
    WORD = auto()


def tidy(cell: str) -> str:
    """A cell without its case, fancy signs and spaces, or a spreadsheet's marks for text."""
    return " ".join(fold(unicodedata.normalize("NFKC", cell)).split()).lstrip("'=").strip("\"'[]")


def is_blank(cell: str) -> bool:
    return tidy(cell) in _BLANKS


def split_number(cell: str) -> tuple[str, str] | None:
    """The digits of a real number, and the unit that follows them."""
    if _PLAIN.fullmatch(cell):
        return cell, ""
    text = tidy(cell)
    match = _NUMBER.fullmatch(text) or _NUMBER.fullmatch(
        _POWER_OF_TEN.sub(r"e\1", PRECISION_MARK.sub("", text))
    )
    if match is None or (match["unit"] and not names.is_unit(match["unit"])):
        return None
    return match["digits"], match["unit"]


def kind_of(cell: str) -> Kind:
    if _PLAIN.fullmatch(cell):
        return Kind.NUMBER
    text = tidy(cell)
    if text in _BLANKS:
        return Kind.BLANK
    if split_number(text) or COMPLEX.fullmatch(text):
        return Kind.NUMBER
    if len(text) > _LONGEST_MOMENT or _ADDRESS.fullmatch(text):
        return Kind.WORD
    is_moment = CLOCK.search(text) or _MOMENT.search(text) or NAME_LIKE_MOMENT.fullmatch(text)
    return Kind.MOMENT if is_moment else Kind.WORD


def usual_kind(cells: Cells) -> Kind:
    """The commonest kind but for blanks, among cells spread over those given."""
    if isinstance(cells, np.ndarray):
        return Kind.MOMENT if cells.dtype.kind in "Mm" else Kind.NUMBER
    filled = [cell for cell in cells if cell]
    kinds = Counter(map(kind_of, filled[:: len(filled) // 50 + 1]))
    del kinds[Kind.BLANK]
    return max(kinds, key=kinds.__getitem__, default=Kind.BLANK)


def taken(cells: Cells, places: NDArray[np.intp]) -> Cells:
    if isinstance(cells, np.ndarray | PackedCells):
        return cells[places]
    return [cells[place] for place in places.tolist()]


def distinct(cells: Cells) -> Iterable[Any]:
    if isinstance(cells, PackedCells):
        return cells.distinct()[0]
    return np.unique(cells) if isinstance(cells, np.ndarray) else dict.fromkeys(cells)


def where_true(cells: Sequence[str], test: Callable[[str], bool]) -> Mask:
    """Each different cell is tested once."""
    if isinstance(cells, PackedCells):
        texts, codes = cells.distinct()
        return np.array(list(map(test, texts)), dtype=bool)[codes]
    verdicts = {cell: test(cell) for cell in set(cells)}
    return np.array([verdicts[cell] for cell in cells], dtype=bool)


class BadCell(Unreadable):
    """A cell that cannot be read, found by code that does not know its row."""

    def __init__(self, cell: str, reason: str) -> None:
        super().__init__(f"{quoted(cell)} {reason}")
        self.cell = cell


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that most cells prove. `1,234` and `1.234` prove nothing."""
    votes = 0
    for digits, _ in filter(None, map(split_number, cells)):
        if (marks := re.findall("[.,]", digits)) and not _EITHER_MARK.fullmatch(digits):
            groups_thousands = marks.count(marks[-1]) > 1
            votes += 1 if (marks[-1] == ",") != groups_thousands else -1
    return None if not votes else "comma" if votes > 0 else "point"


def with_point(digits: str, mark: str) -> str | None:
    """The digits as Python writes them, or None if they do not fit the decimal `mark`."""
    bare = re.sub("[ '’]", "", digits).replace("d", "e")
    if not _WRITTEN_WITH[mark].fullmatch(bare):
        return None
    return bare.replace(".", "").replace(",", ".") if mark == "comma" else bare.replace(",", "")


def sentinels(missing: Iterable[str]) -> list[float]:
    """Those values of `--missing` that are numbers."""
    found = []
    for digits, _ in filter(None, map(split_number, missing)):
        with suppress(ValueError):
            found.append(float(digits.replace(",", ".")))
    return found


class NumberReader:
    """Reads one column, and holds it to one decimal mark and one unit."""

    def __init__(self, missing: Sequence[str], decimal: str | None, likely: str | None) -> None:
        """`likely` is the decimal mark to fall back on, where the cells allow both."""
        self.decimal = decimal
        self.unit = ""
        self._likely = likely
        self._missing_words = {tidy(text) for text in missing if not sentinels([text])}

    def __call__(self, cells: Cells) -> NDArray[Any]:
        """In the type in which they were stored."""
        if isinstance(cells, np.ndarray):
            return cells
        if not isinstance(cells, PackedCells):
            return self._parse(list(cells))
        numbers, left = cells.numbers(self.decimal)
        others = self._parse(list(cells[left]))
        values = numbers.astype(others.dtype, copy=False)
        values[left] = others
        return values

    def _parse(self, cells: list[str]) -> NDArray[Any]:
        text = "\n".join(cells)
        if self.decimal is None and ("," in text or "." in text):
            self.decimal = self._choose_mark(cells)
        is_comma = self.decimal == "comma"
        if "_" not in text and not (is_comma and "." in text):
            plain = text.replace(",", ".").split("\n") if is_comma else cells
            with suppress(ValueError):
                if len(plain) == len(cells):
                    return np.array([cell or "nan" for cell in plain], dtype=float)
        known = {cell: self._parse_one(cell) for cell in dict.fromkeys(cells)}
        return np.array([known[cell] for cell in cells])

    def _choose_mark(self, cells: list[str]) -> str:
        marked = [cell for cell in cells if "," in cell or "." in cell][:2000]
        if mark := decimal_mark(marked) or self._likely:
            return mark
        for cell in marked:
            if "," in cell and split_number(cell):
                raise BadCell(
                    cell, "has a decimal comma or a thousands comma. Give --decimal comma or point"
                )
        return "point"

    def _parse_one(self, cell: str) -> complex:
        text = tidy(cell)
        if is_blank(text) or text in self._missing_words:
            return np.nan
        if COMPLEX.fullmatch(text):
            return complex(text.replace(" ", "").replace("i", "j"))
        if (parts := split_number(text)) is None:
            raise BadCell(cell, "is not a number. If it stands for no sample, give it to --missing")
        digits, unit = parts
        if unit and self.unit not in ("", unit):
            raise BadCell(cell, f"is not in {self.unit}, as the cells above it are")
        self.unit = unit or self.unit
        mark = self.decimal or "point"
        if (plain := with_point(digits, mark)) is None:
            raise BadCell(cell, f"does not fit a decimal {mark}. Check the file, or give --decimal")
        return float(plain)
