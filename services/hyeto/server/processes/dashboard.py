"""`hyeto dashboard`: from the stats service to web pages."""

import asyncio
import logging
from collections.abc import Callable
from contextlib import closing
from datetime import datetime
from functools import partial

from aiohttp import web
from prometheus_client import CollectorRegistry

from hyeto.dashboard.app import dashboard_routes
from hyeto.errors import InputError, UnavailableError
from hyeto.rpc.client.connection import Connection
from hyeto.server.access.guard import guarding
from hyeto.server.access.roles import ANYONE, NOBODY, Caller, Role
from hyeto.server.http_api.routes import api_routes
from hyeto.server.runtime.clock import utc_now
from hyeto.server.runtime.http import serve_http
from hyeto.server.runtime.lifecycle import forever, run_service
from hyeto.server.runtime.settings import Settings
from hyeto.v1 import tokens_pb2, tokens_pb2_grpc

STATS_TIMEOUT_S = 60.0
_IDENTIFY_TIMEOUT_S = 2.5
_log = logging.getLogger(__name__)


def run_dashboard(settings: Settings) -> None:
    run_service(settings, partial(_dashboard, settings))


def pages_of(stats: Connection, clock: Callable[[], datetime], settings: Settings) -> list[web.RouteDef]:
    """The routes that call stats with their caller's own token: the dashboard's, and those for programs."""
    secure = settings.secure_cookies or bool(settings.tls_cert)
    return [*dashboard_routes(stats, clock, secure_cookies=secure), *api_routes(stats)]


async def _dashboard(settings: Settings) -> None:
    connect = partial(Connection, settings.stats_server, tls=settings.stats_tls, ca_file=settings.stats_ca)
    with closing(connect(STATS_TIMEOUT_S)) as stats, closing(connect(_IDENTIFY_TIMEOUT_S)) as prompt:
        identities = _AskStats(prompt)
        async with (
            guarding(settings, identities) as guard,
            serve_http(
                settings.host,
                settings.http_port,
                CollectorRegistry(),
                ready=identities.ping,
                pages=pages_of(stats, utc_now, settings),
                guard=guard,
            ),
        ):
            await forever()


class _AskStats:
    """The dashboard has no database, so the stats service says who a caller is."""

    def __init__(self, stats: Connection) -> None:
        self.tokens_on = False
        self._stats = stats
        self._reached = True

    async def identify(self, token: str) -> Caller:
        stats = self._stats.with_token(token)
        method = tokens_pb2_grpc.TokenServiceStub(stats.channel).GetCaller
        try:
            answer = await asyncio.to_thread(stats.call, method, tokens_pb2.GetCallerRequest())
        except InputError as error:
            raise UnavailableError(f"HYETO_STATS_SERVER must name a stats service: {error}") from error
        self.tokens_on = answer.tokens_on
        if not answer.tokens_on:
            return ANYONE
        return Caller(answer.name, frozenset(map(Role, answer.roles))) if token else NOBODY

    async def ping(self) -> None:
        await self.identify("")

    async def refresh(self) -> None:
        """With stats down the dashboard can show nothing, so it may start, and wait."""
        try:
            await self.ping()
        except UnavailableError as error:
            if self._reached:
                _log.warning("cannot learn whether tokens are on: %s", error)
            self._reached = False
        else:
            self._reached = True
