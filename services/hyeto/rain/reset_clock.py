"""Readings from a clock that was reset: a brief run of them, years before the station's other data.

The rule looks only at the stored times, so the order of arrival does not matter. Its numbers are this
project's choice.
"""

from collections.abc import Callable
from typing import NamedTuple

from hyeto.rain.minutes import ALL_TIME, DAY_MIN, Span, minute_text
from hyeto.rain.station import Station

BRIEF_MIN = 7 * DAY_MIN
# How far before all else the readings of one minute must lie, and those of a longer run.
LONE_GAP_MIN = 366 * DAY_MIN
RUN_GAP_MIN = 3 * LONE_GAP_MIN


class TrustedTime(NamedTuple):
    """Readings up to the minute `after_min` are set aside. None after `settled_min` can change that."""

    after_min: int = ALL_TIME.start_min
    settled_min: int = ALL_TIME.end_min


def trust(station: Station, heard_in: Callable[[Span], Span | None], vouched: Span | None) -> TrustedTime:
    """`heard_in` gives the first to the last reading within a span.

    `vouched` is the extent of the archive and the covered periods, from whose start all is trusted. A station
    that states its start needs no rule, since nothing before that counts.
    """
    after_min = ALL_TIME.start_min
    if station.start_time is not None:
        return TrustedTime(after_min, after_min)
    rest = heard_in(ALL_TIME)
    while rest is not None:
        run = heard_in(Span(rest.start_min, rest.start_min + BRIEF_MIN)) or rest
        rest = heard_in(Span(run.end_min, ALL_TIME.end_min))
        later = [span for span in (rest, vouched) if span]
        if not later:
            break
        start, end = min(span.start_min for span in later), max(span.end_min for span in later)
        if start - run.end_min <= LONE_GAP_MIN:
            # Later readings can only narrow this gap, and the data is already longer than any earlier run.
            settled = end - min(start, run.end_min) > BRIEF_MIN
            return TrustedTime(after_min, run.start_min) if settled else TrustedTime(after_min)
        length = run.end_min - run.start_min
        if (length == 1 or start - run.end_min > RUN_GAP_MIN) and end - start >= length:
            after_min = run.end_min
    return TrustedTime(after_min)


def reset_clock_warning(set_aside: Span) -> str:
    first, last = minute_text(set_aside.start_min + 1), minute_text(set_aside.end_min)
    return (
        f"the readings dated {first if first == last else f'{first} to {last}'} are set aside: they lie "
        "years before the station's other data, as from a clock that was reset. If their dates are right, "
        "give the station a start time"
    )
