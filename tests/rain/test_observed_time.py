"""Time is observed only where something shows that the gauge worked."""

import pytest

from hyeto.rain.minutes import DAY_MIN, MINUTE_US, Span
from hyeto.rain.missed_polls import poll_due_min, series_of
from hyeto.rain.outages import Cause, Outage, open_outage
from hyeto.rain.periods import Period, PeriodKind
from hyeto.rain.readings import Kind, Reading, Readings
from hyeto.rain.station import Station
from hyeto.rain.variables import parse_variable
from tests.rain.small_records import SVK, record, steady

YEAR = 365 * DAY_MIN


def every(step_min, start, end, kind=Kind.STATUS, **fields):
    fields = {"interval_min": step_min * (kind == Kind.DEPTH)} | fields
    return [Reading(minute * MINUTE_US, kind, **fields) for minute in range(start, end + 1, step_min)]


def tips(start, end, source=0):
    return every(DAY_MIN, start, end, Kind.TIPS, value=3, source=source)


@pytest.mark.parametrize(
    "facts",
    [
        {"archive": [steady(0, 10, 1), steady(YEAR - 10, 10, 1)]},
        {"periods": [Period(Span(0, YEAR), PeriodKind.COVERED)]},
        {"readings": tips(0, YEAR, source=1)},
        {"readings": tips(0, YEAR)},
    ],
)
@pytest.mark.parametrize("kind", [Kind.STATUS, Kind.COUNTER])
def test_the_years_before_a_gauge_goes_live_are_not_observed(facts, kind):
    readings = facts.get("readings", []) + every(60, 15 * YEAR, 15 * YEAR + DAY_MIN, kind)
    gauge = record(**facts | {"readings": readings})
    assert gauge.outages() == [Outage(Span(YEAR, 15 * YEAR - 1), Cause.MISSING_DATA)]


def test_the_years_between_two_loggers_tables_are_not_observed_but_a_dry_season_is():
    gauge = record(tips(0, YEAR, 1) + tips(YEAR + 90 * DAY_MIN, 2 * YEAR, 2) + tips(4 * YEAR, 5 * YEAR, 3))
    assert [outage.span for outage in gauge.outages()] == [Span(2 * YEAR, 4 * YEAR - 1)]


def test_years_without_a_message_are_not_observed_but_one_dry_year_is():
    gauge = record(tips(0, YEAR) + tips(3 * YEAR, 4 * YEAR) + tips(18 * YEAR, 18 * YEAR))
    assert [outage.span for outage in gauge.outages()] == [Span(4 * YEAR, 18 * YEAR - 1)]


@pytest.mark.parametrize("kind", [Kind.COUNTER, Kind.TOTAL, Kind.DEPTH, Kind.TIPS])
def test_a_polled_gauge_that_stops_has_an_outage(kind):
    before, after = every(15, 0, DAY_MIN, kind), every(15, 4 * DAY_MIN, 5 * DAY_MIN, kind)
    end_min = 4 * DAY_MIN - 15 * (kind == Kind.DEPTH)
    assert record(before + after).outages() == [Outage(Span(DAY_MIN, end_min), Cause.MISSING_DATA)]

    due_min = poll_due_min([series_of(Readings.of(before), kind)], SVK, None)
    assert open_outage(None, DAY_MIN, 60, DAY_MIN + 45, due_min) is None
    assert open_outage(None, DAY_MIN, 60, DAY_MIN + 70, due_min).span.start_min == DAY_MIN


def test_the_rain_of_a_counters_long_silence_is_in_the_totals_but_makes_no_peak():
    readings = every(15, 0, DAY_MIN, Kind.COUNTER) + every(
        15, 9 * DAY_MIN, 10 * DAY_MIN, Kind.COUNTER, value=300
    )
    gauge = record(readings)
    assert gauge.measured()[1].sum() == pytest.approx(60)
    assert len(gauge.peaks(parse_variable("dph"))) == 0
    assert "rose by 60.0 mm while it was not heard from" in gauge.warnings()[0]


def test_a_counter_that_is_sent_only_when_it_changes_has_no_outage():
    minutes = [day * DAY_MIN + 5 * at for day in range(0, 50, 5) for at in range(18)]
    readings = [Reading(minute * MINUTE_US, Kind.COUNTER, value=at) for at, minute in enumerate(minutes)]
    assert record(readings).outages() == []
    assert poll_due_min([Readings.of(readings)], SVK, None) is None


@pytest.mark.parametrize("kind", [Kind.TIPS, Kind.DEPTH])
def test_a_gauge_that_sends_every_minute_of_a_shower_and_no_other_has_no_outage(kind):
    unit, interval = (1, 0) if kind == Kind.TIPS else (200_000, 1)
    showers = [
        Reading((day * DAY_MIN + at) * MINUTE_US, kind, value=unit * (at % 3 == 0), interval_min=interval)
        for day in range(0, 40, 9)
        for at in range(31)
    ]
    assert record(showers).outages() == []


def test_counts_stand_in_for_statuses():
    assert record(every(60, 0, 120) + every(15, 0, DAY_MIN, Kind.COUNTER)).outages() == []


def test_a_cards_table_lifts_the_outage_of_a_link():
    readings = every(60, 0, DAY_MIN) + every(60, 4 * DAY_MIN, 5 * DAY_MIN)
    card = Period(Span(0, 3 * DAY_MIN), PeriodKind.COVERED, source=1)
    assert record(readings, periods=[card]).observed() == [
        Span(0, 3 * DAY_MIN),
        Span(4 * DAY_MIN, 5 * DAY_MIN),
    ]


@pytest.mark.parametrize("setting_min", [5, 10, 60])
def test_a_new_status_interval_leaves_the_history_as_it_was(setting_min):
    hourly = every(60, 0, 600) + every(60, 780, 1200) + every(60, 900, 900, fault=True)
    late = [
        each._replace(time_us=each.time_us + at % 4 * MINUTE_US)
        for at, each in enumerate(every(60, 1260, 1800))
    ]
    readings = hourly + late + every(10, 1810, 2400)
    assert record(readings, Station("x", status_interval_min=setting_min)).outages() == [
        Outage(Span(600, 780), Cause.MISSING_STATUS),
        Outage(Span(840, 900), Cause.FAULT),
    ]
