"""1 µm/s for a minute is 0.06 mm."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hyeto.errors import InputError
from hyeto.rain.peaks import Hyetograph
from hyeto.rain.variables import STANDARD, parse_variable
from tests.rain.small_records import minute, record, steady, tips_at


def peaks(name: str, *events) -> list[tuple[int, float]]:
    found = Hyetograph(events).peaks(parse_variable(name))
    return list(zip(found.time_min.tolist(), found.value.tolist(), strict=True))


def test_dry_minutes_count_as_zero_in_a_moving_mean():
    assert peaks("i10m", steady(0, 5, 8)) == [(0, 4.0)]


def test_the_wettest_window_is_found():
    assert peaks("i10m", steady(0, 20, 1), steady(20, 5, 9), steady(25, 20, 2)) == [(20, 5.5)]


@pytest.mark.parametrize(
    ("name", "dry_min", "spells"), [("i10m", 59, 1), ("i10m", 60, 2), ("i3h", 179, 1), ("i3h", 180, 2)]
)
def test_a_spell_ends_after_the_duration_or_an_hour_if_that_is_more(name, dry_min, spells):
    assert len(peaks(name, steady(0, 10, 9), steady(10 + dry_min, 10, 9))) == spells


def test_a_window_spans_the_events_of_a_spell():
    assert peaks("i3h", steady(0, 10, 9), steady(100, 10, 9)) == [(0, 1.0)]


def test_an_event_has_one_depth_but_may_span_two_days_from_six_o_clock():
    event = steady(minute("05:50"), 30, 10)
    assert peaks("dph", event) == [(350, 18.0)]
    assert peaks("dpd", event) == [(360 - 1440, 6.0), (360, 12.0)]


def test_a_basin_goes_on_emptying_between_events():
    first = steady(0, 10, 11)  # leaves 6 mm, which 1 µm/s empties in 100 minutes
    assert peaks("bv2", first, steady(80, 10, 11)) == [(90, 7.8)]
    assert peaks("bv2", first, steady(110, 10, 11)) == [(10, 6.0), (120, 6.0)]
    assert peaks("bv1", first, steady(110, 10, 11)) == [(120, 12.48)]


def test_overflow_is_what_exceeds_the_outflow_in_each_event():
    events = steady(0, 10, 11), steady(80, 10, 0.5)
    assert peaks("ov2", *events) == [(0, 6.0)]
    assert peaks("ov1", *events) == [(0, 6.54), (80, 0.24)]


@pytest.mark.parametrize(("tips", "count"), [(9, 0), (10, 1)])
def test_eighteen_tips_in_ten_minutes_are_not_above_the_threshold(tips, count):
    gauge = record(tips_at("06:00", tips=9) + tips_at("06:09", tips=tips))
    assert len(gauge.peaks(parse_variable("i10m"), 6.0)) == count


def test_no_rain_has_no_peaks():
    assert [peaks(variable.name) for variable in STANDARD] == [[]] * 14


@st.composite
def showers(draw):
    events, end_min = [], 0
    for dry_min, duration_min, intensity in draw(
        st.lists(
            st.tuples(st.integers(0, 5000), st.integers(1, 90), st.integers(1, 20)), min_size=1, max_size=8
        )
    ):
        events.append(steady(end_min + dry_min, duration_min, intensity))
        end_min = events[-1].end_min
    return events


@settings(deadline=None, max_examples=40)
@given(showers())
def test_the_highest_peaks_are_those_of_a_plain_walk_through_the_minutes(events):
    series = np.zeros(events[-1].end_min)
    for event in events:
        series[event.start_min : event.end_min] = event.intensities_um_s
    volume = fullest = 0.0
    for intensity in series.tolist():
        volume = max(0.0, volume + (intensity - 0.1) * 0.06)
        fullest = max(fullest, volume)
    for name, highest in (("bv1", fullest), ("i3h", np.convolve(series, np.ones(180)).max() / 180)):
        assert max(value for _, value in peaks(name, *events)) == pytest.approx(highest, abs=1e-6)


@settings(deadline=None, max_examples=40)
@given(showers())
def test_stretches_worked_out_alone_give_the_peaks_of_the_whole(events):
    parts = [[e for e in events if e.span.overlaps(stretch)] for stretch in Hyetograph(events).stretches()]
    for variable in STANDARD:
        assert [peak for part in parts for peak in peaks(variable.name, *part)] == peaks(
            variable.name, *events
        )


def test_a_variable_has_one_name():
    names = [parse_variable(text).name for text in ("i1h", "I180m", "i2d", "bv@1", "ov@0.50")]
    assert names == ["i60m", "i3h", "i48h", "bv2", "ov@0.5"]


@pytest.mark.parametrize("text", ["i0m", "i11d", "bv3", "bv@0", ""])
def test_an_unknown_variable_is_refused(text):
    with pytest.raises(InputError):
        parse_variable(text)
