"""The gRPC service that gauges send to."""

from collections.abc import AsyncIterator, Callable
from datetime import datetime
from functools import partial
from typing import Any

import grpc

from hyeto.errors import HyetoError, InputError
from hyeto.rpc.loads import sending_from_proto
from hyeto.rpc.readings import Batch
from hyeto.rpc.status import rpc_status
from hyeto.server.gateway.requests import ReadingReceiver, Receipt
from hyeto.server.gateway.sink import Sink
from hyeto.server.ingest.parsing import parse_protos
from hyeto.server.runtime.metrics import ReadingMetrics
from hyeto.v1 import readings_pb2, readings_pb2_grpc

_Context = grpc.aio.ServicerContext[Any, Any]


def add_gateway(
    server: grpc.aio.Server, sink: Sink, metrics: ReadingMetrics, clock: Callable[[], datetime]
) -> str:
    """Adds the service to a server, and returns its full name."""
    gateway = _Gateway(ReadingReceiver("grpc", sink, metrics, clock))
    readings_pb2_grpc.add_GatewayServiceServicer_to_server(gateway, server)
    return str(readings_pb2.DESCRIPTOR.services_by_name["GatewayService"].full_name)


class _Gateway(readings_pb2_grpc.GatewayServiceServicer):
    def __init__(self, receiver: ReadingReceiver) -> None:
        self._reception = receiver

    async def SendReadings(
        self, request: readings_pb2.SendReadingsRequest, context: _Context
    ) -> readings_pb2.SendReadingsResponse:
        receipt = await self._take(request, context)
        if receipt.refusals:
            await context.abort_with_status(rpc_status(InputError(receipt.refusal_text())))
        return readings_pb2.SendReadingsResponse(accepted=receipt.accepted)

    async def StreamReadings(
        self, request_iterator: AsyncIterator[readings_pb2.StreamReadingsRequest], context: _Context
    ) -> AsyncIterator[readings_pb2.StreamReadingsResponse]:
        async for request in request_iterator:
            receipt = await self._take(request, context, request.validate_only)
            response = readings_pb2.StreamReadingsResponse(accepted=receipt.accepted)
            for bad in receipt.refusals:
                response.refusals.add(position=bad.position, reason=bad.reason, set_aside=bad.set_aside)
            yield response

    async def AnnounceLoad(
        self, request: readings_pb2.AnnounceLoadRequest, context: _Context
    ) -> readings_pb2.AnnounceLoadResponse:
        try:
            await self._reception.announce(sending_from_proto(request.notice))
        except HyetoError as error:
            await context.abort_with_status(rpc_status(error))
        return readings_pb2.AnnounceLoadResponse()

    async def _take(self, batch: Batch, context: _Context, validate_only: bool = False) -> Receipt:
        try:
            return await self._reception.take(
                len(batch.readings), partial(parse_protos, batch), validate_only
            )
        except HyetoError as error:
            await context.abort_with_status(rpc_status(error))
