"""Blocking calls as gRPC handlers, and their errors as statuses."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, nullcontext
from typing import Any, TypeVar

from hyeto.errors import HyetoError
from hyeto.rpc.status import rpc_status
from hyeto.server.query_service.priority import short_call

_Request = TypeVar("_Request")
_Response = TypeVar("_Response")


def threaded(
    call: Callable[[_Request], _Response], *, background: bool = False
) -> Callable[[_Request, Any], Awaitable[_Response]]:
    """Work on every station pauses for a call, unless the call is itself such `background` work."""

    async def handler(request: _Request, context: Any) -> _Response:
        async with statuses(context):
            with nullcontext() if background else short_call():
                return await asyncio.to_thread(call, request)

    return handler


@asynccontextmanager
async def statuses(context: Any) -> AsyncIterator[None]:
    try:
        yield
    except HyetoError as error:
        await context.abort_with_status(rpc_status(error))
