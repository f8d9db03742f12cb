"""What people's decisions do to an event."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from hyeto.rain.event import APPROVED, MODIFIED, SUSPECT, Decision, Event, Review, depth_of
from hyeto.rain.events import is_extreme
from hyeto.rain.minutes import Span


def decisions_in_force(reviews: Sequence[Review]) -> list[Review]:
    """The decisions that have not been undone, oldest first."""
    undone = {review.undoes for review in reviews if review.decision == Decision.UNDO}
    kept = (review for review in reviews if review.decision != Decision.UNDO and review.id not in undone)
    return sorted(kept, key=lambda review: review.id)


def reviewed(event: Event, latest: Review) -> Event:
    """A decision about this very rain holds. One about other rain sends it back for review."""
    if latest.fingerprint != event.fingerprint:
        return replace(event, earlier_review=latest)
    if latest.rain is not None:
        return replace(latest.rain, review=latest)
    return replace(event, status=APPROVED if latest.decision == Decision.APPROVE else SUSPECT, review=latest)


def replacement(span: Span, events: Iterable[Event]) -> Event | None:
    """Another station's rain as one approved event that fills a span; None if it was dry."""
    intensities, resolution_min = np.zeros(span.end_min - span.start_min), 1
    for event in events:
        part = event.cut_to(span)
        intensities[part.start_min - span.start_min : part.end_min - span.start_min] = part.intensities_um_s
        resolution_min = max(resolution_min, event.resolution_min)
    if not intensities.any():
        return None
    flags = "e" * is_extreme(intensities)
    return Event(
        span.start_min, intensities, depth_of(intensities), APPROVED, flags, MODIFIED, resolution_min
    )
