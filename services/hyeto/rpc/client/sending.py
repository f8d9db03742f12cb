"""Readings to the gateway, in requests that fit its limits."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice

import grpc

from hyeto.errors import BusyError, InputError
from hyeto.rain.minutes import from_us, time_text
from hyeto.rain.readings import Reading, Readings
from hyeto.retry import while_busy
from hyeto.rpc.client.connection import Connection
from hyeto.rpc.readings import MAX_BATCH_READINGS, encode_batch, reading_to_proto
from hyeto.v1.readings_pb2 import StreamReadingsRequest, StreamReadingsResponse
from hyeto.v1.readings_pb2_grpc import GatewayServiceStub

_MIXED_READINGS = 5000
# A request may have 4 MiB, and each reading holds its station's id and at most this much more.
_REQUEST_BYTES = 4_000_000
_READING_BYTES = 80


def requests_of_one(station: str, readings: Readings) -> Iterator[StreamReadingsRequest]:
    """As large as they may be, since the store's work on a request is partly the same whatever its size."""
    size = max(1, min(MAX_BATCH_READINGS, _REQUEST_BYTES // (len(station.encode()) + _READING_BYTES)))
    for at in range(0, len(readings), size):
        yield StreamReadingsRequest.FromString(encode_batch(station, readings.where(slice(at, at + size))))


def requests_of_many(readings: Iterable[tuple[str, Reading]]) -> Iterator[StreamReadingsRequest]:
    messages = (reading_to_proto(station, reading) for station, reading in readings)
    while batch := list(islice(messages, _MIXED_READINGS)):
        yield StreamReadingsRequest(readings=batch)


def send_requests(connection: Connection, requests: Iterable[StreamReadingsRequest]) -> int:
    """Counts the accepted readings, once they are durable. Bad ones raise after all good ones are sent."""
    sent = accepted = 0
    refusals: list[str] = []
    for request in requests:
        response = _answer(connection, request)
        refusals += [f"reading {sent + r.position}: {r.reason}" for r in response.refusals]
        sent += len(request.readings)
        accepted += response.accepted
    if refusals:
        raise InputError(
            f"{len(refusals)} of {sent} readings were refused, and the rest kept. Counting from 0, "
            + "; ".join(refusals[:5])
        )
    return accepted


def check_readings(connection: Connection, station: str, readings: Readings) -> None:
    """Raises for the first reading that the gateway would refuse, and has it keep none.

    Only the server knows its clock and the caller's rights.
    """
    checked = 0
    for request in requests_of_one(station, readings):
        request.validate_only = True
        for refusal in _answer(connection, request).refusals:
            time = time_text(from_us(int(readings.time_us[checked + refusal.position])))
            raise InputError(
                f"station {station}: the gateway refuses the reading of {time}: {refusal.reason}"
            )
        checked += len(request.readings)


def _answer(connection: Connection, request: StreamReadingsRequest) -> StreamReadingsResponse:
    return while_busy(partial(_call, connection, request), connection.timeout_s)


def _call(connection: Connection, request: StreamReadingsRequest) -> StreamReadingsResponse:
    stub = GatewayServiceStub(connection.channel)
    try:
        (response,) = stub.StreamReadings(iter([request]), timeout=connection.timeout_s)
    except grpc.RpcError as error:
        if error.code() == grpc.StatusCode.CANCELLED:
            # gRPC's own answer when a saturated server lets too many calls wait.
            raise BusyError(f"the server dropped the call: {error.details()}") from None
        raise connection.error(error) from None
    return response
