"""The service that makes, lists and revokes tokens."""

import asyncio
import logging
import re
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from typing import Any

from hyeto.errors import InputError, UnavailableError
from hyeto.rain.minutes import to_us
from hyeto.rpc.times import us_to_proto
from hyeto.server.access.guard import Guard
from hyeto.server.access.roles import ANYONE, Role, caller
from hyeto.server.access.tokens import checked_token_id, new_token
from hyeto.server.query_service.handlers import threaded
from hyeto.server.query_service.paging import FOREIGN_TOKEN, first_page, page_size
from hyeto.store.database import Database
from hyeto.store.tokens import Token, add_token, list_tokens, revoke_token
from hyeto.v1 import tokens_pb2 as pb

_log = logging.getLogger(__name__)


class TokenCalls:
    """`hyeto tokens` also makes these calls with no server, straight on a database."""

    def __init__(self, database: Database, clock: Callable[[], datetime]) -> None:
        self._database = database
        self._clock = clock

    def CreateToken(self, request: pb.CreateTokenRequest) -> pb.CreateTokenResponse:
        token, secret = new_token(request.name, request.roles, request.stations, self._clock())
        add_token(self._database, token)
        _log.info("%r made token %s for %r: %s", caller().name, token.id, token.name, ", ".join(token.roles))
        return pb.CreateTokenResponse(token=_message(token), secret=secret)

    def ListTokens(self, request: pb.ListTokensRequest) -> pb.ListTokensResponse:
        if not re.fullmatch(r"[0-9a-f]*", request.page_token):
            raise InputError(FOREIGN_TOKEN)
        size = page_size(request.page_size)
        found = list_tokens(self._database, request.page_token, size + 1)
        page, more = first_page(found, size, lambda token: token.id)
        return pb.ListTokensResponse(tokens=map(_message, page), next_page_token=more)

    def RevokeToken(self, request: pb.RevokeTokenRequest) -> pb.RevokeTokenResponse:
        token = revoke_token(self._database, checked_token_id(request.id), to_us(self._clock()))
        _log.info("%r revoked token %s of %r", caller().name, token.id, token.name)
        return pb.RevokeTokenResponse(token=_message(token))


class GuardedTokenCalls:
    """The guard learns of a change before the caller does."""

    def __init__(self, calls: TokenCalls, guard: Guard) -> None:
        self._calls = calls
        self._guard = guard
        self.ListTokens = threaded(calls.ListTokens)

    async def GetCaller(self, request: pb.GetCallerRequest, context: Any) -> pb.GetCallerResponse:
        who = caller()
        return pb.GetCallerResponse(
            name=who.name,
            roles=[role.value for role in Role if who.has(role)],
            tokens_on=who is not ANYONE,
            stations=sorted(who.stations),
        )

    async def CreateToken(self, request: pb.CreateTokenRequest, context: Any) -> pb.CreateTokenResponse:
        response = await asyncio.to_thread(self._calls.CreateToken, request)
        await self._tell_guard()
        return response

    async def RevokeToken(self, request: pb.RevokeTokenRequest, context: Any) -> pb.RevokeTokenResponse:
        response = await asyncio.to_thread(self._calls.RevokeToken, request)
        await self._tell_guard()
        return response

    async def _tell_guard(self) -> None:
        with suppress(UnavailableError):  # the change is made, and the answer must not be lost
            await self._guard.refresh()


def _message(token: Token) -> pb.Token:
    return pb.Token(
        id=token.id,
        name=token.name,
        roles=token.roles,
        stations=token.stations,
        create_time=us_to_proto(token.created_us),
        revoke_time=None if token.revoked_us is None else us_to_proto(token.revoked_us),
    )
