"""People's decisions about events. None is ever changed or deleted."""

from datetime import datetime

from sqlalchemy import Connection, insert, select

from hyeto.rain.event import Decision, Event, Review
from hyeto.rain.minutes import Span, to_us
from hyeto.store.encoding import decode_review
from hyeto.store.schema import reviews


def add_review(
    connection: Connection, station: str, event: Event, decision: Decision, who: str, why: str, time: datetime
) -> None:
    about = {"station": station, **event.span._asdict(), "fingerprint": event.fingerprint}
    connection.execute(
        insert(reviews),
        {
            **about,
            "decision": decision.value,
            "who": who,
            "time_us": to_us(time),
            "why": why,
            "source": "",
            "undoes": 0,
        },
    )


def load_reviews(connection: Connection, station: str, within: Span) -> list[Review]:
    statement = select(
        *(column for column in reviews.c if column.name not in ("station", "source", "undoes", "rain"))
    ).where(
        reviews.c.station == station,
        reviews.c.end_min > within.start_min,
        reviews.c.start_min < within.end_min,
    )
    return [decode_review(*row) for row in connection.execute(statement)]
