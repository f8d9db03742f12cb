import asyncio
import socket

import pytest
from aiokafka.admin import AIOKafkaAdminClient

from hyeto.errors import InputError, UnavailableError
from hyeto.server.runtime.kafka import ensure_topics
from hyeto.server.runtime.producer import producing
from hyeto.server.runtime.settings import Settings
from tests.harness.kafka import kafka
from tests.harness.settings import changed


def test_topics_are_made_once_though_services_start_together():
    async def run(settings):
        await asyncio.gather(ensure_topics(settings), ensure_topics(settings))
        await ensure_topics(changed(settings, kafka_partitions=5))
        admin = AIOKafkaAdminClient(bootstrap_servers=settings.kafka_brokers)
        await admin.start()
        try:
            names = [settings.readings_topic, settings.events_topic, settings.dead_letters_topic]
            return [len(topic["partitions"]) for topic in await admin.describe_topics(names)]
        finally:
            await admin.close()

    with kafka() as settings:
        assert asyncio.run(run(changed(settings, kafka_partitions=3))) == [3, 3, 3]


async def produce(settings):
    async with producing(settings):
        pass


@pytest.mark.parametrize("connect", [ensure_topics, produce])
def test_a_broker_that_is_down_is_named(connect):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(UnavailableError, match=f"cannot reach Kafka at {address}"):
            asyncio.run(connect(Settings(kafka_brokers=address)))


@pytest.mark.parametrize("brokers", ["", " , ", "kafka", "kafka:port", "tcp://kafka:9092"])
def test_brokers_must_be_given_as_host_and_port(brokers):
    with pytest.raises(InputError, match="HYETO_KAFKA_BROKERS"):
        Settings(kafka_brokers=brokers).require_brokers()
