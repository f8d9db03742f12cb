"""The calls about the review queue and its decisions. They block, so the services run them in threads."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

from hyeto.errors import InputError, NotFoundError, RefusalError
from hyeto.queries.station.events import is_open
from hyeto.queries.station.model_series import DEFAULT_MAX_DISTANCE_KM, NEAREST_COUNT
from hyeto.queries.station.replacements import outdated_replacements
from hyeto.queries.station.review_case import ReviewCase, case_period, neighbour_rain, was_working
from hyeto.rain.event import APPROVED, Decision, Event
from hyeto.rain.minutes import Span, minute_text, to_minute
from hyeto.rain.record import Record
from hyeto.rain.station import check_station_id
from hyeto.rpc.codec import encode
from hyeto.rpc.events import decision_from_proto, event_to_proto, review_to_proto
from hyeto.rpc.times import minute_from_proto
from hyeto.server.query_service.handlers import threaded
from hyeto.server.query_service.paging import FOREIGN_TOKEN, first_page, page, page_size, token_key
from hyeto.server.query_service.signature import signature
from hyeto.store.nearby import nearby
from hyeto.store.review_queue import load_outdated
from hyeto.store.stations import load_station
from hyeto.store.store import Store
from hyeto.v1 import review_pb2 as pb
from hyeto.v1.stats_pb2 import ReviewEventRequest, ReviewEventResponse

CASE_NEIGHBOURS = 3


class ReviewCalls:
    def __init__(self, store: Store, clock: Callable[[], datetime]) -> None:
        self._store = store
        self._clock = clock
        self.ReviewEvent = threaded(self.decide)
        self.ListReviewQueue = threaded(self.list_queue)
        self.GetReviewCase = threaded(self.get_case)
        self.ListReviews = threaded(self.list_reviews)

    def list_queue(self, request: pb.ListReviewQueueRequest) -> pb.ListReviewQueueResponse:
        size, after = page_size(request.page_size), _queue_key(request.page_token)
        now_min = to_minute(self._clock())
        with self._store.database.reading(by_key=True) as connection:
            found = load_outdated(connection, request.station, now_min)
        total = len(found)
        if after:
            found = [row for row in found if _place(row[0], row[1].start_min) > _place(*after)]
        if not request.outdated_only:
            total += self._store.review_queue_size(request.station)
            found += [(*row, "") for row in self._store.review_queue(request.station, after, size + 1)]
        found.sort(key=lambda row: _place(row[0], row[1].start_min))
        rows, token = first_page(found, size, lambda row: f"{row[0]}/{row[1].start_min}")
        with self._store.database.reading(by_key=True) as connection:
            separation_min = {
                id_: load_station(connection, id_).separation_min for id_ in {r[0] for r in rows}
            }
        return pb.ListReviewQueueResponse(
            events=[
                pb.QueuedEvent(
                    station=id_,
                    event=event_to_proto(event, now_min <= event.end_min + separation_min[id_]),
                    outdated=reason,
                )
                for id_, event, reason in rows
            ],
            next_page_token=token,
            total_size=total,
        )

    def get_case(self, request: pb.GetReviewCaseRequest) -> pb.GetReviewCaseResponse:
        with nearby(self._store, request.station, to_minute(self._clock())) as near:
            event = _event_at(near.record, _start_min(request))
            rains = [neighbour_rain(other, km, event.span) for other, km in near.nearest(CASE_NEIGHBOURS)]
            lasts = is_open(event, near.record)
            outdated = next((reason for _, reason in outdated_replacements(near.record, event.span)), "")
        history = self._store.reviews(request.station, event.span)
        case = ReviewCase(event, tuple(history), tuple(rains), case_period(event.span), outdated)
        response = encode(case, pb.GetReviewCaseResponse)
        response.event.open = lasts
        return response

    def decide(self, request: ReviewEventRequest) -> ReviewEventResponse:
        check_station_id(request.station)
        start_min, decision = _start_min(request), decision_from_proto(request.decision)
        who, why = signature(request.who, request.why)
        if request.source and decision != Decision.REPLACE:
            raise InputError("source belongs to DECISION_REPLACE only")
        source = request.source
        if decision == Decision.REPLACE and not source:
            source = self._nearest_source(request, start_min)
        event = self._store.review(
            request.station, start_min, decision, who, why, self._clock(), request.fingerprint, source
        )
        with self._store.record(request.station, to_minute(self._clock())) as record:
            return ReviewEventResponse(event=event_to_proto(event, is_open(event, record)))

    def list_reviews(self, request: pb.ListReviewsRequest) -> pb.ListReviewsResponse:
        reviews = sorted(self._store.reviews(request.station), key=lambda review: review.id)
        rows, token = page(reviews, request.page_size, request.page_token, lambda review: review.id)
        return pb.ListReviewsResponse(reviews=map(review_to_proto, rows), next_page_token=token)

    def _nearest_source(self, request: ReviewEventRequest, start_min: int) -> str:
        with nearby(self._store, request.station, to_minute(self._clock())) as near:
            event = _event_at(near.record, start_min)
            for other, _ in near.nearest(NEAREST_COUNT, DEFAULT_MAX_DISTANCE_KM):
                coarser = other.coarsest_resolution_min() > near.record.coarsest_resolution_min()
                # One whose extreme awaits review is not passed over, or a drier gauge would always win.
                rejected = any(e.review and e.status != APPROVED for e in other.events(event.span))
                if was_working(other, event.span) and not (coarser or rejected):
                    return other.station.id
        raise RefusalError(
            f"no station within {DEFAULT_MAX_DISTANCE_KM:g} km of {request.station} is known to have worked "
            f"from {event.span}: name the station to take the rain from, or reject the event"
        )


def _start_min(request: Any) -> int:
    if not request.HasField("start_time"):
        raise InputError("start_time is missing")
    return minute_from_proto(request.start_time, "start_time")


def _event_at(record: Record, start_min: int) -> Event:
    for event in record.events(Span(start_min, start_min + 1)):
        if event.start_min == start_min:
            return event
    raise NotFoundError(
        f"station {record.station.id} has no event that starts at {minute_text(start_min)}: list its events"
    )


def _place(station: str, start_min: int) -> tuple[int, str]:
    """The queue is newest first, and then by station."""
    return -start_min, station


def _queue_key(token: str) -> tuple[str, int] | None:
    if not token:
        return None
    station, _, minute = token.partition("/")
    start_min = token_key(minute)
    if start_min is None or not station.isprintable():
        raise InputError(FOREIGN_TOKEN)
    return station, start_min
