"""The HTTP port of every service: /metrics, /healthz and /readyz."""

import asyncio
import logging
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware
from prometheus_client import CollectorRegistry
from prometheus_client.exposition import choose_encoder

from hyeto.runtime.checks import Check, fault_of
from hyeto.runtime.ports import address_of, listen

_log = logging.getLogger(__name__)


@asynccontextmanager
async def serve_http(
    host: str,
    port: int,
    registry: CollectorRegistry,
    *,
    ready: Check,
    alive: Check | None = None,
    routes: Sequence[web.RouteDef] = (),
    middlewares: Sequence[Middleware] = (),
) -> AsyncIterator[int]:
    """Serves while the block runs, and yields the port, which the system picks if 0 was asked for."""

    async def metrics(request: web.Request) -> web.Response:
        encode, content_type = choose_encoder(request.headers.get("Accept", ""))
        body = await asyncio.to_thread(encode, registry)  # a collector may query the store
        return web.Response(body=body, headers={"Content-Type": content_type})

    app = web.Application(middlewares=middlewares)
    app.add_routes(routes)
    app.router.add_get("/metrics", metrics)
    app.router.add_get("/healthz", _probe(alive))
    app.router.add_get("/readyz", _probe(ready))
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=1.0)
    with listen(host, port, "HTTP") as listener:
        bound: int = listener.getsockname()[1]
        await runner.setup()
        try:
            await web.SockSite(runner, listener).start()
            _log.info("metrics are at http://%s/metrics", address_of(host, bound))
            yield bound
        finally:
            await runner.cleanup()


def _probe(check: Check | None) -> Handler:
    async def answer(_: web.Request) -> web.Response:
        fault = None if check is None else await fault_of(check)
        return web.Response(text="ok\n") if fault is None else web.Response(status=503, text=f"{fault}\n")

    return answer
