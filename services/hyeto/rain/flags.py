"""The flags of an event. To add one, write a function that gives its times, and list it in `FLAGS`."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from hyeto.rain.facts import Facts
from hyeto.rain.minutes import Span
from hyeto.rain.outages import Cause, Outage
from hyeto.rain.readings import Kind


class Flag(NamedTuple):
    """An event that is made of readings gets the flag if it overlaps one of the `times`.

    They are found from the station's facts and the outages that its statuses report. The store passes only
    the facts around the event, so they must not depend on anything further away.
    """

    meaning: str
    times: Callable[[Facts, Sequence[Outage]], Iterable[Span]] | None = None


def _deviant_days(facts: Facts, _outages: Sequence[Outage]) -> Iterable[Span]:
    return facts.deviant


def _faults(_facts: Facts, outages: Sequence[Outage]) -> Iterable[Span]:
    return (outage.span for outage in outages if outage.cause in (Cause.FAULT, Cause.MISSING_STATUS))


def _heater_on(facts: Facts, _outages: Sequence[Outage]) -> Iterable[Span]:
    ends = facts.readings.minute[facts.readings.heater & facts.readings.are(Kind.STATUS)]
    return (Span(end - facts.station.status_interval_min, end) for end in ends.tolist())


FLAGS = {
    "e": Flag("extreme"),  # set by `build_events`
    "d": Flag("unlike neighbours", _deviant_days),
    "t": Flag("technical fault", _faults),
    "a": Flag("cut short"),  # set by `Event.cut_to`
    "s": Flag("heater on", _heater_on),
}
