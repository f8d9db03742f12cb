import pytest

from hyeto.rain.minutes import MINUTE_US, from_minute
from hyeto.rain.periods import Period, PeriodKind
from hyeto.rain.readings import Kind, Reading
from hyeto.rain.station import Station, TipSize
from tests.rain.small_records import minute, record, span, spans, statuses_at, tips_at


def test_one_tip_is_spread_back_and_the_rest_fall_in_the_last_minute():
    [event] = record(tips_at("06:08", tips=2) + tips_at("06:12", tips=3)).events()
    assert (event.span, event.depth_mm, event.status) == (span("06:07", "06:12"), 1.0, 0)
    assert (event.intensities_um_s * 0.06).tolist() == pytest.approx([0.4, 0.05, 0.05, 0.05, 0.45])


def test_sixty_minutes_join_and_sixty_one_separate():
    assert spans(record(tips_at("06:00", "07:00", "08:01", "08:02"))) == [
        span("05:59", "07:00"),
        span("08:00", "08:02"),
    ]


def test_a_lone_tip_is_no_event_but_two_in_a_minute_are():
    assert spans(record(tips_at("03:00") + tips_at("06:00", tips=2))) == [span("05:59", "06:00")]


def test_a_reading_of_no_tips_joins_nothing():
    assert spans(record(tips_at("06:00", "07:30") + tips_at("06:45", tips=0))) == []


def test_a_minute_includes_its_end():
    times = [minute("06:07") * MINUTE_US + 1, minute("06:08") * MINUTE_US]
    assert spans(record([Reading(time, Kind.TIPS, value=1) for time in times])) == [span("06:07", "06:08")]


def test_other_networks_have_other_rules():
    station = Station("x", separation_min=10, min_tips=1)
    assert spans(record(tips_at("06:00", "06:11"), station)) == [
        span("05:59", "06:00"),
        span("06:10", "06:11"),
    ]


def test_a_new_tip_size_holds_after_its_time():
    station = Station("x", tip_changes=(TipSize(from_minute(minute("06:01")), 0.5),))
    assert record(tips_at("06:00", "06:01", "06:02"), station).events()[0].depth_mm == 0.9


def test_test_tips_are_no_rain():
    gauge = record(
        tips_at("06:00", "06:01", "06:10", "06:11"),
        periods=[Period(span("06:01", "06:11"), PeriodKind.IGNORED)],
    )
    assert spans(gauge) == [span("05:59", "06:01")]


@pytest.mark.parametrize(("debounce_ms", "depth_mm"), [(0, 0.8), (50, 0.4)])
def test_bounce_is_one_tip_only_with_a_debounce_time(debounce_ms, depth_mm):
    readings = [Reading(ms * 1000, Kind.TIPS, value=1) for ms in (0, 4, 11, 30_000)]
    assert record(readings, Station("x", debounce_ms=debounce_ms)).events()[0].depth_mm == depth_mm


@pytest.mark.parametrize(
    ("readings", "flags"),
    [
        (tips_at("06:30", tips=9), ""),
        (tips_at("06:30", tips=10), "e"),
        (tips_at("06:28") + tips_at("06:30", tips=10), ""),
        (tips_at("06:30") + tips_at("06:31", heater=True), ""),
        (tips_at("06:30", "06:31", heater=True), "s"),
        (tips_at("06:30", "06:31") + statuses_at("07:00", heater=True), "s"),
        (tips_at("06:01", "06:31") + statuses_at("06:00", heater=True), ""),
        (tips_at("05:59", "06:00") + statuses_at("07:00", heater=True, fault=True), ""),
        (tips_at("06:30", "06:31") + statuses_at("07:00", fault=True), "t"),
        (tips_at("06:50", "07:20") + statuses_at("06:00", "08:00"), "t"),
        (tips_at("06:50", "07:20") + statuses_at("06:00", "08:00", "07:00"), ""),
        (tips_at("06:30", tips=10) + statuses_at("07:00", heater=True, fault=True), "ets"),
    ],
)
def test_any_flag_makes_an_event_suspect(readings, flags):
    [event] = record(readings).events()
    assert (event.flags, event.status) == (flags, 2 if flags else 0)


def test_an_event_cut_by_the_period_is_flagged_a():
    [event] = record(tips_at("06:01", "06:02", "06:03")).events()
    cut = event.cut_to(span("06:01", "07:00"))
    assert (cut.span, cut.depth_mm, cut.flags) == (span("06:01", "06:03"), 0.4, "a")
    assert event.cut_to(event.span).flags == ""


def test_of_two_readings_with_one_identity_the_larger_count_and_any_flag_win():
    both = tips_at("06:00", tips=3) + tips_at("06:00", heater=True)
    for readings in (both, both[::-1]):
        assert list(record(readings).readings()) == tips_at("06:00", tips=3, heater=True)
