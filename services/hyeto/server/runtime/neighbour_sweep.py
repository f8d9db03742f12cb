"""Keeps checking gauges against their neighbours, in `serve` and in every worker."""

import asyncio
import logging

from hyeto.errors import UnavailableError
from hyeto.store.quality import check_neighbours
from hyeto.store.store import Store

_IDLE_PAUSE_S = 3.0
_BUSY_PAUSE_S = 0.2  # leaves the store to readings between two shares of a backlog
_log = logging.getLogger(__name__)


async def sweep_neighbours(store: Store) -> None:
    while True:
        checked = 0
        try:
            checked = await asyncio.to_thread(check_neighbours, store)
        except UnavailableError as error:
            _log.warning("The neighbour check waits: %s", error)
        except Exception:  # the checks stay queued, and readings must go on being taken
            _log.exception("The neighbour check failed")
        await asyncio.sleep(_BUSY_PAUSE_S if checked else _IDLE_PAUSE_S)
