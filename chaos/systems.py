"""The three systems that are put through faults, all on loopback."""

import asyncio
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from chaos.stream import PLACED
from chaos.supervised import Service, Supervised
from hyeto.errors import UnavailableError
from hyeto.server.runtime.data_folder import database_url_in
from hyeto.server.runtime.kafka import ensure_topics
from hyeto.server.runtime.settings import Settings
from hyeto.store.store import Store
from tests.harness.broker_commands import noida_command, tansu_command
from tests.harness.kafka import broker_environment
from tests.harness.postgres import Postgres, postgres
from tests.harness.processes import wait_until

PARTITIONS = 4
SESSION_S = 6.0


@dataclass(frozen=True)
class System:
    """`inlet` takes readings and `stats` reviews. Under `serve` they are one, and there is nothing else."""

    folder: Path
    database_url: str
    inlet: Service
    stats: Service
    workers: Sequence[Service] = ()
    broker: Supervised | None = None
    kafka: Settings | None = None
    postgres: Postgres | None = None
    # Held by whoever writes to the topic without the gateway.
    strangers_turn: threading.Lock = field(default_factory=threading.Lock)

    @property
    def services(self) -> set[Service]:
        return {self.inlet, self.stats, *self.workers}


@contextmanager
def serve(folder: Path) -> Iterator[System]:
    url = database_url_in(folder)
    _place_stations(url)
    with Service("serve", folder, "serve", {"HYETO_DATA": str(folder)}) as service:
        yield System(folder, url, service, service)


@contextmanager
def two_workers(folder: Path) -> Iterator[System]:
    """On Tansu, which moves partitions between workers, but keeps its topics in memory."""
    broker = Supervised("broker", folder)
    port = broker.port()
    with broker.running(tansu_command(port)), _around(broker, port, folder, 2, idempotent=False) as system:
        yield system


@contextmanager
def durable_broker(folder: Path) -> Iterator[System]:
    """On noida-db, which keeps its topics and has the idempotent producer, but cannot serve two workers."""
    broker = Supervised("broker", folder)
    port = broker.port()
    command = noida_command(port, folder / "broker")
    with broker.running(command), _around(broker, port, folder, 1, idempotent=True) as system:
        yield system


@contextmanager
def _around(broker: Supervised, port: int, folder: Path, workers: int, idempotent: bool) -> Iterator[System]:
    kafka = Settings(
        kafka_brokers=f"127.0.0.1:{port}",
        kafka_idempotent=idempotent,
        kafka_partitions=PARTITIONS,
        kafka_session_timeout_s=SESSION_S,
    )
    with ExitStack() as stack:
        server = stack.enter_context(postgres())
        url = server.new_database()
        _place_stations(url)
        wait_until(lambda: _has_topics(kafka), "the broker")

        def started(command: str, name: str = "") -> Service:
            name = name or command
            settings = {**broker_environment(kafka), "HYETO_DATABASE_URL": f"{url}?application_name={name}"}
            return stack.enter_context(Service(name, folder, command, settings))

        group = [started("worker", f"worker-{number + 1}") for number in range(workers)]
        yield System(folder, url, started("gateway"), started("stats"), group, broker, kafka, server)


def _has_topics(kafka: Settings) -> bool:
    try:
        asyncio.run(ensure_topics(kafka))
    except UnavailableError:
        return False
    return True


def _place_stations(url: str) -> None:
    with closing(Store(url)) as store:
        for station in PLACED:
            store.create_station(station)
