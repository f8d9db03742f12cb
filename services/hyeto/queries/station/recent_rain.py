"""A station's measured rain in equal steps."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from hyeto.errors import InputError, LimitError
from hyeto.queries.network.uptime import rain_between
from hyeto.queries.span_arrays import minutes_between
from hyeto.rain.minutes import DAY_MIN, Span, from_minute
from hyeto.rain.record import Record

DEFAULT_STEP_MIN = 10
MAX_STEPS = 20_000  # this project's choice
MAX_STEP_MIN = 366 * DAY_MIN


@dataclass(frozen=True)
class RecentRain:
    """A depth of 0 means dry only as far as its step was observed."""

    start_time: datetime
    step_min: int
    depths_mm: tuple[float, ...]
    observed_min: tuple[int, ...]
    warnings: tuple[str, ...] = ()


def recent_rain(record: Record, span: Span, step_min: int) -> RecentRain:
    """The span is widened to whole steps since 1970, so that the steps stay put as time goes on."""
    if not 1 <= step_min <= MAX_STEP_MIN:
        raise InputError(f"step_min is {step_min}, and must be from 1 to {MAX_STEP_MIN}")
    if span.end_min <= span.start_min:
        raise InputError("the end must be after the start")
    first, last = span.start_min // step_min, -(-span.end_min // step_min)
    if last - first > MAX_STEPS:
        raise LimitError(f"that is {last - first} steps, and at most {MAX_STEPS} are given: take longer ones")
    edges = np.arange(first, last + 1) * step_min
    return RecentRain(
        from_minute(first * step_min),
        step_min,
        tuple(rain_between(record, edges).tolist()),
        tuple(minutes_between(record.observed(), edges).tolist()),
        tuple(record.warnings()),
    )
