"""The dashboard's routes by themselves, in front of a stats service that may go away."""

import asyncio
import threading
from contextlib import closing, contextmanager

from aiohttp import web

from hyeto.dashboard.app import dashboard_routes
from hyeto.rpc.client.connection import Connection
from tests.dashboard.known_stations import NOW


@contextmanager
def dashboard_alone(stats_address, token="", secure_cookies=False):
    """Yields its URL."""
    with closing(Connection(stats_address, 30, token)) as stats, closing(asyncio.new_event_loop()) as loop:
        app = web.Application()
        app.add_routes(dashboard_routes(stats, lambda: NOW, secure_cookies=secure_cookies))
        runner, thread = web.AppRunner(app), threading.Thread(target=loop.run_forever)
        thread.start()
        try:
            asyncio.run_coroutine_threadsafe(runner.setup(), loop).result()
            asyncio.run_coroutine_threadsafe(web.TCPSite(runner, "127.0.0.1", 0).start(), loop).result()
            yield f"http://127.0.0.1:{runner.addresses[0][1]}"
        finally:
            asyncio.run_coroutine_threadsafe(runner.cleanup(), loop).result()
            loop.call_soon_threadsafe(loop.stop)
            thread.join()
