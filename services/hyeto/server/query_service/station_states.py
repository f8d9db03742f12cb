"""The calls for station states and recent rain."""

from collections.abc import Callable, Iterable
from datetime import datetime
from itertools import chain

from hyeto.errors import InputError
from hyeto.queries.network.station_state import DEFAULT_DAYS, MAX_DAYS, StationSnapshot
from hyeto.queries.station.rain_totals import DEFAULT_RECENT_STEP_MIN, recent_rain
from hyeto.rain.minutes import DAY_MIN, Span, minute_of, to_minute
from hyeto.rain.station import check_station_id
from hyeto.rpc.codec import encode
from hyeto.rpc.station_states import add_state
from hyeto.rpc.times import time_to_proto, us_from_proto
from hyeto.server.query_service.handlers import threaded
from hyeto.server.query_service.paging import FOREIGN_TOKEN, page_size
from hyeto.server.query_service.priority import pauses_for_short_calls
from hyeto.store.quality import dry_gauges
from hyeto.store.snapshots import load_snapshot, load_snapshots
from hyeto.store.store import Store
from hyeto.v1 import network_pb2 as pb

_MOST_PAUSE_S = 0.5  # for a page of states; this project's choice


class NetworkCalls:
    def __init__(self, store: Store, clock: Callable[[], datetime]) -> None:
        self._store = store
        self._clock = clock
        self.ListStationStates = threaded(self._states, background=True)
        self.GetRecentRain = threaded(self._recent_rain)

    def _states(self, request: pb.ListStationStatesRequest) -> pb.ListStationStatesResponse:
        days, size, now = request.days or DEFAULT_DAYS, page_size(request.page_size), self._clock()
        if not 1 <= days <= MAX_DAYS:
            raise InputError(f"days is {days}, and must be from 1 to {MAX_DAYS}")
        if request.page_token:
            try:
                check_station_id(request.page_token)
            except InputError:
                raise InputError(FOREIGN_TOKEN) from None
        now_min, pause = to_minute(now), pauses_for_short_calls(_MOST_PAUSE_S)
        dry = dry_gauges(self._store, now_min)
        response = pb.ListStationStatesResponse(time=time_to_proto(now))
        with self._store.database.reading() as connection:
            batches: Iterable[list[StationSnapshot]]
            if request.station:
                batches = [[load_snapshot(connection, now_min, days, request.station)]]
            else:
                batches = load_snapshots(connection, now_min, days, pause, request.page_token, size + 1)
            for snapshot in chain.from_iterable(batches):
                add_state(response, snapshot, days, dry.get(snapshot.station.id, ""))
        if len(response.states) > size:
            del response.states[size]
            response.next_page_token = response.states[-1].station
        return response

    def _recent_rain(self, request: pb.GetRecentRainRequest) -> pb.GetRecentRainResponse:
        end_min = now_min = to_minute(self._clock())
        if request.HasField("end_time"):
            end_min = minute_of(us_from_proto(request.end_time, "end_time"))
        start_min = end_min - DAY_MIN
        if request.HasField("start_time"):
            start_min = minute_of(us_from_proto(request.start_time, "start_time"))
        with self._store.record(request.station, now_min) as record:
            rain = recent_rain(record, Span(start_min, end_min), request.step_min or DEFAULT_RECENT_STEP_MIN)
        return encode(rain, pb.GetRecentRainResponse)
