from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest

from hyeto.errors import InputError, RefusalError
from hyeto.formats.exports.km2_writer import km2_text
from hyeto.formats.read import read_file
from hyeto.queries.station.model_series import ModelSeriesQuery, Undecided
from hyeto.rain.event import MM_PER_MIN, Decision, Review
from hyeto.rain.minutes import DAY_MIN, Span, from_minute, to_minute
from hyeto.rain.periods import Period, PeriodKind
from hyeto.rain.policy import Policy, counts
from hyeto.rain.reviews import replacement
from hyeto.rain.station import Station
from tests.rain.small_records import record, steady

WEEK = Span(0, 7 * DAY_MIN)
NOW = datetime(2020, 1, 1, tzinfo=UTC)


def rain(start_min, duration_min, mm_a_minute=0.1, **fields):
    return steady(start_min, duration_min, mm_a_minute / MM_PER_MIN, imported=True, **fields)


def gauge(name, *events, down=(), reviews=(), period=WEEK, **settings):
    periods = [Period(period, PeriodKind.COVERED), *(Period(Span(*span), PeriodKind.MANUAL) for span in down)]
    return record(station=Station(name, **settings), archive=events, periods=periods, reviews=reviews)


def decided(event, decision, **fields):
    return Review(event.start_min, event.span, event.fingerprint, decision, "op", NOW, "radar", **fields)


def series(own, *neighbours, **options):
    """Every series that a test makes must add up."""
    made = ModelSeriesQuery(**options).run(own, neighbours)
    written_mm = sum(event.intensities_um_s.sum() for event in made.events) * MM_PER_MIN
    assert made.recorded_mm + sum(c.depth_mm for c in made.changes) == pytest.approx(written_mm, abs=1e-4)
    length = made.period.end_min - made.period.start_min
    assert length + sum(c.observed_min for c in made.changes) == made.observed_min
    return made


def shape(made):
    return [(*event.span, round(event.depth_mm, 6), event.rain_type) for event in made.events]


def account(made):
    return [(c.action, *c.span, round(c.depth_mm, 6), c.observed_min, c.source) for c in made.changes]


def test_an_event_that_straddles_an_outage_counts_each_minute_once():
    made = series(gauge("a", rain(100, 60), down=[(120, 140)]), gauge("b", rain(90, 100, 0.3)))
    assert shape(made) == [(100, 160, 10.0, 2)]
    assert made.events[0].intensities_um_s * MM_PER_MIN == pytest.approx(np.repeat([0.1, 0.3, 0.1], 20))
    assert account(made) == [("overwritten", 120, 140, -2.0, 0, ""), ("filled", 120, 140, 6.0, 0, "b")]
    assert made.observed_min == WEEK.end_min


@pytest.mark.parametrize(("start_min", "count"), [(169, 1), (170, 2)])
def test_filled_rain_joins_an_event_by_the_sixty_minute_rule(start_min, count):
    made = series(gauge("a", rain(100, 10), down=[(150, 300)]), gauge("b", rain(start_min, 10)))
    assert len(made.events) == count
    assert made.events[0].rain_type == (2 if count == 1 else 1)


def test_each_minute_comes_from_the_first_neighbour_that_worked_and_the_rest_shortens_the_period():
    near = gauge("near", rain(1000, 300, 0.1), down=[(1100, 1300)])
    far = gauge("far", rain(1000, 300, 0.2), down=[(1250, 1300)])
    made = series(gauge("a", down=[(1000, 1300)]), near, far)
    assert account(made) == [
        ("filled", 1000, 1100, 10.0, 0, "near"),
        ("filled", 1100, 1250, 30.0, 0, "far"),
        ("unfilled", 1250, 1300, 0.0, -50, ""),
    ]


def test_a_dry_neighbour_fills_an_outage_and_one_that_had_not_started_does_not():
    own = gauge("a", down=[(1000, 1300)])
    assert account(series(own, gauge("b"))) == [("filled", 1000, 1300, 0.0, 0, "b")]
    assert series(own, gauge("b", period=Span(2000, 3000))).unobserved == [(1000, 1300)]


def test_a_neighbours_long_silence_is_not_taken_for_dry_weather():
    year = Span(0, 365 * DAY_MIN)
    silent = record(station=Station("b"), archive=[rain(0, 10), rain(300 * DAY_MIN, 10)])
    assert series(gauge("a", down=[(9000, 9900)], period=year), silent).unobserved == [(9000, 9900)]


def test_a_neighbours_false_rain_fills_nothing():
    false, doubtful = rain(1000, 10), rain(1200, 10, 3, status=2, flags="e")
    near = gauge("near", false, doubtful, reviews=[decided(false, Decision.REJECT)])
    made = series(gauge("a", down=[(900, 1300)]), near)
    assert (made.events, made.unobserved) == ((), [(1000, 1010), (1200, 1210)])
    assert "near has an undecided extreme in an outage, 1970-01-01T20:00" in made.warnings[0]


def test_decisions_are_applied_and_an_outage_does_not_overrule_them():
    good, bad, swapped, dry = (rain(start, 10, 3, status=2, flags="e") for start in (100, 300, 500, 700))
    reviews = [
        decided(good, Decision.APPROVE),
        decided(bad, Decision.REJECT),
        decided(swapped, Decision.REPLACE, source="c", rain=replacement(swapped.span, [rain(500, 10, 0.5)])),
        decided(dry, Decision.REPLACE, source="c"),
    ]
    own = gauge("a", good, bad, swapped, dry, reviews=reviews, down=[(100, 110), (500, 510)])
    made = series(own, gauge("b", rain(0, 1000)))
    assert shape(made) == [(100, 110, 30.0, 1), (500, 510, 5.0, 2)]
    assert account(made) == [
        ("kept", 100, 110, 0.0, 0, ""),
        ("rejected", 300, 310, -30.0, 0, ""),
        ("replaced", 500, 510, -25.0, 0, "c"),
        ("replaced", 700, 710, -30.0, 0, "c"),
    ]
    assert made.changes[1].note == "reject by op at 2020-01-01T00:00:00Z: radar"


@pytest.mark.parametrize(
    ("options", "depths"),
    [
        ({}, [2, 4, 5]),
        ({"undecided": Undecided.KEEP}, [30, 2, 3, 4, 5]),
        ({"undecided": Undecided.DROP}, [4, 5]),
        ({"undecided": Undecided.REPLACE}, [0.5, 2, 0.5, 4, 5]),
        ({"drop_snow": True}, [2, 5]),
    ],
)
def test_undecided_events_follow_the_stated_choice(options, depths):
    own = gauge(
        "a",
        rain(100, 10, 3, status=2, flags="e"),
        rain(300, 10, 0.2, status=2, flags="d"),
        rain(500, 10, 0.3, status=2),
        rain(700, 10, 0.4, status=2, flags="s"),
        rain(900, 10, 0.5),
    )
    made = series(own, gauge("b", rain(0, 1000, 0.05), down=[(305, 306)]), **options)
    assert [event.depth_mm for event in made.events] == pytest.approx(depths)
    left_out = depths[0] not in (30, 0.5)
    assert any("is left out: 30.0 mm" in warning for warning in made.warnings) == left_out


def test_an_approved_cloudburst_that_joins_filled_rain_still_counts_when_the_file_is_read(tmp_path):
    own = gauge("a", rain(100, 10, 3, status=1, flags="e"), down=[(110, 200)])
    path = tmp_path / "series.km2"
    path.write_text(km2_text("a", series(own, gauge("b", rain(110, 10))).events))
    (event,) = read_file(path)[0].archive
    assert (event.depth_mm, event.rain_type, counts(event, Policy.DEFAULT, WEEK)) == (31.0, 2, True)


def test_coarse_rain_is_used_only_if_named_and_keeps_its_depth_when_cut_within_a_step(tmp_path):
    steps = np.repeat([1.0, 5.0, 2.0], 5)
    coarse = gauge("b", replace(rain(100, 15), intensities_um_s=steps, depth_mm=2.4, resolution_min=5))
    own = gauge("a", down=[(103, 113)])
    assert series(own, coarse).unobserved == [(103, 113)]
    made = series(own, coarse, neighbours=("b",))
    assert "understated peaks" in made.warnings[0]
    path = tmp_path / "series.km2"
    path.write_text(km2_text("a", [replace(made.events[0], resolution_min=5)]))
    assert read_file(path)[0].archive[0].intensities_um_s.tolist() == steps[3:13].tolist()


def test_a_year_is_dropped_for_what_stays_unfilled_and_an_event_is_cut_at_new_year():
    new_year = to_minute(datetime(1971, 1, 1, tzinfo=UTC))
    years = Span(0, 2 * new_year)
    own = gauge("a", rain(50, 10), rain(new_year - 10, 30), down=[(DAY_MIN, 41 * DAY_MIN)], period=years)
    made = series(own, max_outage_days=30)
    assert (shape(made), made.observed_min) == ([(new_year, new_year + 20, 2.0, 2)], new_year)
    assert len(series(own, max_outage_days=40).events) == 2
    assert series(own, gauge("b", period=years), max_outage_days=30).observed_min == 2 * new_year
    with pytest.raises(RefusalError, match="every year"):
        series(own, max_outage_days=30, end=from_minute(new_year))


def test_the_period_cuts_events_and_outages():
    own = gauge("a", rain(100, 20), down=[(900, 1100)])
    made = series(own, start=from_minute(105), end=from_minute(1000), fill=False)
    assert account(made)[0] == ("cut", 100, 120, -0.5, 0, "")
    assert (made.events[0].flags, made.observed_min) == ("a", 795)


@pytest.mark.parametrize(
    ("neighbour", "cause"), [(gauge("a"), "its own neighbour"), (gauge("b", simulated=True), "simulated")]
)
def test_an_unfit_neighbour_is_refused(neighbour, cause):
    with pytest.raises(InputError, match=cause):
        series(gauge("a"), neighbour)


@pytest.mark.parametrize("seed", range(25))
def test_the_series_is_minute_by_minute_the_rain_of_the_first_gauge_that_worked(seed):
    rng = np.random.default_rng(seed)
    gauges, wanted, known = [], np.zeros(WEEK.end_min), np.zeros(WEEK.end_min, dtype=bool)
    for name in "abc":
        starts = np.sort(rng.choice(50, 25, replace=False)) * 200
        events = [rain(int(start), int(rng.integers(1, 140)), rng.uniform(0.01, 1)) for start in starts]
        down = [(int(s), int(s + rng.integers(1, 900))) for s in rng.integers(0, WEEK.end_min, 10)]
        gauges.append(gauge(name, *events, down=down))
        works = np.ones_like(known)
        for start, end in down:
            works[start:end] = False
        # Where no gauge worked, the station's own rain stays.
        taken = np.ones_like(known) if name == "a" else works & ~known
        wanted[taken] = by_minute(events)[taken]
        known |= works
    made = series(*gauges)
    assert by_minute(made.events) == pytest.approx(wanted)
    assert made.observed_min == known.sum()
    assert all(b.start_min - a.end_min >= 60 for a, b in zip(made.events, made.events[1:], strict=False))


def by_minute(events):
    minutes = np.zeros(WEEK.end_min)
    for event in events:
        minutes[event.start_min : event.end_min] += event.intensities_um_s
    return minutes


def test_a_neighbour_fills_nothing_past_its_data_though_its_stated_period_goes_on():
    stated = {"start_time": from_minute(0), "end_time": from_minute(WEEK.end_min)}
    unread = gauge("b", period=Span(1100, 1200), **stated)
    assert series(gauge("a", down=[(1000, 1300)]), unread).unobserved == [(1000, 1100), (1200, 1300)]


def test_an_imported_rejection_holds_for_the_part_that_the_period_leaves():
    made = series(gauge("a", rain(100, 60, status=2)), end=from_minute(130))
    assert made.events == ()
    assert [(c.action, round(c.depth_mm, 6), c.note) for c in made.changes][1] == (
        "dropped",
        -3,
        "undecided, status 2",
    )


def test_rejected_rain_that_returns_since_it_has_changed_brings_a_warning():
    made = series(gauge("a", rain(100, 60), reviews=[decided(rain(100, 50), Decision.REJECT)]))
    assert "once rejected or replaced: 1, with 6.0 mm" in made.warnings[0]
