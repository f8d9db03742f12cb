"""A series for a sewer model, with the account that leads to it from what the gauge recorded."""

import math
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from hyeto.queries.columns import Millimetres
from hyeto.rain.event import Event
from hyeto.rain.minutes import Span, from_minute, total_min, union


class Action(StrEnum):
    """In the order in which they are applied."""

    CUT = "cut"
    REJECTED = "rejected"
    REPLACED = "replaced"
    DROPPED = "dropped"
    KEPT = "kept"
    OVERWRITTEN = "overwritten"
    FILLED = "filled"
    UNFILLED = "unfilled"
    YEAR_DROPPED = "year_dropped"


@dataclass(frozen=True)
class Change:
    """`depth_mm` and `observed_min` are what it adds to the series, so negative for what it takes away."""

    span: Span
    action: Action
    depth_mm: float = 0.0
    observed_min: int = 0
    source: str = ""
    note: str = ""


@dataclass(frozen=True)
class SeriesEventRow:
    station: str
    start_time: datetime
    end_time: datetime
    duration_min: int
    depth_mm: Millimetres


@dataclass(frozen=True)
class AccountRow:
    """`action` is that of a change, or else `recorded` or `series`."""

    action: str
    start_time: datetime
    end_time: datetime
    depth_mm: Millimetres
    observed_min: int
    source: str = ""
    note: str = ""


@dataclass(frozen=True)
class ModelSeries:
    """`recorded_mm` and the changes' depths add up to `depth_mm`; the period and their minutes likewise."""

    station: str
    period: Span
    recorded_mm: float
    events: tuple[Event, ...]
    changes: tuple[Change, ...]
    warnings: tuple[str, ...] = ()

    @property
    def depth_mm(self) -> float:
        return math.fsum(event.depth_mm for event in self.events)

    @property
    def unobserved(self) -> list[Span]:
        return union(c.span for c in self.changes if c.action in (Action.UNFILLED, Action.YEAR_DROPPED))

    @property
    def observed_min(self) -> int:
        return total_min([self.period]) - total_min(self.unobserved)

    @property
    def event_rows(self) -> list[SeriesEventRow]:
        return [
            SeriesEventRow(
                self.station, from_minute(e.start_min), from_minute(e.end_min), e.duration_min, e.depth_mm
            )
            for e in self.events
        ]

    @property
    def account(self) -> list[AccountRow]:
        """The first row and the changes add up to the last."""

        def row(action: str, span: Span, depth_mm: float, minutes: int, *texts: str) -> AccountRow:
            start, end = map(from_minute, span)
            return AccountRow(action, start, end, round(depth_mm, 9) + 0.0, minutes, *texts)

        return [
            row("recorded", self.period, self.recorded_mm, total_min([self.period]), self.station),
            *(
                row(c.action.value, c.span, c.depth_mm, c.observed_min, c.source, c.note)
                for c in self.changes
            ),
            row("series", self.period, self.depth_mm, self.observed_min),
        ]
