"""`hyeto stats`: from the store to gRPC."""

import asyncio
from contextlib import closing
from functools import partial

from prometheus_client import CollectorRegistry

from hyeto.server.access.guard import guarding
from hyeto.server.access.keyring import Keyring
from hyeto.server.query_service.metrics import StationMetrics
from hyeto.server.query_service.services import stats_services
from hyeto.server.runtime.clock import utc_now
from hyeto.server.runtime.grpc_server import serve_grpc
from hyeto.server.runtime.http import serve_http
from hyeto.server.runtime.lifecycle import forever, run_service
from hyeto.server.runtime.settings import Settings
from hyeto.store.store import Store


def run_stats(settings: Settings) -> None:
    # Reviews and imports change events too, and the workers publish those changes from the outbox.
    with closing(Store(settings.require_database_url(), outbox=True)) as store:
        run_service(settings, partial(_stats, settings, store))


async def _stats(settings: Settings, store: Store) -> None:
    registry = CollectorRegistry()
    gauges = StationMetrics(store, utc_now, settings.max_station_metrics).scrape

    async def ready() -> None:
        await asyncio.to_thread(store.ping)

    async with guarding(settings, Keyring(store.database, settings.require_tokens)) as guard:
        services = stats_services(store, utc_now, guard)
        async with (
            serve_grpc(settings.host, settings.grpc_port, registry, services, ready=ready, guard=guard),
            serve_http(settings.host, settings.http_port, registry, ready=ready, guard=guard, gauges=gauges),
        ):
            await forever()
