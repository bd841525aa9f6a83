from datetime import datetime, timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose

# Across midnight and the end of a month.
MOMENTS = [datetime(2024, 1, 31, 23, 59, 56) + timedelta(seconds=2 * n) for n in range(6)]


def table(times, header="time,rssi", separator=","):
    lines = (f"{time}{separator}{-60.5 - index % 3}\n" for index, time in enumerate(times))
    return f"{header}\n{''.join(lines)}"


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%d %H:%M:%S",
        "%Y-%m-%dT%H:%M:%S.%fZ",
        "%Y-%m-%dT%H:%M:%S+05:30",
        "%Y/%m/%d %H:%M:%S",
        "%Y-%m-%d %H:%M:%S UTC",
        '"%Y-%m-%d %H:%M:%S,250"',
        "%d/%m/%Y %H:%M:%S",
        "%m/%d/%y %I:%M:%S %p",
        "%d.%m.%Y %H:%M:%S.%f",
        "%d-%b-%Y %H:%M:%S",
        '"%B %d, %Y %H:%M:%S"',
        "%a %b %d %H:%M:%S %Y",
        "%b %d %H:%M:%S",
        "%Y年%m月%d日 %H:%M:%S",
        "%Y%m%d_%H%M%S",
        "%Y%m%d%H%M%S",
        "%H:%M:%S",
        "%H:%M:%S.%f",
    ],
)
def test_date_times_in_the_usual_spellings(spelling, save, read, small_chunks):
    found = read(save(table(moment.strftime(spelling) for moment in MOMENTS)))
    assert_allclose(found.times, [0, 2, 4, 6, 8, 10])


@pytest.mark.parametrize(
    ("header", "separator", "between"),
    [("date,time,rssi", ",", ","), ("time rssi", " ", " "), ("", " ", " ")],
)
def test_a_date_and_a_time_in_two_columns(header, separator, between, save, read):
    times = [f"2024-03-{day:02}{between}10:00:00" for day in (1, 2, 3, 4)]
    assert_allclose(read(save(table(times, header, separator))).times / 86400, [0, 1, 2, 3])


def test_a_change_of_utc_offset_is_no_gap(save, read):
    times = ["01:59:58+01:00", "01:59:59+01:00", "03:00:00+02:00", "03:00:01+02:00"]
    for date in ("2024-03-31T", "31/03/2024 "):
        assert_allclose(read(save(table(date + time for time in times))).times, [0, 1, 2, 3])


def test_day_or_month_first_is_asked_only_where_it_matters(save, read, refusal, small_chunks):
    days = [f"{day:02}/02/2023 10:00" for day in range(1, 14)]
    assert "--day-first or --month-first" in refusal(save(table(days[:3])))
    assert_allclose(read(save(table(days[:3])), day_first=True).times / 86400, [0, 1, 2])
    assert_allclose(read(save(table(days[:3])), day_first=False).times / 86400, [0, 31, 59])
    assert_allclose(read(save(table(days))).times / 86400, range(13))
    assert "line 14" in refusal(save(table(days)), day_first=False)
    assert read(save(table(f"01/02/2023 10:0{minute}" for minute in range(4)))).times[-1] == 180


def test_two_part_times_need_their_unit(save, read, refusal):
    path = save(table(["04:58", "04:59", "05:00"]))
    assert "--time-unit min or --time-unit s" in refusal(path)
    assert_allclose(read(path, time_unit="s").times, [0, 1, 2])
    assert_allclose(read(path, time_unit="min").times, [0, 60, 120])


def test_a_bad_date_names_its_line(save, refusal):
    times = [*map(str, MOMENTS), "2024-02-30 00:00:00"]
    assert "line 8, column 'time': '2024-02-30 00:00:00'" in refusal(save(table(times)))


@pytest.mark.parametrize(
    ("name", "times", "options", "rate"),
    [
        ("t_ms", [0, 20, 40], {}, 50),
        ("Time [µs]", [0, 20, 40], {}, 5e4),
        ("t", [0, 20, 40], {"time_unit": "min"}, 1 / 1200),
        ("timestamp", [1700000000000, 1700000000020, 1700000000040], {}, 50),
        ("timestamp", [1700000000.0, 1700000000.5, 1700000001.0], {}, 2),
        ("time", ["0 days 23:59:59.5", "1 days 00:00:00", "1 days 00:00:00.5"], {}, 2),
    ],
)
def test_the_unit_of_numeric_times(name, times, options, rate, save, read):
    found = read(save(table(times, f"{name},rssi")), **options)
    assert found.rate == pytest.approx(rate, rel=1e-4)
    assert not found.warnings


def test_whole_numbers_with_no_unit_are_warned_of(save, read):
    assert "--time-unit" in read(save(table([0, 20, 40]))).warnings


GAPPED = table([0, 1, 2, 4, 5, 6, 7, 8, 9, 10, 11, 12, 42, 43], "t_s,rssi")


@pytest.mark.parametrize(
    ("max_gap", "gaps", "rate"), [(None, [3, 12], 1), (2, [12], 12 / 13), ("inf", [], 13 / 43)]
)
def test_gaps_take_no_time_unless_they_are_joined(max_gap, gaps, rate, save, read, small_chunks):
    found = read(save(GAPPED), max_gap=max_gap)
    assert (found.gaps, found.rate) == (gaps, pytest.approx(rate))


def test_a_sample_rate_that_hides_the_times_is_warned_of(save, read):
    assert "were not read" in read(save(GAPPED), sample_rate=1).warnings
    found = read(save(GAPPED), sample_rate=5, time_column=1)
    assert (found.gaps, found.rate) == ([3, 12], 5)
    assert "The times give 1 Hz" in found.warnings


def test_times_coarser_than_the_sampling_give_the_mean_rate(save, read):
    found = read(save(table(np.arange(1001) // 10, "t_s,rssi")))
    assert (found.gaps, found.rate) == ([], 10)
    assert "does not advance at 900 steps" in found.warnings


def test_a_clock_that_is_reset_makes_a_gap_and_no_negative_time(save, read):
    path = save(table([*range(200), *range(200)], "t_s,rssi"))
    assert read(path).gaps == [200]
    assert read(path, max_gap=np.inf).rate == 1


def test_newest_first(save, read):
    found = read(save(table(reversed(MOMENTS))))
    assert (found.gaps, found.rate) == ([], 0.5)
    assert "newest row comes first" in found.warnings


def test_jitter_is_no_gap(save, read):
    times = np.cumsum(np.random.default_rng(1).uniform(0.2, 1.8, 300))
    found = read(save(table(times)))
    assert found.gaps == []
    assert "irregular" in found.warnings


def test_a_trace_that_is_all_gaps_is_refused(save, refusal):
    assert "--max-gap" in refusal(save(GAPPED), max_gap=0.1)


@pytest.mark.parametrize(
    ("start", "step", "rate"), [(17 * 10**17, 500, 2e6), (17 * 10**11, 100, 10)]
)
def test_unix_stamps_keep_every_digit(start, step, rate, save, read):
    rows = "".join(f"{start + n * step},{-60 - n % 7}\n" for n in range(50))
    found = read(save(f"ts,rssi\n{rows},-61\n"))
    assert (found.rate, found.gaps) == (rate, [])


@pytest.mark.parametrize(("stated", "is_warned_of"), [(10, False), (20, True)])
def test_a_stated_rate_is_compared_with_the_times(stated, is_warned_of, tmp_path, read):
    np.savez(tmp_path / "a.npz", t=np.arange(9) / 10, rssi=-60.0 - np.arange(9), fs=stated)
    assert ("own sample rate" in read(tmp_path / "a.npz").warnings) == is_warned_of


def test_rows_that_were_sorted_by_their_value_are_suspected(save, read):
    rows = sorted((-60 - round(9 * np.sin(n / 7), 3), n) for n in range(300))
    found = read(save("rssi,t\n" + "".join(f"{x},{t}\n" for x, t in rows)), max_gap="inf")
    assert found.is_suspect
    assert "not in order of time" in found.warnings


@pytest.mark.parametrize(("start", "rate"), [(86_390, 1), (5 * 3600 + 1800, 50)])
def test_clocks_written_as_numbers(start, rate, save, read):
    seconds = (start + np.arange(70 * rate) / rate) % 86_400
    rows = (f"{x // 3600:02.0f}{x // 60 % 60:02.0f}{x % 60:05.2f},{-60 - x % 7}\n" for x in seconds)
    found = read(save("UTC,rssi\n" + "".join(rows)))
    assert (found.gaps, found.rate) == ([], pytest.approx(rate))


def test_seconds_in_bursts_are_no_clock(save, read):
    rows = (f"{x},{-60 - x % 7}\n" for x in range(100, 500) if x % 100 < 50)
    assert read(save("time,rssi\n" + "".join(rows))).times[-1] == 349
