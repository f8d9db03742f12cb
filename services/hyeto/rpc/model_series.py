"""A series for a sewer model as a stream of protobuf messages."""

from collections.abc import Iterator, Sequence

from hyeto.queries.station.series_account import Change, ModelSeries
from hyeto.rpc.codec import decode, encode
from hyeto.rpc.events import event_from_proto, event_to_proto
from hyeto.rpc.times import minute_to_proto, span_from_proto
from hyeto.v1 import review_pb2 as pb

_ROWS_A_MESSAGE = 200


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
        changes = [encode(change, pb.SeriesChange) for change in series.changes[part]]
        yield pb.ExportSeriesResponse(events=map(event_to_proto, series.events[part]), changes=changes)


def series_from_protos(station: str, messages: Sequence[pb.ExportSeriesResponse]) -> ModelSeries:
    account = messages[0].account
    return ModelSeries(
        station,
        span_from_proto(account),
        account.recorded_mm,
        tuple(event_from_proto(event) for message in messages for event in message.events),
        tuple(decode(change, Change) for message in messages for change in message.changes),
        tuple(account.warnings),
    )
