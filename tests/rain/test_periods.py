import pytest

from hyeto.errors import InputError
from hyeto.rain.minutes import ALL_TIME, DAY_MIN, Span
from hyeto.rain.outages import Cause
from hyeto.rain.periods import Period, PeriodKind, check_period
from tests.rain.small_records import record, span, tips_at


def covered(start: str, end: str) -> Period:
    return Period(span(start, end), PeriodKind.COVERED)


def test_dry_covered_time_is_observed_and_no_silence():
    gauge = record(periods=[Period(Span(0, 100 * DAY_MIN), PeriodKind.COVERED)])
    assert (gauge.observed(), gauge.silences()) == ([Span(0, 100 * DAY_MIN)], [])


def test_a_later_file_fills_what_an_earlier_one_missed():
    missing = Period(span("02:00", "05:00"), PeriodKind.MISSING_DATA)
    gauge = record(
        periods=[covered("00:00", "02:00"), missing, covered("05:00", "06:00"), covered("03:00", "05:00")]
    )
    assert gauge.outages() == [(span("02:00", "03:00"), Cause.MISSING_DATA)]


def test_a_gap_between_files_is_missing_but_for_the_other_data_in_it():
    files = [covered("00:00", "02:00"), covered("09:00", "10:00")]
    assert [outage.span for outage in record(periods=files).outages()] == [span("02:00", "09:00")]
    gauge = record(tips_at("04:01", "07:00"), periods=files)
    assert [outage.span for outage in gauge.outages()] == [span("02:00", "04:00"), span("07:00", "09:00")]


def test_covered_time_does_not_cancel_an_outage_that_a_person_entered():
    gauge = record(periods=[covered("00:00", "06:00"), Period(span("01:00", "02:00"), PeriodKind.MANUAL)])
    assert gauge.observed() == [span("00:00", "01:00"), span("02:00", "06:00")]


@pytest.mark.parametrize(
    ("start", "end", "kind", "reason"),
    [
        (5, 5, PeriodKind.MANUAL, "end after"),
        (ALL_TIME.start_min, 5, PeriodKind.PLANNED, "1800"),
        (5, ALL_TIME.end_min, PeriodKind.COVERED, "needs an end"),
    ],
)
def test_an_impossible_period_is_refused(start, end, kind, reason):
    with pytest.raises(InputError, match=reason):
        check_period(Period(Span(start, end), kind))
