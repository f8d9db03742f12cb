"""A stored station's series for a sewer model."""

from hyeto.queries.model_series import ModelSeriesQuery
from hyeto.queries.series_account import ModelSeries
from hyeto.remote.connection import Connection
from hyeto.v1.review_pb2_grpc import ReviewServiceStub
from hyeto.wire.model_series import query_to_proto, series_from_protos


def model_series(connection: Connection, station: str, query: ModelSeriesQuery) -> ModelSeries:
    export = ReviewServiceStub(connection.channel).ExportSeries
    messages = connection.call(
        lambda request, **options: list(export(request, **options)), query_to_proto(station, query)
    )
    return series_from_protos(station, messages)
