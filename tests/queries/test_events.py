import pytest

from hyeto.errors import InputError
from hyeto.queries.station.events import EventsQuery
from tests.queries.showers import day, record, showers


def test_an_event_over_the_edge_is_cut_and_flagged_in_the_answer_alone():
    rain = record(showers())
    first, second = EventsQuery(day(0, 4), day(31)).run(rain).rows
    assert (first.start_time, first.duration_min, first.depth_mm, first.flags) == (day(0, 4), 6, 2.4, "a")
    assert (second.duration_min, second.flags) == (10, "")
    assert rain.events()[0].flags == ""


def test_a_period_that_ends_before_it_starts_is_bad_input():
    with pytest.raises(InputError, match="after the start"):
        EventsQuery(day(2), day(1))
