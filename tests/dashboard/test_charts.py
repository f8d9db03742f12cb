import re
from datetime import UTC, datetime

import numpy as np
import pytest

from hyeto.dashboard.charts.axes import time_axis
from hyeto.dashboard.charts.bars import bands, bars
from hyeto.dashboard.charts.comparison import panels
from hyeto.dashboard.charts.station_map import HEIGHT, WIDTH, map_of
from hyeto.dashboard.charts.svg import idf_chart
from hyeto.dashboard.wording import duration, figure, percent
from hyeto.plots.plot import amount_axis
from hyeto.queries.regional.site import RegionalRow
from hyeto.queries.station.review_case import NeighbourRain, ReviewCase, case_period
from hyeto.rain.event import MM_PER_MIN, Event
from hyeto.rain.minutes import ALL_TIME, Span, to_minute


def drawn_bars(chart):
    """The last mark's bars, read back through the axes as (start, end, amount)."""
    x, y = chart.x, chart.y
    found = re.findall(r"M(\S+) 100V(\S+?)H(\S+?)V100z", chart.marks[-1].path)
    return [
        (
            *(x.start + float(at) / 100 * (x.end - x.start) for at in (left, right)),
            y.start * (1 - float(top) / 100),
        )
        for left, top, right in found
    ]


def rain(start_min, depths_mm):
    return Event(start_min, np.array(depths_mm) / MM_PER_MIN, sum(depths_mm))


@pytest.mark.parametrize(
    ("largest", "labels"),
    [(0, ["0", "0.5", "1"]), (1.2, ["0", "0.5", "1", "1.5"]), (8, ["0", "2", "4", "6", "8"])],
)
def test_an_amount_axis_has_round_steps_that_hold_the_largest(largest, labels):
    assert [label for _, label in amount_axis("mm", largest, 1).ticks] == labels


def test_a_time_axis_names_the_day_at_midnight():
    start = to_minute(datetime(2024, 7, 1, 14, 20, tzinfo=UTC))
    assert [label for _, label in time_axis(Span(start, start + 1440)).ticks] == [
        "18:00",
        "2 Jul",
        "06:00",
        "12:00",
    ]


def test_equal_steps_make_one_bar_and_dry_ones_none():
    x, y = time_axis(Span(0, 10)), amount_axis("mm", 4, 1)
    assert bars(x, y, 0, 2, [0, 1, 1, 0, 4]).path == "M20 100V75H60V100zM80 100V0H100V100z"


def test_an_outage_that_lasts_is_cut_to_the_axis():
    assert bands(time_axis(Span(0, 10)), [Span(4, ALL_TIME.end_min)], "down").path == "M40 0H100V100H40z"


def test_an_event_and_its_neighbours_share_both_axes():
    event = rain(1000, [1.0, 3.0])
    wetter = NeighbourRain("b", "", 2.0, True, 7.0, (rain(1001, [7.0]),))
    broken = NeighbourRain("c", "", 3.0, False, 0.0, ())
    own, near, down = panels("a", ReviewCase(event, (), (wetter, broken), case_period(event.span)))
    assert own.chart.y == near.chart.y == down.chart.y
    assert drawn_bars(own.chart) == [
        pytest.approx(bar, abs=0.01) for bar in [(1000, 1001, 1), (1001, 1002, 3)]
    ]
    assert drawn_bars(near.chart) == [pytest.approx((1001, 1002, 7), abs=0.01)]
    assert down.caption == "not working, 3.0 km away"


def test_a_long_event_keeps_its_depth_in_coarser_bars():
    event = rain(0, [0.01] * 3001)
    (own,) = panels("a", ReviewCase(event, (), (), case_period(event.span)))
    assert own.chart.y.title == "mm in 10 min"
    assert sum((end - start) / 10 * mm for start, end, mm in drawn_bars(own.chart)) == pytest.approx(
        30.01, abs=0.01
    )


def test_idf_curves_leave_out_what_has_no_duration():
    rows = [
        RegionalRow(name, 10, value, 1, value, "") for name, value in [("i10m", 20), ("i60m", 5), ("dph", 60)]
    ]
    chart = idf_chart(rows)
    assert (chart.y.end, chart.y.start) == (2, 50)
    assert chart.marks[0].path.count("L") == 1
    assert idf_chart(rows[2:]) is None


def test_the_map_has_one_scale_and_north_up():
    # At 60° N a degree of longitude is half a degree of latitude, which is 111.2 km.
    drawn = map_of({"corner": (59.95, 10.0), "north": (60.05, 10.0), "east": (59.95, 10.2)})
    corner, north, east = drawn.pins.values()
    km = drawn.scale_km / drawn.scale_width
    assert (corner.y - north.y) * km == pytest.approx(11.12, abs=0.02)
    assert (east.x - corner.x) * km == pytest.approx(11.12, abs=0.02)


def test_the_map_keeps_a_network_together_across_the_date_line():
    drawn = map_of({"west": (-17, 179.9), "east": (-17, -179.9)})
    assert drawn.pins["west"].x < drawn.pins["east"].x
    assert drawn.scale_km == 5


def test_stations_in_one_place_lie_in_the_middle_with_labels_apart():
    pins = map_of(dict.fromkeys("abc", (90, 0))).pins.values()
    assert {(pin.x, pin.y) for pin in pins} == {(WIDTH / 2, HEIGHT / 2)}
    assert [pin.anchor for pin in pins] == ["start", "end", ""]


def test_numbers_are_written_for_people():
    assert [figure(v) for v in (0, 0.01234, 9.996, 32.66, 1234.5)] == ["0", "0.0123", "10.0", "32.7", "1234"]
    assert [duration(m) for m in (5, 60, 125, 1500, 20_000)] == [
        "5 min",
        "1 h",
        "2 h 5 min",
        "1 d 1 h",
        "13 d",
    ]
    assert [percent(p) for p in (100, 99.99, None)] == ["100.0 %", "99.9 %", "–"]
