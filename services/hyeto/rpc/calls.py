"""The gRPC methods, and a query and its answer as their messages."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from google.protobuf.message_factory import GetMessageClass

from hyeto.queries.answer import Answer, Basis
from hyeto.queries.catalog import Entry
from hyeto.queries.station.events import EventRow
from hyeto.queries.station.series_account import ModelSeries
from hyeto.rpc.codec import decode, encode, message_fields
from hyeto.rpc.events import event_from_proto, event_to_proto
from hyeto.rpc.model_series import series_from_protos, series_to_protos
from hyeto.v1 import (
    admin_pb2,
    loads_pb2,
    local_pb2,
    network_pb2,
    quality_pb2,
    regional_pb2,
    review_pb2,
    stats_pb2,
    storms_pb2,
    tokens_pb2,
)


class Method(NamedTuple):
    service: str
    name: str
    request: Any
    response: Any
    takes_stream: bool
    gives_stream: bool

    @property
    def path(self) -> str:
        return f"/{self.service}/{self.name}"


_FILES = (
    stats_pb2,
    local_pb2,
    regional_pb2,
    storms_pb2,
    network_pb2,
    quality_pb2,
    review_pb2,
    loads_pb2,
    admin_pb2,
    tokens_pb2,
)
# All but the gateway's, by their names.
METHODS = {
    method.name: Method(
        service.full_name,
        method.name,
        GetMessageClass(method.input_type),
        GetMessageClass(method.output_type),
        method.client_streaming,
        method.server_streaming,
    )
    for file in _FILES
    for service in file.DESCRIPTOR.services_by_name.values()
    for method in service.methods
}


def request_of(entry: Entry, station: str, query: object) -> Any:
    request = encode(query, METHODS[entry.call].request)
    if hasattr(request, "station"):
        request.station = station
    return request


def query_in(entry: Entry, request: Any) -> tuple[str, Any]:
    """The station, which may be empty, and the query."""
    return getattr(request, "station", ""), decode(request, entry.query)


def responses_of(entry: Entry, answer: Answer[Any], next_page_token: str = "") -> Iterator[Any]:
    """One, unless the method streams. The rows go in the first field, or the only row is the response."""
    if entry.row is ModelSeries:
        yield from series_to_protos(answer.rows[0])
        return
    response = METHODS[entry.call].response
    known, first = response.DESCRIPTOR.fields_by_name, response.DESCRIPTOR.fields[0]
    if entry.row is EventRow:
        values: dict[str, Any] = {first.name: [event_to_proto(row.event, row.open) for row in answer.rows]}
    elif first.is_repeated:
        values = {first.name: [message_fields(row, first.message_type) for row in answer.rows]}
    else:
        values = message_fields(answer.rows[0], response.DESCRIPTOR)
    basis = answer.basis and message_fields(answer.basis, stats_pb2.Basis.DESCRIPTOR)
    rest = {
        "basis": basis,
        "warnings": answer.warnings,
        "refusals": answer.refusals,
        "next_page_token": next_page_token,
    }
    if lacking := [name for name, value in rest.items() if value and name not in known]:
        raise TypeError(f"the message {response.__name__} has no field {lacking[0]}")
    yield response(**values, **{name: value for name, value in rest.items() if value})


def answer_in(entry: Entry, station: str, responses: Sequence[Any]) -> Answer[Any]:
    """From the pages of an answer, or the messages of its stream."""
    if entry.row is ModelSeries:
        series = series_from_protos(station, responses)
        return Answer((series,), warnings=series.warnings)
    last = responses[-1]
    first = last.DESCRIPTOR.fields[0]
    messages = (
        [row for page in responses for row in getattr(page, first.name)] if first.is_repeated else [last]
    )
    if entry.row is EventRow:
        rows = [EventRow.of(station, event_from_proto(event), event.open) for event in messages]
    else:
        rows = [decode(message, entry.row) for message in messages]
    basis = decode(last.basis, Basis) if hasattr(last, "basis") and last.HasField("basis") else None
    return Answer(tuple(rows), basis, *(tuple(getattr(last, name, ())) for name in ("warnings", "refusals")))
