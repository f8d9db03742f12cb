"""What a row holds: a tip, a count, a depth, a running total or an interval's rain."""

import re

import pytest

from hyeto.errors import InputError
from hyeto.rain.readings import Kind
from hyeto.rain.record import MemoryRecord
from tests.formats.logs import depths, log, outages, rows, series, told, total_mm


def test_two_rows_with_one_timestamp_are_two_tips(read):
    [data] = read("time\n2020-06-13 10:00\n2020-06-13 10:00\n")
    assert rows(data) == [("2020-06-13T10:00:00Z", 0, 1), ("2020-06-13T10:00:00Z", 1, 1)]
    assert data.warnings == ()


def test_the_numbering_does_not_depend_on_the_order_of_rows(read):
    one, two = "2020-06-13 10:00,1\n", "2020-06-13 10:00,2\n"
    assert rows(read("time,tips\n" + one + two)[0]) == rows(read("time,tips\n" + two + one)[0])


def test_two_downloads_in_one_file_bring_a_warning(read):
    [warning] = read(log("tips", [1, 1, 1]) * 2)[0].warnings
    assert "line 6: this time also stands further up" in warning


def test_a_record_that_the_logger_numbered_counts_once(read):
    [data] = read(log("record,rain_mm", ["7,0.2", "8,0.2"]) * 2)
    assert total_mm(data) == 0.4


@pytest.mark.parametrize(
    ("header", "values", "tip_mm", "tips"),
    [
        ("rain_mm", [0.2, 0.6, 0.2], 0.2, [1, 3, 1]),
        ("rain_mm", [0.1, 0.3, 0.2], 0.1, [1, 3, 2]),
        ("rain (in)", [0.01, 0.03, 0.01], 0.254, [1, 3, 1]),
        ("rain (0.1 mm)", [1, 3, 1], 0.1, [1, 3, 1]),
        ("tips,tip_mm", ["1,0.5", "3,0.5"], 0.5, [1, 3]),
        ("tips,Note: each tip = 0.01 in", [1, 3], 0.254, [1, 3]),
    ],
)
def test_whole_tips_of_an_evident_size_are_tips(read, header, values, tip_mm, tips):
    [data] = read(log(header, values))
    assert (data.station.tip_mm, data.description[0].tip_mm) == (tip_mm, tip_mm)
    assert (data.readings.of_kind(Kind.TIPS).value.tolist(), data.warnings) == (tips, ())


def test_other_depths_stay_depths(read):
    [data] = read(log("rain_mm", [0.13, 0.4, 0.07]))
    assert [(interval, mm) for _, interval, mm in depths(data)] == [(0, 0.13), (0, 0.4), (0, 0.07)]


def test_a_count_need_not_be_whole_on_request(read):
    assert total_mm(read(log("tips", [1.5, 1]), shape="counts", tip_mm=0.5)[0]) == 1.25


def test_a_tip_size_does_not_scale_depths(read):
    [data] = read(log("rain_mm", [0.2, 0.4]), tip_mm=0.5)
    assert (total_mm(data), "not whole tips of 0.5 mm" in data.warnings[0]) == (0.6, True)


@pytest.mark.parametrize(
    ("header", "values", "options", "tips", "remark"),
    [
        ("counter", [80, 17, 80, 81], {}, 1, "glitch"),
        ("counter", [286, 0, 1], {}, 1, "restart"),
        ("counter", [254, 1], {"counter_bits": 8}, 3, ""),
        ("counter", [9, 9, 0], {}, 0, "restart"),
        ("Rain today (mm)", [1.8, 1.8, 0], {}, 0, "restart"),
        ("Rain since last (mm)", [0.4, 0.2, 0.4], {}, 5, ""),
        ("count", [0, 1, 9], {}, 9, "line 1: .* running total"),
        ("count", [52_000, 52_001], {}, 1, "line 1: .* running total"),
        ("Cumulative tips", [52_000, 52_000, 52_003], {}, 3, ""),
        ("tips", [0, 1, 9], {"shape": "running-count"}, 9, ""),
        ("tips", [0, 1, 9], {}, 10, "line 1: .* --shape running-count"),
        ("count", [1, 2, 1], {}, 4, ""),
        ("Akkumuleret nedbør mm", [103.4, 103.6, 104.2], {}, 4, ""),
        ("rain_mm", [round(0.2 * n, 1) for n in range(5, 20)], {}, 14, "line 1: .* running total"),
        ("counter", [999, '"1,000"', '"1,001"'], {"decimal": "point"}, 2, ""),
    ],
)
def test_a_running_total_gives_the_tips_between_its_rows(read, header, values, options, tips, remark):
    [data] = read(log(header, values), **options)
    assert data.readings.value.sum() == tips
    assert re.search(remark, told(data)[0]) if remark else not told(data)


def test_a_total_that_falls_a_little_is_no_restart(read):
    [data] = read(log("cumulative mm", [100, 100.5, 100.41, 100.32, 100.23, 100.14, 100.05, 100.83]))
    assert total_mm(data) == 0.83


@pytest.mark.parametrize("arrange", [reversed, lambda lines: lines[1::2] + lines[::2]])
def test_a_running_count_may_be_unsorted(read, arrange):
    lines = [f"2020-06-13 10:{at // 2:02},{at}\n" for at in range(12)]
    [data] = read("time,counter\n" + "".join(arrange(lines)))
    assert (data.readings.value.sum(), data.warnings) == (11, ())


@pytest.mark.parametrize(
    ("content", "option"),
    [
        (log("rain_mm", [0.2, 0.4, 0.6, 0.8]), "--shape running-depth"),
        (log("count", [286, 0, 1]), "--shape running-count"),
        (log("tips", range(20)), "--shape running-count"),
        (series("rain_mm", ([0] * 5 + [0.2, 0.4] + [1.4] * 17) * 3, 60), "--shape running-depth"),
        (series("accumulated mm", [0, 0.3] * 20), "--shape running-depth"),
        (series("rain_mm", [0.3, 0.5, 0.2, None] * 4), "--shape wet-intervals"),
        (log("counter", [999, '"1,000"']), "--decimal"),
        (log("rain", [0.01, 0.03, 0.01]), "--depth-unit"),
        (log("rain", [3, 2, 5]), "--depth-unit"),
        (series("rain", [0, 0.1, 0.3, 0, 0]), "--depth-unit"),
        (log("rain (inches)", [0.2, 0.2]), "--depth-unit"),
        (series("precip_in", [0, 0.4, 0.2, 0, 0]), "--depth-unit"),
        ("time,rain_mm\n,inch\n2020-06-13 10:00,0.2\n", "--depth-unit"),
        (log("tips,rain_mm", ["1,0.2"]), "--column"),
    ],
    ids=lambda value: value[:24],
)
def test_what_the_file_cannot_settle_is_refused_with_the_option(read, content, option):
    with pytest.raises(InputError, match=option):
        read(content)


def test_the_option_settles_a_unit_that_the_header_gets_wrong(read):
    [data] = read(log("rain (inches)", [0.2, 0.2]), depth_unit="mm")
    assert (total_mm(data), "the header says in" in data.warnings[0]) == (0.4, True)


def test_a_unit_that_only_the_steps_show_is_named(read):
    [data] = read(log("gauge", [0.2, 0.2]))
    assert (total_mm(data), "read as mm" in data.warnings[0]) == (0.4, True)


@pytest.mark.parametrize(("debounce_ms", "mm", "warnings"), [(0, 0.6, 1), (50, 0.2, 0)])
def test_switch_bounce_counts_unless_there_is_a_debounce_time(read, debounce_ms, mm, warnings):
    content = "time\n" + "".join(f"2020-06-13 10:00:01.{ms:03}\n" for ms in (0, 4, 11))
    [data] = read(content, debounce_ms=debounce_ms)
    assert (total_mm(data), sum("--debounce-ms" in each for each in told(data))) == (mm, warnings)


def test_an_intervals_depth_is_spread_over_it(read):
    [data] = read(series("rain_mm", [0, 1.2, 0.6, 0, 0]))
    [event] = MemoryRecord(data.facts()).events()
    assert depths(data) == [("06-13T10:10", 10, 1.2), ("06-13T10:20", 10, 0.6)]
    assert event.intensities_um_s.tolist() == pytest.approx([2] * 10 + [1] * 10)
    assert str(MemoryRecord(data.facts()).period) == "2020-06-13T09:50:00Z to 2020-06-13T10:40:00Z"


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (series("rain_mm", [0, 1.2, 0, 0]), {}),
        (series("rain_mm", [1.2, 0, 0, 0]), {"stamp": "start"}),
        (series("rain_mm", [1.2, 0, 0, 0]).replace("time", "start_time"), {}),
        (series("rain_mm", [0, 1.2, 0, 0]).replace(":00,", ":02,"), {}),
        (series("rain_mm", [None, 1.2]), {"interval_min": 10}),
        (series("tips", [0, 6] + [0] * 10), {}),
        (series("cumulative mm", [7, 8.2, 8.2, 8.2]), {}),
        ("from,to,mm\n2020-06-13 10:00,2020-06-13 10:10,1.2\n", {}),
    ],
    ids=repr,
)
def test_an_interval_may_be_told_in_several_ways(read, content, options):
    [data] = read(content, **options)
    assert (depths(data), data.warnings) == ([("06-13T10:10", 10, 1.2)], ())


@pytest.mark.parametrize("absent", ["", "NaN", "NAN", "-9999", "-99.9", "9999", "NA", "M", None])
def test_a_missing_interval_is_an_outage_and_not_dry(read, absent):
    [data] = read(series("rain_mm", [0, 1.2, 0, absent, absent, 0.3, 0, 0]), missing="M")
    assert (outages(data), total_mm(data)) == ([("06-13T10:20", "06-13T10:40")], 1.5)
    assert MemoryRecord(data.facts()).observed_years() * 365.25 * 1440 == pytest.approx(60)


@pytest.mark.parametrize("absent", ["", "NaN", "-9999"])
def test_an_empty_value_among_tips_starts_missing_data(read, absent):
    [data] = read(f"time,tips\n2020-06-13 10:00,1\n2020-06-13 11:00,{absent}\n2020-06-15 09:30:10,1\n")
    assert outages(data) == [("06-13T11:00", "06-15T09:30")]


def test_rain_that_a_total_gained_in_a_gap_is_no_cloudburst(read):
    [data] = read(series("cumulative mm", [1, 1, 1, 1, None, None, 7, 7, 7, 7]))
    assert (depths(data), outages(data)) == ([("06-13T11:00", 30, 6)], [])
    [data] = read(series("cumulative mm", [1, 1, 1, 1, *[None] * 8, 7, 7, 7, 7]))
    assert (depths(data), outages(data)) == ([("06-13T12:00", 90, 6)], [("06-13T10:30", "06-13T12:00")])


def test_a_gap_is_judged_by_the_step_of_its_own_time(read):
    hourly = series("mm", [0, 0.5] + [0] * 10, 60, "2020-06-13 00:00")
    finer = series("mm", [0] * 8 + [None] * 11 + [0.3] + [0] * 8, 5, "2020-06-13 11:05")
    [data] = read(hourly + finer)
    assert depths(data) == [("06-13T01:00", 60, 0.5), ("06-13T12:40", 5, 0.3)]
    assert outages(data) == [("06-13T11:40", "06-13T12:35")]


@pytest.mark.parametrize(("shape", "gaps"), [("wet-intervals", 0), ("intervals", 3)])
def test_absent_rows_are_dry_only_on_request(read, shape, gaps):
    [data] = read(series("rain_mm", [0.3, 0.5, 0.2, None] * 4), shape=shape)
    assert (len(outages(data)), {minutes for _, minutes, _ in depths(data)}) == (gaps, {10})


def test_whole_tips_in_each_minute_give_the_events_of_a_tip_file(read):
    [data] = read(series("rain_mm", [0, 0.2, 0, 0.4, 0], 1))
    assert rows(data) == [("2020-06-13T10:01:00Z", 0, 1), ("2020-06-13T10:03:00Z", 0, 2)]


def test_tips_between_hourly_dry_rows_are_not_spread(read):
    [data] = read(series("rain_mm", [0] * 20, 60) + "2020-06-13 11:07:13,0.2\n2020-06-13 11:09:40,0.2\n")
    assert (data.description[0].shape, data.readings.value.sum()) == ("depths", 2)


def test_intervals_that_drift_off_the_whole_minutes_are_still_spread(read):
    seconds = [at * 607 for at in range(30)]
    lines = (f"2020-06-13 {s // 3600:02}:{s // 60 % 60:02}:{s % 60:02},{s % 2 * 1.3}\n" for s in seconds)
    [data] = read("time,mm\n" + "".join(lines))
    assert ({minutes for _, minutes, _ in depths(data)}, outages(data)) == ({10, 11}, [])


def test_dry_rows_at_uneven_times_do_not_make_tips_a_series(read):
    days = [series("mm", [0, 0.2, 0.4, 0.2, 0.2], 1, f"2020-06-1{day} 1{day}:00") for day in range(5)]
    [data] = read("".join(days))
    assert (data.description[0].shape, outages(data)) == ("depths", [])


@pytest.mark.parametrize(
    ("values", "option"),
    [([1.3, 0.2, 0.7, 0.1], "--shape depths"), ([0, 1.3, 0, 0, *[None] * 20, 0], "--shape wet-intervals")],
)
def test_a_doubtful_series_names_the_other_reading(read, values, option):
    [data] = read(series("mm", values))
    assert (data.description[0].shape, option in data.warnings[0]) == ("intervals", True)


def test_a_date_alone_is_that_day(read):
    [data] = read("Dato;Nedbør (mm)\n13.06.2020;12,5\n14.06.2020;0\n16.06.2020;T\n")
    assert (depths(data), outages(data)) == ([("06-14T00:00", 1440, 12.5)], [("06-15T00:00", "06-16T00:00")])


def test_an_interval_written_twice_counts_once(read):
    assert total_mm(read(series("mm", [0, 1.3, 0, 0]) * 2)[0]) == 1.3


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (
            series("mm", [0, 1.3, 0, 0]) + "2020-06-13 10:10,0.4\n",
            {},
            "line 6: .* in line 3, with other rain",
        ),
        (series("mm", [0, 1.3, 0, 0]), {"interval_min": 60}, "would overlap"),
        ("date,mm\n2020-01-01,50\n2020-02-01,30\n2020-03-01,0\n", {}, "a month or more apart"),
        ("from,to,mm\n2020-06-13 10:00,2020-06-13 09:00,1\n", {}, "line 2: the interval is -60 minutes"),
    ],
)
def test_intervals_that_cannot_be_are_refused(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)
