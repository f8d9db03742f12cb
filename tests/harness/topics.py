"""Plain Kafka clients, with which a test writes to a topic and looks at what the services did."""

import asyncio
from collections.abc import Iterable

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, ConsumerRecord, TopicPartition

from hyeto.server.runtime.kafka import ensure_topics
from hyeto.server.runtime.settings import Settings
from hyeto.server.worker.lag import lag_probe


def produce(settings: Settings, messages: Iterable[tuple[bytes | None, bytes | None]]) -> None:
    """Puts keys and values on the readings topic, as they are."""

    async def run() -> None:
        await ensure_topics(settings)
        async with AIOKafkaProducer(
            bootstrap_servers=settings.kafka_brokers.split(","), acks="all"
        ) as producer:
            for key, value in messages:
                await producer.send_and_wait(settings.readings_topic, value, key)

    asyncio.run(run())


def values(settings: Settings, topic: str) -> list[bytes]:
    """All that a topic holds now."""
    return [record.value for record in asyncio.run(_records(settings, topic))]


def lag(settings: Settings) -> int:
    """The messages of the readings topic whose offsets the workers have not committed."""

    async def run() -> int:
        async with lag_probe(settings) as probe:
            positions = await probe.positions(range(settings.kafka_partitions))
        if behind := sum(position.lag for position in positions.values()):
            return behind
        records = await _records(settings, settings.readings_topic)
        return sum(record.offset >= positions[record.partition].committed for record in records)

    return asyncio.run(run())


async def _records(settings: Settings, topic: str) -> list[ConsumerRecord]:
    """Tansu's end offset counts the last record batch as one message, but a fetch gives all of the batch."""
    brokers = settings.require_brokers()
    async with AIOKafkaConsumer(topic, bootstrap_servers=brokers, auto_offset_reset="earliest") as consumer:
        partitions = [TopicPartition(topic, number) for number in consumer.partitions_for_topic(topic)]
        records = []
        async with asyncio.timeout(60):
            for partition, end in (await consumer.end_offsets(partitions)).items():
                while await consumer.position(partition) < end:
                    records += (await consumer.getmany(partition, timeout_ms=200)).get(partition, [])
        return records
