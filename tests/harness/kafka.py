"""Servers that speak Kafka's protocol. Neither is Apache Kafka; HYETO_TEST_KAFKA_BROKERS names a real one."""

import os
import socket
import subprocess
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pytest

from hyeto.server.runtime.settings import Settings
from tests.harness.broker_commands import noida_command, tansu_command
from tests.harness.ports import free_port


@contextmanager
def tansu(advertised_port: int | None = None) -> Iterator[str]:
    """Tansu, in memory. It has consumer groups, but no idempotent producer."""
    port = free_port()
    with _serving(tansu_command(port, advertised_port), port) as address:
        yield address


@contextmanager
def noida(data_dir: Path, port: int | None = None) -> Iterator[str]:
    """noida-db. It has an idempotent producer and survives a restart, but hangs on a rebalance."""
    port = port or free_port()
    with _serving(noida_command(port, data_dir), port) as address:
        yield address


@contextmanager
def kafka() -> Iterator[Settings]:
    """Settings for topics and a group of their own, on the named broker or else on Tansu."""
    name = f"hyeto-test-{uuid.uuid4().hex[:8]}"
    own = {"topic_prefix": name, "kafka_group": name, "kafka_session_timeout_s": 6.0}
    if brokers := os.environ.get("HYETO_TEST_KAFKA_BROKERS"):
        yield Settings(kafka_brokers=brokers, **own)
    else:
        with tansu() as address:
            yield Settings(kafka_brokers=address, kafka_idempotent=False, **own)


def broker_environment(settings: Settings) -> dict[str, str]:
    """The variables that point a service at a test broker."""
    fields = ("kafka_brokers", "kafka_idempotent", "kafka_session_timeout_s", "kafka_group", "topic_prefix")
    return {f"HYETO_{field.upper()}": str(getattr(settings, field)) for field in fields}


@contextmanager
def _serving(command: list[str], port: int) -> Iterator[str]:
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    try:
        deadline = time.monotonic() + 30
        while not _listens(port):
            if process.poll() is not None or time.monotonic() > deadline:
                pytest.fail(f"{command[0]} did not start")
            time.sleep(0.05)
        yield f"127.0.0.1:{port}"
    finally:
        process.terminate()
        try:
            process.wait(5)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def _listens(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
