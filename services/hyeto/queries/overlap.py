"""How much of a file's time a station already has, and the rain that each gives there."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hyeto.queries.recent_rain import MAX_STEPS, RecentRain, recent_rain
from hyeto.rain.minutes import Span, to_minute
from hyeto.rain.record import Record


@dataclass(frozen=True)
class Overlap:
    """`minutes` of the span are observed by both, and the depths are those of that time."""

    span: Span
    minutes: int
    file_mm: float
    stored_mm: float


def overlap(file: Record, stored_rain: Callable[[Span, int], RecentRain]) -> Overlap | None:
    """`stored_rain` gives the station's rain in steps. The steps are made finer while the span shrinks."""
    span, found = file.period, None
    while span is not None:
        step_min = _step_min(span)
        own, stored = recent_rain(file, span, step_min), stored_rain(span, step_min)
        minutes = np.minimum(own.observed_min, stored.observed_min)
        both = np.flatnonzero(minutes)
        if not len(both):
            return None
        first, last = (to_minute(own.start_time) + step_min * int(at) for at in (both[0], both[-1] + 1))
        shared = Span(max(first, span.start_min), min(last, span.end_min))
        depths_mm = (float(np.array(rain.depths_mm)[both].sum()) for rain in (own, stored))
        found = Overlap(shared, int(minutes.sum()), *depths_mm)
        span = shared if _step_min(shared) < step_min else None
    return found


def _step_min(span: Span) -> int:
    return -(-(span.end_min - span.start_min) // (MAX_STEPS - 2))
