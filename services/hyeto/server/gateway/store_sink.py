"""Readings go straight to the store, in a process that has no broker."""

import asyncio
import time
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

from hyeto.errors import UnavailableError
from hyeto.server.gateway.sink import MAX_WAITING, Backlog, weight
from hyeto.server.ingest.batch import Intake
from hyeto.server.ingest.storing import store_together
from hyeto.server.runtime.metrics import WriteMetrics
from hyeto.store.store import Store

_GROUP_WEIGHT = 20_000


@dataclass(frozen=True)
class _Request:
    intake: Intake
    taken_s: float
    done: asyncio.Future[None]


class StoreSink:
    """SQLite has one writer, so the requests that come during a commit share the next one."""

    def __init__(self, store: Store, metrics: WriteMetrics, max_waiting: int = MAX_WAITING) -> None:
        self._store = store
        self._metrics = metrics
        self._backlog = Backlog(max_waiting)
        self._queue: deque[_Request] = deque()
        self._writing: asyncio.Task[None] | None = None

    async def put(self, intake: Intake) -> None:
        with self._backlog.holding(intake):
            request = _Request(intake, time.monotonic(), asyncio.get_running_loop().create_future())
            self._queue.append(request)
            if self._writing is None or self._writing.done():
                self._writing = asyncio.create_task(self._write_queue())
            try:
                await request.done
            except asyncio.CancelledError:
                # Left there, the requests of senders who gave up would pile up outside the bound.
                self._queue = deque(other for other in self._queue if other is not request)
                raise

    async def _write_queue(self) -> None:
        while self._queue:
            group, size = [], 0
            while self._queue and size < _GROUP_WEIGHT:
                group.append(self._queue.popleft())
                size += weight(group[-1].intake)
            await self._write(group)

    async def _write(self, group: Sequence[_Request]) -> None:
        """A group that fails is halved, so that no request fails for the fault of another."""
        try:
            await asyncio.to_thread(
                store_together,
                self._store,
                [request.intake for request in group],
                self._metrics,
                lambda: [time.monotonic() - request.taken_s for request in group],
            )
        except Exception as error:
            if len(group) == 1 or isinstance(error, UnavailableError):
                _answer(group, error)
            else:
                await self._write(group[: len(group) // 2])
                await self._write(group[len(group) // 2 :])
        else:
            _answer(group, None)


def _answer(group: Sequence[_Request], error: Exception | None) -> None:
    for request in group:
        if request.done.cancelled():
            continue
        if error is None:
            request.done.set_result(None)
        else:
            request.done.set_exception(error)
