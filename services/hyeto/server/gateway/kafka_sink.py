"""Readings go to Kafka, keyed by station. Dead letters go the same way, for a worker to store."""

import asyncio
from collections.abc import Iterator

from aiokafka.errors import KafkaError

from hyeto.errors import UnavailableError
from hyeto.rpc.loads import encode_notice
from hyeto.rpc.readings import encode_readings
from hyeto.server.gateway.sink import MAX_WAITING, Backlog
from hyeto.server.ingest.batch import Intake
from hyeto.server.runtime.kafka import BROKER_TIMEOUT_S
from hyeto.server.runtime.metrics import ReadingMetrics
from hyeto.server.runtime.producer import Producer
from hyeto.v1 import readings_pb2


class KafkaSink:
    def __init__(
        self,
        producer: Producer,
        topic: str,
        metrics: ReadingMetrics,
        timeout_s: float = BROKER_TIMEOUT_S,
        max_waiting: int = MAX_WAITING,
    ) -> None:
        self._producer = producer
        self._topic = topic
        self._metrics = metrics
        self._timeout_s = timeout_s
        self._backlog = Backlog(max_waiting)

    async def put(self, intake: Intake) -> None:
        with self._backlog.holding(intake):
            await self._publish(intake)
        self._metrics.taken(intake.count)
        self._metrics.merged(intake.repeated, intake.conflicts)
        self._metrics.refused(intake.refused)

    async def ping(self) -> None:
        await self._producer.ping()

    async def _publish(self, intake: Intake) -> None:
        deliveries: list[asyncio.Future[object]] = []
        try:
            # An idempotent producer retries without end, so each step needs a limit of its own.
            for key, value in _messages(intake):
                async with asyncio.timeout(self._timeout_s):
                    deliveries.append(await self._producer.send(self._topic, value, key=key))
                await asyncio.sleep(0)  # encoding a large request must not hold up other calls
            async with asyncio.timeout(self._timeout_s):
                await asyncio.gather(*deliveries)
        except (KafkaError, TimeoutError) as error:
            raise UnavailableError(
                f"Kafka did not acknowledge the readings ({str(error) or 'no answer'}): send them again"
            ) from error
        finally:
            for delivery in deliveries:
                delivery.cancel()


def _messages(intake: Intake) -> Iterator[tuple[bytes, bytes]]:
    for notice in intake.notices:
        yield notice.load.station.encode(), encode_notice(notice)
    for station, readings in intake.readings.items():
        for value in encode_readings(station, readings):
            yield station.encode(), value
    for letter in intake.dead_letters:
        batch = readings_pb2.ReadingBatch()
        batch.dead_letters.add(origin=letter.origin, reason=letter.reason, payload=letter.payload)
        yield letter.origin.encode(), batch.SerializeToString()
