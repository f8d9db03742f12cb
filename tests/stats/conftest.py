import asyncio
import threading
from types import SimpleNamespace

import grpc
import pytest

from hyeto.client import Client
from hyeto.stats.review import add_review
from hyeto.stats.service import add_stats
from hyeto.store.store import Store
from hyeto.v1.stats_pb2_grpc import StatsServiceStub
from tests.queries.showers import day


@pytest.fixture
def stats(database_url):
    """The stats service on a real port and database, with a clock that the test sets: `stats.now`."""
    running = SimpleNamespace(now=day(1000), store=Store(database_url))
    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever)
    thread.start()

    async def start():
        server = grpc.aio.server()
        add_stats(server, running.store, lambda: running.now)
        add_review(server, running.store, lambda: running.now)
        port = server.add_insecure_port("127.0.0.1:0")
        await server.start()
        return server, f"127.0.0.1:{port}"

    server, address = asyncio.run_coroutine_threadsafe(start(), loop).result()
    with Client(address) as running.client, grpc.insecure_channel(address) as channel:
        running.address, running.channel = address, channel
        running.stub = StatsServiceStub(channel)
        yield running
    asyncio.run_coroutine_threadsafe(server.stop(1), loop).result()
    asyncio.run_coroutine_threadsafe(loop.shutdown_default_executor(), loop).result()
    loop.call_soon_threadsafe(loop.stop)
    thread.join()
    loop.close()
    running.store.close()
