"""Notices a gauge that sends its statuses less often than its station says, and so seems to be down."""

import numpy as np

from hyeto.rain.minutes import Span, clip, minute_text, total_min
from hyeto.rain.outages import Cause
from hyeto.rain.readings import Kind
from hyeto.rain.record import Record

# This project's choices: the share of the time that is worth a look, and how far to look.
_LOST_SHARE = 0.05
_OUTAGES_READ = 10
_INTERVALS_READ = 1000
_STATUSES_WITHIN = 3


def status_interval_warnings(record: Record) -> list[str]:
    """A true outage holds no statuses. One that holds them is a chain of gaps, each a little too long."""
    if (period := record.period) is None:
        return []
    lost = clip((outage.span for outage in record.outages() if outage.cause == Cause.MISSING_STATUS), period)
    if total_min(lost) < _LOST_SHARE * total_min([period]):
        return []
    station = record.station
    for start, end in sorted(lost, key=lambda span: span.start_min - span.end_min)[:_OUTAGES_READ]:
        within = Span(start, min(end, start + _INTERVALS_READ * station.status_interval_min))
        sent = np.unique(record.readings(within).of_kind(Kind.STATUS).minute)
        if len(sent) > _STATUSES_WITHIN:
            return [
                f"station {station.id} is set to a status every {station.status_interval_min} minutes, but "
                f"sent one every {np.median(np.diff(sent)):g} after {minute_text(start)}. That time is not "
                "observed though its rain counts, which raises design rain: correct its status_interval_min"
            ]
    return []
