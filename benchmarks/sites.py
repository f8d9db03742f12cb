"""The two ways to run hyeto, as real processes on loopback, with default settings and durable commits."""

import io
import os
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, redirect_stderr
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from sqlalchemy import text

from benchmarks.table import note
from hyeto.client import Client
from hyeto.server.runtime.data_folder import database_url_in
from hyeto.server.runtime.settings import Settings
from hyeto.store.store import Store
from tests.harness.kafka import broker_environment, kafka, noida
from tests.harness.postgres import postgres
from tests.harness.processes import HyetoProcess, hyeto_process


@dataclass(frozen=True)
class Site:
    """`store` is the benchmark's own way into the services' database."""

    database_url: str
    store: Store
    gateway: HyetoProcess
    writer: HyetoProcess
    stats: HyetoProcess
    sender: Client
    asker: Client
    broker: Settings | None = None
    postgres_pid: int = 0

    def scalar(self, sql: str, **values: object) -> Any:
        with self.store.database.reading() as connection:
            return connection.scalar(text(sql), values)


@contextmanager
def through_serve() -> Iterator[Site]:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(TemporaryDirectory(prefix="hyeto-bench-")))
        serve = stack.enter_context(_service("serve", {"HYETO_DATA": str(folder)}))
        serve.wait_for()
        client = stack.enter_context(Client(serve.address))
        url = database_url_in(folder)
        yield Site(url, stack.enter_context(closing(Store(url))), serve, serve, serve, client, client)


@contextmanager
def through_kafka() -> Iterator[Site]:
    """A gateway, a broker, one worker, PostgreSQL and stats."""
    with ExitStack() as stack:
        server = stack.enter_context(postgres(fsync=True))
        url = server.new_database()
        store = stack.enter_context(closing(Store(url, outbox=True)))
        broker = stack.enter_context(_broker())
        environment = {**broker_environment(broker), "HYETO_DATABASE_URL": url}
        services = [
            stack.enter_context(_service(name, environment)) for name in ("gateway", "worker", "stats")
        ]
        for service in services:
            service.wait_for()
        gateway, worker, stats = services
        sender, asker = (stack.enter_context(Client(service.address)) for service in (gateway, stats))
        postgres_pid = int((server.directory / "data" / "postmaster.pid").read_text().split()[0])
        yield Site(url, store, gateway, worker, stats, sender, asker, broker, postgres_pid)


def seconds(call: Callable[..., object], *args: object) -> float:
    start_s = time.perf_counter()
    call(*args)
    return time.perf_counter() - start_s


def wait_for(condition: Callable[[], object], pause_s: float = 0.02) -> None:
    """The benchmark's time limit bounds it."""
    while not condition():
        time.sleep(pause_s)


@contextmanager
def _broker() -> Iterator[Settings]:
    """Not Tansu, which has no idempotent producer, and whose every fetch slows as the topic fills."""
    if os.environ.get("HYETO_TEST_KAFKA_BROKERS"):
        with kafka() as settings:
            yield settings
    else:
        with TemporaryDirectory(prefix="hyeto-bench-") as folder, noida(Path(folder)) as address:
            yield Settings(kafka_brokers=address)


@contextmanager
def _service(name: str, environment: dict[str, str]) -> Iterator[HyetoProcess]:
    """Its log is shown only after a failure."""
    with ExitStack() as stack:
        service = stack.enter_context(hyeto_process(name, env=environment, wait=False))
        try:
            yield service
        except BaseException:
            note(f"--- the end of the log of hyeto {name}\n{service.log[-2000:]}")
            raise
        finally:
            with redirect_stderr(io.StringIO()):
                stack.close()
