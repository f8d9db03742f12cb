"""Who is calling, and what their roles allow."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from enum import StrEnum

from hyeto.errors import ForbiddenError


class Role(StrEnum):
    SEND = "send"
    READ = "read"
    REVIEW = "review"
    ADMIN = "admin"


_INCLUDED = {Role.REVIEW: {Role.READ}, Role.ADMIN: set(Role)}


@dataclass(frozen=True)
class Caller:
    """With no `stations`, a sender may send for all. The name is empty when tokens are off."""

    name: str
    roles: frozenset[Role]
    stations: frozenset[str] = frozenset()

    def has(self, role: Role) -> bool:
        return any(role == held or role in _INCLUDED.get(held, ()) for held in self.roles)

    def check_station(self, station_id: str) -> None:
        if self.stations and station_id not in self.stations:
            raise ForbiddenError(f"the token {self.name!r} may not send for station {station_id[:80]!r}")


ANYONE = Caller("", frozenset(Role))
NOBODY = Caller("", frozenset())
_caller = ContextVar("caller", default=ANYONE)


def caller() -> Caller:
    """The caller of the RPC or HTTP request in hand, also in `asyncio.to_thread`."""
    return _caller.get()


@contextmanager
def calling_as(who: Caller) -> Iterator[None]:
    before = _caller.set(who)
    try:
        yield
    finally:
        _caller.reset(before)
