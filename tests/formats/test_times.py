"""Dates, zones and clocks."""

import pytest

from hyeto.errors import InputError
from tests.formats.logs import depths, outages, rows, series

COPENHAGEN = {"timezone": "Europe/Copenhagen"}


def tips(*times):
    return "time\n" + "".join(f"{time}\n" for time in times)


def read_times(read, *times, **options):
    return [time for time, _, _ in rows(read(tips(*times), **options)[0])]


@pytest.mark.parametrize(
    ("written", "options", "utc"),
    [
        ("2024-07-01 12:00", COPENHAGEN, "2024-07-01T10:00:00Z"),
        ("2024-03-31 01:59", COPENHAGEN, "2024-03-31T00:59:00Z"),
        ("2024-03-31 03:00", COPENHAGEN, "2024-03-31T01:00:00Z"),
        ("2024-03-31 02:20", {"timezone": "+01:00"}, "2024-03-31T01:20:00Z"),
        ("2024-03-31 02:20", {"timezone": "UTC-8"}, "2024-03-31T10:20:00Z"),
        ("2024-10-27 02:20", COPENHAGEN | {"repeated_hour": "second"}, "2024-10-27T01:20:00Z"),
        ("2024-07-01T12:00Z", {"timezone": "+01:00"}, "2024-07-01T12:00:00Z"),
        ("2024-07-01 12:00 CDT", {}, "2024-07-01T17:00:00Z"),
        ("2024-07-01 12:00:01.25", {}, "2024-07-01T12:00:01.250000Z"),
        ("2024-07-01 12:00:01.123456789", {}, "2024-07-01T12:00:01.123456Z"),
        ("01/02/2024 12:00", {"date_order": "dmy"}, "2024-02-01T12:00:00Z"),
        ("01/02/2024 12:00 AM", {"date_order": "mdy"}, "2024-01-02T00:00:00Z"),
        ("01/02/03 12:00 PM", {"date_order": "ymd"}, "2001-02-03T12:00:00Z"),
        ("01/02/98 1 PM", {"date_order": "dmy"}, "1998-02-01T13:00:00Z"),
        ("02/02/2024 12:00", {}, "2024-02-02T12:00:00Z"),
        ("2024-12-31 24:00", {}, "2025-01-01T00:00:00Z"),
    ],
)
def test_times_follow_the_options(read, written, options, utc):
    assert read_times(read, written, **options) == [utc]


@pytest.mark.parametrize(("pattern", "order"), [("{}.06.24 10:00", "dmy"), ("24.06.{} 10:00", "ymd")])
def test_days_are_not_taken_for_two_digit_years(read, pattern, order):
    [data] = read(tips(*map(pattern.format, range(13, 20))))
    assert (rows(data)[0][0], data.description[0].date_order) == ("2024-06-13T10:00:00Z", order)
    assert any("scatter" in note for note in data.description[0].notes)


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ([f"{day:02}/02/2024 10:00" for day in range(1, 13)], "line 2: .* give --date-order dmy or mdy"),
        (["13/02/24 10:00"], "line 2: .* give --date-order dmy or ymd"),
        (["13/02/2024 10:00", "02/14/2024 10:00"], "line 3: line 2 has the day first"),
        (["2024-02-28 10:00", "2024-02-30 10:00"], "line 3: .* not a valid time"),
        (["2024-02-28 10:00", "2024-02-28 10:60"], "line 3: .* not a valid time"),
        (["2024-02-28 13:00 PM"], "line 2: .* not a valid time"),
        (["2024-02-28 13:00 XYZ"], "line 2: unknown time zone"),
        (["0001-01-01T00:00+02:00"], "line 2: .* years 1800 to 2199"),
        (["2024-02-28 10:00Z", "2024-02-28 11:00"], "line 3: this time has no offset"),
    ],
)
def test_a_time_that_is_not_one_instant_is_refused(read, times, message):
    with pytest.raises(InputError, match=message):
        read(tips(*times))


@pytest.mark.parametrize(
    ("written", "fault"), [("2024-03-31 02:20", "does not exist"), ("2024-10-27 02:20", "comes twice")]
)
def test_a_local_time_at_a_clock_change_is_refused_and_the_offset_suggested(read, written, fault):
    with pytest.raises(InputError, match=rf"line 2: .* {fault} .*--timezone=\+01:00"):
        read(tips(written), **COPENHAGEN)


def test_the_order_of_rows_tells_the_two_passes_of_the_repeated_hour_apart(read):
    times = read_times(
        read, *(f"2024-10-27 {at}" for at in ("02:10", "02:50", "02:20", "03:10")), **COPENHAGEN
    )
    assert [time[11:16] for time in times] == ["00:10", "00:50", "01:20", "02:10"]


def test_an_hourly_series_goes_through_the_repeated_hour(read):
    hours = zip((0, 1, 2, 2, 3, 4), (0, 0, 1.3, 0.7, 0, 0), strict=True)
    [data] = read("time,mm\n" + "".join(f"2024-10-27 {h:02}:00,{mm}\n" for h, mm in hours), **COPENHAGEN)
    assert (depths(data), outages(data)) == ([("10-27T00:00", 60, 1.3), ("10-27T01:00", 60, 0.7)], [])


def test_local_days_have_23_and_25_hours(read):
    [data] = read("date,mm\n2024-10-26,1\n2024-10-27,2\n2024-10-28,0\n", **COPENHAGEN)
    assert (depths(data), outages(data)) == ([("10-26T22:00", 1440, 1), ("10-27T23:00", 1500, 2)], [])


def test_the_option_overrides_the_headers_zone_and_says_so(read):
    [data] = read("time (UTC+2)\n2024-07-01 12:00\n", timezone="+01:00")
    assert rows(data)[0][0] == "2024-07-01T11:00:00Z"
    assert "the header says UTC+2" in data.warnings[0]


@pytest.mark.parametrize("year", [2001, 2085, 2255])
def test_a_reading_dated_years_off_is_set_aside_and_the_rest_count(read, year):
    [data] = read(tips("2020-06-13 10:00", f"{year}-01-01 00:00", "2020-06-13 10:05"))
    assert [time[:4] for time, _, _ in rows(data)] == ["2020", "2020"]
    assert f"line 3: {year}-01-01 00:00 is a year or more from" in data.warnings[0]


RESET = tips("2018-01-26 13:28", *(f"2001-01-01 00:0{at}" for at in range(8)), "2018-02-01 10:00")


def test_a_clock_that_is_reset_is_refused_with_its_line(read):
    with pytest.raises(InputError, match=r"line 3: the time jumps from 2018.* to 2001.*--clock-jumps"):
        read(RESET)


@pytest.mark.parametrize(
    ("choice", "count", "lost"), [("keep", 10, []), ("drop", 2, [("01-26T13:28", "02-01T10:00")])]
)
def test_the_rows_after_a_reset_are_kept_or_dropped_on_request(read, choice, count, lost):
    [data] = read(RESET, clock_jumps=choice)
    assert (len(data.readings), outages(data)) == (count, lost)
    assert "line 3: the time jumps" in data.warnings[0]


def test_years_pasted_in_the_wrong_order_are_no_jump(read):
    years = [series("tips", [1] * 12, 30 * 1440, f"{year}-01-15") for year in (2019, 2016, 2020, 2018, 2017)]
    assert len(read("".join(years))[0].readings) == 60


def test_nothing_is_set_aside_from_a_file_in_no_order(read):
    days = ["2020-06-13", "2001-01-01", "2020-06-14", "2010-01-01", "2005-01-01"]
    assert len(read_times(read, *(f"{day} 10:00" for day in days))) == 5
