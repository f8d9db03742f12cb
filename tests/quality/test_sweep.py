import random
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime

import pytest

from hyeto.rain.minutes import DAY_MIN, MINUTE_US, Span, to_minute
from hyeto.rain.periods import Period, PeriodKind
from hyeto.rain.readings import Kind, Reading, Readings
from hyeto.rain.station import Station
from hyeto.store import quality
from hyeto.store.quality import check_neighbours, dry_gauges, load_deviations
from hyeto.store.store import Store

START = to_minute(datetime(2024, 1, 9, 22, tzinfo=UTC))
TOWN = [Station(id, latitude=55 + 0.02 * at, longitude=12) for at, id in enumerate("abc")]


def gauge(*days_mm):
    """Hourly statuses, and each day's rain as a tip a minute from 10 hours into the day."""
    statuses = [Reading(m * MINUTE_US, Kind.STATUS) for m in range(START, day(len(days_mm)) + 1, 60)]
    tips = [
        Reading((day(number) + 600 + tip) * MINUTE_US, Kind.TIPS, value=1)
        for number, mm in enumerate(days_mm)
        for tip in range(round(mm / 0.2))
    ]
    return Readings.of(statuses + tips)


def day(number):
    return START + number * DAY_MIN


def until(readings, minute):
    return readings.where(readings.minute <= minute)


def settle(store):
    while check_neighbours(store):
        pass


def flags(store, station):
    settle(store)
    with store.record(station, START) as record:
        return [
            ((event.start_min - START) // DAY_MIN, event.flags, event.status) for event in record.events()
        ]


def deviant(store, station):
    settle(store)
    with store.database.reading() as connection:
        return [((d.span.start_min - START) // DAY_MIN, *d[1:]) for d in load_deviations(connection, station)]


@pytest.fixture
def store(database_url):
    with closing(Store(database_url)) as store:
        for station in TOWN:
            store.create_station(station)
        yield store


def test_false_tips_and_a_trickle_get_the_flag_and_shared_rain_does_not(store):
    store.write({"a": gauge(10, 6, 1), "b": gauge(8, 0, 9), "c": gauge(12, 0, 11)})
    assert flags(store, "a") == [(0, "", 0), (1, "d", 2), (2, "d", 2)]
    assert deviant(store, "a") == [(1, 6, 0), (2, 1, 9)]
    assert flags(store, "b") == [(0, "", 0), (2, "", 0)]


def test_a_day_is_judged_once_the_gauge_and_two_neighbours_have_reported_its_end(store):
    whole = {"a": gauge(6), "b": gauge(0), "c": gauge(0)}
    store.write({id: until(readings, day(1) - 1) for id, readings in whole.items()})
    for id, readings in whole.items():
        assert flags(store, "a") == [(0, "", 0)]
        store.write({id: readings})
    assert flags(store, "a") == [(0, "d", 2)]


def test_a_neighbours_late_tips_take_the_flag_away(store):
    store.write({"a": gauge(6, 0), "b": gauge(0, 0), "c": gauge(0, 0)})
    assert flags(store, "a") == [(0, "d", 2)]
    store.write({"b": gauge(5, 0)})
    assert flags(store, "a") == [(0, "", 0)]


def test_a_neighbour_with_an_outage_is_no_witness(store):
    store.write({"a": gauge(6, 0), "b": gauge(0, 0), "c": gauge(0, 0)})
    assert flags(store, "a") == [(0, "d", 2)]
    store.add_periods("c", [Period(Span(day(0) + 500, day(0) + 700), PeriodKind.MANUAL, "Ops", "cleaning")])
    assert flags(store, "a") == [(0, "", 0)]


def test_the_flag_follows_a_neighbour_that_is_moved_away_and_back(store):
    store.write({"a": gauge(6), "b": gauge(0), "c": gauge(0)})
    assert flags(store, "a") == [(0, "d", 2)]
    for moved in (replace(TOWN[2], latitude=56), replace(TOWN[2], latitude=None, longitude=None)):
        store.update_station(moved)
        assert flags(store, "a") == [(0, "", 0)]
        store.update_station(TOWN[2])
        assert flags(store, "a") == [(0, "d", 2)]


def test_a_dry_gauge_is_warned_of_until_it_rains_there(store):
    whole = {"a": gauge(0, 0, 4), "b": gauge(8, 4, 4), "c": gauge(9, 5, 4)}
    store.write({id: until(readings, day(2)) for id, readings in whole.items()})
    settle(store)
    assert dry_gauges(store, day(2)) == {
        "a": "no rain since 2024-01-09T22:00:00Z, while each of its nearest gauges had 12.0 mm or more: "
        "is the funnel blocked?"
    }
    assert dry_gauges(store, day(40)) == {}
    store.write(whole)
    assert dry_gauges(store, day(3)) == {}


@pytest.mark.parametrize("seed", range(3))
def test_any_order_with_sweeps_between_gives_what_a_rebuild_gives(store, seed):
    whole = {"a": gauge(10, 6, 1, 0), "b": gauge(8, 0, 9, 7), "c": gauge(12, 0, 11, 1)}
    pieces = [
        (id, rows.where(slice(at, at + 25))) for id, rows in whole.items() for at in range(0, len(rows), 25)
    ]
    random.Random(seed).shuffle(pieces)
    with ThreadPoolExecutor(2) as sweepers:
        sweeps = []
        for id, piece in pieces:
            store.write({id: piece})
            sweeps.append(sweepers.submit(check_neighbours, store))
        for sweep in sweeps:
            sweep.result()
    expected = {"a": [(1, 6, 0), (2, 1, 9)], "b": [(3, 7, 1)], "c": []}
    assert {id: deviant(store, id) for id in whole} == expected
    before = {id: flags(store, id) for id in whole}
    for id in whole:
        store.rebuild(id)
    assert {id: deviant(store, id) for id in whole} == expected
    assert {id: flags(store, id) for id in whole} == before


def test_a_sweep_that_is_overtaken_stores_nothing(store, monkeypatch):
    store.write({"a": gauge(6), "b": gauge(0), "c": gauge(0)})
    save = quality._save

    def overtaken(*arguments):
        monkeypatch.setattr(quality, "_save", save)
        store.write({"b": gauge(5)})
        settle(store)
        save(*arguments)

    monkeypatch.setattr(quality, "_save", overtaken)
    assert flags(store, "a") == [(0, "", 0)]


def test_a_share_ends_after_so_many_days_and_the_next_goes_on(store, monkeypatch):
    monkeypatch.setattr(quality, "_DAYS_AT_ONCE", 3)
    store.write({"a": gauge(10, 6, 1), "b": gauge(8, 0, 9), "c": gauge(12, 0, 11)})
    assert [check_neighbours(store) for _ in range(4)] == [1, 1, 1, 0]
    assert deviant(store, "a") == [(1, 6, 0), (2, 1, 9)]


def test_simulated_gauges_are_no_witnesses_against_a_real_one(store):
    for station in TOWN[1:]:
        store.update_station(replace(station, simulated=True))
    store.write({"a": gauge(6), "b": gauge(0), "c": gauge(0)})
    assert flags(store, "a") == [(0, "", 0)]
    store.update_station(replace(TOWN[0], simulated=True))
    assert flags(store, "a") == [(0, "d", 2)]


def test_a_share_is_of_stations_that_lie_together_whatever_their_names(database_url, monkeypatch):
    """Two towns, whose names alternate and whose gauges each report up to a minute of their own."""
    monkeypatch.setattr(quality, "_STATIONS_AT_ONCE", 16)
    towns = {f"{number:02}": number % 2 for number in range(32)}
    read = []
    daily_depths = quality.daily_depths
    with closing(Store(database_url)) as store:
        for id, town in towns.items():
            store.create_station(Station(id, latitude=55 + town + int(id) / 1000, longitude=12))
        store.write({id: until(gauge(1, 1), day(1) + 60 * (1 + int(id) % 7)) for id in towns})
        monkeypatch.setattr(
            quality,
            "daily_depths",
            lambda record, edges: read.append(record.station.id) or daily_depths(record, edges),
        )
        for _ in range(2):
            assert check_neighbours(store) == 16
            assert len({towns[id] for id in read}) == 1
            read.clear()
        assert check_neighbours(store) == 0
