"""One reading at a time, in turn to a station with decades behind it and to a new one."""

from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path
from statistics import median

from benchmarks.gauges import batch_run, history, minutes_ago, steady_rain
from benchmarks.sites import seconds, through_serve
from benchmarks.table import Row, check_equal
from hyeto.rain.readings import Readings
from hyeto.store.store import Store
from tests.harness.postgres import postgres

Write = Callable[[str, Readings], object]


def measure(km2: Path | None, quick: bool) -> Iterator[Row]:
    """The second row leaves out the network, whose cost is the same for both and so hides a difference."""
    years, minutes = (4, 20) if quick else (40, 240)
    with through_serve() as site:
        yield compare("sent to `serve`", site.sender.send, site.store, km2, years, minutes)
    with postgres(fsync=True) as server, closing(Store(server.new_database(), outbox=True)) as store:

        def write(station: str, readings: Readings) -> None:
            store.write({station: readings})

        yield compare("written to PostgreSQL", write, store, km2, years, minutes)


def compare(how: str, write: Write, store: Store, km2: Path | None, years: int, minutes: int) -> Row:
    start_min = minutes_ago(minutes)
    past, rain = history(km2, years, start_min, statuses=True), steady_rain(start_min, minutes)
    write("old", past)
    times_s: dict[str, list[float]] = {"old": [], "new": []}
    for minute in range(minutes):
        for station in sorted(times_s, reverse=bool(minute % 2)):
            times_s[station].append(seconds(write, station, rain.where(slice(minute, minute + 1))))

    for station, sent in (("old", Readings.merge([past, rain])), ("new", rain)):
        with store.record(station, minutes_ago(0)) as record:
            stored, expected = record.events(), batch_run(station, sent).events()
        check_equal(
            f"events of {station}", [e.fingerprint for e in stored], [e.fingerprint for e in expected]
        )

    old_ms, new_ms = (1000 * median(times_s[station]) for station in ("old", "new"))
    return Row(
        f"One live reading {how}, with {years} years behind it",
        f"{old_ms:.1f} ms: {old_ms / new_ms:.2f} times",
        f"a new station {new_ms:.1f} ms",
        "at most 2 times",
        old_ms <= 2 * new_ms,
    )
