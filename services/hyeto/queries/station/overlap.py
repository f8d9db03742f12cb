"""How much of a file's time a station already has, and the rain that each gives there."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hyeto.queries.station.rain_totals import MAX_RECENT_STEPS, RecentRain, recent_rain
from hyeto.rain.minutes import Span, to_minute
from hyeto.rain.record import Record

# This project's choices, which are wide since a station may hold any mix of earlier files and live readings.
_OTHER_GAUGE_MM, _OTHER_GAUGE_SHARE = 2.0, 0.4


@dataclass(frozen=True)
class Overlap:
    """`minutes` of the span are observed by both, and the depths are those of that time.

    Each lacks at least `lacking_mm` of the other's rain, shower by shower.
    """

    span: Span
    minutes: int
    file_mm: float
    stored_mm: float
    lacking_mm: float = 0.0

    @property
    def plainly_differs(self) -> bool:
        return self.lacking_mm >= max(_OTHER_GAUGE_MM, _OTHER_GAUGE_SHARE * min(self.file_mm, self.stored_mm))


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
        own_mm, stored_mm = (np.array(rain.depths_mm) * (minutes > 0) for rain in (own, stored))
        # Only where both observed a step alike can their rain be compared.
        more_mm = (own_mm - stored_mm) * (np.array(own.observed_min) == np.array(stored.observed_min))
        wet = np.flatnonzero(own_mm + stored_mm)
        shower = np.cumsum((np.diff(wet, prepend=0) - 1) * step_min >= file.station.separation_min)
        by_shower = np.bincount(shower, more_mm[wet])
        lacking_mm = float(min(by_shower.clip(min=0).sum(), (-by_shower).clip(min=0).sum()))
        found = Overlap(shared, int(minutes.sum()), float(own_mm.sum()), float(stored_mm.sum()), lacking_mm)
        span = shared if _step_min(shared) < step_min else None
    return found


def _step_min(span: Span) -> int:
    return -(-(span.end_min - span.start_min) // (MAX_RECENT_STEPS - 2))
