"""The same work on ten times the years, and on ten times the stations."""

import time
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.backfill import backfill, check_stored
from benchmarks.gauges import create_network, history, minutes_ago, steady_rain
from benchmarks.sites import Site, seconds, through_serve
from benchmarks.table import Row, check_equal
from hyeto.client import DesignQuery
from hyeto.queries.station.selection import Selection
from hyeto.rain.deviation import day_end
from hyeto.rain.minutes import DAY_MIN, MINUTE_US
from hyeto.rain.readings import Kind, Readings
from hyeto.rpc.client.connection import Connection
from hyeto.rpc.client.station_states import station_states
from hyeto.store.quality import check_neighbours
from hyeto.store.store import Store
from tests.harness.postgres import postgres

# Thresholds of its own make the server go through all the events, and not its stored series.
_FROM_EVENTS = DesignQuery(selection=Selection(rate_per_year=12))
_LISTINGS = 3  # the smaller is brief, and the server keeps nothing from one to the next
_Times = dict[str, list[float]]


def measure(km2: Path | None, quick: bool) -> Iterator[Row]:
    years, stations, turns = (1, 20, 1) if quick else (4, 1000, 3)
    small: _Times = defaultdict(list)
    large: _Times = defaultdict(list)
    with through_serve() as site:
        for turn in range(turns):
            _years(site, f"short-{turn}", km2, years, small)
            _years(site, f"long-{turn}", km2, 10 * years, large)
    yield from _rows(f"{10 * years} years", f"{years} years", large, small)

    small, large = (_stations(count, turns) for count in (stations, 10 * stations))
    yield from _rows(f"{10 * stations:,} stations", f"{stations:,} stations", large, small)

    fewer = max(4, stations // 10)
    with postgres(fsync=True) as server:
        small, large = (_neighbour_check(server.new_database(), count) for count in (fewer, 10 * fewer))
    yield from _rows(f"{10 * fewer:,} stations", f"{fewer:,} stations", large, small)


def _years(site: Site, station: str, km2: Path | None, years: int, times_s: _Times) -> None:
    readings = history(km2, years, minutes_ago(DAY_MIN), statuses=True)
    times_s["backfill"].append(seconds(backfill, site, station, readings))
    times_s["rebuild"].append(seconds(site.asker.rebuild, station))
    times_s["design rain from the events"].append(seconds(site.asker.ask, station, _FROM_EVENTS))
    check_stored(site, station, readings)


def _stations(count: int, turns: int) -> _Times:
    """Each size has a server of its own. The first two readings start the events, and are not timed."""
    times_s: _Times = defaultdict(list)
    rain = list(steady_rain(minutes_ago(turns + 2), turns + 2))
    with through_serve() as site, closing(Connection(site.stats.address, 300)) as connection:
        ids = create_network(site.database_url, count)
        site.sender.send_many((id, reading) for id in ids for reading in rain[:2])
        for reading in rain[2:]:
            times_s["a reading from each"].append(
                seconds(site.sender.send_many, [(id, reading) for id in ids])
            )
            times_s["the state of each"] += [seconds(station_states, connection) for _ in range(_LISTINGS)]
        states = [state.state for state in station_states(connection).stations]
        check_equal("the states", states, ["raining"] * count)
        check_equal("readings", site.scalar("SELECT count(*) FROM readings"), count * len(rain))
    return times_s


def _neighbour_check(database_url: str, count: int) -> _Times:
    """In this process. The first pass, which finds the neighbours, is not timed. No gauge is at fault."""
    edge_min = day_end(minutes_ago(4 * DAY_MIN))
    ids = create_network(database_url, count)
    with closing(Store(database_url)) as store:

        def sweep() -> int:
            return sum(iter(partial(check_neighbours, store), 0))

        for day_min in (edge_min - DAY_MIN, edge_min):
            sweep()
            hours = Readings.from_columns((day_min + np.arange(0, DAY_MIN + 1, 60)) * MINUTE_US, Kind.STATUS)
            store.write(dict.fromkeys(ids, Readings.merge([hours, steady_rain(day_min + 600, 30)])))
        start_s = time.perf_counter()
        check_equal("all stations were checked", sweep() >= count, True)
        return {"a day's neighbour check on PostgreSQL": [time.perf_counter() - start_s]}


def _rows(
    large: str, small: str, large_s: Mapping[str, Sequence[float]], small_s: Mapping[str, Sequence[float]]
) -> Iterator[Row]:
    for work in large_s:
        long_s, short_s = median(large_s[work]), median(small_s[work])
        yield Row(
            f"{large}: {work}",
            f"{long_s:.2f} s: {long_s / short_s:.1f} times",
            f"{small} {short_s:.3f} s",
            "at most 12 times",
            long_s <= 12 * short_s,
        )
