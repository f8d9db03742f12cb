"""How much a server takes on. Past a limit it refuses at once, and queues nothing."""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from hyeto.errors import BusyError
from hyeto.server.access.workloads import Workload, WorkloadThreads, as_workload
from hyeto.server.runtime.settings import Settings

MAX_REQUEST_BYTES = 4 * 2**20
MAX_RESPONSE_BYTES = 64 * 2**20
# A parsed request is many times its size. Small ones are bounded by their number, and so pass a backfill.
MAX_BYTES_IN_HAND = 2 * MAX_REQUEST_BYTES
_SMALL_REQUEST_BYTES = 64 * 2**10
_MAX_SCRAPES = 8


class Limits:
    def __init__(self, settings: Settings, now_s: Callable[[], float] = time.monotonic) -> None:
        self._most = {
            Workload.SEND: settings.max_sends,
            Workload.STREAM: settings.max_streams,
            Workload.QUERY: settings.max_queries,
            Workload.HEAVY: settings.max_heavy_queries,
            Workload.WATCH: settings.max_watchers,
            Workload.PAGE: settings.max_queries,
            Workload.SCRAPE: _MAX_SCRAPES,
        }
        self._held: Counter[Workload] = Counter()
        self._bytes: Counter[Workload] = Counter()
        self._rate = settings.max_requests_per_s
        self._now_s = now_s
        self._allowances: dict[str, tuple[float, float]] = {}

    def threads(self) -> WorkloadThreads:
        return WorkloadThreads(
            {workload: self._most[workload] for workload in (Workload.QUERY, Workload.HEAVY)}
        )

    @contextmanager
    def slot(self, workload: Workload) -> Iterator[None]:
        if workload in self._most and self._held[workload] >= self._most[workload]:
            raise workload.full(self._most[workload])
        self._held[workload] += 1
        try:
            with as_workload(workload):
                yield
        finally:
            self._held[workload] -= 1

    @contextmanager
    def room(self, workload: Workload, size: int) -> Iterator[None]:
        if size <= _SMALL_REQUEST_BYTES:
            size = 0
        if self._bytes[workload] + size > MAX_BYTES_IN_HAND:
            raise BusyError(
                f"the server has {MAX_BYTES_IN_HAND >> 20} MiB of {workload.noun} in hand: try again shortly"
            )
        self._bytes[workload] += size
        try:
            yield
        finally:
            self._bytes[workload] -= size

    def count_request(self, name: str) -> None:
        """A token bucket for each token's name, which holds one second's requests."""
        now_s = self._now_s()
        left, then_s = self._allowances.get(name, (self._rate, now_s))
        left = min(self._rate, left + (now_s - then_s) * self._rate)
        if left < 1:
            raise BusyError(f"a caller may make {self._rate:g} requests a second: try again shortly")
        self._allowances[name] = (left - 1, now_s)
