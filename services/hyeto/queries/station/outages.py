"""A station's outages."""

from dataclasses import dataclass
from datetime import datetime

from hyeto.queries.answer import Answer
from hyeto.rain.minutes import from_minute
from hyeto.rain.record import Record


@dataclass(frozen=True)
class OutageRow:
    """`end_time` is None while the outage lasts."""

    start_time: datetime
    end_time: datetime | None
    cause: str


@dataclass(frozen=True)
class OutagesQuery:
    def run(self, record: Record) -> Answer[OutageRow]:
        return Answer(
            tuple(
                OutageRow(
                    from_minute(outage.span.start_min),
                    None if outage.lasts else from_minute(outage.span.end_min),
                    outage.cause.value,
                )
                for outage in record.outages()
            ),
            warnings=tuple(record.warnings()),
        )
