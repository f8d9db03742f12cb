import pytest

from hyeto.rain.minutes import DAY_MIN, YEAR_MIN, Span, from_minute
from hyeto.rain.outages import Cause, Outage, open_outage
from hyeto.rain.periods import Period, PeriodKind
from hyeto.rain.station import Station
from tests.rain.small_records import minute, record, span, statuses_at, steady, tips_at


@pytest.mark.parametrize(
    ("readings", "missing"),
    [
        (statuses_at("06:00", "07:00", "08:05"), []),
        (statuses_at("06:00", "07:06"), [("06:00", "07:06")]),
        (tips_at("01:00", "09:00"), []),
        (statuses_at("06:00", "08:00") + tips_at("06:40", "07:10"), [("06:40", "07:10")]),
        (statuses_at("06:00", "08:00") + tips_at("07:00", "07:10"), [("07:00", "07:10")]),
        (statuses_at("06:00") + tips_at("07:05"), []),
        (statuses_at("06:00") + tips_at("07:03", "07:06"), [("06:00", "07:03")]),
        (
            statuses_at("06:00", "09:00") + tips_at("07:10", "07:50", "08:20"),
            [("06:00", "07:10"), ("07:50", "08:20")],
        ),
    ],
)
def test_a_missing_status_is_an_outage_between_the_messages_around_it(readings, missing):
    assert record(readings).outages() == [Outage(span(*ends), Cause.MISSING_STATUS) for ends in missing]


def test_a_fault_takes_the_whole_hour_before_and_is_the_cause_shown():
    assert record(statuses_at("06:00") + statuses_at("09:00", fault=True)).outages() == [
        Outage(span("06:00", "08:00"), Cause.MISSING_STATUS),
        Outage(span("08:00", "09:00"), Cause.FAULT),
    ]


def test_the_status_interval_is_a_setting():
    assert record(statuses_at("06:00", "12:00"), Station("x", status_interval_min=360)).outages() == []


def test_a_silent_gauge_has_an_open_outage():
    last_status, last_tip = minute("06:00"), minute("06:20")
    assert open_outage(last_status, last_tip, 60, minute("07:05")) is None
    assert open_outage(None, last_tip, 60, minute("12:00")) is None
    outage = open_outage(last_status, last_tip, 60, minute("07:06"))
    assert (outage.span.start_min, outage.lasts) == (last_tip, True)


def test_outages_are_not_observed_time():
    year = int(YEAR_MIN)
    archive = [steady(0, 10, 1), steady(18 * year - 10, 10, 1)]
    gauge = record(archive=archive, periods=[Period(Span(year, 7 * year), PeriodKind.PLANNED)])
    assert gauge.observed_years() == 12


def test_a_stated_period_replaces_the_extent():
    station = Station("x", start_time=from_minute(0), end_time=from_minute(DAY_MIN))
    assert record(tips_at("06:00", "06:30")).observed() == [span("05:59", "06:30")]
    assert record(tips_at("06:00", "06:30"), station).observed() == [Span(0, DAY_MIN)]


def test_more_than_sixty_silent_days_are_named_until_they_are_an_outage():
    gap = Span(10, 61 * DAY_MIN)
    archive = [steady(0, 10, 1), steady(gap.end_min, 10, 1), steady(121 * DAY_MIN + 10, 10, 1)]
    assert record(archive=archive).silences() == [gap]
    assert record(archive=archive, periods=[Period(gap, PeriodKind.MANUAL)]).silences() == []


def test_an_empty_record_has_observed_nothing():
    assert (record().observed_years(), record().events(), record().silences()) == (0, [], [])
