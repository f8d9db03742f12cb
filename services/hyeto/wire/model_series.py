"""A series for a sewer model, and the request for one, as protobuf messages."""

from collections.abc import Iterator, Sequence

from hyeto.errors import InputError
from hyeto.queries.model_series import DEFAULT_MAX_DISTANCE_KM, ModelSeriesQuery, Undecided
from hyeto.queries.series_account import Action, Change, ModelSeries
from hyeto.v1 import review_pb2 as pb
from hyeto.wire.events import event_from_proto, event_to_proto
from hyeto.wire.times import minute_to_proto, optional_time, span_from_proto, time_to_proto

_NUMBERS = {
    Undecided.DEFAULT: pb.UNDECIDED_UNSPECIFIED,
    Undecided.KEEP: pb.UNDECIDED_KEEP,
    Undecided.DROP: pb.UNDECIDED_DROP,
    Undecided.REPLACE: pb.UNDECIDED_REPLACE,
    Undecided.REVIEWED: pb.UNDECIDED_REVIEWED,
}
_CHOICES = {number: choice for choice, number in _NUMBERS.items()}
_ROWS_A_MESSAGE = 200


def query_to_proto(station: str, query: ModelSeriesQuery) -> pb.ExportSeriesRequest:
    return pb.ExportSeriesRequest(
        station=station,
        start_time=time_to_proto(query.start),
        end_time=time_to_proto(query.end),
        undecided=_NUMBERS[query.undecided],
        neighbours=query.neighbours,
        no_fill=not query.fill,
        max_distance_km=query.max_distance_km,
        max_outage_days=query.max_outage_days,
        drop_snow=query.drop_snow,
    )


def query_from_proto(request: pb.ExportSeriesRequest) -> ModelSeriesQuery:
    if request.undecided not in _CHOICES:
        raise InputError(f"undecided {request.undecided} is unknown")
    return ModelSeriesQuery(
        optional_time(request, "start_time"),
        optional_time(request, "end_time"),
        _CHOICES[request.undecided],
        tuple(request.neighbours),
        not request.no_fill,
        request.max_distance_km if request.HasField("max_distance_km") else DEFAULT_MAX_DISTANCE_KM,
        request.max_outage_days if request.HasField("max_outage_days") else None,
        request.drop_snow,
    )


def series_to_protos(series: ModelSeries) -> Iterator[pb.ExportSeriesResponse]:
    yield pb.ExportSeriesResponse(
        account=pb.SeriesAccount(
            start_time=minute_to_proto(series.period.start_min),
            end_time=minute_to_proto(series.period.end_min),
            recorded_mm=series.recorded_mm,
            warnings=series.warnings,
        )
    )
    for at in range(0, max(len(series.events), len(series.changes)), _ROWS_A_MESSAGE):
        part = slice(at, at + _ROWS_A_MESSAGE)
        yield pb.ExportSeriesResponse(
            events=map(event_to_proto, series.events[part]),
            changes=map(_change_to_proto, series.changes[part]),
        )


def series_from_protos(station: str, messages: Sequence[pb.ExportSeriesResponse]) -> ModelSeries:
    account = messages[0].account
    return ModelSeries(
        station,
        span_from_proto(account),
        account.recorded_mm,
        tuple(event_from_proto(event) for message in messages for event in message.events),
        tuple(
            Change(span_from_proto(c), Action(c.action), c.depth_mm, c.observed_min, c.source, c.note)
            for message in messages
            for c in message.changes
        ),
        tuple(account.warnings),
    )


def _change_to_proto(change: Change) -> pb.SeriesChange:
    return pb.SeriesChange(
        start_time=minute_to_proto(change.span.start_min),
        end_time=minute_to_proto(change.span.end_min),
        action=change.action,
        depth_mm=change.depth_mm,
        observed_min=change.observed_min,
        source=change.source,
        note=change.note,
    )
