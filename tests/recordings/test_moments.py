"""Clocks without colons, and times that pass midnight with no date to show it."""

from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose
from openpyxl.utils.datetime import CALENDAR_MAC_1904

START = datetime(2024, 3, 15, 23, 59, 50)
DB = np.round(-60 + 8 * np.sin(np.arange(24) / 3), 2).tolist()


def table(form, step, start=START):
    stamps = (start + timedelta(seconds=step * n) for n in range(len(DB)))
    return "".join(f"{stamp:{form}},{x}\n" for stamp, x in zip(stamps, DB, strict=True))


@pytest.mark.parametrize(
    ("form", "step"),
    [
        ("%Y.%m.%d_%H.%M.%S", 1),
        ("%Y.%m.%d_%H.%M.%S.%f", 0.75),
        ("%Y-%m-%dT%H-%M-%SZ", 1),
        ("%Y-%m-%d-%H-%M-%S-%f", 0.75),
        ("%Y_%m_%d_%H_%M_%S_%f", 0.75),
        ("%Y_%m_%d %H:%M:%S", 1),
        ("%Y-%m-%d %H-%M", 60),
        ("%Y-%m-%d %H.%M", 60),
        ("%Y-%m-%d_%H%M%S", 1),
        ("%Y-%m-%d_%Hh%Mm%Ss", 1),
        ("%Y%m%d_%H-%M-%S", 1),
        ("%Y.%m.%d_%H.%M.%S:%f", 0.75),
        ("%d.%m.%Y %H.%M.%S", 1),
        ("%d_%m_%y_%H_%M_%S", 1),
        ("%m/%d/%Y %I.%M.%S %p", 1),
        ("%d-%b-%Y %H.%M.%S", 1),
        ("%H.%M.%S", 1),
        ("%H-%M-%S", 1),
        ("%H.%M.%S.%f", 0.75),
        ("%H_%M_%S", 1),
        ("%d.%m.%Y,%H.%M.%S", 1),
        ("1900-01-01 %H:%M:%S", 1),
    ],
)
def test_a_clock_is_read_whatever_parts_it(form, step, save, read):
    found = read(save(table(form, step)))
    assert_allclose(found.times, step * np.arange(len(DB)))
    assert_allclose(found.db, DB)
    assert (found.gaps, found.warnings) == ([], "")


def test_dates_and_addresses_are_not_taken_for_clocks(save, read):
    days = table("%d.%m.%y", 86400, datetime(2024, 3, 1))
    assert read(save(days)).rate == pytest.approx(1 / 86400)
    addressed = "".join(f"10.10.10.{n // 12},{x}\n" for n, x in enumerate(DB))
    assert "were not read" not in read(save(addressed), sample_rate=1).warnings


def test_a_dotted_clock_does_not_settle_the_order_of_its_date(save, refusal):
    text = table("%d.%m.%Y_%H.%M.%S", 1, datetime(2024, 3, 4, 23, 59, 50))
    assert "--day-first" in refusal(save(text))


@pytest.mark.parametrize("is_mac", [False, True])
@pytest.mark.parametrize(
    ("style", "day", "wraps"),
    [
        ("hh:mm:ss", 0, True),
        ("hh:mm:ss", 0, False),
        ("hh:mm:ss", 1, True),
        ("yyyy-mm-dd hh:mm:ss", 0, False),
        ("[h]:mm:ss", 0, False),
        ("[h]:mm:ss", 0, True),
    ],
)
def test_a_workbook_time_passes_midnight(style, day, wraps, is_mac, tmp_path, read):
    book = openpyxl.Workbook()
    if is_mac:
        book.epoch = CALENDAR_MAC_1904
    book.active.append(["time", "rssi"])
    for n, level in enumerate(DB):
        days = (86395 + n / 2) / 86400
        book.active.append([day + (days % 1 if wraps else days), level])
        book.active.cell(n + 2, 1).number_format = style
    book.save(tmp_path / "trace.xlsx")
    found = read(tmp_path / "trace.xlsx")
    assert_allclose(found.times, np.arange(len(DB)) / 2)
    assert (found.gaps, found.warnings) == ([], "")


def test_a_true_date_that_falls_back_passes_no_midnight(save, read):
    assert read(save(table("2024-03-15 %H:%M:%S", 1))).gaps == [10]


def test_fractions_of_a_day_are_not_taken_for_seconds(save, read):
    def timed(times):
        return save("time,rssi\n" + "".join(f"{t},{x}\n" for t, x in zip(times, DB, strict=True)))

    steps = np.arange(len(DB))
    path = timed((86395 + steps / 2) / 86400 % 1)
    assert "--time-unit d" in read(path).warnings
    found = read(path, time_unit="d")
    assert_allclose(found.times, steps / 2)
    assert (found.gaps, found.warnings) == ([], "")
    for rate in (1000, 300, 1024):
        assert not read(timed((steps + 1) / rate)).warnings
    assert not read(timed(0.5 + steps / 1000)).warnings
