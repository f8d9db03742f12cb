"""Reading the topic again brings back neither a withdrawn load nor a deleted station."""

import asyncio
from datetime import timedelta

import pytest
from prometheus_client import CollectorRegistry

from hyeto.client import Client, tips
from hyeto.server.access.workloads import WorkloadThreads
from hyeto.server.gateway.kafka_sink import KafkaSink
from hyeto.server.worker.decode import Message
from hyeto.server.worker.metrics import WorkerMetrics
from hyeto.server.worker.writer import MessageWriter
from hyeto.v1.readings_pb2 import ReadingBatch
from tests.server.gateway.site import START, Site, depths, running


class Topic:
    """Takes the place of a gateway's producer, and gives a worker all its messages from the start."""

    def __init__(self, site):
        self.site, self.messages = site, []

    async def send(self, topic, value, key):
        self.messages.append(
            Message(f"{topic}/0/{len(self.messages)}", key, value, self.site.now.timestamp())
        )
        return asyncio.ensure_future(asyncio.sleep(0))

    def replay(self):
        async def run():
            asyncio.get_running_loop().set_default_executor(WorkloadThreads({}))
            metrics = WorkerMetrics(CollectorRegistry())
            await MessageWriter(self.site.store, metrics, lambda: self.site.now).write(self.messages)

        asyncio.run(run())


@pytest.fixture
def topic(store):
    site = Site(store)
    topic = Topic(site)
    site.sink = KafkaSink(topic, "readings", site.metrics)
    with running(site):
        yield topic


@pytest.fixture
def send(hyeto, topic, tips_file):
    return lambda *args: hyeto("send", tips_file, "--server", topic.site.address, "--who", "Ann", *args)


def test_a_load_through_a_gateway_alone_is_recorded_and_stays_withdrawn(store, topic, send):
    assert "--stats-server" in send("--dry-run").stdout
    assert topic.messages == []
    send()
    second_id = send().stderr.split()[-1].rstrip(".")
    topic.replay()
    [(_, load)] = store.loads()
    assert (load.who, load.time, load.state) == ("Ann", topic.site.now, "loaded")
    assert store.withdraw_load(second_id, "Ann", "", topic.site.now).load.id == load.id
    topic.replay()
    assert store.stations() == []
    send()
    topic.replay()
    assert (depths(store, "garden"), store.dead_letters()) == ([0.6, 2.6, 4.8], [])


def test_a_deleted_station_gets_only_later_messages(store, topic, send):
    with Client(topic.site.address) as client:
        send()
        client.send_many([("garden", tips(START, 2)), ("other", tips(START, 3))])
        topic.replay()
        store.delete_station("garden", "Ann", topic.site.now + timedelta(seconds=1))
        topic.replay()
        assert ([station.id for station in store.stations()], store.loads()) == (["other"], [])
        topic.site.now += timedelta(seconds=2)
        send()
        topic.replay()
    assert (depths(store, "garden"), depths(store, "other")) == ([0.6, 2.6, 4.8], [0.6])


def test_a_bad_notice_becomes_a_dead_letter(store, topic):
    for station, id in (("another", "good"), ("a", "NOT AN ID")):
        batch = ReadingBatch(load={"load": {"id": id, "station": station, "kind": "LOAD_KIND_SEND"}})
        topic.messages.append(Message(f"readings/0/{id}", b"a", batch.SerializeToString(), 1.0))
    topic.replay()
    [(_, wrong_key), (_, wrong_id)] = store.dead_letters()
    assert "key must be the station" in wrong_key.reason
    assert "not the id of a load" in wrong_id.reason
    assert store.loads() == []
