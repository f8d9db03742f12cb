"""Which events count in a series (SVK Skrift 26, chapter 2.4)."""

from enum import StrEnum

from hyeto.rain.event import APPROVED, SUSPECT, Event
from hyeto.rain.minutes import Span


class Policy(StrEnum):
    DEFAULT = "default"
    APPROVED = "approved"
    ALL = "all"


def counts(event: Event, policy: Policy, operation: Span) -> bool:
    """By default d, t, a and s count, since such faults only understate rain; an unapproved e does not."""
    start_min, end_min = operation
    if not start_min <= event.start_min < end_min and not event.span.overlaps(operation):
        return False
    if policy == Policy.ALL or event.status == APPROVED:
        return True
    if policy == Policy.APPROVED or "e" in event.flags or event.review is not None:
        return False
    return not (event.imported and event.status == SUSPECT and not event.flags)
