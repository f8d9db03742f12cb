import pytest

from hyeto.rain.minutes import DAY_MIN, MINUTE_US, Span, from_minute
from hyeto.rain.readings import Kind, Reading
from hyeto.rain.station import Station
from tests.rain.small_records import record, spans, steady

YEAR = 365 * DAY_MIN


def tips(*minutes: int) -> list[Reading]:
    return [Reading(minute * MINUTE_US, Kind.TIPS, value=3) for minute in minutes]


GOOD = tips(50 * YEAR, 50 * YEAR + 30)


@pytest.mark.parametrize("set_aside", [(48 * YEAR,), (30 * YEAR, 30 * YEAR + 5), (0, 30 * YEAR)])
def test_readings_from_a_reset_clock_are_kept_and_count_in_nothing(set_aside):
    gauge = record(tips(*set_aside) + GOOD)
    assert (spans(gauge), gauge.observed()) == (spans(record(GOOD)), record(GOOD).observed())
    assert gauge.set_aside() == Span(set_aside[0] - 1, set_aside[-1])
    assert len(gauge.readings()) == len(set_aside) + 2
    assert "clock that was reset" in gauge.warnings()[0]


def test_a_reset_count_is_no_base_for_the_next():
    counts = [(0, 0), (50 * YEAR, 52_000), (50 * YEAR + 1, 52_002)]
    [event] = record([Reading(at * MINUTE_US, Kind.COUNTER, value=count) for at, count in counts]).events()
    assert event.depth_mm == 0.4


def test_an_archive_is_other_data_too():
    assert record(tips(0), archive=[steady(20 * YEAR, 5, 1, imported=True)]).set_aside() == Span(-1, 0)


@pytest.mark.parametrize(
    "earlier",
    [
        pytest.param((49 * YEAR,), id="a year before"),
        pytest.param((47 * YEAR + 9, 47 * YEAR + 20), id="a shower, then dry years"),
        pytest.param((0, 30 * DAY_MIN), id="an earlier campaign"),
        pytest.param((0, DAY_MIN), id="longer than what follows"),
    ],
)
def test_data_that_may_be_real_counts(earlier):
    gauge = record(tips(*earlier) + GOOD)
    assert (gauge.extent.start_min, gauge.warnings()) == (earlier[0] - 1, [])


def test_a_stated_start_settles_it():
    gauge = record(tips(5) + GOOD, Station("a", start_time=from_minute(0)))
    assert (len(gauge.events()), gauge.set_aside()) == (2, None)
