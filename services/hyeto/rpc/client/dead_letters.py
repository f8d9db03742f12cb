"""Dead letters on a server."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from google.protobuf import json_format
from google.protobuf.message import DecodeError

from hyeto.errors import InputError
from hyeto.formats.reading_json import decode_json
from hyeto.rpc.client.connection import Connection
from hyeto.rpc.client.paging import each_page
from hyeto.v1 import admin_pb2 as pb
from hyeto.v1.admin_pb2_grpc import AdminServiceStub
from hyeto.v1.readings_pb2 import ReadingBatch


@dataclass(frozen=True)
class DeadLetterRow:
    """`state` is waiting, replayed or discarded."""

    id: int
    state: str
    origin: str
    reason: str
    payload: bytes

    def readings(self) -> list[object]:
        """Its readings in their JSON form, right or wrong; none if the payload cannot be read."""
        try:
            value = decode_json(self.payload)
            return value if isinstance(value, list) else [value]
        except InputError:
            try:
                messages = ReadingBatch.FromString(self.payload).readings
                return [json_format.MessageToDict(m, preserving_proto_field_name=True) for m in messages]
            except (DecodeError, json_format.Error, ValueError):
                return []


@dataclass(frozen=True)
class Outcome:
    """A letter's state afterwards, the readings that were new to the store, and why a replay failed."""

    id: int
    state: str
    stored: int = 0
    reason: str = ""


def dead_letters(connection: Connection, include_closed: bool = False) -> Iterator[DeadLetterRow]:
    """A page at a time, since payloads may be large."""
    call = partial(connection.call, AdminServiceStub(connection.channel).ListDeadLetters)
    for page in each_page(call, pb.ListDeadLettersRequest(include_closed=include_closed)):
        yield from map(_row, page.dead_letters)


def dead_letter(connection: Connection, letter_id: int) -> DeadLetterRow:
    request = pb.GetDeadLetterRequest(id=letter_id)
    return _row(connection.call(AdminServiceStub(connection.channel).GetDeadLetter, request).dead_letter)


def replay(connection: Connection, letter_id: int, trust_clock: bool = False) -> Outcome:
    request = pb.ReplayDeadLetterRequest(id=letter_id, trust_clock=trust_clock)
    response = connection.call(AdminServiceStub(connection.channel).ReplayDeadLetter, request)
    return Outcome(letter_id, _state(response.state), response.stored, response.reason)


def discard(connection: Connection, letter_id: int) -> Outcome:
    request = pb.DiscardDeadLetterRequest(id=letter_id)
    response = connection.call(AdminServiceStub(connection.channel).DiscardDeadLetter, request)
    return Outcome(letter_id, _state(response.state))


def _row(stored: pb.StoredDeadLetter) -> DeadLetterRow:
    letter = stored.letter
    return DeadLetterRow(letter.id, _state(stored.state), letter.origin, letter.reason, letter.payload)


def _state(state: pb.DeadLetterState.ValueType) -> str:
    return pb.DeadLetterState.Name(state).removeprefix("DEAD_LETTER_STATE_").lower()
