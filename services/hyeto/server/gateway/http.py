"""The routes that take readings: `POST /v1/readings`, and one for each kind of device."""

import asyncio
from collections.abc import Callable
from dataclasses import asdict
from datetime import datetime
from functools import partial

from aiohttp import hdrs, web

from hyeto.errors import BusyError, HyetoError, InputError, LimitError, UnavailableError
from hyeto.rpc.error_codes import http_status
from hyeto.server.access.limits import MAX_REQUEST_BYTES
from hyeto.server.gateway.devices import DEVICES, Decoder
from hyeto.server.gateway.requests import ReadingReceiver
from hyeto.server.gateway.sink import Sink
from hyeto.server.ingest.parsing import parse_objects
from hyeto.server.runtime.metrics import ReadingMetrics

BODY_TIMEOUT_S = 120
_DECODED_IN_LOOP_BYTES = 20_000


def reading_routes(sink: Sink, metrics: ReadingMetrics, clock: Callable[[], datetime]) -> list[web.RouteDef]:
    receiver = ReadingReceiver("http", sink, metrics, clock)

    async def post(decode: Decoder, request: web.Request) -> web.Response:
        try:
            objects = await _objects(decode, request)
            receipt = await receiver.take(len(objects), partial(parse_objects, objects))
        except HyetoError as error:
            again = {hdrs.RETRY_AFTER: "1"} if isinstance(error, BusyError | UnavailableError) else None
            return web.json_response({"error": str(error)}, status=http_status(error), headers=again)
        answer = {"accepted": receipt.accepted, "refusals": list(map(asdict, receipt.refusals))}
        if receipt.refusals:
            return web.json_response({"error": receipt.refusal_text(), **answer}, status=400)
        return web.json_response(answer)

    return [web.post(path, partial(post, decode)) for path, decode in DEVICES.items()]


async def _objects(decode: Decoder, request: web.Request) -> list[object]:
    body = await _body(request)
    if len(body) <= _DECODED_IN_LOOP_BYTES:
        return decode(body)
    return await asyncio.to_thread(decode, body)


async def _body(request: web.Request) -> bytes:
    """Counted as it is read, since a chunked or compressed body states no useful length."""
    body = bytearray()
    try:
        async with asyncio.timeout(BODY_TIMEOUT_S):
            async for chunk in request.content.iter_any():
                body += chunk
                if len(body) > MAX_REQUEST_BYTES:
                    raise LimitError(
                        f"the body is larger than {MAX_REQUEST_BYTES >> 20} MiB: send it in parts"
                    )
    except TimeoutError:
        raise UnavailableError(f"the body did not arrive within {BODY_TIMEOUT_S} s: send it again") from None
    except (web.RequestPayloadError, ConnectionError):
        raise InputError("the body is cut short, or is not in its stated Content-Encoding") from None
    return bytes(body)
