"""Cutting events at given times, and joining the pieces to events again with no rain lost or added."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from hyeto.rain.event import APPROVED, MODIFIED, SUSPECT, UNCHECKED, Event, ordered_flags
from hyeto.rain.minutes import Span, subtract, union


def shared(spans: Sequence[Span], others: Iterable[Span]) -> list[Span]:
    """The time that lies in both."""
    return subtract(spans, subtract(spans, others))


def rain_within(events: Sequence[Event], span: Span) -> list[Event]:
    """The rain of a span, as modified events. `events` are in order, and do not overlap."""
    pieces = []
    for at in range(bisect_right(events, span.start_min, key=lambda event: event.end_min), len(events)):
        if events[at].start_min >= span.end_min:
            break
        pieces += _piece(events[at], span)
    return pieces


def rain_outside(events: Iterable[Event], spans: Iterable[Span]) -> list[Event]:
    """The events less their rain in the spans. One that no span touches stays as it is."""
    holes = union(spans)
    left = []
    for event in events:
        first = bisect_right(holes, event.start_min, key=lambda hole: hole.end_min)
        last = bisect_right(holes, event.end_min - 1, key=lambda hole: hole.start_min)
        if first >= last:
            left.append(event)
        else:
            for part in subtract([event.span], holes[first:last]):
                left += _piece(event, part)
    return left


def joined(events: Iterable[Event], separation_min: int) -> list[Event]:
    """In order, with each modified event joined to those that follow or precede it too closely."""
    chains: list[list[Event]] = []
    for event in sorted(events, key=lambda event: event.start_min):
        last = chains[-1][-1] if chains else None
        # An event's first registration is a minute after its start.
        near = last is not None and event.start_min + 1 - last.end_min <= separation_min
        if last is not None and near and (_modified_here(last) or _modified_here(event)):
            chains[-1].append(event)
        else:
            chains.append([event])
    return [chain[0] if len(chain) == 1 else _one(chain) for chain in chains]


def _modified_here(event: Event) -> bool:
    return event.rain_type == MODIFIED and not event.imported


def _piece(event: Event, span: Span) -> list[Event]:
    """The wet part of an event within a span, if any. Depths of pieces add up to the event's own."""
    offset = max(span.start_min - event.start_min, 0)
    wet = offset + np.flatnonzero(event.intensities_um_s[offset : span.end_min - event.start_min])
    if not len(wet):
        return []
    kept = event.intensities_um_s[wet[0] : wet[-1] + 1]
    whole = len(kept) == event.duration_min
    return [
        replace(
            event,
            start_min=event.start_min + int(wet[0]),
            intensities_um_s=kept,
            depth_mm=event.depth_mm * float(kept.sum() / event.intensities_um_s.sum()),
            flags=_open_flags(event),
            rain_type=MODIFIED,
            resolution_min=event.resolution_min if whole else 1,
            imported=False,
            review=None,
            earlier_review=None,
            false_rain=None,
        )
    ]


def _one(chain: Sequence[Event]) -> Event:
    start_min = chain[0].start_min
    intensities = np.zeros(chain[-1].end_min - start_min)
    for event in chain:
        intensities[event.start_min - start_min : event.end_min - start_min] = event.intensities_um_s
    statuses = {event.status for event in chain}
    status = SUSPECT if SUSPECT in statuses else APPROVED if statuses == {APPROVED} else UNCHECKED
    flags = ordered_flags("".join(map(_open_flags, chain)))
    return Event(start_min, intensities, sum(event.depth_mm for event in chain), status, flags, MODIFIED)


def _open_flags(event: Event) -> str:
    """An approved extreme loses its e, or the event that it joins would look like an unchecked extreme."""
    return event.flags.replace("e", "") if event.status == APPROVED else event.flags
