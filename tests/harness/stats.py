"""The stats services on a store of the test's own, with no guard and no sweep to change it."""

import asyncio
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from datetime import datetime

import grpc

from hyeto.server.access.guard import tokenless
from hyeto.server.query_service.services import stats_services
from hyeto.store.store import Store


@contextmanager
def stats_server(store: Store, clock: Callable[[], datetime]) -> Iterator[str]:
    """Yields the address."""

    async def start():
        server = grpc.aio.server()
        for add in stats_services(store, clock, tokenless("127.0.0.1")):
            add(server)
        port = server.add_insecure_port("127.0.0.1:0")
        await server.start()
        return server, port

    def wait_for(coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, loop).result()

    with closing(asyncio.new_event_loop()) as loop:
        thread = threading.Thread(target=loop.run_forever, daemon=True)
        thread.start()
        server, port = wait_for(start())
        try:
            yield f"127.0.0.1:{port}"
        finally:
            wait_for(server.stop(1))
            wait_for(loop.shutdown_default_executor())
            loop.call_soon_threadsafe(loop.stop)
            thread.join()
