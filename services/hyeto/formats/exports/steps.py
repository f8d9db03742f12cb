"""Events as the depths of even steps. Depths are whole nanometres, so no step loses any to rounding."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hyeto.errors import InputError
from hyeto.rain.arrays import Bools, Floats, Ints, run_starts
from hyeto.rain.event import MM_PER_MIN, Event
from hyeto.rain.minutes import DAY_MIN, Span, clip, union
from hyeto.rain.readings import NM_PER_MM

MAX_STEP_MIN = 10 * DAY_MIN  # this project's bound
_KM2_DIGIT_UM_S = 0.001


@dataclass(frozen=True)
class Rain:
    """A station's events, in order. The rest of `period` is dry, except in `outages`, where it is unknown.

    The period is widened to hold the events; without one, it runs from the first to the last.
    """

    station: str
    events: Sequence[Event]
    period: Span | None = None
    outages: Sequence[Span] = ()

    @property
    def is_empty(self) -> bool:
        return not self.events and self.period is None

    @property
    def span(self) -> Span:
        spans = [event.span for event in (*self.events[:1], *self.events[-1:])]
        spans += [self.period] if self.period else []
        return Span(min(span.start_min for span in spans), max(span.end_min for span in spans))

    @property
    def unknown(self) -> list[Span]:
        return union(clip(self.outages, self.span))


@dataclass(frozen=True)
class Grid:
    """Steps of one length, of which one starts at `origin_min`."""

    step_min: int
    origin_min: int = 0

    def __post_init__(self) -> None:
        if not 1 <= self.step_min <= MAX_STEP_MIN:
            raise InputError(f"the step is {self.step_min} minutes, and must be from 1 to {MAX_STEP_MIN:,}")

    def around(self, span: Span) -> Span:
        """The whole steps that a span touches."""
        return Span(
            span.start_min - (span.start_min - self.origin_min) % self.step_min,
            span.end_min + (self.origin_min - span.end_min) % self.step_min,
        )


@dataclass(frozen=True, eq=False)
class Steps:
    """A station's wet steps, by their starts, within `span`. `unknown` are the steps that lack some time."""

    station: str
    step_min: int
    span: Span
    start_min: Ints
    depth_nm: Ints
    unknown: Sequence[Span]

    @classmethod
    def of(cls, rain: Rain, grid: Grid) -> "Steps":
        none = [np.zeros(0, dtype=np.int64)]
        minute = np.concatenate([np.arange(*event.span) for event in rain.events] or none)
        depth_nm = np.concatenate([_minute_depths_nm(event) for event in rain.events] or none)
        minute, depth_nm = minute[depth_nm > 0], depth_nm[depth_nm > 0]
        start_min = minute - (minute - grid.origin_min) % grid.step_min
        if len(start_min):
            first = run_starts(np.diff(start_min) != 0)
            start_min, depth_nm = start_min[first], np.add.reduceat(depth_nm, first)
        # A step that juts out of the period is not known to be dry either.
        span = grid.around(rain.span)
        edges = [Span(span.start_min, rain.span.start_min), Span(rain.span.end_min, span.end_min)]
        unknown = union(map(grid.around, union([*rain.unknown, *(edges if rain.period else ())])))
        return cls(rain.station, grid.step_min, span, start_min, depth_nm, unknown)

    def __len__(self) -> int:
        return (self.span.end_min - self.span.start_min) // self.step_min

    def depths_mm(self, start_min: Ints) -> Floats:
        """The depths of the steps with these starts. One without rain is NaN if it lacks some time."""
        depths = np.where(self.lack_time(start_min), np.nan, 0.0)
        if len(self.start_min):
            at = np.minimum(np.searchsorted(self.start_min, start_min), len(self.start_min) - 1)
            wet = self.start_min[at] == start_min
            depths[wet] = self.depth_nm[at[wet]] / NM_PER_MM
        return depths

    def lack_time(self, start_min: Ints) -> Bools:
        edges = np.array(self.unknown, dtype=np.int64).ravel()
        return np.asarray(np.searchsorted(edges, start_min, side="right") % 2 == 1)


def own_grid(events: Sequence[Event]) -> Grid:
    """The longest steps that keep all that the events say: minutes for tips, days for daily totals."""
    if not events:
        return Grid(1)
    origin = events[0].start_min
    return Grid(math.gcd(*(math.gcd(own_step_min(e), e.start_min - origin) for e in events)), origin)


def own_step_min(event: Event) -> int:
    """Its resolution, or the part of it over which its intensities are in fact constant."""
    if event.resolution_min == 1:
        return 1
    changes = np.flatnonzero(np.diff(event.intensities_um_s)) + 1
    return math.gcd(event.resolution_min, event.duration_min, *changes.tolist())


def rounded_in_sum(values: Floats) -> Ints:
    """Whole numbers whose running sum stays within a half of that of the values."""
    return np.diff(np.rint(np.cumsum(values)), prepend=0).astype(np.int64)


def _minute_depths_nm(event: Event) -> Ints:
    depths_mm = event.intensities_um_s * MM_PER_MIN
    total_mm = float(depths_mm.sum())
    # KM2 writes a tip as 3.333 µm/s, or 0.19998 mm. If only that differs, the event's depth is right.
    if total_mm and abs(total_mm - event.depth_mm) <= event.duration_min * _KM2_DIGIT_UM_S * MM_PER_MIN:
        depths_mm = depths_mm * (event.depth_mm / total_mm or 1)
    return rounded_in_sum(depths_mm * NM_PER_MM)
