"""A station's whole table of design rain against a health check, on one channel to one idle server."""

from collections.abc import Iterator
from pathlib import Path
from statistics import median

import grpc
from grpc_health.v1.health_pb2 import HealthCheckRequest
from grpc_health.v1.health_pb2_grpc import HealthStub

from benchmarks.backfill import backfill
from benchmarks.gauges import batch_run, history, minutes_ago, steady_rain
from benchmarks.sites import seconds, through_serve
from benchmarks.table import Row, check_equal
from hyeto.client import DesignQuery
from hyeto.rain.readings import Readings
from hyeto.v1.stats_pb2 import GetDesignRainRequest
from hyeto.v1.stats_pb2_grpc import StatsServiceStub

_STATION = "old"


def measure(km2: Path | None, quick: bool) -> Iterator[Row]:
    """The server remembers what it has read of a station until that changes, so there are two cases."""
    years, turns = (10, 10) if quick else (40, 120)
    start_min = minutes_ago(turns)
    past, rain = history(km2, years, start_min, statuses=True), steady_rain(start_min, turns)
    with through_serve() as site, grpc.insecure_channel(site.stats.address) as channel:
        backfill(site, _STATION, past)
        check, design = HealthStub(channel).Check, StatsServiceStub(channel).GetDesignRain
        request = GetDesignRainRequest(station=_STATION)
        health_s, first_s, again_s = [], [], []
        for turn in range(turns):
            site.sender.send(_STATION, rain.where(slice(turn, turn + 1)))
            first_s.append(seconds(design, request))
            again_s += [seconds(design, request) for _ in range(3)]
            health_s += [seconds(check, HealthCheckRequest()) for _ in range(3)]
        values = [round(value.estimate, 6) for value in design(request).values]

    expected = DesignQuery().run(batch_run(_STATION, Readings.merge([past, rain]))).rows
    check_equal("design rain", values, [round(row.estimate, 6) for row in expected])
    health_ms = 1000 * median(health_s)
    for case, times_s in (("asked again", again_s), ("first after a new reading", first_s)):
        design_ms = 1000 * median(times_s)
        yield Row(
            f"Design rain of {years} years ({len(values)} values), {case}",
            f"{design_ms:.1f} ms: {design_ms / health_ms:.1f} times",
            f"a health check {health_ms:.2f} ms",
            "at most 10 times",
            design_ms <= 10 * health_ms,
        )
