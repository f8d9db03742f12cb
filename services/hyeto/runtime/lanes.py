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


class Lane(Enum):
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


_lane = ContextVar("lane", default=Lane.OTHER)


@contextmanager
def in_lane(lane: Lane) -> Iterator[None]:
    before = _lane.set(lane)
    try:
        yield
    finally:
        _lane.reset(before)


class LaneThreads(ThreadPoolExecutor):
    """As a loop's default executor, it sends every `asyncio.to_thread` to the lane of the request in hand.

    A caller who gives up frees its slot, but not a thread or a place in the queue; `backlogs` bounds those.
    """

    def __init__(self, backlogs: Mapping[Lane, int]) -> None:
        super().__init__()
        self._pools = {lane: ThreadPoolExecutor(lane.threads, f"hyeto-{lane.name.lower()}") for lane in Lane}
        self._backlogs = backlogs
        self._jobs: Counter[Lane] = Counter()
        self._counting = Lock()

    def submit(
        self, fn: Callable[_Params, _Result], /, *args: _Params.args, **kwargs: _Params.kwargs
    ) -> Future[_Result]:
        lane = _lane.get()
        future: Future[_Result] = Future()

        def run() -> None:
            try:
                try:
                    if not future.set_running_or_notify_cancel():
                        return
                    result = fn(*args, **kwargs)
                finally:
                    with self._counting:
                        self._jobs[lane] -= 1
            except BaseException as error:
                future.set_exception(error)
            else:
                future.set_result(result)

        with self._counting:
            if lane in self._backlogs and self._jobs[lane] >= self._backlogs[lane]:
                raise lane.full(self._backlogs[lane])
            self._jobs[lane] += 1
        self._pools[lane].submit(run)
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        for pool in self._pools.values():
            pool.shutdown(wait, cancel_futures=cancel_futures)
