from datetime import UTC, datetime

import numpy as np
import pytest

from hyeto.errors import InputError, LimitError
from hyeto.queries.network.uptime import CalendarUnit, UptimeQuery
from hyeto.queries.station.rain_totals import recent_rain
from hyeto.rain.event import Decision, Review
from hyeto.rain.minutes import DAY_MIN, MINUTE_US, YEAR_MIN, Span, from_minute, to_minute
from hyeto.rain.outages import Cause
from hyeto.rain.periods import Period, PeriodKind
from hyeto.rain.readings import Kind, Reading
from hyeto.rain.station import Station
from tests.rain.small_records import record, span, statuses_at, steady, tips_at

BY_DAY, WHOLE = UptimeQuery(CalendarUnit.DAY), UptimeQuery(CalendarUnit.ALL)


def utc(*parts):
    return datetime(*parts, tzinfo=UTC)


def hourly(first, last, but=()):
    return statuses_at(*(f"{hour:02}:00" for hour in range(first, last + 1) if hour not in but))


def test_a_day_by_hand():
    readings = [*hourly(0, 24, but=(3, 4, 10)), *statuses_at("10:00", fault=True)]
    readings += tips_at("06:00", "06:10", "20:00")
    periods = [
        Period(span("12:00", "16:00"), PeriodKind.PLANNED),
        Period(span("15:00", "17:00"), PeriodKind.MANUAL),
    ]
    answer = BY_DAY.run(record(readings, periods=periods))
    (row,) = answer.rows
    assert (row.planned_min, row.manual_min, row.fault_min, row.missing_status_min) == (240, 60, 60, 180)
    assert (row.operating_min, row.outages, answer.warnings) == (1440, 4, ())
    assert (row.uptime_percent, row.uptime_excluding_planned_percent) == (62.5, 75)
    assert row.observed_years == 900 / YEAR_MIN
    assert row.rain_mm == 0.6  # with the lone tip


def test_a_tip_at_midnight_belongs_to_the_day_that_it_ends():
    rows = BY_DAY.run(record(tips_at("00:01", "24:00") + tips_at("24:01", tips=3))).rows
    assert [(row.rain_mm, row.operating_min) for row in rows] == [(0.4, 1440), (0.6, 1)]


def test_a_day_of_planned_shutdown_has_no_uptime_without_it():
    periods = [Period(span("24:00", "48:00"), PeriodKind.PLANNED)]
    rows = BY_DAY.run(record(hourly(0, 72, but=range(25, 48)), periods=periods)).rows
    assert [(row.uptime_percent, row.uptime_excluding_planned_percent, row.outages) for row in rows] == [
        (100, 100, 0),
        (0, None, 1),
        (100, 100, 0),
    ]


def test_months_and_years_follow_the_calendar_and_the_asked_time():
    archive = [steady(to_minute(time), 100, 1.0) for time in (utc(1967, 12, 31, 23), utc(1968, 3, 10))]
    gauge = record(archive=archive)
    months = UptimeQuery(CalendarUnit.MONTH).run(gauge).rows
    assert [(row.start_time.month, row.operating_min, row.rain_mm) for row in months] == [
        (12, 60, 3.6),
        (1, 31 * DAY_MIN, 2.4),
        (2, 29 * DAY_MIN, 0),
        (3, 9 * DAY_MIN + 100, 6),
    ]
    (year,) = UptimeQuery(start=utc(1968, 2, 1), end=utc(1968, 3, 10, 0, 50)).run(gauge).rows
    assert (year.start_time, year.end_time, year.rain_mm) == (utc(1968, 2, 1), utc(1968, 3, 10, 0, 50), 3)
    assert UptimeQuery(start=utc(1969, 1, 1)).run(gauge).rows == ()


@pytest.mark.parametrize("seed", range(5))
def test_each_day_equals_a_count_of_its_minutes(seed):
    random = np.random.default_rng(seed)
    hours = np.flatnonzero(random.random(200) < 0.8)
    readings = [Reading(h * 60 * MINUTE_US, Kind.STATUS, fault=random.random() < 0.1) for h in hours.tolist()]
    periods = [
        Period(Span(*sorted(random.choice(12_000, 2, replace=False).tolist())), kind)
        for kind in (PeriodKind.PLANNED, PeriodKind.MANUAL, PeriodKind.MISSING_DATA)
    ]
    gauge = record(readings, periods=periods)
    minutes = np.full(9 * DAY_MIN, "up", dtype=object)
    for outage in gauge.outages():
        minutes[max(0, outage.span.start_min) : outage.span.end_min] = outage.cause
    minutes[: gauge.period.start_min] = minutes[gauge.period.end_min :] = "off"
    rows = BY_DAY.run(gauge).rows
    for row, day in zip(rows, minutes.reshape(9, -1).tolist(), strict=True):
        assert row.observed_min == day.count("up")
        assert [getattr(row, f"{cause}_min") for cause in Cause] == [day.count(cause) for cause in Cause]
    assert sum(row.observed_years for row in rows) == pytest.approx(gauge.observed_years())


def test_a_network_sums_time_and_averages_rain():
    whole = record(hourly(0, 24) + tips_at("06:00", tips=5), Station("a"))
    late = record(hourly(12, 24, but=(13, 14, 15, 16, 17)), Station("b"))
    for query in (BY_DAY, WHOLE):
        (row,) = query.run_network([late, record([], Station("new")), whole]).rows
        assert (row.station, row.stations, row.operating_min, row.missing_status_min) == ("", 2, 2160, 360)
        assert (row.start_time, row.end_time, row.rain_mm) == (from_minute(0), from_minute(1440), 0.5)


def test_uptime_that_rests_on_no_statuses_says_so():
    gauge = record(archive=[steady(0, 10, 1.0), steady(100 * DAY_MIN, 10, 1.0)])
    assert [("no statuses" in w, "for 99 days" in w) for w in WHOLE.run(gauge).warnings] == [
        (True, False),
        (False, True),
    ]
    assert WHOLE.run_network([gauge]).warnings[0].endswith(": 5012")


def test_test_tips_are_no_rain_and_rejected_rain_is_named():
    readings = hourly(0, 24) + tips_at("06:00", "06:01", "12:00", "12:01", tips=2)
    event = record(readings).events()[0]
    rejected = Review(1, event.span, event.fingerprint, Decision.REJECT, "test", from_minute(0), "")
    ignored = Period(span("11:00", "13:00"), PeriodKind.IGNORED)
    answer = WHOLE.run(record(readings, reviews=[rejected], periods=[ignored]))
    assert answer.rows[0].rain_mm == 0.8
    assert answer.warnings == ("the rain of station 5012 includes 0.8 mm that a review rejected",)


def test_recent_rain_tells_a_dry_step_from_an_unobserved_one():
    gauge = record(hourly(0, 5, but=(3,)) + tips_at("01:00", "01:01", "02:30"))
    rain = recent_rain(gauge, span("00:10", "05:10"), 60)
    assert (rain.start_time, rain.depths_mm) == (from_minute(0), (0.2, 0.2, 0.2, 0, 0, 0))
    assert rain.observed_min == (60, 60, 30, 0, 60, 0)
    with pytest.raises(LimitError, match="20001 steps"):
        recent_rain(gauge, Span(0, 20_001), 1)
    with pytest.raises(InputError, match="step_min is -5"):
        recent_rain(gauge, Span(0, 10), -5)


def test_statuses_that_keep_a_longer_step_than_is_set_cost_no_time():
    answer = WHOLE.run(record(hourly(0, 24), Station("a", status_interval_min=10)))
    assert (answer.rows[0].uptime_percent, answer.warnings) == (100, ())
    assert WHOLE.run(record(hourly(0, 24, but=range(3, 20)))).warnings == ()
