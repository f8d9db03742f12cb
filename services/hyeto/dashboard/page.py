"""What a page is given, and what it gives back."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import TypeVar

from hyeto.dashboard.fields import Fields
from hyeto.errors import InputError, RefusalError
from hyeto.queries.answer import Answer, Query
from hyeto.rain.station import Station
from hyeto.rpc.client.ask import ask
from hyeto.rpc.client.connection import Connection
from hyeto.rpc.codec import station_from_proto
from hyeto.v1.stats_pb2 import GetStationRequest
from hyeto.v1.stats_pb2_grpc import StatsServiceStub

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class User:
    """With tokens off, a user has no name."""

    name: str = ""
    tokens_on: bool = False
    may_review: bool = False


@dataclass(frozen=True)
class PageRequest:
    """`connection` carries the user's own token, so stats decides what they may do."""

    connection: Connection
    user: User
    now: datetime
    path: Mapping[str, str]
    fields: Fields

    def ask(self, station_id: str, query: Query[_Value]) -> Answer[_Value]:
        return ask(self.connection, station_id, query)

    def station(self, station_id: str) -> Station:
        call = StatsServiceStub(self.connection.channel).GetStation
        return station_from_proto(self.connection.call(call, GetStationRequest(station=station_id)).station)


@dataclass(frozen=True)
class Page:
    template: str
    values: Mapping[str, object] = field(default_factory=dict)
    status: int = 200


@dataclass(frozen=True)
class Redirect:
    """`token` signs the browser in, or out if it is empty."""

    path: str
    token: str | None = None


@dataclass(frozen=True)
class Download:
    name: str
    content: bytes


Reply = Page | Redirect | Download
View = Callable[[PageRequest], Reply]


def attempt(ask: Callable[[], _Value]) -> tuple[_Value | None, str]:
    """The answer, or why there is none, for a part of a page whose refusal leaves the rest standing."""
    try:
        return ask(), ""
    except (InputError, RefusalError) as error:
        return None, str(error)
