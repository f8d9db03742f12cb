"""Past each limit comes a refusal while the work in hand is still held, and afterwards all goes on."""

import asyncio
import json
import queue
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from datetime import UTC, datetime, timedelta

import grpc
import pytest
from google.protobuf import wrappers_pb2

from hyeto.client import Client, tips
from hyeto.errors import BusyError, InputError, LimitError
from hyeto.retry import while_busy
from hyeto.rpc.client.connection import Connection
from hyeto.rpc.client.station_states import recent_rain
from hyeto.rpc.readings import reading_to_proto
from hyeto.server.access.limits import MAX_BYTES_IN_HAND, MAX_REQUEST_BYTES, Limits
from hyeto.server.access.workloads import Workload, WorkloadThreads, as_workload
from hyeto.server.ingest.parsing import MAX_BATCH_READINGS
from hyeto.server.runtime.settings import Settings
from hyeto.store.store import Store
from hyeto.v1 import readings_pb2, readings_pb2_grpc, stats_pb2, stats_pb2_grpc, tokens_pb2, tokens_pb2_grpc
from tests.harness.embedded import embedded
from tests.harness.processes import wait_until
from tests.harness.web import request

TIME = datetime(2020, 6, 1, tzinfo=UTC)
ONE_READING = json.dumps([{"station": "a", "time": "2020-06-01T00:00:00Z", "tips": 1}])


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    limits = {"max_sends": 1, "max_streams": 2, "max_watchers": 2, "max_queries": 6, "max_heavy_queries": 3}
    with embedded(tmp_path_factory.mktemp("limits"), **limits) as started:
        with Client(started.address) as client:
            client.send("a", [tips(datetime.now(UTC), 2)])
        yield started


@pytest.fixture
def client(server):
    with Client(server.address, timeout_s=60) as client:
        yield client


@pytest.fixture
def connection(server):
    with closing(Connection(server.address, 60)) as connection:
        yield connection


@contextmanager
def held(method):
    """Makes a method of the store wait until the block ends, and yields the list of the calls that wait."""
    real, waiting, release = getattr(Store, method), [], threading.Event()

    def wait(*args, **kwargs):
        waiting.append(args)
        release.wait(120)
        return real(*args, **kwargs)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Store, method, wait)
        try:
            yield waiting
        finally:
            release.set()


def codes(calls):
    return sorted(call.code().name for call in calls if call.done())


def refusals(server):
    lines = request("GET", f"{server.http_url}/metrics").text.splitlines()
    return [line for line in lines if line.startswith("hyeto_rpcs_total") and "RESOURCE_EXHAUSTED" in line]


def test_a_message_or_body_that_is_too_large_is_refused_and_is_not_worth_repeating(server, connection):
    send = connection.channel.unary_unary("/hyeto.v1.GatewayService/SendReadings")
    with pytest.raises(LimitError) as refusal:
        connection.call(send, bytes(MAX_REQUEST_BYTES + 1))
    assert not isinstance(refusal.value, BusyError)
    with pytest.raises(InputError, match="not a protobuf message"):
        connection.call(send, b"\xff")
    # The answer comes though none of the body has been sent.
    for path in ("/v1/readings", "/sign-in"):
        assert request("POST", server.http_url + path, Content_Length=str(2**40)).status == 413


def test_a_batch_that_is_too_large_is_refused_whole(server, connection, client):
    many = readings_pb2.SendReadingsRequest(
        readings=[reading_to_proto("big", tips(TIME))] * (MAX_BATCH_READINGS + 1)
    )
    with pytest.raises(LimitError, match=f"{MAX_BATCH_READINGS:,}"):
        connection.call(readings_pb2_grpc.GatewayServiceStub(connection.channel).SendReadings, many)
    body = json.dumps([{"station": "big", "time": "2020-06-01T00:00:00Z", "tips": 1}] * len(many.readings))
    assert request("POST", f"{server.http_url}/v1/readings", body).status == 413
    assert "big" not in [station.id for station in client.stations()]


def test_a_query_that_is_too_large_is_refused(connection):
    with pytest.raises(LimitError, match="steps"):
        recent_rain(connection, "a", TIME, TIME + timedelta(days=365), 1)


def test_a_sender_is_refused_while_the_store_is_behind_and_the_client_backs_off_and_goes_on(server, client):
    before = refusals(server)
    with ThreadPoolExecutor() as pool:
        with held("write") as waiting:
            first = pool.submit(client.send, "first", [tips(TIME)])
            wait_until(lambda: waiting, "the first write")
            reply = request("POST", f"{server.http_url}/v1/readings", ONE_READING)
            assert (reply.status, reply.headers["Retry-After"]) == (429, "1")
            second = pool.submit(client.send, "second", [tips(TIME)])
            wait_until(lambda: refusals(server) != before, "the second sender to be refused")
            assert not second.done()
        assert (first.result(), second.result()) == (1, 1)
    assert {"first", "second"} <= {station.id for station in client.stations()}


def test_large_requests_are_bounded_by_their_bytes_and_small_ones_pass_them(tmp_path):
    def padded(size):
        """One reading, and a field that the server does not know."""
        one = readings_pb2.SendReadingsRequest(readings=[reading_to_proto("a", tips(TIME))])
        return (
            one.SerializeToString()
            + b"\x7a"
            + wrappers_pb2.BytesValue(value=bytes(size)).SerializeToString()[1:]
        )

    with embedded(tmp_path) as server, closing(Connection(server.address, 60)) as connection:
        send = connection.channel.unary_unary("/hyeto.v1.GatewayService/SendReadings")
        with held("write"):
            calls = [send.future(padded(MAX_BYTES_IN_HAND // 2 - 100)) for _ in range(3)]
            wait_until(lambda: codes(calls) == ["RESOURCE_EXHAUSTED"], "the third to be refused")
            assert request("POST", f"{server.http_url}/v1/readings", Content_Length="100000").status == 429
            assert request("POST", f"{server.http_url}/v1/readings", "[]" + " " * 60_000).status == 200
        assert sorted(call.code().name for call in calls) == ["OK", "OK", "RESOURCE_EXHAUSTED"]
        send(padded(MAX_BYTES_IN_HAND // 2 - 100))


def test_backing_off_gives_up_in_the_end_and_never_repeats_what_is_too_large():
    def attempts(error):
        made = []

        def attempt():
            made.append(error)
            raise error

        with pytest.raises(type(error)):
            while_busy(attempt, 0.2)
        return len(made)

    assert attempts(BusyError()) > attempts(LimitError()) == 1


def test_open_streams_are_counted_and_an_idle_one_holds_no_place_of_a_sender(server, connection):
    stub = readings_pb2_grpc.GatewayServiceStub(connection.channel)

    def opened(stack):
        requests = queue.SimpleQueue()
        requests.put(readings_pb2.StreamReadingsRequest())
        stack.callback(requests.put, None)
        stream = stub.StreamReadings(iter(requests.get, None))
        next(stream)
        return stream

    with ExitStack() as stack:
        streams = [opened(stack), opened(stack)]
        with pytest.raises(grpc.RpcError, match="limit of 2 streams"):
            opened(stack)
        assert request("POST", f"{server.http_url}/v1/readings", ONE_READING).status == 200
    assert [stream.code().name for stream in streams] == ["OK", "OK"]
    with ExitStack() as stack:
        opened(stack)


def test_watchers_are_counted_and_those_that_are_stuck_hold_up_neither_readings_nor_queries(client):
    watchers = [client.watch(), client.watch()]
    assert [next(watcher).station for watcher in watchers] == ["a", "a"]
    with held("changes") as waiting:
        wait_until(lambda: len(waiting) == Workload.WATCH.threads, "the watchers to hang")
        with pytest.raises(BusyError, match="limit of 2 watchers"):
            next(client.watch())
        assert client.send("beside-watchers", [tips(TIME)]) == 1
        assert client.station("beside-watchers")
    watchers.pop().close()
    assert while_busy(lambda: next(client.watch("a")), 30).station == "a"


def test_queries_that_hang_fill_only_their_own_workload(server, connection, client):
    stats = stats_pb2_grpc.StatsServiceStub(connection.channel)
    with held("rebuild") as rebuilding:
        heavy = [stats.RebuildStation.future(stats_pb2.RebuildStationRequest(station="a")) for _ in range(5)]
        wait_until(lambda: codes(heavy) == ["RESOURCE_EXHAUSTED"] * 2, "two heavy queries to be refused")
        assert client.stations()
        with held("stations") as listing:
            light = [stats.ListStations.future(stats_pb2.ListStationsRequest()) for _ in range(9)]
            wait_until(lambda: codes(light) == ["RESOURCE_EXHAUSTED"] * 3, "three queries to be refused")
            assert (
                client.send("beside-queries", [tips(TIME + timedelta(minutes=n)) for n in range(200)]) == 200
            )
            assert request("GET", f"{server.http_url}/readyz").status == 200
            connection.call(
                tokens_pb2_grpc.TokenServiceStub(connection.channel).ListTokens,
                tokens_pb2.ListTokensRequest(),
            )
            assert (len(rebuilding), len(listing)) == (Workload.HEAVY.threads, Workload.QUERY.threads)
    assert [call.code().name for call in heavy + light].count("OK") == 3 + 6


def test_work_that_its_callers_have_given_up_cannot_pile_up():
    release, done = threading.Event(), []

    async def run():
        asyncio.get_running_loop().set_default_executor(WorkloadThreads({Workload.HEAVY: 4}))
        with as_workload(Workload.HEAVY):
            for _ in range(4):
                with pytest.raises(TimeoutError):
                    await asyncio.wait_for(asyncio.to_thread(lambda: done.append(release.wait(60))), 0.1)
            with pytest.raises(BusyError):
                await asyncio.to_thread(int)
        assert await asyncio.to_thread(int) == 0
        release.set()

    asyncio.run(run())
    assert len(done) == Workload.HEAVY.threads


def test_each_caller_has_a_rate_of_its_own_and_cannot_save_it_up():
    now_s = 0.0
    limits = Limits(Settings(max_requests_per_s=10), lambda: now_s)

    def taken(name):
        for count in range(100):
            try:
                limits.count_request(name)
            except BusyError:
                return count

    assert (taken("a"), taken("a"), taken("b")) == (10, 0, 10)
    now_s = 0.5
    assert taken("a") == 5
    now_s = 3600
    assert taken("a") == 10


def test_the_rate_holds_on_calls_streams_and_http_but_not_on_probes(tmp_path):
    with embedded(tmp_path, max_requests_per_s=2, require_tokens=True) as server:
        caller, streamer, poster = (server.token(name, "admin") for name in "abc")
        with (
            Client(server.address, token=caller) as client,
            pytest.raises(BusyError, match="2 requests a second"),
        ):
            [client.stations() for _ in range(100)]
        with closing(Connection(server.address, 60, streamer)) as connection:
            requests = iter([readings_pb2.StreamReadingsRequest()] * 100)
            with pytest.raises(grpc.RpcError, match="2 requests a second"):
                list(readings_pb2_grpc.GatewayServiceStub(connection.channel).StreamReadings(requests))
        assert 429 in (
            request("POST", f"{server.http_url}/v1/readings", "[]", poster).status for _ in range(100)
        )
        assert {request("GET", f"{server.http_url}/healthz").status for _ in range(10)} == {200}
