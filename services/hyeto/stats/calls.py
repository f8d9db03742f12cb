"""The calls for events, outages, series and design rain. They block, so the service runs them in threads."""

from hyeto.queries.design import DEFAULT_RETURN_PERIODS_YEARS, DesignQuery
from hyeto.queries.events import EventsQuery
from hyeto.queries.outages import OutagesQuery
from hyeto.queries.selection import named_variables
from hyeto.queries.series import SeriesQuery
from hyeto.rain.minutes import ALL_TIME, to_minute
from hyeto.stats.paging import first_page, page, page_size, token_key
from hyeto.stats.records import Records
from hyeto.v1 import stats_pb2 as pb
from hyeto.wire import answers
from hyeto.wire.events import event_to_proto
from hyeto.wire.times import optional_time


class Calls:
    def __init__(self, records: Records) -> None:
        self._records = records

    def list_events(self, request: pb.ListEventsRequest) -> pb.ListEventsResponse:
        query = EventsQuery(optional_time(request, "start_time"), optional_time(request, "end_time"))
        size = page_size(request.page_size)
        with self._records.open(request.station) as record:
            answer = query.run(record, token_key(request.page_token), size + 1)
        rows, token = first_page(answer.rows, size, lambda row: row.event.end_min)
        events = [event_to_proto(row.event, row.open) for row in rows]
        return pb.ListEventsResponse(events=events, next_page_token=token, warnings=answer.warnings)

    def list_outages(self, request: pb.ListOutagesRequest) -> pb.ListOutagesResponse:
        answer = self._records.ask(request.station, OutagesQuery())
        rows, token = page(
            answer.rows, request.page_size, request.page_token, lambda r: to_minute(r.start_time)
        )
        return pb.ListOutagesResponse(
            outages=map(answers.outage_to_proto, rows), next_page_token=token, warnings=answer.warnings
        )

    def list_peaks(self, request: pb.ListPeaksRequest) -> pb.ListPeaksResponse:
        query = SeriesQuery(
            tuple(request.variables),
            answers.policy_from_proto(request.policy),
            tuple(map(answers.period_from_proto, request.outages)),
            answers.selection_from_proto(request.selection),
        )
        answer = self._records.ask(request.station, query)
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
            **answers.grounds(answer),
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
        answer = self._records.ask(request.station, query)
        return pb.GetDesignRainResponse(
            values=map(answers.design_to_proto, answer.rows),
            **answers.grounds(answer),
        )
