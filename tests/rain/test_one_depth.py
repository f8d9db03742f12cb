"""Rain that arrives twice counts once, and the finest source wins."""

import numpy as np
import pytest

from hyeto.rain.corrections import CorrectionKind
from hyeto.rain.minutes import DAY_MIN, MINUTE_US, Span
from hyeto.rain.periods import Period, PeriodKind
from hyeto.rain.readings import NM_PER_MM, Kind, Reading
from hyeto.rain.variables import parse_variable
from tests.rain.small_records import record

SECOND_US = 10**6
# 6 mm: a tip every two minutes for an hour.
TIPS_US = (600 + np.arange(2, 61, 2)) * MINUTE_US - 20 * SECOND_US


def tips(source=0, late_us=0, times_us=TIPS_US):
    return [Reading(int(time_us) + late_us, Kind.TIPS, value=1, source=source) for time_us in times_us]


def fallen(minute):
    return int(np.count_nonzero(minute * MINUTE_US >= TIPS_US))


def counts(step_min=10, kind=Kind.COUNTER):
    unit = 1 if kind == Kind.COUNTER else 200_000
    return [Reading(m * MINUTE_US, kind, value=(500 + fallen(m)) * unit) for m in range(420, 841, step_min)]


def depths(interval_min, step_min=None, source=0, late_us=0, times=1.0):
    return [
        Reading(m * MINUTE_US + late_us, Kind.DEPTH, value=value, interval_min=interval_min, source=source)
        for m in range(420, 841, step_min or interval_min)
        for value in [round((fallen(m) - fallen(m - interval_min)) * 0.2 * times * NM_PER_MM)]
    ]


def total_mm(gauge):
    return round(float(gauge.measured()[1].sum()), 3)


def kinds(gauge):
    return {correction.kind for correction in gauge.corrections()}


ROUTES = {
    "tips": tips(),
    "card": tips(1),
    "card with another clock": tips(2, 47 * SECOND_US),
    "messages": tips(-1),
    "counter": counts(),
    "total": counts(15, Kind.TOTAL),
    "depths": depths(10),
    "hours": depths(60),
    "table of tens": depths(10, source=3),
    "table of hours": depths(60, source=4),
}


@pytest.mark.parametrize("first", ROUTES)
def test_any_two_routes_give_the_rain_once(first):
    for second in ROUTES:
        gauge = record(ROUTES[first] + ROUTES[second])
        assert total_mm(gauge) == 6, second
        assert CorrectionKind.DISAGREEMENT not in kinds(gauge), second


def test_all_routes_together_give_the_tips():
    [event] = record([reading for route in ROUTES.values() for reading in route]).events()
    assert (event.depth_mm, event.resolution_min) == (6, 1)


@pytest.mark.parametrize("step_min", [1, 5, 10, 15, 7])
def test_the_last_hours_rain_sent_more_often_counts_once(step_min):
    assert total_mm(record(depths(60, step_min))) == pytest.approx(6, abs=0.2 if 60 % step_min else 0)


@pytest.mark.parametrize("late_us", [200_000, -200_000, 3 * SECOND_US])
def test_a_depth_from_two_radio_gateways_counts_once(late_us):
    gauge = record(depths(10) + depths(10, late_us=late_us))
    assert (total_mm(gauge), kinds(gauge)) == (6, {CorrectionKind.REPEAT})


def test_tips_from_two_radio_gateways_count_once():
    gauge = record(tips() + tips(late_us=200_000))
    assert (total_mm(gauge), kinds(gauge)) == (6, {CorrectionKind.REPEAT})


def test_a_few_tips_a_second_apart_all_count():
    assert total_mm(record(tips() + tips(late_us=SECOND_US, times_us=TIPS_US[:10]))) == 8


SHOWERS_US = np.concatenate(
    [
        (day * DAY_MIN + np.array(minutes)) * MINUTE_US
        for day, minutes in enumerate([[0, 3, 4, 9, 11], [5], [0, 7]] * 3)
    ]
)


@pytest.mark.parametrize("off_min", [1, 5, 15, 60, -60, 120])
def test_a_card_whose_clock_is_off_adds_no_rain(off_min):
    showers_us = SHOWERS_US[:-3]
    gauge = record(tips(times_us=showers_us) + tips(1, off_min * MINUTE_US, showers_us))
    assert (total_mm(gauge), gauge.warnings()) == (4.2, [])


def test_a_card_whose_clock_is_many_hours_off_is_a_disagreement_of_that_size():
    gauge = record(tips(times_us=SHOWERS_US) + tips(1, -360 * MINUTE_US, SHOWERS_US))
    assert sum(each.counted_mm for each in gauge.corrections()) == pytest.approx(4.4)


def test_even_tips_count_once_when_the_clocks_differ_by_half_their_spacing():
    assert total_mm(record(tips() + tips(1, MINUTE_US))) == 6


def test_steady_rain_that_goes_on_in_the_next_file_all_counts():
    assert total_mm(record(tips(1) + tips(2, 60 * MINUTE_US))) == 12


def test_a_depth_with_no_interval_counts_once_some_seconds_later():
    frames = [
        Reading(int(t) + late, Kind.DEPTH, value=NM_PER_MM)
        for t in TIPS_US[:6]
        for late in (0, 3 * SECOND_US)
    ]
    assert total_mm(record(frames)) == 6


def test_rolling_sums_that_begin_with_the_rain_keep_its_hour():
    [event] = record([reading for reading in depths(60, 10) if reading.value]).events()
    assert event.span == Span(600, 660)


def test_a_card_fills_what_the_link_lost():
    gauge = record(tips(times_us=np.delete(TIPS_US, [4, 5, 6, 20])) + tips(1, 3 * SECOND_US))
    assert total_mm(gauge) == 6
    assert "disagree by 0.8 mm" in gauge.warnings()[0]


def test_where_sources_disagree_the_finest_counts_and_the_size_is_told():
    gauge = record(tips() + depths(60, source=1, times=1.5))
    assert total_mm(gauge) == 6
    assert "disagree by 3.0 mm" in gauge.warnings()[0]


def test_a_coarse_source_fills_the_time_that_a_fine_one_lacks():
    fine = [reading for reading in depths(10) if not 620 < reading.time_us // MINUTE_US <= 640]
    assert total_mm(record(fine + depths(60, source=1))) == 6


def test_a_table_that_is_dry_where_the_gauge_is_wet_is_a_disagreement():
    gauge = record(tips(), periods=[Period(Span(0, DAY_MIN), PeriodKind.COVERED, source=1)])
    assert (total_mm(gauge), kinds(gauge)) == (6, {CorrectionKind.DISAGREEMENT})


@pytest.mark.parametrize(("kind", "unit"), [(Kind.COUNTER, 1), (Kind.TOTAL, 200_000)])
def test_a_counter_read_every_quarter_gives_depths_and_no_bursts(kind, unit):
    values = [0] * 4 + [10 * at for at in range(9)] + [80] * 4
    gauge = record([Reading(15 * at * MINUTE_US, kind, value=v * unit) for at, v in enumerate(values)])
    [event] = gauge.events()
    assert (event.flags, event.resolution_min, event.depth_mm) == ("", 15, 16)
    assert gauge.peaks(parse_variable("i10m")).value.max() * 3.6 == pytest.approx(8)
