"""Decades of one station, from the client to the store, against bare inserts of the same rows."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.bare import bare_inserts_s
from benchmarks.gauges import batch_run, history, minutes_ago
from benchmarks.sites import Site, seconds, through_kafka, through_serve, wait_for
from benchmarks.table import Row, check_equal, note
from benchmarks.usage import peak_memory_mb
from hyeto.client import EventsQuery
from hyeto.rain.minutes import DAY_MIN
from hyeto.rain.readings import Readings
from hyeto.store.schema import metadata

# The feed is capped, and the outbox empties.
_GROWING_TABLES = sorted(set(metadata.tables) - {"changes", "outbox"})


def measure(km2: Path | None, quick: bool) -> Iterator[Row]:
    years = 4 if quick else 40
    end_min = minutes_ago(DAY_MIN)
    for way, start in (("`serve`", through_serve), ("Kafka and PostgreSQL", through_kafka)):
        with start() as site:
            # Tips alone are a quarter of the readings, so they are sent three times.
            for statuses, repeats in ((True, 1), (False, 3)):
                readings = history(km2, years, end_min, statuses=statuses)
                yield _rate(site, way, readings, years, "tips and statuses" if statuses else "tips", repeats)
            yield _memory(site, way, years)


def backfill(site: Site, station: str, readings: Readings) -> None:
    """Returns when the last reading, and all that follows from it, can be queried."""
    check_equal("readings accepted", site.sender.send(station, readings), len(readings))
    last_us = int(readings.time_us[-1])
    wait_for(
        lambda: site.scalar("SELECT last_reading_us FROM stations WHERE id = :id", id=station) == last_us
    )


def check_stored(site: Site, station: str, readings: Readings) -> None:
    count = site.scalar("SELECT count(*) FROM readings WHERE station = :id", id=station)
    check_equal(f"readings of {station}", count, len(readings))
    check_equal(
        f"events of {station}",
        [row.event.fingerprint for row in site.asker.ask(station, EventsQuery()).rows],
        [event.fingerprint for event in batch_run(station, readings).events()],
    )


def _rate(site: Site, way: str, readings: Readings, years: int, kinds: str, repeats: int) -> Row:
    ours_s, bare_s = [], defaultdict(list)
    before = _database_bytes(site)
    for turn in range(repeats):
        station = f"{kinds.split()[-1]}-{turn}"
        ours_s.append(seconds(backfill, site, station, readings))
        # A worker that still publishes would slow the bare inserts.
        wait_for(lambda: not site.scalar("SELECT count(*) FROM outbox"), 0.2)
        for name, time_s in bare_inserts_s(site.database_url, readings).items():
            bare_s[name].append(time_s)
    check_stored(site, station, readings)
    size = (_database_bytes(site) - before) / repeats
    note(f"{way}, {kinds}: {size / len(readings):.0f} bytes a reading, {size / years / 1e6:.2f} MB a year")

    rate = len(readings) / median(ours_s)
    bare_rates = {name: len(readings) / median(times_s) for name, times_s in bare_s.items()}
    share = rate / max(value for name, value in bare_rates.items() if name != "COPY")
    return Row(
        f"Backfill through {way}, {years} years of {kinds} ({len(readings):,} readings)",
        f"{rate:,.0f} a second: {share:.2f} of bare inserts",
        "; ".join(f"{name} {value:,.0f} a second" for name, value in bare_rates.items()),
        "at least 0.20",
        share >= 0.2,
    )


def _memory(site: Site, way: str, years: int) -> Row:
    held = {"gateway": site.gateway, "worker": site.writer} if site.broker else {"serve": site.writer}
    peaks_mb = {name: peak_memory_mb(service.process.pid) for name, service in held.items()}
    return Row(
        f"Peak memory of those backfills of {years} years through {way}",
        ", ".join(f"{name} {peak_mb:.0f} MB" for name, peak_mb in peaks_mb.items()),
        "",
        "under 300 MB" + " together" * (len(held) > 1),
        sum(peaks_mb.values()) < 300,
    )


def _database_bytes(site: Site) -> int:
    """The tables that grow with the record, and their indexes."""
    if site.store.database.is_sqlite:
        sql = "SELECT sum(pgsize) FROM dbstat JOIN sqlite_master USING (name) WHERE tbl_name = :name"
    else:
        sql = "SELECT pg_total_relation_size(CAST(:name AS regclass))"
    return sum(site.scalar(sql, name=name) for name in _GROWING_TABLES)
