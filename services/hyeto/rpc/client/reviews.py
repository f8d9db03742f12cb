"""The review queue, one case, a decision, and the history of decisions."""

from dataclasses import dataclass
from datetime import datetime

from hyeto.queries.station.events import EventRow
from hyeto.queries.station.review_case import ReviewCase
from hyeto.rain.event import Decision, Review
from hyeto.rpc.client.connection import Connection
from hyeto.rpc.codec import decode
from hyeto.rpc.events import DECISIONS, event_from_proto, review_from_proto
from hyeto.rpc.times import time_to_proto
from hyeto.v1 import review_pb2 as pb
from hyeto.v1.events_pb2 import Event
from hyeto.v1.review_pb2_grpc import ReviewServiceStub
from hyeto.v1.stats_pb2 import ReviewEventRequest
from hyeto.v1.stats_pb2_grpc import StatsServiceStub


@dataclass(frozen=True)
class QueueRow(EventRow):
    """`outdated` says why the replacement in force needs a new decision."""

    outdated: str


@dataclass(frozen=True)
class QueuePage:
    """`total` counts the events of all pages."""

    rows: tuple[QueueRow, ...]
    next_page_token: str
    total: int


def queue_page(
    connection: Connection, station: str = "", page_size: int = 0, page_token: str = ""
) -> QueuePage:
    request = pb.ListReviewQueueRequest(station=station, page_size=page_size, page_token=page_token)
    page = connection.call(ReviewServiceStub(connection.channel).ListReviewQueue, request)
    return QueuePage(tuple(map(_queue_row, page.events)), page.next_page_token, page.total_size)


def review_queue(connection: Connection, station: str = "", outdated_only: bool = False) -> list[QueueRow]:
    request = pb.ListReviewQueueRequest(station=station, outdated_only=outdated_only)
    pages = connection.pages(ReviewServiceStub(connection.channel).ListReviewQueue, request)
    return [_queue_row(queued) for page in pages for queued in page.events]


def review_case(connection: Connection, station: str, start_time: datetime) -> ReviewCase:
    request = pb.GetReviewCaseRequest(station=station, start_time=time_to_proto(start_time))
    return decode(connection.call(ReviewServiceStub(connection.channel).GetReviewCase, request), ReviewCase)


def decide(
    connection: Connection,
    station: str,
    start_time: datetime,
    decision: Decision,
    who: str,
    why: str,
    fingerprint: str = "",
    source: str = "",
) -> EventRow:
    """The event as the decision leaves it. A token's name takes the place of `who`."""
    request = ReviewEventRequest(
        station=station,
        start_time=time_to_proto(start_time),
        decision=DECISIONS[decision],
        who=who,
        why=why,
        fingerprint=fingerprint,
        source=source,
    )
    response = connection.call(StatsServiceStub(connection.channel).ReviewEvent, request)
    return _row(station, response.event)


def review_history(connection: Connection, station: str) -> list[Review]:
    request = pb.ListReviewsRequest(station=station)
    pages = connection.pages(ReviewServiceStub(connection.channel).ListReviews, request)
    return [review_from_proto(review) for page in pages for review in page.reviews]


def _queue_row(queued: pb.QueuedEvent) -> QueueRow:
    return QueueRow(**vars(_row(queued.station, queued.event)), outdated=queued.outdated)


def _row(station: str, event: Event) -> EventRow:
    return EventRow.of(station, event_from_proto(event), event.open)
