"""`hyeto serve`: every service in one process, on SQLite, with no broker."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import AsyncExitStack, asynccontextmanager, closing
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from prometheus_client import CollectorRegistry

from hyeto.errors import UnavailableError
from hyeto.rpc.client.connection import Connection
from hyeto.server.access.guard import guarding
from hyeto.server.access.keyring import Keyring
from hyeto.server.gateway.store_sink import StoreSink
from hyeto.server.processes.dashboard import STATS_TIMEOUT_S, pages_of
from hyeto.server.processes.demo import DemoNetwork
from hyeto.server.processes.reading_inputs import ReadingInputs
from hyeto.server.query_service.metrics import StationMetrics
from hyeto.server.query_service.services import stats_services
from hyeto.server.runtime.clock import utc_now
from hyeto.server.runtime.data_folder import database_url_in
from hyeto.server.runtime.grpc_server import serve_grpc
from hyeto.server.runtime.http import serve_http
from hyeto.server.runtime.lifecycle import alongside, forever, run_service
from hyeto.server.runtime.metrics import WriteMetrics
from hyeto.server.runtime.neighbour_sweep import sweep_neighbours
from hyeto.server.runtime.ports import check_free
from hyeto.server.runtime.settings import Settings
from hyeto.store.store import Store


class Ports(NamedTuple):
    grpc: int
    http: int


def run_serve(settings: Settings, data_dir: Path, demo: bool) -> None:
    async def serve() -> None:
        async with serving(settings, data_dir, demo, utc_now):
            await forever()

    run_service(settings, serve)


@asynccontextmanager
async def serving(
    settings: Settings, data_dir: Path, demo: bool, clock: Callable[[], datetime]
) -> AsyncIterator[Ports]:
    """Serves while the block runs. It begins once the demo's history is stored and gRPC listens."""
    host, listening = settings.host, asyncio.Event()

    async def ready() -> None:
        if not listening.is_set():
            raise UnavailableError("starting: gRPC does not listen yet")
        await asyncio.to_thread(store.ping)

    async with AsyncExitStack() as stack:
        store = stack.enter_context(closing(await asyncio.to_thread(Store, database_url_in(data_dir))))
        keyring = Keyring(store.database, settings.require_tokens)
        guard = await stack.enter_async_context(guarding(settings, keyring))
        check_free(host, settings.grpc_port, "gRPC")  # now, and not after the demo's backfill

        registry = CollectorRegistry()
        metrics = WriteMetrics(registry)
        inputs = ReadingInputs(StoreSink(store, metrics), metrics, clock)
        # The dashboard calls stats on a socket of its own, since the certificate need not name this machine.
        inside = f"unix:{stack.enter_context(TemporaryDirectory(prefix='hyeto-'))}/stats"
        pages = pages_of(stack.enter_context(closing(Connection(inside, STATS_TIMEOUT_S))), clock, settings)
        http_port = await stack.enter_async_context(
            serve_http(
                host,
                settings.http_port,
                registry,
                ready=ready,
                routes=inputs.routes(),
                pages=pages,
                guard=guard,
                gauges=StationMetrics(store, clock, settings.max_station_metrics).scrape,
            )
        )

        network = DemoNetwork(store, metrics, clock)
        if demo:
            await network.backfill()
        services = [inputs.add_grpc, *stats_services(store, clock, guard)]
        grpc_port = await stack.enter_async_context(
            serve_grpc(host, settings.grpc_port, registry, services, ready=ready, guard=guard, inside=inside)
        )
        listening.set()
        senders = [network.keep_sending(inputs.sink)] if demo else []
        async with alongside(sweep_neighbours(store), *inputs.followers(settings), *senders):
            yield Ports(grpc_port, http_port)
