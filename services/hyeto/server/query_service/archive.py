"""Checks an archive as it arrives. Any client may send one, not only the KM2 reader."""

import asyncio
from collections.abc import AsyncIterator
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

import numpy as np

from hyeto.errors import InputError, LimitError
from hyeto.rain.event import FLAG_ORDER, Event, ordered_flags
from hyeto.rain.minutes import MINUTE_US, to_us
from hyeto.rain.station import check_station_id
from hyeto.rpc.events import event_from_proto
from hyeto.server.ingest.screening import MAX_AHEAD_US
from hyeto.v1 import events_pb2
from hyeto.v1 import stats_pb2 as pb

# This project's bounds: several centuries of Danish rain, and more than KM2's columns can hold.
MAX_EVENTS = 500_000
MAX_MINUTES = 30_000_000
MAX_INTENSITY_UM_S = 10_000
MAX_DEPTH_MM = 100_000


class Archive(NamedTuple):
    station: str
    events: list[Event]
    replace: bool
    validate_only: bool


async def receive_archive(requests: AsyncIterator[pb.ImportEventsRequest], now: datetime) -> Archive:
    target: tuple[str, bool, bool] | None = None
    events: list[Event] = []
    minutes = 0
    async for request in requests:
        check_station_id(request.station)
        if target not in (None, (request.station, request.replace, request.validate_only)):
            raise InputError("station, replace and validate_only must be the same in every message")
        target = request.station, request.replace, request.validate_only
        if len(events) + len(request.events) > MAX_EVENTS:
            raise LimitError(f"an import holds at most {MAX_EVENTS:,} events: split the archive")
        minutes += await asyncio.to_thread(_append, events, request)
        if minutes > MAX_MINUTES:
            raise LimitError(f"an import holds at most {MAX_MINUTES:,} minutes of rain: split the archive")
    if target is None or not events:
        raise InputError("the import holds no events")
    if events[-1].end_min * MINUTE_US > to_us(now) + MAX_AHEAD_US:
        raise InputError(f"station {target[0]}: the event of {events[-1].span} ends more than a day ahead")
    return Archive(target[0], events, *target[1:])


def _append(events: list[Event], request: pb.ImportEventsRequest) -> int:
    """Check and add a message's events, and return their minutes."""
    minutes = 0
    for message in request.events:
        try:
            events.append(_checked(message, events[-1] if events else None))
        except InputError as error:
            raise InputError(f"event {len(events)}: {error}; nothing was imported") from None
        minutes += events[-1].duration_min
    return minutes


def _checked(message: events_pb2.Event, before: Event | None) -> Event:
    event = event_from_proto(message)
    values = event.intensities_um_s
    if not len(values) or not np.all((values >= 0) & (values <= MAX_INTENSITY_UM_S)):
        raise InputError(f"it needs intensities, each from 0 to {MAX_INTENSITY_UM_S} µm/s")
    if not 0 <= event.depth_mm <= MAX_DEPTH_MM:
        raise InputError(f"depth_mm is {event.depth_mm:g}, and must be from 0 to {MAX_DEPTH_MM}")
    if event.depth_mm == 0 and values.sum() > 1:
        raise InputError("depth_mm is 0, though its intensities hold rain")
    if event.status not in (0, 1, 2) or event.rain_type not in (1, 2, 3):
        raise InputError("status must be 0, 1 or 2, and rain_type 1, 2 or 3")
    if set(event.flags) - set(FLAG_ORDER):
        raise InputError(f"flags must be among {FLAG_ORDER}")
    if event.resolution_min < 1 or event.duration_min % event.resolution_min:
        raise InputError("it needs one intensity a minute, for a whole number of steps of resolution_min")
    if before is not None and event.start_min < before.end_min:
        raise InputError("it starts before the event before it ends")
    return replace(event, flags=ordered_flags(event.flags), imported=True, review=None, earlier_review=None)
