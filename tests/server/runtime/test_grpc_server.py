import asyncio
from contextlib import asynccontextmanager

import grpc
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from prometheus_client import CollectorRegistry

from hyeto.errors import InputError, UnavailableError
from hyeto.server.access.limits import MAX_REQUEST_BYTES
from hyeto.server.runtime.grpc_server import serve_grpc


async def well():
    return None


async def echo(request, context):
    if request == b"missing":
        await context.abort(grpc.StatusCode.NOT_FOUND, "no such thing")
    if request == b"bug":
        raise ValueError("a bug")
    return request


async def watch(request, context):
    yield request
    await asyncio.sleep(60)


def add_echo(server):
    methods = {
        "Echo": grpc.unary_unary_rpc_method_handler(echo),
        "Watch": grpc.unary_stream_rpc_method_handler(watch),
    }
    server.add_generic_rpc_handlers([grpc.method_handlers_generic_handler("test.Echo", methods)])
    return "test.Echo"


@asynccontextmanager
async def served(registry, ready=well):
    async with (
        serve_grpc("127.0.0.1", 0, registry, [add_echo], ready=ready, check_interval_s=0.01) as port,
        grpc.aio.insecure_channel(f"127.0.0.1:{port}", [("grpc.max_receive_message_length", -1)]) as channel,
    ):
        yield channel


def code_of(request, registry, method="Echo"):
    async def run():
        async with served(registry) as channel:
            return await channel.unary_unary(f"/test.Echo/{method}")(request).code()

    return asyncio.run(run()).name


@pytest.mark.parametrize(("message", "code"), [(b"hi", "OK"), (b"missing", "NOT_FOUND"), (b"bug", "UNKNOWN")])
def test_each_call_is_counted_by_its_code_and_timed(message, code):
    registry = CollectorRegistry()
    assert code_of(message, registry) == code
    assert registry.get_sample_value("hyeto_rpcs_total", {"method": "test.Echo/Echo", "code": code}) == 1
    assert registry.get_sample_value("hyeto_rpc_duration_seconds_count", {"method": "test.Echo/Echo"}) == 1


def test_an_unknown_method_adds_no_label():
    registry = CollectorRegistry()
    assert code_of(b"", registry, "Other") == "UNIMPLEMENTED"
    assert [sample for family in registry.collect() for sample in family.samples if sample.labels] == []


def test_a_stream_that_the_client_leaves_counts_as_cancelled():
    registry = CollectorRegistry()
    labels = {"method": "test.Echo/Watch", "code": "CANCELLED"}

    async def run():
        async with served(registry) as channel, asyncio.timeout(10):
            call = channel.unary_stream("/test.Echo/Watch")(b"first")
            assert await call.read() == b"first"
            call.cancel()
            while (count := registry.get_sample_value("hyeto_rpcs_total", labels)) is None:  # noqa: ASYNC110
                await asyncio.sleep(0.01)
            return count

    assert asyncio.run(run()) == 1


def test_a_message_may_have_4_megabytes():
    assert code_of(bytes(MAX_REQUEST_BYTES), CollectorRegistry()) == "OK"
    assert code_of(bytes(MAX_REQUEST_BYTES + 1), CollectorRegistry()) == "RESOURCE_EXHAUSTED"


def test_a_stream_waits_for_a_client_that_does_not_read_and_holds_up_no_other_call():
    made = []

    async def flood(request, context):
        for number in range(1000):
            made.append(number)
            yield bytes(2**20)

    def add_flood(server):
        methods = {"Flood": grpc.unary_stream_rpc_method_handler(flood)}
        server.add_generic_rpc_handlers([grpc.method_handlers_generic_handler("test.Flood", methods)])
        return "test.Flood"

    async def run():
        async with (
            serve_grpc("127.0.0.1", 0, CollectorRegistry(), [add_echo, add_flood], ready=well) as port,
            grpc.aio.insecure_channel(f"127.0.0.1:{port}") as channel,
        ):
            call = channel.unary_stream("/test.Flood/Flood")(b"")
            await call.read()
            for _ in range(200):
                assert await channel.unary_unary("/test.Echo/Echo")(b"hi") == b"hi"
            call.cancel()

    asyncio.run(run())
    assert len(made) < 100


def test_health_follows_readiness():
    down = asyncio.Event()

    async def ready():
        if down.is_set():
            raise UnavailableError("the database is down")

    async def run():
        async with served(CollectorRegistry(), ready) as channel:
            request = health_pb2.HealthCheckRequest(service="test.Echo")
            call = health_pb2_grpc.HealthStub(channel).Watch(request, timeout=10)
            seen = [await call.read()]
            for change in (down.set, down.clear):
                change()
                seen.append(await call.read())
            return [answer.ServingStatus.Name(answer.status) for answer in seen]

    assert asyncio.run(run()) == ["SERVING", "NOT_SERVING", "SERVING"]


def test_two_servers_cannot_share_a_port():
    async def run():
        async with (
            serve_grpc("127.0.0.1", 0, CollectorRegistry(), [], ready=well) as port,
            serve_grpc("127.0.0.1", port, CollectorRegistry(), [], ready=well),
        ):
            pass

    with pytest.raises(InputError, match=r"gRPC port .* is in use"):
        asyncio.run(run())
