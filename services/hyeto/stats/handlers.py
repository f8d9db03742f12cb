"""Servicers on a gRPC server: blocking calls as handlers, and their errors as statuses."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, nullcontext
from typing import Any, TypeVar

import grpc
from google.protobuf.descriptor import FileDescriptor

from hyeto.errors import HyetoError
from hyeto.stats.giving_way import right_of_way
from hyeto.wire.status import rpc_status

_Request = TypeVar("_Request")
_Response = TypeVar("_Response")


def add_servicer(
    server: grpc.aio.Server, servicer: object, proto: FileDescriptor, add: Callable[[Any, Any], None]
) -> str:
    """Add the one service of a proto file with its generated `add` function, and return its full name."""
    add(servicer, server)
    (service,) = proto.services_by_name.values()
    return str(service.full_name)


def threaded(
    call: Callable[[_Request], _Response], *, gives_way: bool = False
) -> Callable[[_Request, Any], Awaitable[_Response]]:
    """A call that `gives_way` to others is not given way to."""

    async def handler(request: _Request, context: Any) -> _Response:
        async with statuses(context):
            with nullcontext() if gives_way else right_of_way():
                return await asyncio.to_thread(call, request)

    return handler


@asynccontextmanager
async def statuses(context: Any) -> AsyncIterator[None]:
    try:
        yield
    except HyetoError as error:
        await context.abort_with_status(rpc_status(error))
