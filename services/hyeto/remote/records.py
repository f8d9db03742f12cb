"""A stored station's events, outages, series and design rain."""

from collections.abc import Callable
from typing import Any

from hyeto.queries.answer import Answer
from hyeto.queries.design import DesignQuery, DesignRow
from hyeto.queries.events import EventRow, EventsQuery
from hyeto.queries.outages import OutageRow, OutagesQuery
from hyeto.queries.series import PeakRow, SeriesQuery
from hyeto.remote.connection import Connection
from hyeto.v1 import stats_pb2 as pb
from hyeto.v1.stats_pb2_grpc import StatsServiceStub
from hyeto.wire import answers
from hyeto.wire.events import event_from_proto
from hyeto.wire.times import time_to_proto


def _outages(connection: Connection, station: str, _: OutagesQuery) -> Answer[OutageRow]:
    pages = connection.pages(
        StatsServiceStub(connection.channel).ListOutages, pb.ListOutagesRequest(station=station)
    )
    rows = tuple(answers.outage_from_proto(outage) for page in pages for outage in page.outages)
    return Answer(rows, warnings=tuple(pages[-1].warnings))


def _events(connection: Connection, station: str, query: EventsQuery) -> Answer[EventRow]:
    request = pb.ListEventsRequest(
        station=station, start_time=time_to_proto(query.start), end_time=time_to_proto(query.end)
    )
    pages = connection.pages(StatsServiceStub(connection.channel).ListEvents, request)
    rows = tuple(EventRow.of(station, event_from_proto(e), e.open) for page in pages for e in page.events)
    return Answer(rows, warnings=tuple(pages[-1].warnings))


def _series(connection: Connection, station: str, query: SeriesQuery) -> Answer[PeakRow]:
    request = pb.ListPeaksRequest(
        station=station,
        variables=query.variables,
        policy=answers.POLICIES[query.policy],
        page_size=5000,
        outages=answers.periods_to_proto(query.outages),
        selection=answers.selection_to_proto(query.selection),
    )
    pages = connection.pages(StatsServiceStub(connection.channel).ListPeaks, request)
    rows = tuple(answers.peak_from_proto(peak) for page in pages for peak in page.peaks)
    return answers.answer_of(rows, pages[-1])


def _design(connection: Connection, station: str, query: DesignQuery) -> Answer[DesignRow]:
    request = pb.GetDesignRainRequest(
        station=station,
        variables=query.variables,
        return_periods_years=query.return_periods_years,
        safety_factor=query.safety_factor,
        outages=answers.periods_to_proto(query.outages),
        selection=answers.selection_to_proto(query.selection),
        intervals=query.intervals,
        consistent=query.consistent,
        policy=answers.POLICIES[query.policy],
    )
    response = connection.call(StatsServiceStub(connection.channel).GetDesignRain, request)
    return answers.answer_of(tuple(map(answers.design_from_proto, response.values)), response)


ASKERS: dict[type, Callable[[Connection, str, Any], Answer[Any]]] = {
    EventsQuery: _events,
    OutagesQuery: _outages,
    SeriesQuery: _series,
    DesignQuery: _design,
}
