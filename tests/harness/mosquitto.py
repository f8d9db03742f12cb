"""A throwaway Mosquitto on loopback, with TLS, a password, and sessions that outlast a restart."""

import getpass
import os
import shutil
import socket
import subprocess
import tempfile
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import pytest
import trustme
from paho.mqtt.publish import multiple

from hyeto.server.runtime.settings import Settings
from tests.harness.ports import free_port
from tests.harness.processes import wait_until

_USERNAME, _PASSWORD = "gateway", "only for this test"


class Mosquitto:
    def __init__(self, directory: Path, certified_name: str) -> None:
        self._directory = directory
        self._port = free_port()
        self._ca = directory / "ca.pem"
        self._process: subprocess.Popen[bytes] | None = None
        authority = trustme.CA()
        authority.cert_pem.write_to_path(self._ca)
        authority.issue_cert(certified_name).private_key_and_cert_chain_pem.write_to_path(
            directory / "own.pem"
        )
        passwords = directory / "passwords"
        subprocess.run(
            [_program("mosquitto_passwd"), "-c", "-b", passwords, _USERNAME, _PASSWORD], check=True
        )
        lines = [
            f"user {getpass.getuser()}",
            "log_dest stderr",
            "log_type error",
            "allow_anonymous false",
            f"password_file {passwords}",
            "persistence true",
            f"persistence_location {directory}/",
            "max_queued_messages 0",
            f"listener {self._port} 127.0.0.1",
            f"certfile {directory / 'own.pem'}",
            f"keyfile {directory / 'own.pem'}",
        ]
        (directory / "mosquitto.conf").write_text("\n".join(lines) + "\n")

    def settings(self) -> Settings:
        """For a session and a topic of their own."""
        name = uuid.uuid4().hex[:8]
        return Settings(
            mqtt_url=f"mqtts://127.0.0.1:{self._port}",
            mqtt_topic=f"rain/{name}",
            mqtt_client_id=name,
            mqtt_username=_USERNAME,
            mqtt_password=_PASSWORD,
            mqtt_ca=self._ca,
        )

    def publish(self, topic: str, payloads: Iterable[bytes | str], qos: int = 1) -> None:
        """As a gauge does, with MQTT 3.1.1."""
        multiple(
            [(topic, payload, qos, False) for payload in payloads],
            "127.0.0.1",
            self._port,
            auth={"username": _USERNAME, "password": _PASSWORD},
            tls={"ca_certs": str(self._ca)},
        )

    def start(self) -> None:
        process = self._process = subprocess.Popen(
            [_program("mosquitto"), "-c", self._directory / "mosquitto.conf"]
        )

        def listens() -> bool:
            assert process.poll() is None, "Mosquitto ended"
            with socket.socket() as probe:
                return probe.connect_ex(("127.0.0.1", self._port)) == 0

        wait_until(listens, "Mosquitto to listen")

    def stop(self) -> None:
        if self._process:
            self._process.terminate()
            self._process.wait()


@contextmanager
def mosquitto(certified_name: str = "127.0.0.1") -> Iterator[Mosquitto]:
    with tempfile.TemporaryDirectory(prefix="hyeto-mosquitto-") as directory:
        broker = Mosquitto(Path(directory), certified_name)
        try:
            broker.start()
            yield broker
        finally:
            broker.stop()


def _program(name: str) -> str:
    """Without it the test is skipped, or fails where CI is set."""
    found = shutil.which(name) or shutil.which(name, path="/usr/sbin")
    if found is None:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up(f"{name} is not installed: it is in Debian's mosquitto")
    return found
