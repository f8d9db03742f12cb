"""From what a person asks for to the review that is stored, or a refusal."""

from dataclasses import replace

from sqlalchemy import Connection

from hyeto.errors import ConflictError, InputError
from hyeto.queries.station.replacements import rain_to_copy
from hyeto.rain.event import APPROVED, Decision, Event, Review
from hyeto.rain.minutes import to_minute
from hyeto.rain.station import Station
from hyeto.store.record import StoredRecord
from hyeto.store.stations import load_station


def decided(connection: Connection, station: Station, event: Event, asked: Review) -> Review:
    """The review of an event. `asked` has the fingerprint of the rain that the reviewer saw, if any."""
    about = f"station {station.id}: the event of {event.span}"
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
    if asked.source == station.id:
        raise InputError(f"station {station.id} cannot be the source of its own replacement")
    source = StoredRecord(connection, load_station(connection, asked.source), to_minute(asked.time))
    return replace(review, rain=rain_to_copy(station, event.span, source))
