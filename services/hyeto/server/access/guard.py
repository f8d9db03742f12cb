"""Lets a request in, or refuses it: the part that gRPC and HTTP share."""

import asyncio
import logging
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager, suppress
from typing import Protocol

from hyeto.errors import ForbiddenError, InputError, UnauthenticatedError, UnavailableError
from hyeto.server.access.limits import Limits
from hyeto.server.access.permissions import Rule
from hyeto.server.access.roles import ANYONE, NOBODY, Caller, calling_as
from hyeto.server.access.tls import server_tls
from hyeto.server.runtime.lifecycle import alongside
from hyeto.server.runtime.ports import is_loopback
from hyeto.server.runtime.settings import Settings

REFRESH_INTERVAL_S = 1.0
_log = logging.getLogger(__name__)


class Identities(Protocol):
    tokens_on: bool

    async def identify(self, token: str) -> Caller:
        """ANYONE while tokens are off; else NOBODY for no token, and UnauthenticatedError for a bad one."""

    async def refresh(self) -> None:
        """Learns of new and revoked tokens."""


class NoTokens:
    """For a process that has no database."""

    tokens_on = False

    async def identify(self, token: str) -> Caller:
        return ANYONE

    async def refresh(self) -> None:
        return None


class Guard:
    def __init__(self, settings: Settings, identities: Identities) -> None:
        self.identities = identities
        self.limits = Limits(settings)
        self.tls = server_tls(settings)
        self._settings = settings
        self._needs_tokens = settings.require_tokens or not (
            settings.allow_anonymous or is_loopback(settings.host)
        )
        self._streams: dict[asyncio.Timeout, tuple[str, Caller]] = {}

    @property
    def trusts_loopback(self) -> bool:
        """Whether all that keeps strangers out is that they are not on this machine."""
        return not self.identities.tokens_on and not self._settings.allow_anonymous

    def check_exposure(self) -> None:
        if self._needs_tokens and not self.identities.tokens_on and not self._settings.require_tokens:
            raise InputError(
                f"refusing to listen on {self._settings.host!r}, beyond loopback, without tokens: "
                "make one with `hyeto tokens create` (a gateway reads them from hyeto_DATABASE_URL), "
                "or let anyone in with --allow-anonymous"
            )

    async def identify(self, authorization: str) -> Caller:
        scheme, _, token = authorization.strip().partition(" ")
        if scheme and scheme.lower() != "bearer" and self.identities.tokens_on:
            raise UnauthenticatedError("write the authorization header as: Bearer TOKEN")
        return await self.identities.identify(token.strip())

    @contextmanager
    def admitting(self, who: Caller, rule: Rule, call: str) -> Iterator[None]:
        if self._needs_tokens and not self.identities.tokens_on:
            raise UnavailableError("this server needs tokens, and the stats service is down or has none")
        if rule.roles is not None:
            _check_roles(who, rule, call)
            self.limits.count_request(who.name)
        with self.limits.slot(rule.workload), calling_as(who):
            yield

    @asynccontextmanager
    async def while_valid(self, authorization: str, who: Caller) -> AsyncIterator[None]:
        """Ends a stream when its token is revoked or, if it has none, when tokens come on."""
        try:
            async with asyncio.timeout(None) as scope:
                self._streams[scope] = (authorization, who)
                try:
                    yield
                finally:
                    self._streams.pop(scope, None)
        except TimeoutError:
            if not scope.expired():
                raise
            reason = "the server now needs a token" if who is ANYONE else "the token was revoked"
            raise UnauthenticatedError(reason) from None

    async def refresh(self) -> None:
        await self.identities.refresh()
        for scope, (authorization, who) in list(self._streams.items()):
            try:
                valid = await self.identify(authorization) == who
            except UnauthenticatedError:
                valid = False
            if not valid and scope in self._streams:
                del self._streams[scope]
                scope.reschedule(0)


def tokenless(host: str) -> Guard:
    """The guard of a server that is given none."""
    guard = Guard(Settings(host=host), NoTokens())
    guard.check_exposure()
    return guard


@asynccontextmanager
async def guarding(settings: Settings, identities: Identities) -> AsyncIterator[Guard]:
    """Enter it before anything listens. It gives the running loop the threads of each workload."""
    guard = Guard(settings, identities)
    asyncio.get_running_loop().set_default_executor(guard.limits.threads())
    await identities.refresh()
    guard.check_exposure()
    if not is_loopback(settings.host):
        if not identities.tokens_on and not settings.require_tokens:
            _log.warning("anyone who reaches %s may do anything, until a token is made", settings.host)
        elif guard.tls is None:
            _log.warning("without TLS, tokens cross the network unencrypted: set --tls-cert and --tls-key")

    async def keep_fresh() -> None:
        while True:
            await asyncio.sleep(REFRESH_INTERVAL_S)
            with suppress(UnavailableError):
                await guard.refresh()

    async with alongside(keep_fresh()):
        yield guard


def _check_roles(who: Caller, rule: Rule, call: str) -> None:
    if who is NOBODY:
        raise UnauthenticatedError(
            "this server needs a token: set HYETO_TOKEN, or send the header `authorization: Bearer TOKEN`"
        )
    if who is ANYONE:
        return
    if not rule.roles:
        raise ForbiddenError(f"no role may call {call}")
    if not any(map(who.has, rule.roles)):
        raise ForbiddenError(
            f"{call} needs the role {' or '.join(rule.roles)}, which the token {who.name!r} lacks"
        )
