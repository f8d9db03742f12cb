"""A network in which every gauge has rain, on one worker: at its own pace, at thrice that, and watched."""

import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path
from statistics import fmean

import numpy as np

from benchmarks.gauges import create_network, history, in_parts, minutes_ago, steady_rain
from benchmarks.load import Gauges, Load, Seen
from benchmarks.sites import Site, seconds, through_kafka, wait_for
from benchmarks.table import Row, check_equal, note
from benchmarks.usage import cpu_s, peak_memory_mb
from hyeto.client import EventsQuery
from hyeto.rain.minutes import MINUTE_US, from_minute
from hyeto.rpc.client.connection import Connection
from hyeto.rpc.client.station_states import station_states
from tests.harness.processes import http_get

_RAINED_MIN = 30
_ROUNDS = 6  # more than the loads below use
_SCRAPE_EVERY_S = 15  # as in deploy/prometheus.yml


def measure(km2: Path | None, quick: bool) -> Iterator[Row]:
    stations, old, years, minute_s = (300, 2, 10, 6.0) if quick else (10_000, 5, 40, 60.0)
    per_s = stations / minute_s
    name = f"{stations:,} stations raining"
    start_min = minutes_ago(_RAINED_MIN + _ROUNDS)
    with through_kafka() as site:
        ids = create_network(site.database_url, stations)
        queried = ids[:: stations // old]
        _prepare(site, ids, queried, km2, years, start_min)
        gauges = Gauges(ids, start_min + _RAINED_MIN)

        plain = Load(per_s, 1.5 * minute_s, queried=queried)
        with _counting_cpu(site, "at the network's pace", gauges):
            seen = plain.run(site, gauges)
        yield _lag(f"{name}, {per_s:.0f} readings a second, each in a call of its own", plain, seen)
        yield _delay(name, seen)
        yield _queries(f"Design rain of {years} years during that load", seen)

        triple = Load(3 * per_s, 0.75 * minute_s, a_request=10)
        with _counting_cpu(site, "at thrice the pace", gauges):
            pressed = triple.run(site, gauges)
        yield _lag(f"The same at thrice the pace, {3 * per_s:.0f} a second, ten in a call", triple, pressed)
        yield _memory(site, [*seen.memory_mb[len(seen.memory_mb) * 2 // 3 :], *pressed.memory_mb])

        with _scraped(site):
            watched = Load(per_s, 0.5 * minute_s, queried=queried).run(site, gauges)
        yield _queries(f"Design rain during that load, with stats scraped every {_SCRAPE_EVERY_S} s", watched)

        _catch_up(site, gauges)
        with closing(Connection(site.stats.address, 300)) as connection:
            note(f"the dashboard's list of all stations: {seconds(station_states, connection):.1f} s")
        note(f"peak memory of stats: {peak_memory_mb(site.stats.process.pid):.0f} MB")
        note(f"peak memory of the gateway: {peak_memory_mb(site.gateway.process.pid):.0f} MB")
        _check(site, gauges, start_min)


def _prepare(
    site: Site, ids: Sequence[str], old: Sequence[str], km2: Path | None, years: int, start_min: int
) -> None:
    """It has rained for a while. The worker's first check of each station against its neighbours is over."""
    rain = steady_rain(start_min, _RAINED_MIN)
    for part in in_parts(ids, 1000):
        site.store.write(dict.fromkeys(part, rain))
    start_s, before_s = time.monotonic(), cpu_s(site.writer.process.pid)
    past = history(km2, years, start_min - 120, statuses=False)
    site.store.write(dict.fromkeys(old, past))
    wait_for(lambda: site.scalar("SELECT count(*) FROM neighbourhoods"), 0.2)
    wait_for(lambda: not site.scalar("SELECT count(*) FROM checks"), 0.5)
    note(
        f"the first neighbour check of {len(ids):,} stations: {time.monotonic() - start_s:.0f} s, "
        f"{cpu_s(site.writer.process.pid) - before_s:.0f} s of the worker's CPU"
    )
    due = "SELECT count(*) FROM outbox WHERE closes_min < :now"
    wait_for(lambda: not site.scalar(due, now=minutes_ago(0)), 0.5)


def _lag(work: str, load: Load, seen: Seen) -> Row:
    """The lag is the readings that are due and cannot yet be queried. The first fifth is for settling."""
    early, late = (
        fmean(lag for time_s, lag in seen.lags if start < time_s / load.duration_s <= start + 0.2)
        for start in (0.2, 0.8)
    )
    growth = (late - early) / (0.6 * load.duration_s * load.per_s)
    note(f"{work}: {seen.retries} calls sent again; 99 % could be queried in {_p99(seen.delays_s):.2f} s")
    return Row(
        f"{work}, for {load.duration_s:.0f} s",
        f"lag {late:.0f} readings in the last fifth",
        f"{early:.0f} in the second fifth",
        "grows by under 1 % of what is sent",
        growth < 0.01,
    )


def _delay(name: str, seen: Seen) -> Row:
    delay_s = _p99(seen.delays_s)
    return Row(
        f"{name}: until a reading can be queried",
        f"99 % in {delay_s:.2f} s; median {np.median(seen.delays_s):.2f} s",
        "",
        "99 % within 2 s",
        delay_s <= 2,
    )


def _queries(work: str, seen: Seen) -> Row:
    slow_ms, usual_ms = 1000 * _p99(seen.queries_s), 1000 * np.median(seen.queries_s)
    return Row(
        f"{work} ({len(seen.queries_s)} queries)",
        f"99 % in {slow_ms:.0f} ms; median {usual_ms:.0f} ms",
        "",
        "99 % within 100 ms",
        slow_ms <= 100,
    )


def _memory(site: Site, samples_mb: Sequence[float]) -> Row:
    peak_mb = peak_memory_mb(site.writer.process.pid)
    first_mb, last_mb = samples_mb[0], samples_mb[-1]
    return Row(
        "The worker's memory under both loads",
        f"{last_mb:.0f} MB at the end; peak {peak_mb:.0f} MB",
        f"{first_mb:.0f} MB after a reading from each",
        "grows by under 5 %; under 500 MB",
        last_mb < 1.05 * first_mb and peak_mb < 500,
    )


def _p99(times_s: Sequence[float]) -> float:
    return float(np.quantile(times_s, 0.99, method="inverted_cdf"))


def _catch_up(site: Site, gauges: Gauges) -> None:
    """The most that the worker does, with the gateway and the database on the same cores."""
    readings = gauges.take(len(gauges.ids))
    clocks = "SELECT sum(last_reading_us) FROM stations"
    expected_us = sum(reading.time_us for _, reading in readings)
    start_s = time.monotonic()
    site.sender.send_many(readings)
    wait_for(lambda: site.scalar(clocks) == expected_us, 0.1)
    note(f"a reading from each station at once: {len(readings) / (time.monotonic() - start_s):,.0f} a second")


def _check(site: Site, gauges: Gauges, start_min: int) -> None:
    """Every reading is stored, and a query gives each of some stations one event with all its tips."""
    stations = len(gauges.ids)
    count = site.scalar("SELECT count(*) FROM readings WHERE time_us > :start", start=start_min * MINUTE_US)
    check_equal("readings", count, stations * _RAINED_MIN + gauges.sent)
    for place in range(0, stations, stations // 100):
        tips = _RAINED_MIN + len(range(place, gauges.sent, stations))
        rows = site.asker.ask(gauges.ids[place], EventsQuery(from_minute(start_min))).rows
        check_equal(f"tips of {gauges.ids[place]}", [round(row.event.depth_mm / 0.2) for row in rows], [tips])


@contextmanager
def _counting_cpu(site: Site, when: str, gauges: Gauges) -> Iterator[None]:
    pids = {
        "gateway": site.gateway.process.pid,
        "worker": site.writer.process.pid,
        "PostgreSQL": site.postgres_pid,
    }
    sent, before_s = gauges.sent, {name: cpu_s(pid) for name, pid in pids.items()}
    yield
    each_ms = {
        name: 1000 * (cpu_s(pid) - before_s[name]) / (gauges.sent - sent) for name, pid in pids.items()
    }
    note(f"CPU a reading {when}: {', '.join(f'{name} {ms:.2f} ms' for name, ms in each_ms.items())}")


@contextmanager
def _scraped(site: Site) -> Iterator[None]:
    stop = threading.Event()

    def scrape() -> None:
        while not stop.is_set():
            start_s = time.monotonic()
            status, page = http_get(f"{site.stats.http_url}/metrics")
            check_equal("the status of a scrape", status, 200)
            took_s = time.monotonic() - start_s
            note(f"a scrape of stats: {took_s:.1f} s, {len(page) / 1e6:.1f} MB")
            stop.wait(_SCRAPE_EVERY_S - took_s)

    with ThreadPoolExecutor(1) as thread:
        scraping = thread.submit(scrape)
        try:
            yield
        finally:
            stop.set()
        scraping.result()
