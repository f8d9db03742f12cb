import asyncio

import grpc
import pytest
from prometheus_client import CollectorRegistry

from hyeto.server.runtime.rpc_metrics import RpcMetrics


def test_only_the_server_s_own_failures_count():
    registry = CollectorRegistry()

    async def answer(request, context):
        if request == b"crash":
            raise RuntimeError("broken")
        await context.abort(grpc.StatusCode[request.decode()], "refused")

    async def failures_after(*requests):
        server = grpc.aio.server(interceptors=[RpcMetrics(registry)])
        handlers = {"Call": grpc.unary_unary_rpc_method_handler(answer)}
        server.add_generic_rpc_handlers([grpc.method_handlers_generic_handler("Test", handlers)])
        port = server.add_insecure_port("127.0.0.1:0")
        await server.start()
        async with grpc.aio.insecure_channel(f"127.0.0.1:{port}") as channel:
            for request in requests:
                with pytest.raises(grpc.RpcError):
                    await channel.unary_unary("/Test/Call")(request)
        await server.stop(5)
        return registry.get_sample_value("hyeto_rpc_failures_total")

    assert asyncio.run(failures_after(b"NOT_FOUND", b"PERMISSION_DENIED", b"UNAVAILABLE", b"crash")) == 2
