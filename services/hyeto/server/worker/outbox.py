"""Publishes the outbox: events that have closed, later revisions of them, and dead letters."""

import asyncio
from collections.abc import Sequence

from aiokafka.errors import KafkaError

from hyeto.errors import UnavailableError
from hyeto.rpc.events import update_to_proto
from hyeto.server.runtime.producer import Producer
from hyeto.server.runtime.settings import Settings
from hyeto.server.worker.metrics import WorkerMetrics
from hyeto.store.messages import DeadLetter, Outgoing
from hyeto.store.store import Store
from hyeto.v1 import readings_pb2

PAGE = 500
SEND_TIMEOUT_S = 30.0
# A broker refuses a message over 1 MB by default, and one that is refused would block the outbox for good.
MAX_VALUE_BYTES = 900_000


class Publisher:
    def __init__(self, settings: Settings, store: Store, producer: Producer, metrics: WorkerMetrics) -> None:
        self._settings = settings
        self._store = store
        self._producer = producer
        self._metrics = metrics

    async def publish(self, now_min: int) -> int:
        """Sends up to a page of what is due, and returns how many. What fails stays in the outbox."""
        loop = asyncio.get_running_loop()

        def send(page: Sequence[Outgoing]) -> None:
            messages = [encode(self._settings, outgoing, now_min) for outgoing in page]
            asyncio.run_coroutine_threadsafe(self._send(messages), loop).result()

        return await asyncio.to_thread(self._store.publish_outbox, send, now_min, PAGE)

    async def _send(self, messages: Sequence[tuple[str, bytes, bytes]]) -> None:
        try:
            async with asyncio.timeout(SEND_TIMEOUT_S):
                sent = [await self._producer.send(topic, value, key) for topic, key, value in messages]
                await asyncio.gather(*sent)
        except (KafkaError, TimeoutError) as error:
            raise UnavailableError(f"Kafka did not take the outbox's messages: {error!r}") from error
        for topic, _, _ in messages:
            self._metrics.published.labels(topic).inc()


def encode(settings: Settings, outgoing: Outgoing, now_min: int) -> tuple[str, bytes, bytes]:
    """Topic, key and value. An event's key is its station, and a dead letter's its origin."""
    if isinstance(outgoing, DeadLetter):
        reason, payload = outgoing.reason, outgoing.payload
        if len(payload) > MAX_VALUE_BYTES:
            reason += f" (payload cut from {len(payload)} bytes; the store holds all of it)"
        letter = readings_pb2.DeadLetter(
            origin=outgoing.origin, reason=reason, payload=payload[:MAX_VALUE_BYTES]
        )
        return settings.dead_letters_topic, outgoing.origin.encode(), letter.SerializeToString()
    is_open = outgoing.event is not None and now_min <= outgoing.closes_min
    update = update_to_proto(outgoing.station, outgoing.start_min, outgoing.revision, outgoing.event, is_open)
    if update.ByteSize() > MAX_VALUE_BYTES:
        update.event.ClearField("intensities_um_s")
    return settings.events_topic, outgoing.station.encode(), update.SerializeToString()
