"""Cells of text as times: dates, times of day, and both together."""

import re
import warnings
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd
from dateutil import parser
from numpy.typing import NDArray

from experiments.experiment import Doubles
from experiments.traces.reading.cells import BadCell, is_blank, tidy
from experiments.traces.reading.tables import Cells, Unreadable, quoted

COMPACT = re.compile(
    r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)[Tt_ -]?([0-2]\d)([0-5]\d)([0-5]\d)\.?(\d*)"
)
_DAY = 86400
_YEAR_FIRST = re.compile(r"\d{4}\D")
_ISO = re.compile(r"\d{4}-\d\d-\d\d")
_YEAR_LAST = re.compile(r"(?<![\d:])(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d\d)(?!\d)")
_CLOCK = re.compile(
    r"(?:(?<=\d)[t_])?(?<!\d)(\d{1,3}):([0-5]\d)(?::([0-6]\d))?(?:[.,:](\d+))?(?!\d)"
    r" ?(?:([ap])\.? ?m\b\.?)? ?(?:(?:z|utc|(?!oct|sat)[a-z]{1,3}t)\b)?"
    r" ?(?:([-+])(\d\d?):?(\d\d)?(?!\d))?"
)
_ELAPSED_DAYS = re.compile(r"(\d+) days?")
# A leap year, so that a log with no years may hold 29 February.
_DEFAULT_DATE = datetime(2000, 1, 1)
_NOT_A_TIME = "is not a date or time. If it stands for no sample, give it to --missing"


def has_open_order(cells: Sequence[str]) -> bool:
    """Whether the dates are written like 01/02/2024."""
    return any(map(_YEAR_LAST.search, cells[:50]))


def settle_day_first(slabs: Iterable[Cells]) -> bool | None:
    """The order that a day above 12 proves; None if there is one date, so that it is moot."""
    dates: dict[tuple[int, ...], str] = {}
    for cells in slabs:
        for first, mark, second, year in dict.fromkeys(_YEAR_LAST.findall("\n".join(cells))):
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
    """Reads one column. A time with no date is taken to pass midnight when it falls by 12 h."""

    def __init__(self, missing: Sequence[str], day_first: bool) -> None:
        self._missing = set(map(tidy, missing))
        self._day_first = day_first
        self._origin: np.datetime64 | None = None
        self._last_clock: float | None = None
        self._midnights = 0

    def __call__(self, cells: Cells) -> Doubles:
        stamps = cells if isinstance(cells, np.ndarray) else self._parse(cells)
        known = np.flatnonzero(~np.isnat(stamps))
        if not known.size:
            return np.full(len(cells), np.nan)
        if self._origin is None:
            self._origin = stamps[known[0]]
        seconds: Doubles = (stamps - self._origin) / np.timedelta64(1, "s")
        return seconds

    def _parse(self, cells: list[str]) -> NDArray[Any]:
        if _ISO.match(cells[0]) and not any(map(_ISO.match, self._missing)):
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
        if compact := COMPACT.fullmatch(text):
            text = "{}-{}-{} {}:{}:{}.{}0".format(*compact.groups())
        clock = _CLOCK.search(text)
        if clock is None and is_blank(text):
            return None
        date = (text[: clock.start()] + " " + text[clock.end() :] if clock else text).strip(" ,[]'")
        seconds, nanoseconds = _time_of_day(clock) if clock else (0, 0)
        if not date:
            return (seconds + self._passed_midnights(seconds) * _DAY) * 10**9 + nanoseconds
        if date not in days:
            days[date] = self._days_since_1970(date, cell)
        return (days[date] * _DAY + seconds) * 10**9 + nanoseconds

    def _passed_midnights(self, seconds: int) -> int:
        if self._last_clock is not None and seconds < self._last_clock - _DAY / 2:
            self._midnights += 1
        self._last_clock = seconds
        return self._midnights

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
