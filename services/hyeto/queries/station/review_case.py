"""An event beside the rain of the nearest stations, which is what a reviewer needs to judge it."""

from dataclasses import dataclass

from hyeto.rain.event import Event, Review
from hyeto.rain.minutes import Span, clip, subtract, time_text
from hyeto.rain.record import Record

# This project's choice: a shower may reach a neighbour a while before or after.
MARGIN_MIN = 60


@dataclass(frozen=True)
class NeighbourRain:
    """`working` and `depth_mm` are about the event's own time; `events` are cut to the case's period."""

    station: str
    name: str
    distance_km: float
    working: bool
    depth_mm: float
    events: tuple[Event, ...]


@dataclass(frozen=True)
class ReviewCase:
    """`period` is the event's time with a margin. `outdated` says why its replacement is so, if it is."""

    event: Event
    history: tuple[Review, ...]
    neighbours: tuple[NeighbourRain, ...]
    period: Span
    outdated: str = ""


def case_period(span: Span) -> Span:
    return Span(span.start_min - MARGIN_MIN, span.end_min + MARGIN_MIN)


def working_time(record: Record) -> list[Span]:
    """The time in which a gauge can speak for another: where it shows no rain, none fell.

    A stated period of operation may reach past the data, as for a logger that has not been read yet.
    """
    if record.extent is None:
        return []
    return subtract(clip(record.observed(), record.extent), [*record.silences(), *record.too_dry()])


def was_working(record: Record, span: Span) -> bool:
    return not subtract([span], working_time(record))


def neighbour_rain(record: Record, distance_km: float, span: Span) -> NeighbourRain:
    period = case_period(span)
    _, depths_mm = record.measured(span)
    return NeighbourRain(
        record.station.id,
        record.station.name,
        distance_km,
        was_working(record, span),
        round(float(depths_mm.sum()), 6),
        tuple(event.cut_to(period) for event in record.events(period)),
    )


def decision_text(review: Review) -> str:
    source = f" from {review.source}" if review.source else ""
    return f"{review.decision}{source} by {review.who} at {time_text(review.time)}: {review.why}"
