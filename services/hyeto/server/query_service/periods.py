"""The calls about stated periods."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime

from hyeto.errors import ForbiddenError, InputError, LimitError
from hyeto.rain.minutes import ALL_TIME, MINUTE_US, to_us
from hyeto.rain.periods import Period, PeriodKind, check_period
from hyeto.rain.station import check_station_id
from hyeto.rpc.loads import check_load_id
from hyeto.rpc.periods import MAX_PERIODS, period_from_proto, period_to_proto
from hyeto.server.access.roles import Role, caller
from hyeto.server.ingest.screening import MAX_AHEAD_US
from hyeto.server.query_service.handlers import threaded
from hyeto.server.query_service.paging import page
from hyeto.server.query_service.signature import signature
from hyeto.store.store import Store
from hyeto.v1 import review_pb2 as pb

# What a file says of itself, as against what a person states.
_OF_FILES = (PeriodKind.COVERED, PeriodKind.MISSING_DATA, PeriodKind.COUNTER_FAULT)


class PeriodCalls:
    def __init__(self, store: Store, clock: Callable[[], datetime]) -> None:
        self._store = store
        self._clock = clock
        self.AddPeriods = threaded(self.add)
        self.ListPeriods = threaded(self.list_periods)
        self.RemovePeriod = threaded(self.remove)

    def add(self, request: pb.AddPeriodsRequest) -> pb.AddPeriodsResponse:
        check_station_id(request.station)
        if not caller().has(Role.REVIEW):
            caller().check_station(request.station)
        if len(request.periods) > MAX_PERIODS:
            raise LimitError(f"a request holds at most {MAX_PERIODS:,} periods: split it")
        if not request.periods:
            raise InputError("the request holds no periods")
        now, periods = self._clock(), []
        for number, message in enumerate(request.periods):
            try:
                periods.append(_signed(period_from_proto(message), now))
            except InputError as error:
                raise InputError(
                    f"period {number}: {error}" if len(request.periods) > 1 else str(error)
                ) from None
        if request.load:
            check_load_id(request.load)
        stored = (
            [] if request.validate_only else self._store.add_periods(request.station, periods, request.load)
        )
        return pb.AddPeriodsResponse(periods=map(period_to_proto, stored))

    def list_periods(self, request: pb.ListPeriodsRequest) -> pb.ListPeriodsResponse:
        periods = sorted(self._store.periods(request.station), key=lambda period: period.id)
        rows, token = page(periods, request.page_size, request.page_token, lambda period: period.id)
        return pb.ListPeriodsResponse(periods=map(period_to_proto, rows), next_page_token=token)

    def remove(self, request: pb.RemovePeriodRequest) -> pb.RemovePeriodResponse:
        who, why = signature(request.who, request.why)
        self._store.remove_period(request.station, request.id, who, why, self._clock())
        return pb.RemovePeriodResponse()


def _signed(period: Period, now: datetime) -> Period:
    check_period(period)
    if period.kind not in _OF_FILES and not caller().has(Role.REVIEW):
        raise ForbiddenError(f"a period of the kind {period.kind} needs a token with the role review")
    if period.kind == PeriodKind.IGNORED and period.span.end_min == ALL_TIME.end_min:
        raise InputError("a period of test tips needs an end, or all later rain would be ignored")
    if period.kind == PeriodKind.COVERED and period.span.end_min * MINUTE_US > to_us(now) + MAX_AHEAD_US:
        raise InputError(f"the observed time {period.span} ends more than a day ahead: check the clock")
    who, why = signature(period.who, period.why, required=period.kind not in _OF_FILES)
    return replace(period, who=who, why=why, time=now, id=0)
