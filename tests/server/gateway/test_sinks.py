import asyncio
import threading
from contextlib import ExitStack

import pytest
from aiokafka import AIOKafkaConsumer, TopicPartition
from prometheus_client import CollectorRegistry

from hyeto.errors import BusyError, UnavailableError
from hyeto.rain.minutes import MINUTE_US
from hyeto.rain.readings import EARLIEST_US, MAX_COUNTER, MAX_SEQUENCE, Kind, Reading
from hyeto.rpc.readings import MAX_READINGS_A_MESSAGE, reading_from_proto, rows_of
from hyeto.server.gateway.kafka_sink import KafkaSink
from hyeto.server.gateway.store_sink import StoreSink
from hyeto.server.ingest.parsing import Parsed
from hyeto.server.ingest.screening import screen
from hyeto.server.runtime.kafka import ensure_topics
from hyeto.server.runtime.metrics import ReadingMetrics, WriteMetrics
from hyeto.server.runtime.producer import producing
from hyeto.server.runtime.settings import Settings
from hyeto.v1.readings_pb2 import ReadingBatch
from tests.harness.kafka import kafka, noida
from tests.harness.settings import changed
from tests.server.gateway.site import NOW


def tip(minute, tips=1):
    return Reading(minute * MINUTE_US, Kind.TIPS, value=tips)


def intake(readings):
    stations = [station for station, rows in readings.items() for _ in rows]
    return screen(Parsed(stations, rows_of(r for rows in readings.values() for r in rows), {}), "", NOW)[0]


def published(readings, count):
    async def run(settings):
        await ensure_topics(settings)
        async with producing(settings) as producer:
            await KafkaSink(producer, settings.readings_topic, ReadingMetrics(CollectorRegistry())).put(
                intake(readings)
            )
        consumer = AIOKafkaConsumer(bootstrap_servers=settings.kafka_brokers, auto_offset_reset="earliest")
        async with consumer, asyncio.timeout(30):
            consumer.assign([TopicPartition(settings.readings_topic, number) for number in range(3)])
            return [await consumer.getone() for _ in range(count)]

    with kafka() as settings:
        return asyncio.run(run(changed(settings, kafka_partitions=3)))


def decoded(message):
    return [reading_from_proto(reading) for reading in ReadingBatch.FromString(message.value).readings]


def test_a_message_holds_one_station_and_has_it_as_key():
    messages = published({"a": [tip(1), tip(2)], "æ": [tip(3)]}, count=2)
    assert {message.key.decode(): decoded(message) for message in messages} == {
        "a": [("a", tip(1)), ("a", tip(2))],
        "æ": [("æ", tip(3))],
    }


def test_the_largest_readings_are_cut_into_messages_under_the_brokers_limit():
    station = "\U00020000" * 64  # a letter of four bytes
    readings = [
        Reading(EARLIEST_US + 900_000 + number, Kind.COUNTER, MAX_SEQUENCE, MAX_COUNTER, heater=True)
        for number in range(2 * MAX_READINGS_A_MESSAGE + 1)
    ]
    messages = published({station: readings}, count=3)
    assert max(len(message.value) for message in messages) < 700_000
    assert len({message.partition for message in messages}) == 1
    assert [reading for message in messages for _, reading in decoded(message)] == readings


@pytest.mark.parametrize("idempotent", [True, False])
def test_nothing_is_taken_once_the_broker_is_gone(tmp_path, idempotent):
    registry = CollectorRegistry()

    async def run(broker):
        address = broker.enter_context(noida(tmp_path))
        settings = Settings(kafka_brokers=address, kafka_idempotent=idempotent, kafka_partitions=1)
        await ensure_topics(settings)
        async with producing(settings) as producer:
            sink = KafkaSink(
                producer, settings.readings_topic, ReadingMetrics(registry), timeout_s=2, max_waiting=15
            )
            await sink.put(intake({"a": [tip(1)]}))
            await sink.ping()
            both = [sink.put(intake({"a": [tip(1)]})) for _ in range(2)]
            first, second = await asyncio.gather(*both, return_exceptions=True)
            assert (first, type(second)) == (None, BusyError)
            broker.close()
            with pytest.raises(UnavailableError, match="send them again"):
                await sink.put(intake({"a": [tip(2)]}))
            with pytest.raises(UnavailableError, match="does not answer"):
                await sink.ping()
            async with asyncio.timeout(5):
                await producer.stop()

    with ExitStack() as broker:
        asyncio.run(run(broker))
    assert registry.get_sample_value("hyeto_readings_total", {"outcome": "taken"}) == 2


def test_the_embedded_sink_stores_events_and_counts_repeats_and_conflicts(store):
    registry = CollectorRegistry()

    async def run(sink):
        await sink.put(intake({"a": [tip(1), tip(1), tip(2), tip(2, tips=3)]}))
        await asyncio.gather(
            sink.put(intake({"a": [tip(1), tip(3, tips=0)]})), sink.put(intake({"a": [tip(3)]}))
        )

    asyncio.run(run(StoreSink(store, WriteMetrics(registry))))
    with store.record("a", now_min=10) as record:
        assert [event.depth_mm for event in record.events()] == [pytest.approx(1.0)]
    assert registry.get_sample_value("hyeto_readings_total", {"outcome": "taken"}) == 3
    assert registry.get_sample_value("hyeto_readings_total", {"outcome": "repeated"}) == 4
    assert registry.get_sample_value("hyeto_reading_conflicts_total") == 2
    assert registry.get_sample_value("hyeto_store_delay_seconds_count") == 3


def held_up(store, requests, max_waiting=1000, meanwhile=lambda _: None):
    """Puts requests while an earlier one is being committed. Gives their errors, and the commits."""
    commits, real, entered, go_on = [], store.write, threading.Event(), threading.Event()

    def write(batches, *rest):
        entered.set()
        go_on.wait()
        if "poison" in batches:
            raise OverflowError
        commits.append("".join(batches))
        return real(batches, *rest)

    async def run():
        sink = StoreSink(store, WriteMetrics(CollectorRegistry()), max_waiting)
        first = asyncio.create_task(sink.put(intake({"0": [tip(1)]})))
        await asyncio.to_thread(entered.wait)
        puts = [asyncio.create_task(sink.put(intake({station: [tip(1)]}))) for station in requests]
        await asyncio.sleep(0)
        meanwhile(puts)
        await asyncio.sleep(0)
        assert not first.done()
        go_on.set()
        errors = await asyncio.gather(*puts, return_exceptions=True)
        await sink.put(intake({"z": [tip(1)]}))
        return [error and type(error) for error in errors]

    store.write = write
    return asyncio.run(run()), commits[1:-1]


def test_requests_that_come_during_a_commit_share_the_next(store):
    assert held_up(store, "abc") == ([None] * 3, ["abc"])


def test_a_request_that_breaks_a_shared_commit_fails_alone(store):
    assert held_up(store, ["a", "poison", "b", "c"]) == ([None, OverflowError, None, None], ["a", "bc"])


def test_requests_past_the_bound_are_turned_away_until_there_is_room(store):
    assert held_up(store, "abcd", max_waiting=33) == ([None, None, BusyError, BusyError], ["ab"])


def test_a_sender_who_gives_up_leaves_the_queue(store):
    errors, commits = held_up(store, "abc", meanwhile=lambda puts: puts[1].cancel())
    assert (errors, commits) == ([None, asyncio.CancelledError, None], ["ac"])
