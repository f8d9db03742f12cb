"""The HTTP port of every service: /metrics, /healthz, /readyz and its own routes."""

import asyncio
import logging
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import asynccontextmanager

from aiohttp import web
from aiohttp.typedefs import Handler
from prometheus_client import CollectorRegistry
from prometheus_client.exposition import choose_encoder

from hyeto.server.access.guard import Guard, tokenless
from hyeto.server.access.http_guard import http_guard
from hyeto.server.access.limits import MAX_REQUEST_BYTES
from hyeto.server.access.roles import Role, caller
from hyeto.server.runtime.health import Check, fault_of
from hyeto.server.runtime.logs import register_log_metrics
from hyeto.server.runtime.ports import address_of, listen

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
    pages: Sequence[web.RouteDef] = (),
    guard: Guard | None = None,
    gauges: Callable[[], bytes] = bytes,
) -> AsyncIterator[int]:
    """Serves while the block runs, and yields the port. `pages` check their own users.

    `gauges` gives lines for /metrics that are not in the registry.
    """
    guard = guard or tokenless(host)
    register_log_metrics(registry)

    async def metrics(request: web.Request) -> web.Response:
        encode, content_type = choose_encoder(request.headers.get("Accept", ""))
        # Either may query the store. The registry is last, since it ends an OpenMetrics page.
        body = await asyncio.to_thread(lambda: gauges() + encode(registry))
        return web.Response(body=body, headers={"Content-Type": content_type})

    app = web.Application(client_max_size=MAX_REQUEST_BYTES)
    app.add_routes([web.get("/metrics", metrics), web.get("/healthz", _probe(alive))])
    app.add_routes([web.get("/readyz", _probe(ready)), *routes])
    app.middlewares.append(http_guard(guard, {route.resource for route in app.add_routes(pages)}))
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=1.0)
    with listen(host, port, "HTTP") as listener:
        bound: int = listener.getsockname()[1]
        await runner.setup()
        try:
            await web.SockSite(runner, listener, ssl_context=guard.tls.http if guard.tls else None).start()
            url = f"{'https' if guard.tls else 'http'}://{address_of(host, bound)}"
            _log.info("%s", f"the dashboard is at {url}/" if pages else f"metrics are at {url}/metrics")
            yield bound
        finally:
            await runner.cleanup()


def _probe(check: Check | None) -> Handler:
    """A fault may name the database or a broker, so a stranger is not told it."""
    logged = None

    async def answer(request: web.Request) -> web.Response:
        nonlocal logged
        fault = None if check is None else await fault_of(check)
        if fault is None:
            logged = None
            return web.Response(text="ok\n")
        if caller().has(Role.READ):
            return web.Response(status=503, text=f"{fault}\n")
        if logged is None:
            logged = fault
            _log.warning("%s fails: %s", request.path, fault)
        return web.Response(status=503, text="not ok: the log says why\n")

    return answer
