"""Events and reviews as protobuf messages."""

import numpy as np

from hyeto.errors import InputError
from hyeto.rain.event import VERDICTS, Decision, Event, FalseRain, Reason, Review
from hyeto.rain.minutes import Span, minute_text
from hyeto.rpc.times import minute_from_proto, minute_to_proto, time_from_proto, time_to_proto
from hyeto.v1 import events_pb2 as pb

DECISIONS = {decision: pb.Decision.Value(f"DECISION_{decision.name}") for decision in Decision}


def decision_from_proto(number: int) -> Decision:
    for decision, known in DECISIONS.items():
        if number == known:
            return decision
    raise InputError("decision must be DECISION_APPROVE, DECISION_REJECT, DECISION_REPLACE or DECISION_UNDO")


def event_to_proto(event: Event, is_open: bool = False) -> pb.Event:
    return pb.Event(
        start_time=minute_to_proto(event.start_min),
        end_time=minute_to_proto(event.end_min),
        intensities_um_s=event.intensities_um_s.tolist(),
        depth_mm=event.depth_mm,
        status=event.status,
        flags=event.flags,
        rain_type=event.rain_type,
        resolution_min=event.resolution_min,
        imported=event.imported,
        review=review_to_proto(event.review) if event.review else None,
        earlier_review=review_to_proto(event.earlier_review) if event.earlier_review else None,
        fingerprint=event.fingerprint,
        open=is_open,
        awaits_review=event.awaits_review,
        verdict=event.verdict,
        verdict_text=VERDICTS.get(event.verdict, ""),
        false_rain=_false_rain_to_proto(event.false_rain) if event.false_rain else None,
    )


def event_from_proto(message: pb.Event) -> Event:
    if not message.HasField("start_time"):
        raise InputError("start_time is missing")
    return Event(
        minute_from_proto(message.start_time, "start_time"),
        np.array(message.intensities_um_s, dtype=np.float64),
        message.depth_mm,
        message.status,
        message.flags,
        message.rain_type or 1,
        message.resolution_min or 1,
        message.imported,
        review_from_proto(message.review) if message.HasField("review") else None,
        review_from_proto(message.earlier_review) if message.HasField("earlier_review") else None,
        _false_rain_from_proto(message),
    )


def _false_rain_to_proto(false: FalseRain) -> pb.FalseRain:
    parts = (
        pb.FalseRain.Part(start_time=minute_to_proto(start), end_time=minute_to_proto(end))
        for start, end in false.spans
    )
    return pb.FalseRain(depth_mm=false.depth_mm, parts=parts)


def _false_rain_from_proto(message: pb.Event) -> FalseRain | None:
    """A later server may have a reason that is unknown here, which is no cause to refuse the event."""
    if not message.HasField("false_rain") or message.verdict not in set(Reason):
        return None
    spans = (
        Span(minute_from_proto(part.start_time, "start_time"), minute_from_proto(part.end_time, "end_time"))
        for part in message.false_rain.parts
    )
    return FalseRain(Reason(message.verdict), message.false_rain.depth_mm, tuple(spans))


def update_to_proto(
    station: str, start_min: int, revision: int, event: Event | None, is_open: bool
) -> pb.EventUpdate:
    """No event means that it was removed."""
    return pb.EventUpdate(
        id=f"{station}/{minute_text(start_min)}",
        revision=revision,
        station=station,
        start_time=minute_to_proto(start_min),
        event=None if event is None else event_to_proto(event, is_open),
        removed=event is None,
    )


def review_to_proto(review: Review) -> pb.Review:
    return pb.Review(
        id=review.id,
        start_time=minute_to_proto(review.span.start_min),
        end_time=minute_to_proto(review.span.end_min),
        fingerprint=review.fingerprint,
        decision=DECISIONS[review.decision],
        who=review.who,
        time=time_to_proto(review.time),
        why=review.why,
        source=review.source,
    )


def review_from_proto(message: pb.Review) -> Review:
    return Review(
        message.id,
        Span(
            minute_from_proto(message.start_time, "start_time"),
            minute_from_proto(message.end_time, "end_time"),
        ),
        message.fingerprint,
        decision_from_proto(message.decision),
        message.who,
        time_from_proto(message.time),
        message.why,
        message.source,
    )
