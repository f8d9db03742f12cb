"""Spaces a worker's fetches, so that a trickle of readings comes in groups.

A fetch costs about as much as storing a reading, and a broker answers each as soon as it has one message.
Some answer at once when they have none. faust has no setting for the least size of a fetch.
"""

import asyncio
import logging
import time
from typing import Any

from aiokafka.protocol.fetch import FetchRequest

FETCH_INTERVAL_S = 0.1  # this project's choice; a fetch may bring a megabyte from each partition

_log = logging.getLogger(__name__)


def pace_fetches(app: Any) -> None:
    """Takes a started faust app. Only speed depends on this, so a faust that lacks the parts is let be."""
    try:
        client = app.consumer._thread._consumer._client
        send = client.send
    except AttributeError as error:
        _log.warning("Fetches are not spaced, so each reading takes more CPU: %s", error)
        return
    next_s: dict[int, float] = {}

    async def paced(node_id: int, request: object, **options: object) -> Any:
        if isinstance(request, FetchRequest):
            await asyncio.sleep(next_s.get(node_id, 0.0) - time.monotonic())
            next_s[node_id] = time.monotonic() + FETCH_INTERVAL_S
        return await send(node_id, request, **options)

    client.send = paced
