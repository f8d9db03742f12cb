from datetime import UTC, datetime

import numpy as np
import pytest

from hyeto.rain.deviation import day_edges, day_end, deviations
from hyeto.rain.minutes import Span, minute_text, to_minute
from hyeto.rain.neighbours import nearest
from hyeto.rain.station import Station

DOWN = np.nan


def minute(text):
    return to_minute(datetime.fromisoformat(text).replace(tzinfo=UTC))


@pytest.mark.parametrize(
    ("own", "others", "expected"),
    [
        (0, [8, 9, 10], 8),
        (2, [6, 9, 10], 6),
        (2.2, [6, 9, 10], None),
        (0, [3, 3, 3], 3),
        (0, [2.8, 9, 10], None),
        (5, [0, 0, 0.2], 0.2),
        (2.8, [0, 0, 0], None),
        (20, [5, 0, 0], 5),
        (20, [0, 0, 5.2], None),
        (0, [8, 9, 10, 0], 8),
        (0, [8, DOWN, 10, 0], None),
        (0, [DOWN, 9, DOWN, 10], 9),
        (0, [DOWN, 9, DOWN], None),
        (0, [9], None),
        (DOWN, [8, 9, 10], None),
    ],
)
def test_a_day_deviates_only_from_all_three_nearest_working_gauges(own, others, expected):
    found = deviations(np.array([0, 1440]), np.array([own], float), [np.array([mm], float) for mm in others])
    assert [day.expected_mm for day in found] == ([] if expected is None else [expected])


def test_days_end_at_23_danish_time_also_when_the_clocks_change():
    edges = day_edges(Span(minute("2024-03-30T12:00"), minute("2024-03-31T21:01")))
    assert list(map(minute_text, edges.tolist())) == [
        "2024-03-29T22:00:00Z",
        "2024-03-30T22:00:00Z",
        "2024-03-31T21:00:00Z",
        "2024-04-01T21:00:00Z",
    ]


def test_the_minute_that_ends_at_23_is_the_last_of_its_day():
    end = minute("2024-01-10T22:00")
    assert (day_end(end), day_end(end + 1)) == (end, end + 1440)
    assert day_edges(Span(end, end + 1440)).tolist() == [end, end + 1440]


def test_the_nearest_stations_come_with_their_distances():
    here, *others = (
        Station(id, latitude=north, longitude=12) for id, north in [("a", 55), ("b", 55.2), ("c", 55.1)]
    )
    found = nearest(here, [here, Station("nowhere"), *others])
    assert [(station.id, round(km, 1)) for station, km in found] == [("c", 11.1), ("b", 22.2)]
    assert nearest(here, others, max_km=15) == found[:1]
    assert nearest(Station("nowhere"), others) == []
