import asyncio
from contextlib import closing

import numpy as np
import pytest
from aiokafka.errors import KafkaConnectionError
from prometheus_client import CollectorRegistry

from hyeto.errors import UnavailableError
from hyeto.rain.event import Event
from hyeto.rain.minutes import to_minute
from hyeto.server.runtime.settings import Settings
from hyeto.server.worker.decode import decode
from hyeto.server.worker.metrics import WorkerMetrics
from hyeto.server.worker.outbox import Publisher, encode
from hyeto.store.messages import DeadLetter, EventChange
from hyeto.store.store import Store
from tests.server.worker.messages import START, shower


class Producer:
    def __init__(self, error=None):
        self.error = error
        self.sent = []

    async def send(self, topic, value, key):
        return asyncio.create_task(self._deliver(topic, key))

    async def _deliver(self, topic, key):
        if self.error:
            raise self.error
        self.sent.append((topic, key))


@pytest.fixture
def store(tmp_path):
    with closing(Store(f"sqlite:///{tmp_path / 'hyeto.db'}", outbox=True)) as store:
        store.write(decode(shower("a"), START).readings)
        yield store


def published(store, minute, error=None):
    producer = Producer(error)
    publisher = Publisher(Settings(), store, producer, WorkerMetrics(CollectorRegistry()))
    asyncio.run(publisher.publish(to_minute(START) + minute))
    return producer.sent


def test_an_event_is_published_once_it_has_closed(store):
    assert published(store, 30) == []
    assert published(store, 80) == [("hyeto.events", b"a")]
    assert published(store, 90) == []


def test_what_the_broker_does_not_confirm_stays_in_the_outbox(store):
    with pytest.raises(UnavailableError):
        published(store, 80, KafkaConnectionError())
    assert published(store, 80) == [("hyeto.events", b"a")]


@pytest.mark.parametrize(
    "outgoing",
    [
        DeadLetter("readings/0/0", "bad", bytes(2_000_000)),
        EventChange(1, "a", 0, 1, Event(0, np.full(500_000, 0.1), 3000.0), 500_060),
    ],
    ids=["dead letter", "event"],
)
def test_no_message_is_too_large_for_a_broker(outgoing):
    _, _, value = encode(Settings(), outgoing, 600_000)
    assert 0 < len(value) < 1_000_000
