"""Events as they grow and close. Changes come from the store; closing comes from the clock."""

import asyncio
from collections.abc import AsyncIterator, Callable

from hyeto.rpc.events import update_to_proto
from hyeto.store.messages import EventChange
from hyeto.store.store import Store
from hyeto.v1.events_pb2 import EventUpdate

POLL_S = 0.25
# A new watcher looks this many changes back for events that are still open.
LOOK_BACK = 5000
PAGE = 500


async def watch_events(store: Store, station: str, now_min: Callable[[], int]) -> AsyncIterator[EventUpdate]:
    start_id = await asyncio.to_thread(store.last_change_id)
    seen_id = max(0, start_id - LOOK_BACK)
    running: dict[tuple[str, int], EventChange] = {}
    unsent: list[EventChange] = []
    caught_up = False
    while True:
        now = now_min()
        last_id = await asyncio.to_thread(store.last_change_id)
        changes = await asyncio.to_thread(store.changes, seen_id, station, PAGE)
        for change in changes:
            seen_id = change.id
            key = change.station, change.start_min
            running.pop(key, None)
            if _is_open(change, now):
                running[key] = change
            if change.id > start_id:
                unsent.append(change)
        if len(changes) < PAGE:
            # Other stations' changes are passed too, or a dry station would fall behind the pruned feed.
            seen_id = max(seen_id, last_id)
        if not caught_up:
            if changes and seen_id < start_id:
                continue
            caught_up = True
            unsent[:0] = [change for change in running.values() if change.id <= start_id]
        if not changes:
            unsent += [running.pop(key) for key, change in list(running.items()) if not _is_open(change, now)]
        for change in unsent:
            yield update_to_proto(
                change.station, change.start_min, change.revision, change.event, _is_open(change, now)
            )
        unsent.clear()
        if not changes:
            await asyncio.sleep(POLL_S)


def _is_open(change: EventChange, now_min: int) -> bool:
    return change.event is not None and now_min <= change.closes_min
