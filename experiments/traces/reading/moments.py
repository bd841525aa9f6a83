"""Cells of text as times: dates, times of day, and both together."""

import re
import warnings
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import datetime
from itertools import pairwise, takewhile
from typing import Any

import numpy as np
import pandas as pd
from dateutil import parser
from numpy.typing import NDArray

from experiments.experiment import Doubles
from experiments.traces.reading.cells import NAME_LIKE_MOMENT, BadCell, is_blank, tidy
from experiments.traces.reading.packed import PackedCells
from experiments.traces.reading.tables import Cells, Unreadable, quoted

COMPACT = re.compile(
    r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)[Tt_ -]?([0-2]\d)([0-5]\d)([0-5]\d)\.?(\d*)"
)
_DAY = 86400
_YEAR_FIRST = re.compile(r"\d{4}\D")
_ISO = re.compile(r"\d{4}-\d\d-\d\d")
_DASHED_CLOCK = re.compile(r".{11}\d\d?[-._]")
_YEAR_LAST = re.compile(r"(?<![\d:])(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d\d)(?!\d)")
_CLOCK = re.compile(
    r"(?:(?<=\d)[t_])?(?<!\d)(\d{1,3}):([0-5]\d)(?::([0-6]\d))?(?:[.,:](\d+))?(?!\d)"
    r" ?(?:([ap])\.? ?m\b\.?)? ?(?:(?:z|utc|(?!oct|sat)[a-z]{1,3}t)\b)?"
    r" ?(?:([-+])(\d\d?):?(\d\d)?(?!\d))?"
)
_BARE_CLOCK = re.compile(r"([01]?\d|2[0-3])([-._])([0-5]\d)\2([0-5]\d)(?:[-._,](\d+))?")
# A time with no date is given one by spreadsheets, which count from these days, and by Python.
_DAYS_ZERO = np.array(["1899-12-31", "1904-01-01"], "datetime64[ns]")
_YEAR = np.timedelta64(365, "D")
_ELAPSED_DAYS = re.compile(r"(\d+) days?")
# A leap year, so that a log with no years may hold 29 February.
_DEFAULT_DATE = datetime(2000, 1, 1)
_NOT_A_TIME = "is not a date or time. If it stands for no sample, give it to --missing"


def with_dates(dates: Cells, clocks: Cells) -> Cells:
    """Two columns as one of date-times."""
    if (
        isinstance(dates, PackedCells)
        and isinstance(clocks, PackedCells)
        and (joined := dates.followed_by(clocks))
    ):
        return joined
    pairs = zip(dates, clocks, strict=True)
    return [f"{date} {clock}" if date and clock else "" for date, clock in pairs]


def holds_bare_clocks(cells: Sequence[str]) -> bool:
    """Whether cells such as 10.11.12 are times of day, and neither dates nor addresses."""
    filled = [cell for cell in cells if cell]
    clocks = list(takewhile(bool, map(_BARE_CLOCK.fullmatch, filled)))
    if len(clocks) < max(min(len(filled), 20), 3):
        return False
    parts = [(int(x[1]), int(x[3]), int(x[4])) for x in clocks if x]
    steps = [(before, after) for before, after in pairwise(parts) if before != after]
    if sum(before < after for before, after in steps) < max(0.8 * len(steps), 2):
        return False
    _, minutes, seconds = ({0, *range(32, 60)} & set(field) for field in zip(*parts, strict=True))
    is_last_quickest = 2 * sum(before[:2] == after[:2] for before, after in steps) > len(steps)
    has_fraction = all(x and x[5] for x in clocks)
    return bool(minutes or (is_last_quickest and (seconds or has_fraction)))


def with_colons(clock: str) -> str:
    if not (parts := _BARE_CLOCK.fullmatch(clock)):
        return clock
    return f"{parts[1]}:{parts[3]}:{parts[4]}" + (f".{parts[5]}" if parts[5] else "")


def _as_usual(text: str) -> str:
    """`2024_03_15_10.00.00` as `2024-03-15 10:00:00`."""
    if compact := COMPACT.fullmatch(text):
        return "{}-{}-{} {}:{}:{}.{}0".format(*compact.groups())
    if not (parts := NAME_LIKE_MOMENT.fullmatch(text)):
        return text
    clock = ":".join(field.zfill(2) for field in re.findall(r"\d\d?", parts["clock"]))
    fraction = f".{parts['fraction']}" if parts["fraction"] else ""
    return f"{parts['date'].replace('_', '-')} {clock}{fraction}{parts['rest']}"


class Midnights:
    """Counts the days of times that have no date: a fall of over 12 h passes midnight."""

    def __init__(self) -> None:
        self._last, self._passed = np.nan, 0

    def __call__(self, seconds: Doubles) -> NDArray[np.int64]:
        """How many lie before each time. NaN stands for a time that is missing or has a date."""
        known = np.flatnonzero(~np.isnan(seconds))
        passes = np.zeros(seconds.size, np.int64)
        falls = -np.diff(seconds[known], prepend=self._last)
        passes[known] = (falls > _DAY / 2) & (falls <= _DAY)
        days = self._passed + np.cumsum(passes)
        if known.size:
            self._last, self._passed = seconds[known[-1]], days[-1]
        return days


def has_open_order(cells: Sequence[str]) -> bool:
    """Whether the dates are written like 01/02/2024."""
    return any(_YEAR_LAST.search(_as_usual(cell.lower())) for cell in cells[:50])


def settle_day_first(slabs: Iterable[Cells]) -> bool | None:
    """The order that a day above 12 proves; None if there is one date, so that it is moot."""
    dates: dict[tuple[int, ...], str] = {}
    for cells in slabs:
        some = cells[cells.minutes()[0]] if isinstance(cells, PackedCells) else cells
        text = "\n".join(some)
        if ":" not in text or "_" in text:
            text = "\n".join(map(_as_usual, text.lower().split("\n")))
        for first, mark, second, year in dict.fromkeys(_YEAR_LAST.findall(text)):
            if max(int(first), int(second)) > 12:
                return int(first) > 12
            dates[int(first), int(second), int(year)] = mark.join([first, second, year])
    if len(dates) > 1:
        raise Unreadable(
            f"dates such as {quoted(list(dates.values())[1])} may have the day or the month first. "
            "Give --day-first or --month-first"
        )
    return None


class MomentReader:
    """Reads one column, as seconds from its first time."""

    def __init__(self, missing: Sequence[str], day_first: bool) -> None:
        self._missing = set(map(tidy, missing))
        self._day_first = day_first
        self._origin: np.datetime64 | None = None
        self._midnights = Midnights()

    def __call__(self, cells: Cells) -> Doubles:
        stamps = cells if isinstance(cells, np.ndarray) else self._stamps(cells)
        known = np.flatnonzero(~np.isnat(stamps))
        if not known.size:
            return np.full(len(cells), np.nan)
        if stamps.dtype.kind == "M" and (stamps < np.datetime64("1971")).any():
            stamps = self._with_days_counted(stamps)
        if self._origin is None:
            self._origin = stamps[known[0]]
        seconds: Doubles = (stamps - self._origin) / np.timedelta64(1, "s")
        return seconds

    def _with_days_counted(self, stamps: NDArray[Any]) -> NDArray[Any]:
        """Times with no true date, as if they began on the first day of 1970."""
        epoch = np.datetime64(0, "s")
        for zero in _DAYS_ZERO:
            is_near = (stamps > zero - _YEAR) & (stamps < zero + _YEAR)
            stamps = np.where(is_near, stamps + (epoch - zero), stamps)
        seconds = (stamps - epoch) / np.timedelta64(1, "s")
        seconds[(stamps < epoch - _YEAR) | (stamps >= epoch + _YEAR)] = np.nan
        days = np.where(np.isnan(seconds), 0, self._midnights(seconds))
        return np.asarray(stamps + days * np.timedelta64(1, "D"))

    def _stamps(self, cells: Sequence[str]) -> NDArray[Any]:
        if not isinstance(cells, PackedCells) or any(":" in text for text in self._missing):
            return self._parse(list(cells))
        places, nanoseconds = cells.minutes()
        within = nanoseconds.view("timedelta64[ns]")
        minutes = self._parse(list(cells[places])) - within[places]
        stamps: NDArray[Any] = np.repeat(minutes, np.diff(places, append=len(cells))) + within
        return stamps

    def _parse(self, cells: list[str]) -> NDArray[Any]:
        # The library would take the minutes of 10-05 for a zone.
        is_iso = _ISO.match(cells[0]) and not _DASHED_CLOCK.match(cells[0])
        if is_iso and not any(map(_ISO.match, self._missing)):
            with suppress(ValueError):
                stamps = pd.to_datetime(cells, format="ISO8601", utc=True)
                return stamps.tz_localize(None).as_unit("ns").to_numpy()
        days: dict[str, int] = {}
        nanoseconds = [self._parse_one(cell, days) for cell in cells]
        return np.array(nanoseconds, dtype="datetime64[ns]")

    def _parse_one(self, cell: str, days: dict[str, int]) -> int | None:
        text = cell.strip().lower() if cell.isascii() else tidy(cell)
        if text in self._missing:
            return None
        text = _as_usual(text)
        clock = _CLOCK.search(text)
        if clock is None and is_blank(text):
            return None
        date = (text[: clock.start()] + " " + text[clock.end() :] if clock else text).strip(" ,[]'")
        seconds, nanoseconds = _time_of_day(clock) if clock else (0, 0)
        if not date:
            return seconds * 10**9 + nanoseconds
        if date not in days:
            days[date] = self._days_since_1970(date, cell)
        return (days[date] * _DAY + seconds) * 10**9 + nanoseconds

    def _days_since_1970(self, date: str, cell: str) -> int:
        if elapsed := _ELAPSED_DAYS.fullmatch(date):
            return int(elapsed[1])
        written = re.sub("[年月]", "-", date).replace("日", "")
        # The library would make a date of a lone number or weekday, and swap an impossible month.
        if len(re.findall(r"\d+|[a-z]+", written)) < 2 and not re.fullmatch(r"\d{8}", written):
            raise BadCell(cell, _NOT_A_TIME)
        numeric = _YEAR_LAST.search(written)
        if numeric and int(numeric[3 if self._day_first else 1]) > 12:
            order = "day" if self._day_first else "month"
            raise BadCell(cell, f"cannot have the {order} first. See --day-first and --month-first")
        day_first = self._day_first and numeric is not None and not _YEAR_FIRST.match(written)
        try:
            with warnings.catch_warnings(action="ignore"):
                day = parser.parse(
                    written, default=_DEFAULT_DATE, dayfirst=day_first, ignoretz=True
                )
        except (ValueError, OverflowError):
            raise BadCell(cell, _NOT_A_TIME) from None
        if day.hour or day.minute or day.second or not 1700 < day.year < 2250:
            raise BadCell(cell, _NOT_A_TIME)
        return int((day - datetime(1970, 1, 1)).days)


def _time_of_day(clock: re.Match[str]) -> tuple[int, int]:
    """Whole seconds from midnight UTC, and nanoseconds."""
    hour, minute, second, fraction, half, sign, zone_hours, zone_minutes = clock.groups()
    if second is None and fraction is not None:
        hour, minute, second = "0", hour, minute
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    seconds = 3600 * hours + 60 * int(minute) + int(second or 0)
    if sign:
        seconds -= int(sign + "1") * (3600 * int(zone_hours) + 60 * int(zone_minutes or 0))
    return seconds, int((fraction or "")[:9].ljust(9, "0"))
