"""How long the dashboard's pages take with many stations, from `hyeto serve` to headless Chromium."""

import argparse
import asyncio
import shutil
import statistics
import time
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from playwright.async_api import async_playwright

from hyeto.rain.minutes import ALL_TIME, DAY_MIN, MINUTE_US, Span, to_minute
from hyeto.rain.periods import Period, PeriodKind
from hyeto.rain.readings import Kind, Readings
from hyeto.rain.station import Station
from hyeto.server.processes.serve import serving
from hyeto.server.runtime.clock import utc_now
from hyeto.server.runtime.data_folder import database_url_in
from hyeto.server.runtime.settings import Settings
from hyeto.store.quality import check_neighbours
from hyeto.store.store import Store

DAYS = 30
SHOWERS = 12
ROUNDS = 5
PAGES = ("/", "/?sort=uptime&days=365", "/stations/g-1", "/review", "/design")
LOAD_MS = "performance.getEntriesByType('navigation')[0].loadEventEnd"
SENT_BYTES = "performance.getEntriesByType('navigation')[0].encodedBodySize"
ANSWER_MS = "(e => e.responseEnd - e.requestStart)(performance.getEntriesByType('navigation')[0])"


def gauges(count: int, now_min: int) -> Iterator[tuple[Station, Readings, list[Period]]]:
    """Towns of 25 gauges that share showers. Some have gaps or faults, and a few are silent or shut down."""
    rng = np.random.default_rng(1)
    for number in range(count):
        if number % 25 == 0:
            town = rng.uniform((54.8, 8.3), (57.4, 12.6))
            starts = now_min - rng.integers(0, DAYS * DAY_MIN, SHOWERS)
            starts[0] = now_min - 30 if rng.random() < 0.2 else starts[0]
        latitude, longitude = town + rng.normal(0, (0.05, 0.09))
        wet = np.concatenate([start + np.flatnonzero(rng.random(90) < 0.3) for start in starts])
        tips = np.where(rng.random(len(wet)) < 0.0003, 12, 1)
        heard = np.arange(now_min // 60 - DAYS * 24, now_min // 60 + 1) * 60
        for _ in range(rng.poisson(0.7)):
            gap = rng.choice(heard[1:-100])
            heard = heard[(heard < gap) | (heard > gap + rng.integers(60, 2 * DAY_MIN))]
        luck = rng.random()
        last_min = now_min - rng.integers(200, 5 * DAY_MIN) if luck < 0.03 else now_min
        faults = (heard > now_min - 300) & (luck > 0.99)
        readings = Readings.merge(
            [
                Readings.from_columns(wet * MINUTE_US, Kind.TIPS, value=tips),
                Readings.from_columns(heard * MINUTE_US, Kind.STATUS, fault=faults),
            ]
        )
        shutdowns = [Period(Span(int(last_min), ALL_TIME.end_min), PeriodKind.PLANNED)] * (luck < 0.01)
        name = f"Town {number // 25 + 1}, gauge {number % 25 + 1}"
        station = Station(f"g-{number + 1}", name, float(latitude), float(longitude), simulated=True)
        yield station, readings.where(readings.minute <= last_min), shutdowns


def fill(folder: Path, count: int, now: datetime) -> None:
    with closing(Store(database_url_in(folder))) as store:
        for station, readings, periods in gauges(count, to_minute(now)):
            store.create_station(station)
            store.write({station.id: readings})
            if periods:
                store.add_periods(station.id, periods)
        while check_neighbours(store):
            pass


async def measure(folder: Path, now: datetime) -> None:
    settings = Settings(grpc_port=0, http_port=0)
    async with serving(settings, folder, False, lambda: now) as ports, async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = await browser.new_page()
        page.set_default_timeout(120_000)
        print("| Page | Server, ms | Server's CPU, ms | Loaded, ms | Sent, kB |\n|---|---|---|---|---|")
        for path in PAGES:
            rounds = []
            for _ in range(ROUNDS):
                before_s = time.process_time()
                response = await page.goto(f"http://127.0.0.1:{ports.http}{path}")
                cpu_ms = 1000 * (time.process_time() - before_s)
                if response is None or not response.ok:
                    raise SystemExit(f"{path} failed: {await page.inner_text('main')}")
                times = await page.evaluate(ANSWER_MS), cpu_ms, await page.evaluate(LOAD_MS)
                rounds.append((*times, await page.evaluate(SENT_BYTES) / 1000))
            print(f"| `{path}` |", *(f"{statistics.median(v):.0f} |" for v in zip(*rounds, strict=True)))
        await browser.close()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", type=int, default=1000)
    count, now = parser.parse_args().stations, utc_now()
    with TemporaryDirectory() as folder:
        fill(Path(folder), count, now)
        asyncio.run(measure(Path(folder), now))


if __name__ == "__main__":
    main()
