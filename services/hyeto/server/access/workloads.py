"""Each kind of work has threads of its own, so that no kind waits for another."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from enum import Enum
from threading import Lock
from typing import ParamSpec, TypeVar

from hyeto.errors import BusyError

_Params = ParamSpec("_Params")
_Result = TypeVar("_Result")


class Workload(Enum):
    """What a request counts as, and its threads. Those that stats uses fit PostgreSQL's pool of 15."""

    SEND = ("batches of readings", 2)
    STREAM = ("streams of readings", 2)
    QUERY = ("queries", 4)
    HEAVY = ("heavy queries", 2)
    WATCH = ("watchers", 2)
    PAGE = ("dashboard requests", 1)
    SCRAPE = ("requests for metrics", 1)
    TOKENS = ("reads of the tokens", 1)
    # Each thread keeps the memory of its largest job, so a worker's writes, one at a time, stay on one.
    WRITE = ("writes of a worker", 1)
    OTHER = ("probes and sweeps", 4)

    def __init__(self, noun: str, threads: int) -> None:
        self.noun = noun
        self.threads = threads

    def full(self, limit: int) -> BusyError:
        return BusyError(f"the server is at its limit of {limit} {self.noun} at once: try again shortly")


_workload = ContextVar("workload", default=Workload.OTHER)


@contextmanager
def as_workload(workload: Workload) -> Iterator[None]:
    before = _workload.set(workload)
    try:
        yield
    finally:
        _workload.reset(before)


class WorkloadThreads(ThreadPoolExecutor):
    """As a loop's default executor, it gives each `asyncio.to_thread` a thread of its request's workload.

    A caller who gives up frees its slot, but not a thread or a place in the queue; `backlogs` bounds those.
    """

    def __init__(self, backlogs: Mapping[Workload, int]) -> None:
        super().__init__()
        self._pools = {
            workload: ThreadPoolExecutor(workload.threads, f"hyeto-{workload.name.lower()}")
            for workload in Workload
        }
        self._backlogs = backlogs
        self._jobs: Counter[Workload] = Counter()
        self._counting = Lock()

    def submit(
        self, fn: Callable[_Params, _Result], /, *args: _Params.args, **kwargs: _Params.kwargs
    ) -> Future[_Result]:
        workload = _workload.get()
        future: Future[_Result] = Future()

        def run() -> None:
            try:
                try:
                    if not future.set_running_or_notify_cancel():
                        return
                    result = fn(*args, **kwargs)
                finally:
                    with self._counting:
                        self._jobs[workload] -= 1
            except BaseException as error:
                future.set_exception(error)
            else:
                future.set_result(result)

        with self._counting:
            if workload in self._backlogs and self._jobs[workload] >= self._backlogs[workload]:
                raise workload.full(self._backlogs[workload])
            self._jobs[workload] += 1
        self._pools[workload].submit(run)
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        for pool in self._pools.values():
            pool.shutdown(wait, cancel_futures=cancel_futures)
