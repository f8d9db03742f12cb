"""Where the gateway puts what it takes in, and the bound on what may wait there."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

from hyeto.errors import BusyError
from hyeto.server.ingest.batch import Intake

# This project's bound: ten full batches, which is some seconds of work for the store.
MAX_WAITING = 200_000


class Sink(Protocol):
    async def put(self, intake: Intake) -> None:
        """Returns once all is durable. After an UnavailableError or BusyError, sending again is safe."""


def weight(intake: Intake) -> int:
    """Its size in readings, with ten more for each station, and the like for dead letters and notices."""
    letters = sum(10 + len(letter.payload) // 50 for letter in intake.dead_letters)
    notices = sum(len(each.prefixes) // 5 for notice in intake.notices for each in notice.contents)
    return intake.count + 10 * len(intake.stations) + letters + notices


class Backlog:
    """Turns requests away while too much waits, so that a slow store cannot fill the memory."""

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self._waiting = 0

    @contextmanager
    def holding(self, intake: Intake) -> Iterator[None]:
        size = weight(intake)
        if self._waiting and self._waiting + size > self._limit:
            raise BusyError("too many readings wait to be stored: send these again in a moment")
        self._waiting += size
        try:
            yield
        finally:
            self._waiting -= size
