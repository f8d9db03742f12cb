"""A Kafka producer whose acknowledgements can be trusted, and which outlasts a failed delivery."""

import asyncio
import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import partial

from aiokafka import AIOKafkaProducer
from aiokafka.errors import KafkaError

from hyeto.errors import UnavailableError
from hyeto.server.runtime.kafka import BROKER_TIMEOUT_S, client_options, unreachable
from hyeto.server.runtime.settings import Settings

_log = logging.getLogger(__name__)


class Producer:
    """Waits for all in-sync replicas.

    When a batch of aiokafka's idempotent producer fails, its sequence numbers are left with a gap, and the
    broker refuses all that follows in that partition. So the next send starts a new one, with a new id.
    """

    def __init__(self, settings: Settings, client: AIOKafkaProducer) -> None:
        self._settings = settings
        self._client = client
        self._failure: BaseException | None = None
        self._renewing = asyncio.Lock()

    async def send(self, topic: str, value: bytes, key: bytes) -> asyncio.Future[object]:
        """Queues a message, and returns its delivery."""
        await self._renew_if_failed()
        client = self._client
        delivery: asyncio.Future[object] = await client.send(topic, value, key)
        if self._settings.kafka_idempotent:
            delivery.add_done_callback(partial(self._note, client))
        return delivery

    async def ping(self) -> None:
        try:
            await self._client.client.fetch_all_metadata()
        except KafkaError as error:
            raise UnavailableError(f"Kafka does not answer ({error})") from error

    async def stop(self) -> None:
        await _stop(self._client)

    def _note(self, client: AIOKafkaProducer, delivery: asyncio.Future[object]) -> None:
        if client is self._client and not delivery.cancelled() and delivery.exception():
            self._failure = delivery.exception()

    async def _renew_if_failed(self) -> None:
        if self._failure is None:
            return
        async with self._renewing:
            if self._failure is not None:
                _log.warning("The producer starts anew, since a delivery failed: %r", self._failure)
                new = await _start(self._settings)
                old, self._client, self._failure = self._client, new, None
                await asyncio.shield(_stop(old))  # also if this sender gives up


@asynccontextmanager
async def producing(settings: Settings) -> AsyncIterator[Producer]:
    producer = Producer(settings, await _start(settings))
    try:
        yield producer
    finally:
        await producer.stop()


async def _start(settings: Settings) -> AIOKafkaProducer:
    client = AIOKafkaProducer(
        **client_options(settings),
        acks="all",
        enable_idempotence=settings.kafka_idempotent,
        request_timeout_ms=BROKER_TIMEOUT_S * 1000,
    )
    try:
        async with asyncio.timeout(BROKER_TIMEOUT_S):
            await client.start()
    except BaseException as error:
        await _stop(client)
        if isinstance(error, KafkaError | OSError):
            raise unreachable(settings, error) from error
        raise
    return client


async def _stop(client: AIOKafkaProducer) -> None:
    """Without waiting for a broker that is down: what is still queued was never acknowledged."""
    try:
        async with asyncio.timeout(2):
            await client.stop()
    except TimeoutError:
        await client.client.close()
