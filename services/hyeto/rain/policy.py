"""Which events count in a series (SVK Skrift 26, chapter 2.4)."""

from collections.abc import Iterable
from enum import StrEnum

from hyeto.rain.event import APPROVED, SUSPECT, Event
from hyeto.rain.minutes import Span


class Policy(StrEnum):
    DEFAULT = "default"
    APPROVED = "approved"
    ALL = "all"
    REVIEWED = "reviewed"
    UNCHECKED = "unchecked"


# These differ only in the doubtful events, of which they count the credible ones, none and all.
DOUBT_POLICIES = (Policy.DEFAULT, Policy.REVIEWED, Policy.UNCHECKED)


def counts(event: Event, policy: Policy, operation: Span) -> bool:
    """Whether all of an event counts. By default d, t, a and s do, since they only understate rain."""
    start_min, end_min = operation
    if not start_min <= event.start_min < end_min and not event.span.overlaps(operation):
        return False
    if policy == Policy.ALL or event.status == APPROVED:
        return True
    if policy == Policy.APPROVED or event.review is not None:
        return False
    if event.false_rain is not None:
        return policy == Policy.UNCHECKED
    if "e" in event.flags:
        return policy != Policy.REVIEWED
    return not (event.imported and event.status == SUSPECT and not event.flags)


def counted_rain(events: Iterable[Event], policy: Policy, operation: Span) -> list[Event]:
    """The events that count. By default the rain around a false burst does too."""
    rain = []
    for event in events:
        if counts(event, policy, operation):
            rain.append(event)
        elif event.false_rain and policy == Policy.DEFAULT and event.span.overlaps(operation):
            rain += filter(None, [event.less_false_rain()])
    return rain
