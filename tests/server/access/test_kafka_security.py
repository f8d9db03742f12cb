"""TLS and SASL towards Kafka. The broker advertises only its front, so every connection passes it."""

import asyncio
from contextlib import closing
from datetime import UTC, datetime

import pytest

from hyeto.client import Client, tips
from hyeto.errors import InputError, UnavailableError
from hyeto.server.runtime.kafka import client_options, ensure_topics
from hyeto.server.runtime.settings import Settings
from hyeto.store.store import Store
from tests.harness.certificates import certificates
from tests.harness.kafka import broker_environment, tansu
from tests.harness.kafka_front import PASSWORD, USER, kafka_front
from tests.harness.ports import free_port
from tests.harness.processes import hyeto_process, wait_until
from tests.harness.settings import changed


@pytest.fixture
def broker():
    port = free_port()
    with tansu(advertised_port=port) as address:
        yield (
            port,
            address,
            Settings(kafka_brokers=f"127.0.0.1:{port}", kafka_idempotent=False, kafka_partitions=2),
        )


@pytest.mark.parametrize(
    ("tls", "mechanism"), [(True, None), (True, "PLAIN"), (True, "SCRAM-SHA-256"), (False, "SCRAM-SHA-512")]
)
def test_topics_are_made_with_the_right_credentials_and_no_others(broker, tmp_path, caplog, tls, mechanism):
    port, address, right = broker
    files, wrong = certificates(tmp_path) if tls else None, []
    if files:
        right = changed(right, kafka_ca=files.ca)
        wrong += [{"kafka_ca": certificates(tmp_path / "other").ca}, {"kafka_ca": None, "kafka_tls": True}]
    if mechanism:
        right = changed(right, kafka_username=USER, kafka_password=PASSWORD, kafka_sasl_mechanism=mechanism)
        wrong += [{"kafka_password": f"{PASSWORD}?"}, {"kafka_username": "", "kafka_password": ""}]
    with kafka_front(port, address, files, mechanism):
        asyncio.run(ensure_topics(right))
        for change in wrong:
            with pytest.raises(UnavailableError, match="TLS and SASL") as refusal:
                asyncio.run(ensure_topics(changed(right, **change)))
            assert PASSWORD not in f"{refusal.value}{caplog.text}"


def test_the_gateway_and_the_worker_do_all_their_work_over_tls_and_sasl(broker, tmp_path):
    port, address, settings = broker
    files, url = certificates(tmp_path), f"sqlite:///{tmp_path / 'hyeto.db'}"
    env = broker_environment(changed(settings, kafka_session_timeout_s=6)) | {
        "HYETO_DATABASE_URL": url,
        "HYETO_KAFKA_PARTITIONS": "2",
        "HYETO_KAFKA_CA": str(files.ca),
        "HYETO_KAFKA_USERNAME": USER,
        "HYETO_KAFKA_PASSWORD": PASSWORD,
    }
    with (
        closing(Store(url)) as store,
        kafka_front(port, address, files, "SCRAM-SHA-512"),
        hyeto_process("worker", env=env, wait=False) as worker,
        hyeto_process("gateway", env=env) as gateway,
        Client(gateway.address) as client,
    ):
        client.send("a", [tips(datetime(2020, 6, 1, tzinfo=UTC), 3)])
        worker.wait_for()
        wait_until(lambda: worker.metric("hyeto_published_total") >= 1, "the event to be published")
        wait_until(lambda: len(worker.samples("hyeto_consumer_lag_messages")) == 2, "the lag")
        assert [station.id for station in store.stations()] == ["a"]
        assert PASSWORD not in worker.log + gateway.log


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"kafka_username": USER}, "needs both"),
        ({"kafka_password": PASSWORD}, "needs both"),
        ({"kafka_username": USER, "kafka_password": PASSWORD, "kafka_sasl_mechanism": "PLAIN"}, "as it is"),
        ({"kafka_ca": __file__}, "cannot be read as a PEM"),
    ],
)
def test_half_or_unsafe_settings_are_refused(given, message):
    with pytest.raises(InputError, match=message):
        client_options(Settings(kafka_brokers="127.0.0.1:1", **given))
