"""Puts the calls for station states, uptime and recent rain on a gRPC server."""

from collections.abc import Callable, Iterable
from datetime import datetime
from itertools import chain

import grpc

from hyeto.errors import InputError
from hyeto.queries.recent_rain import DEFAULT_STEP_MIN, recent_rain
from hyeto.queries.station_state import DEFAULT_DAYS, MAX_DAYS, Glance
from hyeto.queries.uptime import UptimeQuery
from hyeto.rain.minutes import DAY_MIN, Span, minute_of, to_minute
from hyeto.rain.station import check_station_id
from hyeto.stats.giving_way import giving_way
from hyeto.stats.handlers import add_servicer, threaded
from hyeto.stats.paging import FOREIGN_TOKEN, page, page_size
from hyeto.store.network import all_records, load_glance, load_glances
from hyeto.store.quality import dry_gauges
from hyeto.store.store import Store
from hyeto.v1 import network_pb2 as pb
from hyeto.v1 import network_pb2_grpc
from hyeto.wire.station_states import add_state
from hyeto.wire.times import optional_time, time_to_proto, us_from_proto
from hyeto.wire.uptime import recent_rain_to_proto, unit_from_proto, uptime_to_proto

_MOST_PAUSE_S = 0.5  # for a page of states; this project's choice


def add_network(server: grpc.aio.Server, store: Store, clock: Callable[[], datetime]) -> str:
    return add_servicer(
        server, _Servicer(store, clock), pb.DESCRIPTOR, network_pb2_grpc.add_NetworkServiceServicer_to_server
    )


class _Servicer:
    def __init__(self, store: Store, clock: Callable[[], datetime]) -> None:
        self._store = store
        self._clock = clock
        self.ListStationStates = threaded(self._states, gives_way=True)
        self.GetUptime = threaded(self._uptime)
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
        now_min, pause = to_minute(now), giving_way(_MOST_PAUSE_S)
        dry = dry_gauges(self._store, now_min)
        response = pb.ListStationStatesResponse(time=time_to_proto(now))
        with self._store.database.reading() as connection:
            batches: Iterable[list[Glance]]
            if request.station:
                batches = [[load_glance(connection, now_min, days, request.station)]]
            else:
                batches = load_glances(connection, now_min, days, pause, request.page_token, size + 1)
            for glance in chain.from_iterable(batches):
                add_state(response, glance, days, dry.get(glance.station.id, ""))
        if len(response.states) > size:
            del response.states[size]
            response.next_page_token = response.states[-1].station
        return response

    def _uptime(self, request: pb.GetUptimeRequest) -> pb.GetUptimeResponse:
        query = UptimeQuery(
            unit_from_proto(request.by),
            optional_time(request, "start_time"),
            optional_time(request, "end_time"),
        )
        now_min = to_minute(self._clock())
        if request.station:
            with self._store.record(request.station, now_min) as record:
                answer = query.run(record)
        else:
            with self._store.database.reading() as connection:
                answer = query.run_network(all_records(connection, now_min))
        rows, token = page(
            answer.rows, request.page_size, request.page_token, lambda row: to_minute(row.start_time)
        )
        return pb.GetUptimeResponse(
            periods=map(uptime_to_proto, rows), next_page_token=token, warnings=answer.warnings
        )

    def _recent_rain(self, request: pb.GetRecentRainRequest) -> pb.GetRecentRainResponse:
        end_min = now_min = to_minute(self._clock())
        if request.HasField("end_time"):
            end_min = minute_of(us_from_proto(request.end_time, "end_time"))
        start_min = end_min - DAY_MIN
        if request.HasField("start_time"):
            start_min = minute_of(us_from_proto(request.start_time, "start_time"))
        with self._store.record(request.station, now_min) as record:
            rain = recent_rain(record, Span(start_min, end_min), request.step_min or DEFAULT_STEP_MIN)
        return recent_rain_to_proto(rain)
