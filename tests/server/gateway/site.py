"""The ways in and the dead letters' service, around a real store, on a loop in another thread."""

import asyncio
import json
import threading
import urllib.error
import urllib.request
import uuid
from contextlib import AsyncExitStack, asynccontextmanager, closing, contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from functools import partial

from aiokafka import AIOKafkaConsumer, TopicPartition
from google.protobuf.json_format import ParseDict
from prometheus_client import CollectorRegistry

from hyeto.rain.minutes import time_text, to_minute
from hyeto.rpc.client.connection import Connection
from hyeto.server.access.guard import tokenless
from hyeto.server.gateway.kafka_sink import KafkaSink
from hyeto.server.gateway.store_sink import StoreSink
from hyeto.server.processes.reading_inputs import ReadingInputs
from hyeto.server.query_service.services import stats_services
from hyeto.server.runtime.grpc_server import serve_grpc
from hyeto.server.runtime.http import serve_http
from hyeto.server.runtime.kafka import ensure_topics
from hyeto.server.runtime.lifecycle import alongside
from hyeto.server.runtime.metrics import WriteMetrics
from hyeto.server.runtime.producer import producing
from hyeto.server.runtime.settings import Settings
from hyeto.server.worker.decode import Message
from hyeto.server.worker.metrics import WorkerMetrics
from hyeto.server.worker.writer import MessageWriter
from hyeto.store.store import Store
from hyeto.v1 import readings_pb2
from hyeto.v1.readings_pb2_grpc import GatewayServiceStub
from tests.harness.processes import wait_until

START = datetime(2024, 5, 1, 6, tzinfo=UTC)
NOW = START + timedelta(days=30)
_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def reading(station, minute=0, **fields):
    """A reading's JSON form; one tip unless another kind is given."""
    return {
        "station": station,
        "time": time_text(START + timedelta(minutes=minute)),
        **(fields or {"tips": 1}),
    }


def post(url, body, headers=None, path="/v1/readings"):
    data = json.dumps(body).encode() if isinstance(body, list | dict) else body
    try:
        with _DIRECT.open(urllib.request.Request(url + path, data, headers or {})) as answer:
            return answer.status, json.load(answer)
    except urllib.error.HTTPError as error:
        with error:
            return error.code, json.load(error)


def depths(store, station):
    with store.record(station, to_minute(NOW)) as record:
        return [round(event.depth_mm, 6) for event in record.events()]


@dataclass
class Site:
    store: Store
    broker: object = None
    settings: Settings = field(default_factory=Settings)
    now: datetime = NOW
    address: str = ""
    url: str = ""

    def __post_init__(self):
        self.registry = CollectorRegistry()
        self.metrics = WriteMetrics(self.registry)
        self.sink = StoreSink(self.store, self.metrics)

    def send(self, way, *batches):
        """Returns once the store has all of them."""
        marker = f"marker-{uuid.uuid4().hex}"
        batches = [*batches, [reading(marker)]]
        if way == "mqtt":
            self.broker.publish(self.settings.mqtt_topic, map(json.dumps, batches))
        elif way == "http":
            for batch in batches:
                post(self.url, batch)
        else:
            requests = [
                ParseDict({"readings": batch}, readings_pb2.StreamReadingsRequest()) for batch in batches
            ]
            with closing(Connection(self.address, 60)) as connection:
                list(GatewayServiceStub(connection.channel).StreamReadings(iter(requests)))
        wait_until(lambda: marker in self.stations(), "the readings to be stored", 60)

    def stations(self):
        return [station.id for station in self.store.stations()]

    def connected(self):
        return self.registry.get_sample_value("hyeto_mqtt_connected") == 1


@contextmanager
def running(site, kafka=None):
    """With Kafka's settings, readings go through that broker to a worker's MessageWriter."""
    loop, stack = asyncio.new_event_loop(), AsyncExitStack()
    thread = threading.Thread(target=loop.run_forever)
    thread.start()
    started, stop = threading.Event(), asyncio.Event()

    async def serve():
        async with stack:
            await _start(site, kafka, stack)
            started.set()
            await stop.wait()

    served = asyncio.run_coroutine_threadsafe(serve(), loop)
    served.add_done_callback(lambda _: started.set())
    try:
        started.wait()
        if site.settings.mqtt_url:
            wait_until(lambda: site.connected() or served.done(), "the subscription", 60)
        if served.done():
            served.result()
        yield site
    finally:
        loop.call_soon_threadsafe(stop.set)
        try:
            served.result(60)
        finally:
            loop.call_soon_threadsafe(loop.stop)
            thread.join()
            loop.close()


async def _start(site, kafka, stack):
    def clock():
        return site.now

    if kafka:
        site.sink = await stack.enter_async_context(_through_kafka(site, kafka, clock))
    inputs = ReadingInputs(site.sink, site.metrics, clock)
    offered = stats_services(site.store, clock, tokenless("127.0.0.1"))
    [dead_letters] = [add for add in offered if add.args[0] == "hyeto.v1.AdminService"]
    services = [inputs.add_grpc, dead_letters]
    ready = partial(asyncio.sleep, 0)
    port = await stack.enter_async_context(serve_grpc("127.0.0.1", 0, site.registry, services, ready=ready))
    site.address = f"127.0.0.1:{port}"
    port = await stack.enter_async_context(
        serve_http("127.0.0.1", 0, site.registry, ready=ready, routes=inputs.routes())
    )
    site.url = f"http://127.0.0.1:{port}"
    await stack.enter_async_context(alongside(*inputs.followers(site.settings)))


@asynccontextmanager
async def _through_kafka(site, kafka, clock):
    writer = MessageWriter(site.store, WorkerMetrics(CollectorRegistry()), clock)

    async def work():
        async with AIOKafkaConsumer(
            bootstrap_servers=kafka.kafka_brokers, auto_offset_reset="earliest"
        ) as consumer:
            consumer.assign([TopicPartition(kafka.readings_topic, 0)])
            while True:
                for records in (await consumer.getmany(timeout_ms=1000)).values():
                    await writer.write(
                        [Message(f"readings/0/{r.offset}", r.key, r.value, 0) for r in records]
                    )

    await ensure_topics(kafka)
    async with producing(kafka) as producer, alongside(work()):
        yield KafkaSink(producer, kafka.readings_topic, site.metrics)
