"""The latency and status code of every RPC."""

import asyncio
import inspect
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from contextlib import aclosing, contextmanager
from typing import Any

import grpc
from prometheus_client import CollectorRegistry, Counter, Histogram

_BUCKETS_S = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60)
# The codes for which the server is to blame, and not the caller.
_FAILURES = {grpc.StatusCode[name] for name in ("UNKNOWN", "INTERNAL", "UNAVAILABLE", "DATA_LOSS")}
_HANDLERS: dict[str, Callable[..., Any]] = {
    "unary_unary": grpc.unary_unary_rpc_method_handler,
    "unary_stream": grpc.unary_stream_rpc_method_handler,
    "stream_unary": grpc.stream_unary_rpc_method_handler,
    "stream_stream": grpc.stream_stream_rpc_method_handler,
}


class RpcMetrics(grpc.aio.ServerInterceptor):
    """Measures the methods of a server, all of which are coroutines or asynchronous generators."""

    def __init__(self, registry: CollectorRegistry) -> None:
        self._calls = Counter(
            "hyeto_rpcs", "Finished RPCs, by method and status code.", ["method", "code"], registry=registry
        )
        # Without labels it starts at 0, so that Prometheus sees the very first failure as an increase.
        self._failures = Counter(
            "hyeto_rpc_failures", "RPCs that failed through no fault of the caller.", registry=registry
        )
        self._duration = Histogram(
            "hyeto_rpc_duration_seconds",
            "Time from the start of an RPC to its end; for a stream, its whole life.",
            ["method"],
            buckets=_BUCKETS_S,
            registry=registry,
        )

    async def intercept_service(
        self,
        continuation: Callable[[grpc.HandlerCallDetails], Awaitable[Any]],
        handler_call_details: grpc.HandlerCallDetails,
    ) -> Any:
        handler = await continuation(handler_call_details)
        if handler is None:  # not counted, so that callers cannot invent label values
            return None
        shape = next(shape for shape in _HANDLERS if getattr(handler, shape))
        return _HANDLERS[shape](
            self._measured(getattr(handler, shape), handler_call_details.method.lstrip("/")),
            request_deserializer=handler.request_deserializer,
            response_serializer=handler.response_serializer,
        )

    def _measured(self, behaviour: Callable[..., Any], method: str) -> Callable[..., Any]:
        async def call(request: Any, context: Any) -> Any:
            with self._measure(method, context):
                return await behaviour(request, context)

        async def stream(request: Any, context: Any) -> AsyncIterator[Any]:
            with self._measure(method, context):
                async with aclosing(behaviour(request, context)) as responses:
                    async for response in responses:
                        yield response

        return stream if inspect.isasyncgenfunction(behaviour) else call

    @contextmanager
    def _measure(self, method: str, context: Any) -> Iterator[None]:
        start_s = time.perf_counter()
        code = grpc.StatusCode.UNKNOWN
        try:
            yield
            code = grpc.StatusCode.OK
        except (asyncio.CancelledError, GeneratorExit):
            left_s = context.time_remaining()
            late = left_s is not None and left_s <= 0
            code = grpc.StatusCode.DEADLINE_EXCEEDED if late else grpc.StatusCode.CANCELLED
            raise
        finally:
            stated = context.code()
            if isinstance(stated, grpc.StatusCode) and stated != grpc.StatusCode.OK:
                code = stated
            self._calls.labels(method, code.name).inc()
            self._failures.inc(code in _FAILURES)
            self._duration.labels(method).observe(time.perf_counter() - start_s)
