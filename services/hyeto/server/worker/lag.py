"""Consumer lag, asked of the broker on connections of its own, so that it shows a stall in faust."""

import asyncio
from collections.abc import AsyncIterator, Collection, Mapping
from contextlib import AsyncExitStack, asynccontextmanager
from typing import NamedTuple

from aiokafka import AIOKafkaConsumer, TopicPartition
from aiokafka.admin import AIOKafkaAdminClient

from hyeto.errors import UnavailableError
from hyeto.server.runtime.kafka import client_options
from hyeto.server.runtime.settings import Settings

STALL_S = 300.0  # this project's choice: far longer than a write or a rebalance


class Position(NamedTuple):
    """The next offset that the group would read in a partition, and the next to be written."""

    committed: int
    end: int

    @property
    def lag(self) -> int:
        return max(0, self.end - self.committed)


class LagProbe:
    def __init__(self, settings: Settings, admin: AIOKafkaAdminClient, consumer: AIOKafkaConsumer) -> None:
        self._settings = settings
        self._admin = admin
        self._consumer = consumer

    async def positions(self, partitions: Collection[int]) -> dict[int, Position]:
        asked = [TopicPartition(self._settings.readings_topic, partition) for partition in partitions]
        if not asked:
            return {}
        group = await self._admin.list_consumer_group_offsets(self._settings.kafka_group, partitions=asked)
        first = await self._consumer.beginning_offsets(asked)
        end = await self._consumer.end_offsets(asked)
        committed = {where: offset.offset for where, offset in group.items()}
        return {at.partition: Position(max(first[at], committed.get(at, 0)), end[at]) for at in asked}


@asynccontextmanager
async def lag_probe(settings: Settings) -> AsyncIterator[LagProbe]:
    options = client_options(settings)
    async with AsyncExitStack() as stack:
        admin = AIOKafkaAdminClient(**options)
        stack.push_async_callback(admin.close)
        await admin.start()
        consumer = AIOKafkaConsumer(**options)
        stack.push_async_callback(_stop, consumer)
        await consumer.start()
        yield LagProbe(settings, admin, consumer)


async def _stop(consumer: AIOKafkaConsumer) -> None:
    """A consumer that has only just started raises the cancellation of one of its own tasks as it stops."""
    await asyncio.wait([asyncio.create_task(consumer.stop())])


class StallWatch:
    """Finds the partitions in which messages wait while the committed offset stays where it is."""

    def __init__(self) -> None:
        self._stuck: dict[int, tuple[int, float]] = {}

    def note(self, positions: Mapping[int, Position], now_s: float) -> None:
        stuck = {}  # replaced whole, since a scrape reads it from another thread
        for partition, position in positions.items():
            if position.lag:
                offset, since_s = self._stuck.get(partition, (position.committed, now_s))
                stuck[partition] = (position.committed, since_s if offset == position.committed else now_s)
        self._stuck = stuck

    def excuse(self) -> None:
        """Starts the count again, when the broker or the database is what holds the worker up."""
        self._stuck = {}

    def longest_s(self, now_s: float) -> float:
        """How long the partition that has stood longest has done so."""
        return max((now_s - since_s for _, since_s in self._stuck.values()), default=0.0)

    def check(self, now_s: float) -> None:
        for partition, (offset, since_s) in sorted(self._stuck.items()):
            if now_s - since_s >= STALL_S:
                raise UnavailableError(
                    f"partition {partition} has stood at offset {offset} for {now_s - since_s:.0f} s "
                    "while messages wait; restart this worker"
                )
