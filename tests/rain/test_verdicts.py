"""Which extremes count, from rain that is given as the millimetres of each step."""

import numpy as np
import pytest

from hyeto.rain.event import Decision, Review
from hyeto.rain.minutes import ALL_TIME, DAY_MIN, MINUTE_US, Span, from_minute
from hyeto.rain.policy import Policy, counted_rain
from hyeto.rain.readings import Kind, Reading
from hyeto.rain.station import Station
from tests.rain.small_records import record

NOON = 720
DRIZZLE = [0.2, 0, 0, 0, 0] * 8
SHOWER = [0.2, 0.4, 0.6, 1, 1.4, 0.8, 0.6, 0.4, 0.2, 0.2]
CLOUDBURST = [0.2, 0.4, 1, 1.8, 3, 4.4, 3.6, 2.4, 1.6, 1, 0.6, 0.4, 0.2, 0, 0.2]


def minutes(depths_mm):
    return [
        Reading((NOON + at) * MINUTE_US, Kind.TIPS, value=round(mm / 0.2))
        for at, mm in enumerate(depths_mm)
        if mm
    ]


def steps(depths_mm, step_min):
    return [
        Reading(
            (NOON + at * step_min) * MINUTE_US, Kind.DEPTH, value=round(mm * 10**6), interval_min=step_min
        )
        for at, mm in enumerate(depths_mm)
    ]


def timed(depths_mm, bounces_ms=(), every=1):
    """Tips with their own times, of which some are followed by bounces."""
    times = [
        (NOON + at) * MINUTE_US + int(share * 59_000) * 1000
        for at, mm in enumerate(depths_mm)
        for share in np.linspace(0.01, 1, round(mm / 0.2), endpoint=False)
    ]
    times += [time + ms * 1000 for time in times[::every] for ms in bounces_ms]
    return [Reading(time, Kind.TIPS, value=1) for time in sorted(times)]


def judged(readings, **facts):
    """The verdict, and the depth that counts by default."""
    [event] = record(readings, **facts).events()
    return event.verdict, sum(part.depth_mm for part in counted_rain([event], Policy.DEFAULT, ALL_TIME))


@pytest.mark.parametrize(
    "readings",
    [
        minutes(CLOUDBURST),
        timed(CLOUDBURST),
        timed([2 * mm for mm in CLOUDBURST]),
        minutes([1, 2, 4, 6, 4, 2, 1]),
        minutes([0.2, 0.2, 0, 0.4, 4.6, 3.2, 0.2, 0, 0, 0.2]),
        minutes([*CLOUDBURST, *DRIZZLE[:20], 3, 3.2, 3, 3, *DRIZZLE]),
        steps([0.4, 6, 14, 9, 1.2], 5),
        steps([2, 38, 11, 0.6], 15),
    ],
)
def test_a_cloudburst_counts_and_keeps_its_flag_and_status(readings):
    [event] = record(readings).events()
    assert (event.flags, event.status, event.awaits_review) == ("e", 2, True)
    assert judged(readings) == ("credible", event.depth_mm)
    assert counted_rain([event], Policy.REVIEWED, ALL_TIME) == []


@pytest.mark.parametrize(
    ("readings", "verdict", "left_mm"),
    [
        (minutes([10, 10]), "poured", 0),
        (timed([10, 10]), "poured", 0),
        (minutes([3, 10, 7]), "poured", 0),
        (minutes([3] * 10), "poured", 0),
        (minutes([9, 5, 3, 1.6, 0.8, 0.4, 0.2]), "poured", 0),
        (minutes([0.6, 0, 0, 0, 10, 10]), "poured", 0.6),
        (minutes([*DRIZZLE, 10, 10, *DRIZZLE]), "poured", 3.2),
        (steps([0, 12, 8, 0], 5), "poured", 0),
        (minutes([20]), "dump", 0),
        (minutes([*SHOWER, 51.2, *SHOWER]), "dump", 11.6),
        (minutes([*CLOUDBURST[:6], 25, *CLOUDBURST[6:]]), "dump", 20.8),
        (steps([1, 3, 51, 4, 1], 5), "dump", 9),
        (minutes([*SHOWER, 600, *SHOWER]), "incredible", 11.6),
        (steps([2, 450, 3], 60), "incredible", 5),
        (steps([12] * 20, 5), "stuck", 0),
        (timed(SHOWER, [4, 11]), "bounce", 0),
        (timed(SHOWER, [300]), "bounce", 0),
        (timed(SHOWER, [5], every=2), "bounce", 0),
    ],
)
def test_false_rain_is_left_out_and_the_rain_around_it_stays(readings, verdict, left_mm):
    assert judged(readings) == (verdict, pytest.approx(left_mm, abs=0.45))


def test_a_debounce_time_gives_the_shower_back():
    assert judged(timed(SHOWER, [4, 11]), station=Station("a", debounce_ms=50)) == ("", pytest.approx(5.8))


def test_neighbours_contradict_a_cloudburst_only_if_they_were_dry():
    day = [Span(0, DAY_MIN)]
    assert judged(minutes(CLOUDBURST), deviant=day)[0] == "credible"
    assert judged(minutes(CLOUDBURST), deviant=day, wet_alone=day) == ("dry_neighbours", 0)


def test_a_late_tip_does_not_bring_back_a_rejected_extreme():
    [event] = record(minutes(CLOUDBURST)).events()
    rejection = Review(1, event.span, event.fingerprint, Decision.REJECT, "ann", from_minute(0), "radar")
    assert judged(minutes([*CLOUDBURST, 0.2]), reviews=[rejection]) == ("rejected_before", 0)


def test_a_cut_event_holds_only_its_own_false_rain():
    [event] = record(minutes([*DRIZZLE, 10, 10, *DRIZZLE])).events()
    assert event.cut_to(Span(0, NOON + 20)).false_rain is None
    assert event.cut_to(Span(0, NOON + 40)).false_rain.depth_mm == pytest.approx(10, abs=0.2)


@pytest.mark.parametrize(("tips", "minutes"), [(10, 15), (11, 45), (15, 30)])
def test_even_rain_that_lasts_a_quarter_of_an_hour_at_a_storms_rate_counts(tips, minutes):
    readings = [Reading((600 + at) * MINUTE_US, Kind.TIPS, value=tips) for at in range(minutes)]
    assert judged(readings)[0] == "credible"
