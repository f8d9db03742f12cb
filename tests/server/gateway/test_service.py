import asyncio
from contextlib import asynccontextmanager
from datetime import UTC, datetime, timedelta
from functools import partial

import grpc
import pytest
from prometheus_client import CollectorRegistry

from hyeto.errors import ForbiddenError, UnavailableError
from hyeto.server.access.roles import Caller, Role, calling_as
from hyeto.server.gateway.requests import ReadingReceiver
from hyeto.server.gateway.service import add_gateway
from hyeto.server.ingest.parsing import MAX_BATCH_READINGS, parse_protos
from hyeto.server.runtime.grpc_server import serve_grpc
from hyeto.server.runtime.metrics import ReadingMetrics
from hyeto.v1 import readings_pb2 as pb
from hyeto.v1.readings_pb2_grpc import GatewayServiceStub

NOW = datetime(2024, 5, 1, 12, tzinfo=UTC)


def tip(station="5012", tips=1, time=NOW):
    return pb.Reading(station=station, time=time, tips=tips, sequence=abs(tips))


class Gateway:
    """The service before a sink that keeps what it is given."""

    def __init__(self, fault=None):
        self.registry = CollectorRegistry()
        self.tips = {}
        self.letters = []
        self.fault = fault

    async def put(self, intake):
        await asyncio.sleep(0.01)  # an answer that did not wait for the sink would come first
        if self.fault:
            raise self.fault
        for station, rows in intake.readings.items():
            self.tips.setdefault(station, []).extend(row.value for row in rows)
        self.letters += intake.dead_letters

    @asynccontextmanager
    async def stub(self):
        add = partial(add_gateway, sink=self, metrics=ReadingMetrics(self.registry), clock=lambda: NOW)
        async with (
            serve_grpc("127.0.0.1", 0, self.registry, [add], ready=lambda: asyncio.sleep(0)) as port,
            grpc.aio.insecure_channel(f"127.0.0.1:{port}") as channel,
        ):
            yield GatewayServiceStub(channel)

    def send(self, *readings):
        async def run():
            async with self.stub() as stub:
                return (await stub.SendReadings(pb.SendReadingsRequest(readings=readings))).accepted

        return asyncio.run(run())

    def stream(self, *batches, **options):
        async def run():
            async with self.stub() as stub:
                requests = [pb.StreamReadingsRequest(readings=batch, **options) for batch in batches]
                return [response async for response in stub.StreamReadings(iter(requests))]

        return asyncio.run(run())

    def error(self, call, *arguments):
        with pytest.raises(grpc.RpcError) as caught:
            call(*arguments)
        return caught.value.code().name, caught.value.details()


def test_readings_reach_the_sink_by_station():
    gateway = Gateway()
    assert gateway.send(tip("a", 1), tip("b", 2), tip("a", 3)) == 3
    assert gateway.tips == {"a": [1, 3], "b": [2]}


def test_an_empty_request_accepts_nothing():
    assert Gateway().send() == 0


@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        (tip(station=""), "is not an id"),
        (tip(tips=1_000_000), "tips is 1000000"),
        (pb.Reading(station="5012", tips=1), "time"),
        (pb.Reading(station="5012", time=NOW), "tips"),
        (tip(time=NOW + timedelta(days=1, seconds=1)), "2024-05-02T12:00:01Z is more than a day ahead"),
    ],
)
def test_a_bad_reading_is_named_and_the_good_beside_it_count(bad, reason):
    gateway = Gateway()
    code, text = gateway.error(gateway.send, tip(tips=1), bad, tip(tips=3))
    assert code == "INVALID_ARGUMENT"
    assert text.startswith("readings[1]: ")
    assert reason in text
    assert text.endswith("(1 refused, 2 accepted)")
    assert gateway.tips == {"5012": [1, 3]}
    assert len(gateway.letters) == ("ahead" in reason)


def test_a_clock_may_be_a_day_ahead_or_years_behind():
    assert Gateway().send(tip(time=NOW + timedelta(days=1)), tip(time=NOW.replace(year=1933))) == 2


def test_thousands_of_long_refusals_still_fit_in_a_status():
    gateway = Gateway()
    code, text = gateway.error(gateway.send, *[tip(station="🌧" * 200)] * 3000, tip())
    assert code == "INVALID_ARGUMENT"
    assert text.endswith("and 2995 more (3000 refused, 1 accepted)")


def test_a_stream_answers_each_request_and_goes_on_after_a_refusal():
    gateway = Gateway()
    answers = gateway.stream(
        [tip(tips=1), tip(station="a b")], [], [tip(station=""), tip(tips=2), tip(tips=3)]
    )
    assert [(a.accepted, [r.position for r in a.refusals]) for a in answers] == [(1, [1]), (0, []), (2, [0])]
    assert "'a b' is not an id" in answers[0].refusals[0].reason
    assert gateway.tips == {"5012": [1, 2, 3]}


def test_nothing_is_acknowledged_while_the_sink_is_down():
    for method, arguments in (("send", [tip(), tip(station="")]), ("stream", [[tip()]])):
        gateway = Gateway(UnavailableError("Kafka is down"))
        assert gateway.error(getattr(gateway, method), *arguments) == ("UNAVAILABLE", "Kafka is down")


def test_a_request_of_only_bad_readings_is_counted():
    gateway = Gateway()
    gateway.stream([tip(station=""), tip(tips=-1)])
    assert gateway.registry.get_sample_value("hyeto_readings_total", {"outcome": "refused"}) == 2


def test_a_batch_past_the_limit_is_refused_whole():
    gateway = Gateway()
    code, text = gateway.error(gateway.send, *[tip()] * (MAX_BATCH_READINGS + 1))
    assert (code, gateway.tips) == ("RESOURCE_EXHAUSTED", {})
    assert "may hold 20,000" in text
    assert Gateway().send(*[tip()] * MAX_BATCH_READINGS) == MAX_BATCH_READINGS


def test_a_request_that_is_only_to_be_validated_gets_the_same_answer_and_leaves_nothing():
    gateway, batch = Gateway(), [tip(), tip(tips=-1), tip(time=NOW + timedelta(days=2))]
    assert gateway.stream(batch, validate_only=True) == Gateway().stream(batch)
    assert (gateway.tips, gateway.letters) == ({}, [])
    assert gateway.registry.get_sample_value("hyeto_readings_total", {"outcome": "refused"}) == 0


@pytest.mark.parametrize("count", [1, 1000])
@pytest.mark.parametrize("ahead", [timedelta(), timedelta(days=2)])
def test_nothing_is_kept_of_a_request_that_names_a_station_outside_the_token(count, ahead):
    gateway = Gateway()
    reception = ReadingReceiver("grpc", gateway, ReadingMetrics(gateway.registry), lambda: NOW)
    batch = pb.ReadingBatch(readings=[tip("a")] * count + [tip("b", time=NOW + ahead)])
    with calling_as(Caller("a's", frozenset([Role.SEND]), frozenset("a"))), pytest.raises(ForbiddenError):
        asyncio.run(reception.take(count + 1, lambda: parse_protos(batch)))
    assert (gateway.tips, gateway.letters) == ({}, [])
