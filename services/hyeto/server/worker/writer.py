"""Makes a batch of messages durable: every reading ends in the store or in a dead letter."""

import asyncio
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from functools import partial

from hyeto.errors import UnavailableError
from hyeto.server.access.workloads import Workload, as_workload
from hyeto.server.ingest.batch import Intake
from hyeto.server.ingest.delivery import deliver
from hyeto.server.ingest.storing import store_together
from hyeto.server.worker.decode import Message, decode
from hyeto.server.worker.metrics import WorkerMetrics
from hyeto.store.store import Store

# About 50,000 readings: a backfill's transactions take more memory beyond that, and little less time.
SHARE_BYTES = 1_000_000


class MessageWriter:
    """`waiting` is true while the database is down, which is no stall that a restart would cure."""

    def __init__(self, store: Store, metrics: WorkerMetrics, clock: Callable[[], datetime]) -> None:
        self._store = store
        self._metrics = metrics
        self._clock = clock
        self.waiting = False

    async def write(self, messages: Sequence[Message]) -> None:
        """Returns once all is committed. Raises only if not even a dead letter can be stored."""
        with as_workload(Workload.WRITE):
            for share in _shares(messages):
                await self._write(share)

    async def _write(self, messages: Sequence[Message]) -> None:
        now = self._clock()
        decoded = await asyncio.to_thread(lambda: [decode(message, now) for message in messages])
        try:
            await deliver(decoded, partial(self._commit, {m.origin: m.sent_s for m in messages}))
        finally:
            self.waiting = False

    async def _commit(self, sent_s: dict[str, float], batch: Sequence[Intake]) -> None:
        def delays_s() -> list[float]:
            now_s = self._clock().timestamp()
            return [now_s - sent_s[message.origin] for message in batch if message.readings]

        try:
            await asyncio.to_thread(store_together, self._store, batch, self._metrics.writes, delays_s)
        except UnavailableError:
            self.waiting = True
            self._metrics.write_retries.inc()
            raise


def _shares(messages: Sequence[Message]) -> Iterator[Sequence[Message]]:
    first = size = 0
    for end, message in enumerate(messages, 1):
        size += len(message.value or b"")
        if size >= SHARE_BYTES or end == len(messages):
            yield messages[first:end]
            first, size = end, 0
