"""Totals that would count the same rain several times, and counters that go wrong for many rows."""

import json
from datetime import timedelta
from functools import cache

import numpy as np
import pytest

from hyeto.errors import InputError
from hyeto.formats.options import ReadOptions
from hyeto.formats.readers.arrays import from_columns
from hyeto.rain.record import MemoryRecord
from hyeto.simulator.weather import year_of_rain
from tests.formats.logs import depths, log, outages, series, told, total_mm

NEW_YEAR = np.datetime64("2021-01-01T00:00:00")


@cache
def rain(step_min, tip_mm=0.2, days=60):
    """Each step's simulated rain, as a bucket of that size shows it."""
    fallen = year_of_rain(np.random.default_rng(7))[: days * 1440].cumsum()[step_min - 1 :: step_min]
    return np.diff(np.floor(fallen / tip_mm), prepend=0) * tip_mm


def rolled(values, rows):
    return np.convolve(values, np.ones(rows))[: len(values)].round(3)


def so_far(values, rows):
    return values.reshape(-1, rows).cumsum(axis=1).ravel().round(3)


def read_values(values, step_min, late_s=0, **options):
    seconds = np.arange(1, len(values) + 1) * step_min * 60 + late_s
    times = NEW_YEAR + seconds.astype("timedelta64[s]")
    return from_columns(times, np.round(values, 6), ReadOptions(depth_unit="mm", **options))


@pytest.mark.parametrize("tip_mm", [0.2, 0.254, 0.01, 1e-6])
@pytest.mark.parametrize("step_min", [1, 5, 10, 60])
@pytest.mark.parametrize("days", [30, 365])
def test_each_rows_own_rain_brings_no_word(step_min, tip_mm, days):
    values = rain(step_min, tip_mm, days)
    data = read_values(values, step_min)
    assert (total_mm(data), data.warnings) == (pytest.approx(values.sum(), abs=0.01), ())


@pytest.mark.parametrize(("step_min", "rows"), [(1, 10), (5, 12), (10, 6), (60, 24)])
def test_intervals_that_were_cut_into_finer_rows_bring_no_word(step_min, rows):
    for values in np.split(rain(step_min * rows, days=360), 10):
        data = read_values(values.repeat(rows) / rows, step_min, interval_min=step_min)
        assert (total_mm(data), data.warnings) == (pytest.approx(values.sum(), abs=0.01), ())


@pytest.mark.parametrize(
    "storm", [[0.2] * 6, [0.2] * 60, [1, 2, 3, 4, 5, 6, 5, 4, 3, 2, 1], [0.2, 0] * 40, [0.2, 0.2, 0] * 40]
)
@pytest.mark.parametrize("step_min", [1, 10])
def test_a_made_up_storm_is_read_as_it_stands(read, storm, step_min):
    [data] = read(series("rain_mm", [0] * 20 + storm + [0] * 20, step_min))
    assert total_mm(data) == round(sum(storm), 3)
    # Ten hours of the very same rain is also what a total or a stuck gauge shows.
    assert len(data.warnings) == (len(storm) * step_min == 600)


@pytest.mark.parametrize("tip_mm", [0.2, 0.01])
@pytest.mark.parametrize(
    ("step_min", "window"), [(1, 10), (1, 60), (5, 60), (10, 30), (10, 60), (5, 1440), (10, 1440), (60, 1440)]
)
def test_a_rolling_total_is_refused(step_min, window, tip_mm):
    with pytest.raises(InputError, match=rf"item \d+: .* each rise for {window:,} min.* --shape intervals"):
        read_values(rolled(rain(step_min, tip_mm), window // step_min), step_min)


@pytest.mark.parametrize("flaw", ["rounded", "gaps", "drift"])
def test_a_rolling_total_is_noticed_in_an_imperfect_log(flaw):
    values, late_s = rolled(rain(5, 0.254), 12), 0
    if flaw == "rounded":
        values = values.round(1)
    elif flaw == "gaps":
        values[np.random.default_rng(1).random(len(values)) < 0.03] = np.nan
    else:
        late_s = np.arange(len(values)) * 2
    with pytest.raises(InputError, match="as the rain of the last hour does"):
        read_values(values, 5, late_s)


def test_one_shower_in_a_rolling_total_brings_a_warning_that_the_option_settles(read):
    content = series("rain_mm", [0, 0, 1.3, 1.7, 1.7, 1.7, 1.7, 1.7, 0.4, 0, 0])
    [warning] = read(content)[0].warnings
    assert "line 4: 'rain_mm' keeps each rise for 60 minutes" in warning
    assert read(content, shape="intervals")[0].warnings == ()


def test_a_rolling_total_that_is_never_dry_is_noticed(read):
    values = np.zeros(600)
    values[np.random.default_rng(2).choice(600, 40, replace=False)] = 0.2
    with pytest.raises(InputError, match="as the rain of the last 24 hours does"):
        read(series("rain_mm", rolled(values, 144)[144:]))


def test_a_rolling_total_is_no_running_total_either(read):
    content = series("Accumulated rain (mm)", rolled(rain(10), 144))
    with pytest.raises(InputError, match="last 24 hours"):
        read(content)
    assert "last 24 hours" in read(content, shape="running-depth")[0].warnings[0]


@pytest.mark.parametrize("tip_mm", [0.2, 0.01])
@pytest.mark.parametrize(
    ("step_min", "cycle_min", "cycle"),
    [(1, 10, "10 minutes"), (5, 60, "hour"), (10, 60, "hour"), (10, 1440, "day"), (60, 1440, "day")],
)
def test_a_total_that_starts_anew_by_the_clock_gives_each_rows_rain(step_min, cycle_min, cycle, tip_mm):
    values = rain(step_min, tip_mm)
    totals = so_far(values, cycle_min // step_min)
    data, stated = read_values(totals, step_min), read_values(totals, step_min, shape="running-depth")
    [warning] = data.warnings
    assert f"one time in each {cycle}," in warning
    rows = [
        [(end, mm) for end, _, mm in depths(each)] for each in (data, stated, read_values(values, step_min))
    ]
    assert rows[0] == rows[1] == rows[2]
    assert told(stated) == []


def test_rows_that_state_their_interval_may_be_totals_too(read):
    def stated(values):
        times = NEW_YEAR + np.arange(len(values) + 1) * 600
        return "from,to,rain_mm\n" + "".join(map("{},{},{}\n".format, times, times[1:], values))

    values = rain(10)
    for totals, pattern in (rolled(values, 6), "last hour"), (so_far(values, 144), "in each day"):
        with pytest.raises(InputError, match=pattern):
            read(stated(totals))
    [data] = read(stated(so_far(values, 144)), shape="running-depth")
    assert depths(data) == depths(*read(stated(values.round(1))))


def test_an_events_total_so_far_is_not_taken_for_a_rolling_one():
    values = rain(10)
    totals = values.cumsum()
    totals -= np.maximum.accumulate(totals * (rolled(values, 144) == 0))
    with pytest.raises(InputError, match="may be a running total"):
        read_values(totals, 10)
    data = read_values(totals, 10, shape="running-depth")
    assert (total_mm(data), len(told(data))) == (pytest.approx(values.sum()), 1)


def test_a_daily_total_may_follow_summer_time():
    values = rain(10)
    half = len(values) // 2
    totals = np.concatenate((so_far(values[:half], 144)[:-6], so_far(values[half - 6 : -6], 144)))
    assert total_mm(read_values(totals, 10)) == pytest.approx(values[:-6].sum())


def test_a_few_hours_of_an_hourly_total_bring_a_warning(read):
    hours = [0, 0, 0.2, 0.2, 0.2, 0.2], [0] * 6, [0, 0.4, 0.4, 0.4, 0.4, 0.4], [0, 0, 0, 0.2, 0.2, 0.2], [0]
    [warning] = read(series("rain_mm", [mm for hour in hours for mm in hour]))[0].warnings
    assert "line 8: 'rain_mm' falls only at one time in each hour" in warning
    assert "--shape running-depth" in warning


def test_a_total_that_is_reset_before_it_is_written_says_what_it_lacks():
    totals = so_far(rain(10, days=365), 6)
    totals[5::6] = 0
    assert "lacks the rain of the step before" in read_values(totals, 10, shape="running-depth").warnings[0]


@pytest.mark.parametrize("values", [[0] * 9 + [0.6] * 40, [0] * 9 + [0.2] * 40 + [0.6] * 40 + [0] * 9])
def test_a_value_that_stays_for_hours_is_named(read, values):
    [warning] = read(series("rain_mm", values))[0].warnings
    assert f"line 11: 'rain_mm' stays at {values[9]} for 40 rows" in warning


@pytest.mark.parametrize("value", [0.6, 0.2, 12.47, 3])
@pytest.mark.parametrize(("step_min", "absent"), [(1, 0), (5, 0), (5, 60), (60, 0)])
def test_a_value_that_never_changes_is_named(read, value, step_min, absent):
    half = [value] * (720 // step_min)
    [data] = read(series("rain_mm", half + [None] * absent + half, step_min))
    assert f"'rain_mm' stays at {value:g} for" in "".join(data.warnings)
    assert "--shape running-depth" in "".join(data.warnings)
    [data] = read(series("rain_mm", half + half, step_min), shape="running-depth")
    assert (total_mm(data), told(data)) == (0, [])


@pytest.mark.parametrize(("step_min", "rows"), [(1, 18), (5, 6), (10, 3), (10, 18), (15, 9), (60, 2)])
@pytest.mark.parametrize("stated", [False, True])
def test_a_total_that_is_written_only_when_it_changes_has_no_outages(read, step_min, rows, stated):
    totals = [0]
    for shower in range(10):
        totals += [None] * ((2000 + 660 * shower) // step_min)
        totals += [round(3.6 * (shower + (row + 1) / rows), 1) for row in range(rows)]
    [data] = read(series("cumulative rain (mm)", totals, step_min), interval_min=step_min if stated else None)
    events = MemoryRecord(data.facts()).events()
    assert (total_mm(data), outages(data), told(data), len(events)) == (36, [], [], 10)
    assert max(event.duration_min for event in events) == pytest.approx(step_min * rows, abs=step_min)


def test_an_hours_total_that_is_repeated_in_its_rows_is_named():
    [warning] = read_values(rain(60).repeat(6), 10).warnings
    assert "keep one row in each hour" in warning


GLITCHES = [[0] * 4, [0] * 50, [900] * 4, [17, 18, 17, 18, 17], [900, 17, 4000, 0, 0, 700], [65_535] * 9]


@pytest.mark.parametrize("glitch", GLITCHES, ids=str)
@pytest.mark.parametrize(("name", "each"), [("counter", 1), ("cumulative mm", 0.2), ("cumulative in", 0.01)])
def test_a_long_glitch_in_a_table_is_no_rain(read, glitch, name, each):
    counts = [79, 80, *glitch, 81, 82, 82]
    [data] = read(log(name, [round(count * each, 2) for count in counts]))
    [warning] = told(data)
    assert total_mm(data) == (0.762 if each == 0.01 else 0.6)
    assert "the counter is off by" in warning


def test_the_rain_of_a_long_glitch_is_spread_over_it(read):
    [data] = read(series("counter", [500] * 5 + [0] * 5 + [512] * 5))
    assert depths(data) == [("06-13T11:40", 60, 2.4)]


@pytest.mark.parametrize(
    ("counts", "tips"),
    [
        ([80, *[900] * 4, *[81] * 6, *[900] * 4, 82], 2),
        ([80, 900, *[81] * 6, 900, 82], 2),
        ([80, 0, *range(1, 69), 81, 81], 81),
        ([0, *[15] * 6, 0, 0], 15),
        ([250, 0, *range(12, 253, 12), 252], 252),
        ([70, 92, 6, 7, 21, 24, 24, 70, 70], 92),
    ],
)
def test_right_counts_are_not_taken_for_a_long_glitch(read, counts, tips):
    assert total_mm(*read(log("counter", counts))) == round(0.2 * tips, 1)


def test_a_glitch_that_may_be_a_restart_and_a_shower_counts_with_a_warning(read):
    [data] = read(series("counter", [15] * 3 + [0] * 5 + [25] * 3, 60))
    assert total_mm(data) == 5
    assert "the counter falls at 2020-06-13T13:00" in told(data)[0]


def test_a_shower_after_one_of_many_restarts_is_not_skipped(read):
    [data] = read(series("counter", [5, 20, 45, 0, 12, 30, 0, 0, 0, 0, 0, 31, 31, 0, 0], 1440))
    assert total_mm(data) == 20.2


def test_a_fall_to_more_than_can_have_rained_is_no_restart(read):
    [data] = read(log("counter", [900, 901, 81, 82, 82, 82]))
    assert total_mm(data) == 0.4
    assert "the counter jumps by 164.0 mm at 2020-06-13T10:03" in told(data)[0]


def test_glitches_at_one_time_of_day_are_no_daily_reset(read):
    counts = [300] * 30 + [305] * 120
    counts[40] = counts[64] = 0
    [data] = read(series("counter", counts, 60))
    assert (total_mm(data), ["glitch" in warning for warning in told(data)]) == (1, [True])


def test_a_long_glitch_in_a_daily_total_is_no_rain():
    values = rain(10)
    totals = so_far(values, 144)
    at = next(at for at in np.flatnonzero(totals > 3) if 10 < at % 144 < 130)
    totals[at + 1 : at + 7] = 655.35
    assert total_mm(read_values(totals, 10)) == pytest.approx(values.sum())


@pytest.mark.parametrize("glitch", [[0] * 4, [900] * 4])
def test_a_long_glitch_in_readings_is_no_rain(read, glitch):
    times = (NEW_YEAR.item() + timedelta(minutes=at) for at in range(9))
    counts = [80, *glitch, 81, 81, 81, 81]
    lines = (
        json.dumps({"station": "a", "time": f"{time.isoformat()}Z", "counter": count}) + "\n"
        for time, count in zip(times, counts, strict=True)
    )
    [data] = read("".join(lines))
    assert total_mm(data) == 0.2
    assert "skipped as a glitch" in MemoryRecord(data.facts()).warnings()[0]


@pytest.mark.parametrize(
    ("values", "depth_mm"),
    [
        ([3, 4, 5, 0, 1, 2, 3], 5),
        ([10, 12], 2),
        ([0.6] * 10, 0),
        ([10, 10.4, 11, 10.9, 11, 11.6], 1.6),
        ([942.2, 942.2, 943.2, 945.2, 945.2], 3),
        ([0, 0, 1.2, 0.4, 0, 0, 0, 0.2, 0], 1.8),
    ],
)
def test_a_column_named_as_a_readings_total_is_one_unless_it_rests_at_zero(read, values, depth_mm):
    assert total_mm(*read(series("total_mm", values))) == depth_mm
