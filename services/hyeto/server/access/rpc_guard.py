"""Puts the guard before every RPC."""

import inspect
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import AsyncExitStack, ExitStack, aclosing
from typing import Any

import grpc
from google.protobuf.message import DecodeError

from hyeto.errors import HyetoError, InputError
from hyeto.rpc.status import rpc_status
from hyeto.server.access.guard import Guard
from hyeto.server.access.permissions import OPEN, RPCS, UNLISTED, Rule, query_rules
from hyeto.server.access.roles import Caller, calling_as
from hyeto.server.access.workloads import Workload

_HEALTH_CHECK = "/grpc.health.v1.Health/Check"


class RpcGuard(grpc.aio.ServerInterceptor):
    """Every request is taken as a stream, which on the wire it is, so that a refused one is never read."""

    def __init__(self, guard: Guard) -> None:
        self._guard = guard

    async def intercept_service(
        self,
        continuation: Callable[[grpc.HandlerCallDetails], Awaitable[Any]],
        handler_call_details: grpc.HandlerCallDetails,
    ) -> Any:
        handler = await continuation(handler_call_details)
        method = handler_call_details.method
        if handler is None or method == _HEALTH_CHECK:  # a probe is answered whatever token it carries
            return handler
        authorization = str(dict(handler_call_details.invocation_metadata or ()).get("authorization", ""))

        async def guarded(_requests: object, context: Any) -> Any:
            try:
                return await self._call(handler, method, authorization, context)
            except HyetoError as error:
                status = rpc_status(error)
            await context.abort_with_status(status)  # outside the handler, whose traceback holds the request

        streams = handler.response_streaming
        shape = grpc.stream_stream_rpc_method_handler if streams else grpc.stream_unary_rpc_method_handler
        return shape(guarded, None, handler.response_serializer)

    async def _call(self, handler: Any, method: str, authorization: str, context: Any) -> Any:
        rule = RPCS.get(method) or query_rules().get(method, UNLISTED)
        who = await self._guard.identify(authorization)
        behaviour = (
            handler.unary_unary or handler.unary_stream or handler.stream_unary or handler.stream_stream
        )
        async with AsyncExitStack() as stack:
            if rule is OPEN:
                stack.enter_context(calling_as(who))
            else:
                stack.enter_context(self._guard.admitting(who, rule, method.rpartition("/")[2]))
            if handler.request_streaming or handler.response_streaming:
                await stack.enter_async_context(self._guard.while_valid(authorization, who))
            batch = stack.enter_context(ExitStack())
            request = await stack.enter_async_context(
                aclosing(self._requests(handler, context, who, rule, batch))
            )
            if not handler.request_streaming:
                request = await _only(request, who, rule)
            if not inspect.isasyncgenfunction(behaviour):
                return await behaviour(request, context)
            async for response in await stack.enter_async_context(aclosing(behaviour(request, context))):
                batch.close()
                await context.write(response)  # waits for a slow reader, so nothing piles up
            return None

    async def _requests(self, handler: Any, context: Any, who: Caller, rule: Rule, batch: ExitStack) -> Any:
        """Each message holds its room until it is answered. On a stream of readings, each is a request."""
        limits, first = self._guard.limits, True
        workload = Workload.SEND if rule.workload is Workload.STREAM else rule.workload
        while (message := await context.read()) is not grpc.aio.EOF:
            if rule.workload is Workload.STREAM:
                if not first:
                    limits.count_request(who.name)
                batch.enter_context(limits.slot(workload))
            batch.enter_context(limits.room(workload, len(message)))
            first = False
            yield _parsed(handler, message)
            batch.close()


async def _only(requests: AsyncIterator[Any], who: Caller, rule: Rule) -> Any:
    request = await anext(requests, None)
    if request is None:
        raise InputError("the call came without its request")
    if rule.station_of:
        who.check_station(rule.station_of(request))
    return request


def _parsed(handler: Any, message: bytes) -> Any:
    try:
        return handler.request_deserializer(message) if handler.request_deserializer else message
    except DecodeError:
        raise InputError("the request is not a protobuf message of this call's type") from None
