"""A series for a model while it is made: the filling of its outages, and the dropping of years."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cached_property

from hyeto.errors import RefusalError
from hyeto.queries.station.review_case import working_time
from hyeto.queries.station.series_account import Action, Change
from hyeto.rain.event import Event
from hyeto.rain.minutes import (
    DAY_MIN,
    Span,
    between,
    clip,
    from_minute,
    subtract,
    total_min,
    union,
)
from hyeto.rain.record import Record
from hyeto.rain.splice import rain_outside, rain_within, shared


@dataclass
class SeriesDraft:
    """`settled` is time whose rain was approved or replaced, which an outage does not call in question."""

    period: Span
    warnings: list[str]
    events: list[Event] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)
    settled: list[Span] = field(default_factory=list)
    unfilled: list[Span] = field(default_factory=list)
    undecided_dropped: list[Event] = field(default_factory=list)
    doubtful_kept: list[Event] = field(default_factory=list)
    returned: list[Event] = field(default_factory=list)

    def note(
        self, span: Span, action: Action, depth_mm: float = 0.0, source: str = "", text: str = ""
    ) -> None:
        self.changes.append(Change(span, action, depth_mm, 0, source, text))


class Donor:
    """A neighbour, which is read only if it is needed."""

    def __init__(self, record: Record, period: Span, usable: Callable[[Event], bool]) -> None:
        self.id = record.station.id
        self.record = record
        self._usable = usable
        self._period = period

    @cached_property
    def events(self) -> Sequence[Event]:
        return self.record.events(self._period)

    @cached_property
    def working(self) -> list[Span]:
        """Its working time, less the events that the series would not take as its own."""
        bad = [event.span for event in self.events if not self._usable(event)]
        return subtract(working_time(self.record), bad)

    @cached_property
    def undecided_extremes(self) -> list[Span]:
        return subtract((e.span for e in self.events if e.doubtful), self.working)

    def saw(self, span: Span) -> bool:
        return clip(self.working, span) == [span]


def fill_outages(record: Record, donors: Sequence[Donor], draft: SeriesDraft) -> None:
    """In filled time the neighbour's rain takes the place of the station's own, so none counts twice."""
    own = sorted(draft.events, key=lambda event: event.start_min)
    filled: list[Span] = []
    borrowed: list[Event] = []
    outages = record.outages()
    for cause in dict.fromkeys(outage.cause for outage in outages):
        spans = clip((outage.span for outage in outages if outage.cause == cause), draft.period)
        holes = subtract(spans, draft.settled)
        for donor in donors:
            if not holes:
                break
            seen = shared(holes, donor.working)
            if passed := shared(holes, donor.undecided_extremes):
                draft.warnings.append(
                    f"station {donor.id} has an undecided extreme in an outage, {passed[0]}, and fills "
                    f"nothing there ({len(passed):,} in all): review it, since real rain may be missing"
                )
            for span in seen:
                if lost := rain_within(own, span):
                    draft.note(span, Action.OVERWRITTEN, -total_mm(lost), text="its own rain in filled time")
                rain = rain_within(donor.events, span)
                draft.note(span, Action.FILLED, total_mm(rain), donor.id, cause)
                borrowed += rain
            filled += seen
            holes = subtract(holes, seen)
        draft.changes += [Change(span, Action.UNFILLED, 0.0, -total_min([span]), "", cause) for span in holes]
        draft.unfilled += holes
    draft.events = rain_outside(own, filled) + borrowed


def drop_years(max_outage_days: float, draft: SeriesDraft) -> None:
    events = sorted(draft.events, key=lambda event: event.start_min)
    unfilled = union(draft.unfilled)
    dropped = []
    for year in range(
        from_minute(draft.period.start_min).year, from_minute(draft.period.end_min - 1).year + 1
    ):
        (span,) = clip([between(*(datetime(y, 1, 1, tzinfo=UTC) for y in (year, year + 1)))], draft.period)
        down_min = total_min(clip(unfilled, span))
        if down_min > max_outage_days * DAY_MIN:
            depth_mm, observed_min = total_mm(rain_within(events, span)), total_min([span]) - down_min
            note = f"{down_min / DAY_MIN:.1f} days of {year} are unfilled"
            draft.changes.append(Change(span, Action.YEAR_DROPPED, -depth_mm, -observed_min, "", note))
            dropped.append(span)
    if dropped and union(dropped) == [draft.period]:
        raise RefusalError(
            f"every year has more than {max_outage_days:g} days of unfilled outages: allow more, or name "
            "a neighbour to fill them from"
        )
    draft.events = rain_outside(events, dropped)


def total_mm(events: Iterable[Event]) -> float:
    return math.fsum(event.depth_mm for event in events)
