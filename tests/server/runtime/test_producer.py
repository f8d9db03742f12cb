import asyncio

import pytest
from aiokafka import TopicPartition
from aiokafka.errors import OutOfOrderSequenceNumber

from hyeto.server.runtime.kafka import ensure_topics
from hyeto.server.runtime.producer import producing
from hyeto.server.runtime.settings import Settings
from tests.harness.kafka import noida
from tests.harness.topics import values


def test_an_idempotent_producer_gets_over_a_gap_in_its_sequence_numbers(tmp_path):
    async def run(settings):
        topic = settings.readings_topic
        await ensure_topics(settings)
        async with producing(settings) as producer:

            async def deliver(value):
                await (await producer.send(topic, value, b"key"))

            await deliver(b"before")
            # What aiokafka does when it gives a batch up, as while a partition has no leader.
            producer._client._txn_manager.increment_sequence_number(TopicPartition(topic, 0), 3)
            with pytest.raises(OutOfOrderSequenceNumber):
                await deliver(b"refused")
            await asyncio.gather(deliver(b"after"), deliver(b"too"))
            await producer.ping()

    with noida(tmp_path) as address:
        settings = Settings(kafka_brokers=address, kafka_partitions=1)
        asyncio.run(run(settings))
        assert values(settings, settings.readings_topic) == [b"before", b"after", b"too"]
