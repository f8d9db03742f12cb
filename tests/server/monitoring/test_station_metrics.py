from contextlib import closing
from datetime import timedelta

import numpy as np
import pytest
from prometheus_client.openmetrics import parser as open_metrics
from prometheus_client.parser import text_string_to_metric_families

from hyeto.errors import InputError
from hyeto.queries.station.design import MAX_RETURN_PERIOD_YEARS, DesignQuery
from hyeto.queries.station.falling_rain import VARIABLES, exceedances
from hyeto.rain.event import Decision, Event
from hyeto.rain.minutes import DAY_MIN, MINUTE_US, Span
from hyeto.rain.peaks import Hyetograph
from hyeto.rain.periods import Period, PeriodKind
from hyeto.rain.readings import Kind, Reading, Readings
from hyeto.rain.station import Station
from hyeto.rain.variables import STANDARD_THRESHOLDS
from hyeto.server.query_service import rare_rain
from hyeto.server.query_service.metrics import StationMetrics
from hyeto.store import snapshots as network
from hyeto.store.messages import DeadLetter
from hyeto.store.quality import check_neighbours
from hyeto.store.store import Store
from tests.queries.network.town import NOW, NOW_MIN, STATES, build_town, statuses, tips, write
from tests.rain.small_records import steady


def scraper(store, max_stations=100, clock=lambda: NOW):
    """Each call is a scrape: every metric's values by their labels, with / between two."""
    metrics = StationMetrics(store, clock, max_stations)

    def values(families):
        return {
            f.name.removeprefix("hyeto_"): {"/".join(s.labels.values()): s.value for s in f.samples}
            for f in families
        }

    def scrape():
        text = metrics.scrape().decode()
        found = values(text_string_to_metric_families(text))
        assert found == values(open_metrics.text_string_to_metric_families(f"{text}# EOF\n"))
        return found

    return scrape


def with_showers(store, station, count=30):
    """Three ten-minute showers a year, up to NOW."""
    intensities = 6.5 + np.random.default_rng(1).exponential(3, count)
    starts = NOW_MIN - np.arange(count, 0, -1) * 120 * DAY_MIN
    store.import_events(station, [steady(int(s), 10, i) for s, i in zip(starts, intensities, strict=True)])
    write(store, **{station: tips(200)})


def test_a_gauge_that_is_shut_down_is_neither_silent_nor_faulty(database_url):
    with closing(Store(database_url)) as store:
        build_town(store)
        store.write({}, [DeadLetter("test", "bad", b"x")])
        metrics = scraper(store)()
    assert set(metrics["station_state"]) == {f"{id}/{state}" for id, state in STATES.items()}
    assert metrics["stations"] == {"raining": 1, "dry": 1, "silent": 1, "shut_down": 2, "unknown": 4}
    assert metrics["station_silent_seconds"] == {"silent": 6 * 3600}
    assert metrics["station_fault"] == {"faulty": 1}
    assert metrics["station_rain_last_hour_mm"] == {"wet": 0.4}
    assert metrics["station_last_contact_timestamp_seconds"]["dry"] == NOW.timestamp()
    assert (metrics["store_up"], metrics["dead_letters_waiting"]) == ({"": 1}, {"": 1})


@pytest.mark.parametrize("kind", [Kind.COUNTER, Kind.TOTAL, Kind.DEPTH])
def test_a_gauge_whose_regular_counts_stop_is_silent(store, kind):
    for station, until_min in (("stopped", NOW_MIN - 3 * DAY_MIN), ("alive", NOW_MIN - 20)):
        for minute in range(until_min - 120, until_min + 1, 15):
            reading = Reading(minute * MINUTE_US, kind, interval_min=15 * (kind == Kind.DEPTH))
            store.write({station: Readings.of([reading])})
    metrics = scraper(store)()
    assert set(metrics["station_state"]) == {"stopped/silent", "alive/dry"}
    assert metrics["station_silent_seconds"] == {"stopped": 3 * 24 * 3600}


def test_a_shorter_status_interval_does_not_silence_a_gauge_that_keeps_its_step(store):
    store.write({"a": Readings.from_columns((NOW_MIN - 30 - 60 * np.arange(9)) * MINUTE_US, Kind.STATUS)})
    store.update_station(Station("a", status_interval_min=10))
    assert set(scraper(store)()["station_state"]) == {"a/dry"}


def test_the_cap_keeps_trouble_first_and_counts_what_it_hides(store):
    build_town(store)
    two, one = scraper(store, 2)(), scraper(store, 1)()
    assert set(two["station_state"]) == {"silent/silent", "faulty/unknown"}
    assert {name: n for name, n in two["stations_omitted"].items() if n} == {"none": 7}
    assert (one["station_fault"], one["stations_omitted"]["fault"]) == ({}, 1)
    assert scraper(store, 0)()["stations_omitted"]["silent"] == one["stations_in_trouble"]["silent"] == 1


def test_a_gauge_that_stays_dry_among_wet_ones_is_exported(store):
    for number, id in enumerate("abcd"):
        store.create_station(Station(id, latitude=55.7 + number / 200, longitude=12.5))
    rain = tips(*range(2 * DAY_MIN, 2 * DAY_MIN + 300, 2))
    write(store, a=statuses(5 * DAY_MIN), **dict.fromkeys("bcd", statuses(5 * DAY_MIN) + rain))
    while check_neighbours(store):
        pass
    assert scraper(store)()["station_dry_among_wet"] == {"a": 1}


def test_falling_rain_is_rated_by_the_design_rain_from_before_it(store):
    with_showers(store, "old")
    write(store, old=statuses(60, 60))
    write(store, old=tips(*range(10), count=7))  # 1.4 mm a minute
    now = [NOW]
    scrape = scraper(store, clock=lambda: now[0])
    years = scrape()["station_return_period_years"]["old"]

    with_showers(store, "twin")
    write(store, twin=statuses(10, 10))
    with store.record("twin", NOW_MIN) as record:
        (design,) = DesignQuery(("i10m",), (years,)).run(record).rows
    assert years > 5
    assert design.estimate == pytest.approx(1.4 / 0.06, rel=1e-4)
    now[0] += timedelta(minutes=61)
    assert scrape()["station_return_period_years"] == {}


def test_the_return_period_follows_an_entered_outage_though_other_stations_keep_changing(store, monkeypatch):
    monkeypatch.setattr(rare_rain, "FITS_PER_SCRAPE", 1)
    with_showers(store, "old")
    write(store, old=tips(*range(10), count=7), heavier=tips(*range(10), count=9))
    scrape = scraper(store)
    scrape()
    before = scrape()["station_return_period_years"]["old"]
    between_showers = Span(NOW_MIN - 230 * DAY_MIN, NOW_MIN - 130 * DAY_MIN)
    store.add_periods("old", [Period(between_showers, PeriodKind.MANUAL, "test", "", NOW)])
    for ago in (11, 12):
        write(store, heavier=statuses(ago, ago))
        after = scrape()["station_return_period_years"]["old"]
    assert after == pytest.approx(before * 3500 / 3600, rel=1e-3)


def test_absurd_rain_alerts_until_it_is_rejected(store):
    with_showers(store, "old")
    write(store, old=tips(2, 1, count=50_000))
    scrape = scraper(store)
    assert scrape()["station_return_period_years"] == {"old": MAX_RETURN_PERIOD_YEARS}
    store.review("old", NOW_MIN - 3, Decision.REJECT, "test", "", NOW)
    assert scrape()["station_return_period_years"] == {}


def test_absurd_rain_stops_alerting_when_a_dry_neighbour_replaces_it(store):
    with_showers(store, "old")
    write(store, old=tips(2, 1, count=50_000), dry=statuses())
    store.review("old", NOW_MIN - 3, Decision.REPLACE, "test", "", NOW, source="dry")
    assert scraper(store)()["station_return_period_years"] == {}


def test_a_scrape_makes_few_fits_the_heaviest_first_and_says_what_is_unrated(store, monkeypatch):
    monkeypatch.setattr(rare_rain, "FITS_PER_SCRAPE", 1)
    with_showers(store, "old")
    write(store, old=tips(*range(10), count=4), young=tips(*range(10), count=3), light=tips(2, 1))
    scrape = scraper(store)
    first, second = scrape(), scrape()
    assert (first["station_unrated"], second["station_unrated"]) == (
        {"young/waiting": 1, "old/short_record": 1},
        {"young/short_record": 1, "old/short_record": 1},  # the showers give no fit for 30 minutes
    )
    assert first["station_return_period_years"] == second["station_return_period_years"]
    assert list(second["station_return_period_years"]) == ["old"]


def test_the_quick_intensities_are_those_of_the_series_whatever_else_is_falling():
    random = np.random.default_rng(2)
    lengths = [1, 3, 500, 9, 10, 11, 45, 32, 63, 64, 360, 361, 5000]
    events = [Event(0, random.exponential(scale / n**0.7, n), 0.0) for n in lengths for scale in (1, 200)]
    together = exceedances(events)
    assert together.any(axis=0).all()
    assert not together.any(axis=1).all()
    for event, values in zip(events, together.tolist(), strict=True):
        peaks = [Hyetograph([event]).peaks(v, STANDARD_THRESHOLDS[v.name]).value.sum() for v in VARIABLES]
        assert values == pytest.approx(peaks, abs=1e-6)
        assert [values] == exceedances([event]).tolist()


def test_a_scrape_is_the_same_in_any_batches(store, monkeypatch):
    build_town(store)
    with_showers(store, "old")
    write(store, old=tips(*range(10), count=7), young=tips(*range(40), count=3))
    whole = scraper(store)()
    assert (list(whole["station_return_period_years"]), len(whole["station_rain_last_hour_mm"])) == (
        ["old"],
        3,
    )
    for size in (1, 4):
        monkeypatch.setattr(network, "_BATCH", size)
        monkeypatch.setattr("hyeto.server.query_service.metrics._STATIONS_A_STEP", size)
        assert scraper(store)() == whole


def test_any_id_is_a_label_as_it_stands(store):
    store.create_station(Station("Ørå_雨.1:a-b"))
    assert scraper(store)()["station_state"] == {"Ørå_雨.1:a-b/unknown": 1}
    for escaped in '"\\\n':
        with pytest.raises(InputError):
            Station(f"a{escaped}")


def test_a_new_event_at_a_station_gets_a_fit_of_its_own(store):
    with_showers(store, "old")
    write(store, old=tips(*range(10), count=7))
    now = [NOW]
    scrape = scraper(store, clock=lambda: now[0])
    first = scrape()["station_return_period_years"]["old"]
    now[0] += timedelta(days=1)
    write(store, old=tips(*range(-DAY_MIN, 10 - DAY_MIN), count=7))
    assert scrape() == scraper(store, clock=lambda: now[0])()
    assert scrape()["station_return_period_years"]["old"] < first


def test_a_database_that_is_down_is_said_to_be(postgres_server):
    with closing(Store(postgres_server.new_database())) as store:
        scrape = scraper(store)
        postgres_server.stop()
        try:
            assert scrape() == {"store_up": {"": 0}}
        finally:
            postgres_server.start()
