"""A series for a sewer model, with the account that leads to it from what the gauge recorded."""

import math
from dataclasses import dataclass
from enum import StrEnum

from hyeto.rain.event import Event
from hyeto.rain.minutes import Span, total_min, union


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
