"""Puts the review calls on a gRPC server."""

import asyncio
from collections.abc import AsyncIterator, Callable
from datetime import datetime
from typing import Any

import grpc

from hyeto.queries.model_series import NEAREST_COUNT
from hyeto.rain.minutes import to_minute
from hyeto.stats.decisions import Decisions
from hyeto.stats.handlers import add_servicer, statuses, threaded
from hyeto.stats.periods import Periods
from hyeto.store.nearby import nearby
from hyeto.store.store import Store
from hyeto.v1 import review_pb2 as pb
from hyeto.v1 import review_pb2_grpc
from hyeto.wire.model_series import query_from_proto, series_to_protos


def add_review(server: grpc.aio.Server, store: Store, clock: Callable[[], datetime]) -> str:
    return add_servicer(
        server, _Servicer(store, clock), pb.DESCRIPTOR, review_pb2_grpc.add_ReviewServiceServicer_to_server
    )


class _Servicer:
    def __init__(self, store: Store, clock: Callable[[], datetime]) -> None:
        self._store = store
        self._clock = clock
        decisions, periods = Decisions(store, clock), Periods(store, clock)
        self.ListReviewQueue = threaded(decisions.list_queue)
        self.GetReviewCase = threaded(decisions.get_case)
        self.ListReviews = threaded(decisions.list_reviews)
        self.AddPeriods = threaded(periods.add)
        self.ListPeriods = threaded(periods.list_periods)
        self.RemovePeriod = threaded(periods.remove)
        self.ListOddReadings = threaded(periods.list_odd_readings)

    async def ExportSeries(
        self, request: pb.ExportSeriesRequest, context: Any
    ) -> AsyncIterator[pb.ExportSeriesResponse]:
        async with statuses(context):
            for message in await asyncio.to_thread(self._series, request):
                yield message

    def _series(self, request: pb.ExportSeriesRequest) -> list[pb.ExportSeriesResponse]:
        query = query_from_proto(request)
        with nearby(self._store, request.station, to_minute(self._clock())) as near:
            others = near.named(query.neighbours) or [
                other for other, _ in near.nearest(NEAREST_COUNT, query.max_distance_km)
            ]
            series = query.run(near.record, others)
        return list(series_to_protos(series))
