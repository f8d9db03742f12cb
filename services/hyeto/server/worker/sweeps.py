"""What a worker does by the clock: empty the outbox, measure its lag, and look for frozen workers."""

import asyncio
import logging
import time
from collections.abc import Callable, Collection
from datetime import datetime

from aiokafka.errors import KafkaError

from hyeto.errors import UnavailableError
from hyeto.rain.minutes import to_minute
from hyeto.server.worker.lag import LagProbe, StallWatch
from hyeto.server.worker.metrics import WorkerMetrics
from hyeto.server.worker.outbox import PAGE, Publisher
from hyeto.server.worker.writer import MessageWriter
from hyeto.store.database import Database
from hyeto.store.frozen import end_frozen_writes

_log = logging.getLogger(__name__)

OUTBOX_INTERVAL_S = 1.0
LAG_INTERVAL_S = 2.0
LAG_TIMEOUT_S = 10.0
FROZEN_INTERVAL_S = 5.0


async def sweep_outbox(publisher: Publisher, metrics: WorkerMetrics, clock: Callable[[], datetime]) -> None:
    while True:
        try:
            if await publisher.publish(to_minute(clock())) >= PAGE:
                continue
        except UnavailableError as error:
            metrics.sweep_failures.inc()
            _log.warning("The outbox waits: %s", error)
        await asyncio.sleep(OUTBOX_INTERVAL_S)


async def sweep_lag(
    probe: LagProbe,
    partitions: Callable[[], Collection[int]],
    writer: MessageWriter,
    stalls: StallWatch,
    metrics: WorkerMetrics,
) -> None:
    while True:
        try:
            async with asyncio.timeout(LAG_TIMEOUT_S):
                positions = await probe.positions(partitions())
        except (KafkaError, TimeoutError) as error:
            _log.warning("Kafka did not give the lag: %r", error)
            positions = {}
        metrics.lag.clear()
        for partition, position in positions.items():
            metrics.lag.labels(partition).set(position.lag)
        if writer.waiting:
            stalls.excuse()
        else:
            stalls.note(positions, time.monotonic())
        await asyncio.sleep(LAG_INTERVAL_S)


async def sweep_frozen(database: Database) -> None:
    while True:
        await asyncio.sleep(FROZEN_INTERVAL_S)
        try:
            for pid in await asyncio.to_thread(end_frozen_writes, database):
                _log.warning("Ended PostgreSQL's process %d, in which a frozen worker held up writes", pid)
        except UnavailableError as error:
            _log.warning("The search for frozen workers waits: %s", error)
        except Exception:  # as when the role may not end sessions; readings must go on being taken
            _log.exception("The search for frozen workers failed")
