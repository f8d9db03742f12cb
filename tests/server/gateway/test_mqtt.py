"""Against Mosquitto, with TLS and a password."""

import asyncio
import json
import sqlite3
from contextlib import closing, suppress

import pytest
import trustme
from prometheus_client import CollectorRegistry

from hyeto.errors import InputError, UnavailableError
from hyeto.server.gateway.mqtt import MAX_MESSAGE_BYTES, follow_mqtt
from hyeto.server.gateway.mqtt_session import MAX_IN_FLIGHT, Broker
from hyeto.server.ingest.batch import MAX_PAYLOAD_BYTES
from hyeto.server.runtime.metrics import ReadingMetrics
from hyeto.server.runtime.settings import Settings
from tests.harness.mosquitto import mosquitto
from tests.harness.processes import hyeto_process, wait_until
from tests.harness.settings import changed
from tests.server.gateway.site import NOW, Site, depths, reading, running


def tips(minutes, station="a"):
    return [json.dumps(reading(station, minute)) for minute in minutes]


def watched(site, fault=None):
    """The number of readings in each batch that the site's sink is given. `fault` sees each first."""
    sizes, real = [], site.sink.put

    async def put(intake):
        sizes.append(intake.count)
        if fault:
            fault(intake)
        await real(intake)

    site.sink.put = put
    return sizes


def test_a_backlog_waits_at_the_broker_comes_in_batches_and_is_acknowledged(store, broker):
    settings = broker.settings()
    with running(Site(store, broker, settings)):
        pass
    count = 2 * MAX_IN_FLIGHT + 100
    broker.publish(settings.mqtt_topic, tips(range(count)))
    site = Site(store, broker, settings)
    sizes = watched(site)
    with running(site):
        site.send("mqtt")
        site.send("mqtt")  # by now the backlog's acknowledgements have left
    assert depths(store, "a") == [pytest.approx(0.2 * count)]
    assert 20 < max(sizes) <= MAX_IN_FLIGHT

    site = Site(store, broker, settings)
    sizes = watched(site)
    with running(site):
        site.send("mqtt")
    assert sum(sizes) <= 2  # this marker, and perhaps the last one again


@pytest.mark.parametrize("fault", [UnavailableError, RuntimeError])
def test_nothing_is_acknowledged_while_the_sink_fails(store, broker, fault):
    def fail(_):
        raise fault("the disk is gone")

    settings = broker.settings()
    site = Site(store, broker, settings)
    with running(site):
        sizes = watched(site, fail)
        broker.publish(settings.mqtt_topic, [*tips(range(3)), "garbage"])
        wait_until(lambda: len(sizes) > 3, "several tries")
    assert (store.stations(), store.dead_letters()) == ([], [])
    with running(Site(store, broker, settings)) as site:
        site.send("mqtt")
    assert (depths(store, "a"), len(store.dead_letters())) == ([0.6], 1)


def test_a_server_that_is_killed_before_its_commit_gets_the_messages_again(store, broker, tmp_path):
    settings = broker.settings()
    names = ("url", "topic", "client_id", "username", "password", "ca")
    env = {f"HYETO_MQTT_{name.upper()}": str(getattr(settings, f"mqtt_{name}")) for name in names}
    with hyeto_process("serve", "--data", tmp_path, env=env) as server:
        wait_until(lambda: server.metric("hyeto_mqtt_connected"), "the subscription")
        with closing(sqlite3.connect(tmp_path / "hyeto.db", isolation_level=None)) as lock:
            lock.execute("BEGIN IMMEDIATE")
            broker.publish(settings.mqtt_topic, tips(range(50)))
            for _ in range(5):  # turns of the server's loop, in which an early acknowledgement would leave
                server.wait_for("/healthz")
                assert server.metric("hyeto_readings_total", outcome="taken") == 0
            server.process.kill()
            server.process.wait()
    assert store.stations() == []
    with running(Site(store, broker, settings)) as site:
        site.send("mqtt")
    assert depths(store, "a") == [10.0]


def test_it_connects_again_after_the_broker_restarts_and_loses_nothing_in_hand(store):
    down = [True]

    def fail(_):
        if down:
            raise UnavailableError("the store is down")

    with mosquitto() as broker, running(Site(store, broker, broker.settings())) as site:
        sizes = watched(site, fail)
        broker.publish(site.settings.mqtt_topic, tips(range(5)))
        wait_until(lambda: sizes, "the first try")
        broker.stop()
        wait_until(lambda: not site.connected(), "the metric to show it")
        broker.start()
        broker.publish(site.settings.mqtt_topic, tips(range(5, 10)))
        down.clear()
        site.send("mqtt")
        assert site.connected()
    assert depths(store, "a") == [2.0]


def test_bad_messages_become_dead_letters_and_block_nothing(store, broker):
    def breaks_on_poison(intake):
        if "poison" in intake.readings:
            raise OverflowError("too much")

    bad, huge = reading("a", tips=-1), b" " * 4 * MAX_MESSAGE_BYTES
    mixed = json.dumps([reading("a", 0), bad, reading("a", 1)])
    with running(Site(store, broker, broker.settings())) as site:
        watched(site, breaks_on_poison)
        topic = site.settings.mqtt_topic
        broker.publish(topic, [b"\xff\0 junk", b"", mixed, huge, *tips([0], "poison"), *tips([2])])
        broker.publish(topic, tips([3]), qos=0)
        wait_until(lambda: "a" in site.stations() and depths(store, "a") == [0.8], "the good readings", 60)
    junk, empty, malformed, cut, poison = (letter for _, letter in store.dead_letters())
    assert (junk.origin, junk.payload, empty.payload) == (f"mqtt:{topic}", b"\xff\0 junk", b"")
    assert (json.loads(malformed.payload), malformed.reason[:21]) == ([bad], "reading 1: tips is -1")
    assert len(cut.payload) == MAX_PAYLOAD_BYTES
    assert "only the first 900,000 of its 2,097,152 bytes are kept" in cut.reason
    assert poison.reason == "the write failed: OverflowError('too much')"


def check_refused(settings, cause, caplog):
    registry = CollectorRegistry()

    async def run():
        following = asyncio.create_task(follow_mqtt(settings, None, ReadingMetrics(registry), lambda: NOW))
        await asyncio.to_thread(wait_until, lambda: cause in caplog.text, cause, 30)
        assert not following.done()
        following.cancel()
        with suppress(asyncio.CancelledError):
            await following

    asyncio.run(run())
    assert registry.get_sample_value("hyeto_mqtt_connected") == 0
    assert settings.mqtt_password not in caplog.text


def test_a_wrong_password_or_certificate_is_logged_and_tried_again(broker, tmp_path, caplog):
    check_refused(changed(broker.settings(), mqtt_password="mistyped"), "Not authorized", caplog)
    trustme.CA().cert_pem.write_to_path(tmp_path / "other.pem")
    check_refused(changed(broker.settings(), mqtt_ca=tmp_path / "other.pem"), "verify failed", caplog)
    with mosquitto(certified_name="another.example") as misnamed:
        check_refused(misnamed.settings(), "IP address mismatch", caplog)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"mqtt_url": "127.0.0.1:1883"}, "must be mqtt://"),
        ({"mqtt_url": "http://127.0.0.1:1883"}, "must be mqtt://"),
        ({"mqtt_url": "mqtt://127.0.0.1:port"}, "must be mqtt://"),
        ({"mqtt_url": "mqtt://me:secret@127.0.0.1"}, "HYETO_MQTT_USERNAME"),
        ({"mqtt_topic": "rain/#/x"}, "HYETO_MQTT_TOPIC"),
        ({"mqtt_topic": ""}, "HYETO_MQTT_TOPIC"),
        ({"mqtt_client_id": ""}, "HYETO_MQTT_CLIENT_ID"),
        ({"mqtt_password": "secret"}, "HYETO_MQTT_USERNAME"),
        ({"mqtt_ca": __file__}, "must start with mqtts://"),
        ({"mqtt_url": "mqtts://127.0.0.1", "mqtt_ca": __file__}, "cannot read"),
    ],
)
def test_wrong_settings_are_refused_before_any_connection(change, cause):
    with pytest.raises(InputError, match=cause) as caught:
        Broker.of(changed(Settings(mqtt_url="mqtt://127.0.0.1"), **change))
    assert "secret" not in str(caught.value)
