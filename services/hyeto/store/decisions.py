"""From what a person asks for to the review that is stored, or a refusal."""

from dataclasses import replace

from sqlalchemy import Connection

from hyeto.errors import ConflictError, InputError, RefusalError
from hyeto.rain.event import APPROVED, Decision, Event, Review, depth_of
from hyeto.rain.minutes import Span, clip, hull, subtract, to_minute
from hyeto.rain.policy import Policy, counts
from hyeto.rain.record import Record
from hyeto.rain.reviews import replacement
from hyeto.store.record import StoredRecord
from hyeto.store.stations import load_station

_LEAST_SHARE = 0.5  # of the source's rain that a replacement must take; this project's choice


def decided(connection: Connection, station_id: str, event: Event, asked: Review) -> Review:
    """The review of an event. `asked` has the fingerprint of the rain that the reviewer saw, if any."""
    about = f"station {station_id}: the event of {event.span}"
    if asked.fingerprint and asked.fingerprint != event.fingerprint:
        raise ConflictError(f"{about} has changed since it was listed; look at it again")
    if bool(asked.source) != (asked.decision == Decision.REPLACE):
        raise InputError("a replacement needs a source station, and no other decision takes one")
    if asked.decision == Decision.UNDO:
        latest = event.review or event.earlier_review
        if latest is None:
            raise ConflictError(f"{about} has no decision to undo")
        return replace(asked, span=latest.span, fingerprint=latest.fingerprint, undoes=latest.id)
    # A decision is always about the measured rain, which a replaced event no longer shows.
    review = replace(asked, fingerprint=(event.review or event).fingerprint)
    if (
        asked.decision == Decision.APPROVE
        and event.review
        and event.review.source
        and event.status == APPROVED
    ):
        raise ConflictError(
            f"{about} is replaced, which approves it; undo that to decide on the measured rain"
        )
    if asked.decision != Decision.REPLACE:
        return review
    if asked.source == station_id:
        raise InputError(f"station {station_id} cannot be the source of its own replacement")
    source = StoredRecord(connection, load_station(connection, asked.source), to_minute(asked.time))
    return replace(review, rain=_rain_of(source, event.span))


def _rain_of(source: Record, span: Span) -> Event | None:
    name = source.station.id
    if unobserved := subtract([span], source.observed()):
        raise RefusalError(
            f"station {name} is not known to have worked from {unobserved[0]}: choose another source"
        )
    if doubted := clip(source.too_dry(), span):
        raise RefusalError(
            f"station {name} had far less rain than its neighbours from {doubted[0]}: choose another source"
        )
    events = source.events(span)
    for event in events:
        if not counts(event, Policy.DEFAULT, source.station.operation):
            raise RefusalError(
                f"station {name}'s event of {event.span} is rejected or awaits review: "
                "approve it, or choose another source"
            )
    rain = replacement(span, events)
    inside_mm, whole_mm = (
        rain.depth_mm if rain else 0,
        sum(depth_of(event.intensities_um_s) for event in events),
    )
    # A gauge that is half blocked sees a few minutes of a long rain, and those minutes would understate it.
    if inside_mm < _LEAST_SHARE * whole_mm:
        raise RefusalError(
            f"station {name} had {whole_mm:.1f} mm from {hull(event.span for event in events)}, but only "
            f"{inside_mm:.1f} mm of it within the event: reject it, and if its gauge missed that rain, "
            "enter an outage over that time, which `hyeto series` fills"
        )
    return rain
