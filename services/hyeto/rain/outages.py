"""Outages: the time in which a gauge cannot be trusted to have seen the rain."""

from collections.abc import Iterable, Sequence
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from hyeto.rain.arrays import Ints
from hyeto.rain.cadence import GRACE_MIN
from hyeto.rain.minutes import ALL_TIME, Span, subtract, union
from hyeto.rain.missed_polls import missed_polls, reported_time
from hyeto.rain.readings import Kind, Readings
from hyeto.rain.station import Station
from hyeto.rain.status_steps import status_steps


class Cause(StrEnum):
    """Where causes overlap, the first in this order is the one shown."""

    PLANNED = "planned"
    MANUAL = "manual"
    FAULT = "fault"
    MISSING_DATA = "missing_data"
    MISSING_STATUS = "missing_status"


class Outage(NamedTuple):
    """An outage that still lasts ends at `ALL_TIME.end_min`."""

    span: Span
    cause: Cause

    @property
    def lasts(self) -> bool:
        return self.span.end_min == ALL_TIME.end_min


def reported_outages(readings: Readings, station: Station, covered: Sequence[Span] = ()) -> list[Outage]:
    """The outages that follow from readings: faults, and statuses, counts or depths that never came.

    Time that counts, depths or the `covered` periods speak for is not missing.
    """
    faults, no_status = status_outages(readings, station.status_interval_min)
    no_poll = missed_polls(readings, station)
    seen = [*covered, *reported_time(readings)] if no_status or no_poll else []
    return [
        *(Outage(span, Cause.FAULT) for span in faults),
        *(Outage(span, Cause.MISSING_STATUS) for span in subtract(no_status, seen)),
        *(Outage(span, Cause.MISSING_DATA) for span in subtract(no_poll, seen)),
    ]


def status_outages(
    readings: Readings, setting_min: int, messages: Ints | None = None
) -> tuple[list[Span], list[Span]]:
    """The time that statuses report a fault for, and that in which they did not come.

    `messages` has the minutes of all readings, where `readings` holds only some.
    """
    statuses = readings.of_kind(Kind.STATUS)
    if not len(statuses):
        return [], []
    sent = np.unique(statuses.minute)
    steps, _ = status_steps(sent, setting_min)
    missing = _missing(readings.minute if messages is None else messages, sent, steps.clip(setting_min))
    if not np.count_nonzero(statuses.fault):
        return [], missing
    # A status speaks for the interval before it.
    widths = np.where(steps[:-1] == setting_min, setting_min, np.minimum(steps[:-1], np.diff(sent)))
    starts = sent - np.append(min(steps[0], setting_min), widths)
    at = sent.searchsorted(statuses.minute[statuses.fault])
    return union(map(Span, starts[at].tolist(), sent[at].tolist())), missing


def _missing(messages: Ints, sent: Ints, intervals_min: Ints) -> list[Span]:
    """The gaps between two messages in which a status fell due that did not come in time."""
    messages = np.sort(messages[messages >= sent[0]])
    before, after = messages[:-1], messages[1:]
    following = np.searchsorted(sent, before, side="right")
    last_status, interval_min = sent[following - 1], intervals_min[following - 1]
    next_status = np.append(sent, messages[-1])[following]
    due = last_status + np.maximum(1, -((last_status - before) // interval_min)) * interval_min
    missed = (due < after) & (before < after) & (next_status > due + GRACE_MIN)
    return union(map(Span, before[missed].tolist(), after[missed].tolist()))


def open_outage(
    last_status_min: int | None,
    last_message_min: int | None,
    interval_min: int,
    now_min: int,
    poll_due_min: int | None = None,
) -> Outage | None:
    """The outage of a gauge that is silent now. One without statuses or regular counts misses none."""
    if last_message_min is None:
        return None
    lasting = Span(last_message_min, ALL_TIME.end_min)
    polled = poll_due_min is not None and last_message_min <= poll_due_min
    # Where the counts went on without the statuses, they decide.
    if last_status_min is not None and not (polled and last_message_min > last_status_min + interval_min):
        intervals = max(1, -((last_status_min - last_message_min) // interval_min))
        if now_min > last_status_min + intervals * interval_min + GRACE_MIN:
            return Outage(lasting, Cause.MISSING_STATUS)
    if poll_due_min is not None and polled and now_min > poll_due_min:
        return Outage(lasting, Cause.MISSING_DATA)
    return None


def disjoint(outages: Iterable[Outage]) -> list[Outage]:
    """The same time in order, with one cause for each minute."""
    listed = list(outages)
    taken: list[Span] = []
    result: list[Outage] = []
    for cause in Cause:
        spans = [outage.span for outage in listed if outage.cause == cause]
        result += [Outage(span, cause) for span in subtract(spans, taken)]
        taken += spans
    return sorted(result)
