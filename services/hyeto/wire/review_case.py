"""A review case as a protobuf message."""

from hyeto.queries.review_case import NeighbourRain, ReviewCase
from hyeto.v1 import review_pb2 as pb
from hyeto.wire.events import event_from_proto, event_to_proto, review_from_proto, review_to_proto
from hyeto.wire.times import minute_to_proto, span_from_proto


def case_to_proto(case: ReviewCase, is_open: bool) -> pb.GetReviewCaseResponse:
    return pb.GetReviewCaseResponse(
        event=event_to_proto(case.event, is_open),
        history=map(review_to_proto, case.history),
        neighbours=[
            pb.NeighbourRain(**{**vars(neighbour), "events": map(event_to_proto, neighbour.events)})
            for neighbour in case.neighbours
        ],
        start_time=minute_to_proto(case.period.start_min),
        end_time=minute_to_proto(case.period.end_min),
        outdated=case.outdated,
    )


def case_from_proto(message: pb.GetReviewCaseResponse) -> ReviewCase:
    return ReviewCase(
        event_from_proto(message.event),
        tuple(map(review_from_proto, message.history)),
        tuple(
            NeighbourRain(
                n.station,
                n.name,
                n.distance_km,
                n.working,
                n.depth_mm,
                tuple(map(event_from_proto, n.events)),
            )
            for n in message.neighbours
        ),
        span_from_proto(message),
        message.outdated,
    )
