"""The calls with one request and one response. They block, so the service runs them in threads."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from datetime import datetime

from hyeto.errors import InputError
from hyeto.queries.design import DEFAULT_RETURN_PERIODS_YEARS, DesignQuery
from hyeto.queries.events import EventsQuery
from hyeto.queries.outages import OutagesQuery
from hyeto.queries.selection import named_variables
from hyeto.queries.series import SeriesQuery
from hyeto.rain.minutes import ALL_TIME, to_minute
from hyeto.rain.record import Record
from hyeto.rain.station import check_station_id
from hyeto.stats.paging import first_page, page, page_size, token_key
from hyeto.store.store import Store
from hyeto.v1 import stats_pb2 as pb
from hyeto.wire import answers
from hyeto.wire.events import event_to_proto
from hyeto.wire.stations import station_from_proto, station_to_proto
from hyeto.wire.times import optional_time


class Calls:
    def __init__(self, store: Store, clock: Callable[[], datetime]) -> None:
        self._store = store
        self._clock = clock

    def record(self, station: str) -> AbstractContextManager[Record]:
        check_station_id(station)
        return self._store.record(station, to_minute(self._clock()))

    def create_station(self, request: pb.CreateStationRequest) -> pb.CreateStationResponse:
        station = station_from_proto(request.station)
        self._store.create_station(station)
        return pb.CreateStationResponse(station=station_to_proto(station))

    def update_station(self, request: pb.UpdateStationRequest) -> pb.UpdateStationResponse:
        station = station_from_proto(request.station)
        self._store.update_station(station)
        return pb.UpdateStationResponse(station=station_to_proto(station))

    def get_station(self, request: pb.GetStationRequest) -> pb.GetStationResponse:
        with self.record(request.station) as record:
            return pb.GetStationResponse(station=station_to_proto(record.station))

    def list_stations(self, request: pb.ListStationsRequest) -> pb.ListStationsResponse:
        size = page_size(request.page_size)
        if not request.page_token.isprintable():
            raise InputError("page_token is not one that this call gave")
        stations, token = first_page(self._store.stations(request.page_token, size + 1), size, lambda s: s.id)
        return pb.ListStationsResponse(stations=map(station_to_proto, stations), next_page_token=token)

    def rebuild_station(self, request: pb.RebuildStationRequest) -> pb.RebuildStationResponse:
        check_station_id(request.station)
        self._store.rebuild(request.station)
        return pb.RebuildStationResponse()

    def list_events(self, request: pb.ListEventsRequest) -> pb.ListEventsResponse:
        query = EventsQuery(optional_time(request, "start_time"), optional_time(request, "end_time"))
        size = page_size(request.page_size)
        with self.record(request.station) as record:
            answer = query.run(record, token_key(request.page_token), size + 1)
        rows, token = first_page(answer.rows, size, lambda row: row.event.end_min)
        events = [event_to_proto(row.event, row.open) for row in rows]
        return pb.ListEventsResponse(events=events, next_page_token=token)

    def list_outages(self, request: pb.ListOutagesRequest) -> pb.ListOutagesResponse:
        with self.record(request.station) as record:
            answer = OutagesQuery().run(record)
        rows, token = page(
            answer.rows, request.page_size, request.page_token, lambda r: to_minute(r.start_time)
        )
        return pb.ListOutagesResponse(outages=map(answers.outage_to_proto, rows), next_page_token=token)

    def list_peaks(self, request: pb.ListPeaksRequest) -> pb.ListPeaksResponse:
        query = SeriesQuery(
            tuple(request.variables),
            answers.policy_from_proto(request.policy),
            tuple(map(answers.period_from_proto, request.outages)),
            answers.selection_from_proto(request.selection),
        )
        with self.record(request.station) as record:
            answer = query.run(record)
        order = [variable.name for variable in named_variables(query.variables)]
        rows, token = page(
            answer.rows,
            request.page_size,
            request.page_token,
            lambda row: order.index(row.variable) * ALL_TIME.end_min + to_minute(row.time),
        )
        return pb.ListPeaksResponse(
            peaks=map(answers.peak_to_proto, rows),
            next_page_token=token,
            basis=answers.basis_to_proto(answer.basis),
            warnings=answer.warnings,
            refusals=answer.refusals,
        )

    def get_design_rain(self, request: pb.GetDesignRainRequest) -> pb.GetDesignRainResponse:
        query = DesignQuery(
            tuple(request.variables),
            tuple(request.return_periods_years) or DEFAULT_RETURN_PERIODS_YEARS,
            request.safety_factor,
            answers.policy_from_proto(request.policy),
            tuple(map(answers.period_from_proto, request.outages)),
            answers.selection_from_proto(request.selection),
            request.intervals,
            request.consistent,
        )
        with self.record(request.station) as record:
            answer = query.run(record)
        return pb.GetDesignRainResponse(
            values=map(answers.design_to_proto, answer.rows),
            basis=answers.basis_to_proto(answer.basis),
            warnings=answer.warnings,
            refusals=answer.refusals,
        )
