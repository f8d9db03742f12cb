"""A process's copy of the stored tokens, so that checking one costs no query and outlasts the database."""

import asyncio
import logging
import time

from hyeto.errors import UnauthenticatedError, UnavailableError
from hyeto.server.access.roles import ANYONE, NOBODY, Caller, Role
from hyeto.server.access.tokens import digest_of
from hyeto.server.access.workloads import Workload, as_workload
from hyeto.store.database import Database
from hyeto.store.tokens import count_tokens, list_tokens

_READ_TIMEOUT_S = 5.0
_log = logging.getLogger(__name__)


class Keyring:
    """Tokens are on once the database has held one, revoked or not, and never go off again."""

    def __init__(self, database: Database, required: bool = False) -> None:
        self.tokens_on = required
        self._database = database
        self._callers: dict[str, Caller] = {}
        self._counts = (0, 0)
        self._turn = asyncio.Lock()
        self._read_s = float("-inf")
        self._stale = False

    async def identify(self, token: str) -> Caller:
        digest = digest_of(token)
        if token and digest not in self._callers and not self._stale:
            await self.refresh()  # another process may have made it a moment ago
        if not self.tokens_on:
            return ANYONE
        if not token:
            return NOBODY
        if digest in self._callers:
            return self._callers[digest]
        if self._stale:
            raise _unreadable()
        raise UnauthenticatedError("the token is unknown or revoked")

    async def refresh(self) -> None:
        """Callers who ask together share one read."""
        asked_s = time.monotonic()
        async with self._turn:
            if self._read_s < asked_s:
                started_s = time.monotonic()
                await self._read()
                self._read_s = started_s
            if self._stale:
                raise _unreadable()

    async def _read(self) -> None:
        try:
            with as_workload(Workload.TOKENS):
                async with asyncio.timeout(_READ_TIMEOUT_S):
                    counts = await asyncio.to_thread(count_tokens, self._database)
                    if counts != self._counts:
                        self._callers = await asyncio.to_thread(self._load)
        except (UnavailableError, TimeoutError) as error:
            if not self._stale:
                _log.warning("the tokens stay as they were last read: %s", str(error) or "no answer")
            self._stale = True
        else:
            self._counts, self._stale = counts, False
            self.tokens_on = self.tokens_on or counts[0] > 0

    def _load(self) -> dict[str, Caller]:
        return {
            token.digest: Caller(token.name, frozenset(map(Role, token.roles)), frozenset(token.stations))
            for token in list_tokens(self._database)
            if token.revoked_us is None
        }


def _unreadable() -> UnavailableError:
    return UnavailableError("the tokens cannot be read, since the database is unavailable")
