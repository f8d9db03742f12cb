"""Stated periods as protobuf messages."""

from hyeto.errors import InputError
from hyeto.rain.minutes import ALL_TIME, Span
from hyeto.rain.periods import Period, PeriodKind
from hyeto.rpc.times import minute_from_proto, minute_to_proto, optional_time, time_to_proto
from hyeto.v1 import review_pb2 as pb

MAX_PERIODS = 20_000  # in one request
_NUMBERS = {kind: pb.PeriodKind.Value(f"PERIOD_KIND_{kind.name}") for kind in PeriodKind}
_KINDS = {number: kind for kind, number in _NUMBERS.items()}


def period_to_proto(period: Period) -> pb.Period:
    start_min, end_min = period.span
    return pb.Period(
        id=period.id,
        kind=_NUMBERS[period.kind],
        start_time=minute_to_proto(start_min),
        end_time=None if end_min == ALL_TIME.end_min else minute_to_proto(end_min),
        who=period.who,
        why=period.why,
        time=time_to_proto(period.time),
        source=period.source,
    )


def period_from_proto(message: pb.Period) -> Period:
    if message.kind not in _KINDS:
        raise InputError("kind is missing or unknown")
    if not message.HasField("start_time"):
        raise InputError("start_time is missing")
    span = Span(
        minute_from_proto(message.start_time, "start_time"),
        minute_from_proto(message.end_time, "end_time") if message.HasField("end_time") else ALL_TIME.end_min,
    )
    time = optional_time(message, "time")
    return Period(span, _KINDS[message.kind], message.who, message.why, time, message.id, message.source)
