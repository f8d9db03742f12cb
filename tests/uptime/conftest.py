import asyncio
import threading
from contextlib import closing
from types import SimpleNamespace

import grpc
import pytest

from hyeto.remote.connection import Connection
from hyeto.stats.network import add_network
from hyeto.stats.service import add_stats
from hyeto.store.store import Store
from tests.cli.conftest import hyeto  # noqa: F401
from tests.uptime.town import NOW


@pytest.fixture
def served(database_url):
    """The network and stats services on a real port and database, with the clock `served.now`."""
    running = SimpleNamespace(now=NOW, store=Store(database_url))
    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever)
    thread.start()

    async def start():
        server = grpc.aio.server()
        for add in (add_network, add_stats):
            add(server, running.store, lambda: running.now)
        running.address = f"127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}"
        await server.start()
        return server

    server = asyncio.run_coroutine_threadsafe(start(), loop).result()
    with closing(Connection(running.address, 60)) as running.connection:
        yield running
    asyncio.run_coroutine_threadsafe(server.stop(1), loop).result()
    asyncio.run_coroutine_threadsafe(loop.shutdown_default_executor(), loop).result()
    loop.call_soon_threadsafe(loop.stop)
    thread.join()
    loop.close()
    running.store.close()
