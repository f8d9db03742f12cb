"""Has the server check what is about to be sent, and keep none of it.

Only the server knows its clock, the caller's rights and what it has stored.
"""

from functools import partial

import grpc

from hyeto.errors import InputError
from hyeto.rain.minutes import from_us, time_text
from hyeto.rain.readings import Readings
from hyeto.remote.backoff import while_busy
from hyeto.remote.connection import Connection
from hyeto.v1.readings_pb2 import StreamReadingsRequest, StreamReadingsResponse
from hyeto.v1.readings_pb2_grpc import GatewayServiceStub
from hyeto.wire.readings import reading_to_proto


def check_readings(connection: Connection, station: str, readings: Readings) -> None:
    """Raise for the first reading of one request that the gateway would refuse."""
    messages = (reading_to_proto(station, reading) for reading in readings)
    request = StreamReadingsRequest(readings=messages, validate_only=True)
    for refusal in while_busy(partial(_ask, connection, request), connection.timeout_s).refusals:
        time = time_text(from_us(int(readings.time_us[refusal.position])))
        raise InputError(f"station {station}: the gateway refuses the reading of {time}: {refusal.reason}")


def _ask(connection: Connection, request: StreamReadingsRequest) -> StreamReadingsResponse:
    stub = GatewayServiceStub(connection.channel)
    try:
        (response,) = stub.StreamReadings(iter([request]), timeout=connection.timeout_s)
    except grpc.RpcError as error:
        raise connection.error(error) from None
    return response
