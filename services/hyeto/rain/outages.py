"""Outages: the time in which a gauge cannot be trusted to have seen the rain."""

from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from hyeto.rain.arrays import Ints
from hyeto.rain.minutes import ALL_TIME, Span, subtract, union
from hyeto.rain.readings import Kind, Readings

GRACE_MIN = 5  # how late a status may be; this project's choice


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


def reported_outages(readings: Readings, interval_min: int, messages: Ints | None = None) -> list[Outage]:
    """The outages that follow from statuses: faults, and statuses that never came.

    `messages` has the minutes of all readings, where `readings` holds only some.
    """
    statuses = readings.of_kind(Kind.STATUS)
    if not len(statuses):
        return []
    missing = _missing(readings.minute if messages is None else messages, statuses.minute, interval_min)
    faults = [Span(end - interval_min, end) for end in statuses.minute[statuses.fault].tolist()]
    return [
        *(Outage(span, Cause.FAULT) for span in union(faults)),
        *(Outage(span, Cause.MISSING_STATUS) for span in missing),
    ]


def _missing(messages: Ints, sent: Ints, interval_min: int) -> list[Span]:
    """The gaps between two messages in which a status fell due that did not come in time."""
    messages = np.sort(messages[messages >= sent[0]])
    before, after = messages[:-1], messages[1:]
    following = np.searchsorted(sent, before, side="right")
    last_status = sent[following - 1]
    next_status = np.append(sent, messages[-1])[following]
    due = last_status + np.maximum(1, -((last_status - before) // interval_min)) * interval_min
    missed = (due < after) & (before < after) & (next_status > due + GRACE_MIN)
    return union(map(Span, before[missed].tolist(), after[missed].tolist()))


def open_outage(
    last_status_min: int | None, last_message_min: int | None, interval_min: int, now_min: int
) -> Outage | None:
    """The outage of a gauge that is silent now. One that never sent a status misses none."""
    if last_status_min is None or last_message_min is None:
        return None
    intervals = max(1, -((last_status_min - last_message_min) // interval_min))
    if now_min <= last_status_min + intervals * interval_min + GRACE_MIN:
        return None
    return Outage(Span(last_message_min, ALL_TIME.end_min), Cause.MISSING_STATUS)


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
