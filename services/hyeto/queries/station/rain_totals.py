"""A station's measured rain, summed in steps from a minute to a year."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Annotated

import numpy as np

from hyeto.errors import InputError, LimitError
from hyeto.queries.answer import Answer
from hyeto.queries.columns import Column, Millimetres
from hyeto.queries.network.uptime import CalendarUnit, calendar_edges, rain_between, sum_between
from hyeto.queries.span_arrays import inside, minutes_between
from hyeto.queries.station.dry_spells import incredible_dry_spells
from hyeto.queries.station.events import EventsQuery
from hyeto.queries.station.record_warnings import approved_only_warnings, dry_spell_text
from hyeto.rain.arrays import Ints
from hyeto.rain.minutes import DAY_MIN, Span, between, clip, from_minute, union
from hyeto.rain.policy import Policy, counts
from hyeto.rain.record import Record

MAX_STEP_MIN = 366 * DAY_MIN
# This project's choices. The first allows a year of minutes.
MAX_ROWS = 600_000
MAX_RECENT_STEPS = 20_000
DEFAULT_RECENT_STEP_MIN = 10

_CALENDAR_STEPS = {"day": CalendarUnit.DAY, "month": CalendarUnit.MONTH, "year": CalendarUnit.YEAR}
_MINUTES_IN = {"": 1, "m": 1, "min": 1, "h": 60, "d": DAY_MIN}


@dataclass(frozen=True)
class RainRow:
    """`depth_mm` is the rain of the `observed_min`, and None if there are none and no rain was measured.

    `left_out_mm` is the part of it that design rain leaves out, as false, rejected or replaced.
    """

    start_time: datetime
    end_time: datetime
    depth_mm: Annotated[float | None, Column(".1f", "mm")]
    observed_min: int
    missing_min: int
    left_out_mm: Millimetres


@dataclass(frozen=True)
class RainQuery:
    """The measured rain of each step, lone tips included, with the time that was not observed.

    `step` is `day`, `month` or `year` by the calendar in UTC, or a length such as `10`, `6h` or `7d`, which
    is counted from `start`. A step that runs over `start` or `end` is cut there.
    """

    step: str = "day"
    start: datetime | None = None
    end: datetime | None = None

    def __post_init__(self) -> None:
        EventsQuery(self.start, self.end)  # which checks the times
        if self.step not in _CALENDAR_STEPS:
            _step_min(self.step)

    def run(self, record: Record, after_min: int | None = None, limit: int | None = None) -> Answer[RainRow]:
        """At most `limit` steps, of those that start after `after_min`. The warnings are those of all."""
        edges = self._edges(record.period)
        if len(edges) < 2:
            held = f"its record is {record.period}" if record.period else "it has no record"
            return Answer((), warnings=(f"station {record.station.id} has no step to give: {held}",))
        left_out = _left_out(record, Span(int(edges[0]), int(edges[-1])))
        warnings = tuple(_warnings(record, edges, left_out))
        edges = edges[0 if after_min is None else np.searchsorted(edges, after_min, side="right") :]
        edges = edges[: None if limit is None else limit + 1]
        return Answer(_rows(record, edges, left_out) if len(edges) > 1 else (), warnings=warnings)

    def _edges(self, period: Span | None) -> Ints:
        """An end that is not given is the record's, widened to a whole step."""
        asked = between(self.start, self.end)
        start = asked.start_min if self.start or not period else period.start_min
        end = asked.end_min if self.end or not period else period.end_min
        if end <= start or not (period or (self.start and self.end)):
            return np.array([], dtype=np.int64)
        if self.step in _CALENDAR_STEPS:
            edges = calendar_edges(Span(start, end), _CALENDAR_STEPS[self.step])
            _check_count(len(edges) - 1, MAX_ROWS)
        else:
            edges = _even_edges(Span(start, end), _step_min(self.step), start if self.start else 0, MAX_ROWS)
        return np.clip(edges, *asked)


def _step_min(step: str) -> int:
    match = re.fullmatch(r"([0-9]{1,6})(m|min|h|d|)", step)
    if not match or not 1 <= (minutes := int(match[1]) * _MINUTES_IN[match[2]]) <= MAX_STEP_MIN:
        raise InputError(
            f"the step {step[:40]!r} is not day, month, year, or a length from 1 minute to 366 days "
            "such as 10, 6h or 7d"
        )
    return minutes


def _even_edges(span: Span, step_min: int, origin_min: int, most: int) -> Ints:
    """The edges of the steps that a span touches, of which one would lie at the origin."""
    first, last = (span.start_min - origin_min) // step_min, -((origin_min - span.end_min) // step_min)
    _check_count(last - first, most)
    return origin_min + np.arange(first, last + 1) * step_min


def _check_count(steps: int, most: int) -> None:
    if steps > most:
        raise LimitError(
            f"that is {steps} steps, and at most {most} are given: take longer ones, or a shorter period"
        )


def _rows(record: Record, edges: Ints, left_out: list[Span]) -> tuple[RainRow, ...]:
    minute, depth_mm = record.measured(Span(int(edges[0]), int(edges[-1])))
    depth_mm = depth_mm * inside(minute - 1, [record.station.operation])
    observed = minutes_between(record.observed(), edges)
    columns = (
        sum_between(minute, depth_mm, edges),
        observed,
        np.diff(edges) - observed,
        sum_between(minute, depth_mm * inside(minute - 1, left_out), edges),
    )
    times = [from_minute(edge) for edge in edges.tolist()]
    return tuple(
        RainRow(start, end, depth if depth or seen else None, seen, missing, false)
        for start, end, depth, seen, missing, false in zip(
            times[:-1], times[1:], *(column.tolist() for column in columns), strict=True
        )
    )


def _left_out(record: Record, within: Span) -> list[Span]:
    """The time whose measured rain the default policy does not count."""
    operation = record.station.operation
    spans = [event.review.span for event, _ in record.replacements(within) if event.review]
    for event in record.notable_events(Policy.DEFAULT):
        if event.span.overlaps(operation) and not counts(event, Policy.DEFAULT, operation):
            spans += event.false_rain.spans if event.false_rain else [event.span]
    return clip(union(spans), within)


def _warnings(record: Record, edges: Ints, left_out: list[Span]) -> Iterator[str]:
    asked = Span(int(edges[0]), int(edges[-1]))
    yield from record.warnings() + approved_only_warnings(record)
    if record.station.simulated:
        yield f"the rain of station {record.station.id} is simulated"
    if left_out:
        yield (
            f"the depths include rain that is false, rejected or replaced, first at {left_out[0]}. "
            "The column left_out_mm says how much of each"
        )
    if split_min := _longest_split_min(record, edges):
        yield (
            f"some rain was measured over {split_min} minutes, and is shared evenly among the steps that "
            "those run over, so the steps' own depths are not known: use steps that match the gauge's"
        )
    for span in record.silences():
        if span.overlaps(asked):
            yield f"neither rain nor status from {span}, which counts as dry: if the gauge was down, say so"
    for spell in incredible_dry_spells(record):
        if spell.overlaps(asked):
            yield f"{dry_spell_text(spell)}. That counts as dry: if the gauge was blocked or down, say so"


def _longest_split_min(record: Record, edges: Ints) -> int:
    """The longest of the gauge's own intervals that an edge divides, or 0."""
    start, end, resolution = record.event_times()
    if not len(start):
        return 0
    at = np.maximum(np.searchsorted(start, edges) - 1, 0)
    split = (start[at] < edges) & (edges < end[at]) & ((edges - start[at]) % resolution[at] > 0)
    return int(resolution[at][split].max(initial=0))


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
    edges = _even_edges(span, step_min, 0, MAX_RECENT_STEPS)
    return RecentRain(
        from_minute(int(edges[0])),
        step_min,
        tuple(rain_between(record, edges).tolist()),
        tuple(minutes_between(record.observed(), edges).tolist()),
        tuple(record.warnings()),
    )
