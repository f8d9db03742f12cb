"""Wires a worker together, and ends the process when any part of it fails."""

import asyncio
import time
from contextlib import AsyncExitStack, closing
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import faust
from aiokafka.errors import KafkaError
from prometheus_client import CollectorRegistry

from hyeto.errors import HyetoError, UnavailableError
from hyeto.server.access.guard import guarding
from hyeto.server.access.keyring import Keyring
from hyeto.server.runtime.clock import utc_now
from hyeto.server.runtime.http import serve_http
from hyeto.server.runtime.kafka import ensure_topics
from hyeto.server.runtime.lifecycle import alongside, run_service
from hyeto.server.runtime.neighbour_sweep import sweep_neighbours
from hyeto.server.runtime.producer import producing
from hyeto.server.runtime.settings import Settings
from hyeto.server.worker.app import build_app
from hyeto.server.worker.lag import StallWatch, lag_probe
from hyeto.server.worker.metrics import WorkerMetrics
from hyeto.server.worker.outbox import Publisher
from hyeto.server.worker.pacing import pace_fetches
from hyeto.server.worker.sweeps import sweep_frozen, sweep_lag, sweep_outbox
from hyeto.server.worker.writer import MessageWriter
from hyeto.store.frozen import WORKER
from hyeto.store.store import Store


def run_worker(settings: Settings) -> None:
    """Blocks until SIGTERM or SIGINT. Raises if the worker fails; a new one resumes where it stopped."""
    settings.require_brokers()
    try:
        with closing(Store(settings.require_database_url(), outbox=True, application=WORKER)) as store:
            run_service(settings, partial(_work, settings, store))
    except KafkaError as error:
        raise UnavailableError(f"Kafka at {settings.kafka_brokers} failed: {error}") from error


async def _work(settings: Settings, store: Store) -> None:
    registry = CollectorRegistry()
    metrics = WorkerMetrics(registry)
    writer = MessageWriter(store, metrics, utc_now)
    stalls = StallWatch()
    metrics.watch(stalls)
    joined = asyncio.Event()

    async def ready() -> None:
        if not joined.is_set():
            raise UnavailableError(f"this worker has not yet joined the group {settings.kafka_group}")
        await asyncio.to_thread(store.ping)

    async def alive() -> None:
        stalls.check(time.monotonic())

    async with AsyncExitStack() as stack:
        keyring = Keyring(store.database, settings.require_tokens)
        guard = await stack.enter_async_context(guarding(settings, keyring))
        await ensure_topics(settings)
        producer = await stack.enter_async_context(producing(settings))
        probe = await stack.enter_async_context(lag_probe(settings))
        app = build_app(
            settings, writer.write, Path(stack.enter_context(TemporaryDirectory(prefix="hyeto-")))
        )
        await stack.enter_async_context(
            serve_http(settings.host, settings.http_port, registry, ready=ready, alive=alive, guard=guard)
        )

        def partitions() -> list[int]:
            return [held.partition for held in app.consumer.assignment()] if joined.is_set() else []

        async with alongside(
            sweep_outbox(Publisher(settings, store, producer, metrics), metrics, utc_now),
            sweep_lag(probe, partitions, writer, stalls, metrics),
            sweep_neighbours(store),
            sweep_frozen(store.database),
        ):
            await _consume(app, joined)


async def _consume(app: faust.App, joined: asyncio.Event) -> None:
    # `start` returns only when the group is joined, and a signal or a crash may come first.
    starting = asyncio.create_task(app.start())
    try:
        while not app.crashed:
            if starting.done() and not joined.is_set():
                starting.result()
                pace_fetches(app)
                joined.set()
            await asyncio.sleep(0.1)
        raise HyetoError(f"the worker failed, and must be started again: {app.crash_reason!r}")
    finally:
        starting.cancel()
        await app.stop()
