"""The rain that a replacement takes from its source, and the copies that their source no longer gives.

A write recomputes only its own station, so a copy is compared with its source on asking.
"""

from collections.abc import Sequence
from typing import NamedTuple

from hyeto.errors import RefusalError
from hyeto.rain.event import APPROVED, Event, depth_of
from hyeto.rain.minutes import ALL_TIME, Span, clip, hull, minute_text, subtract
from hyeto.rain.policy import Policy, counts
from hyeto.rain.record import Record
from hyeto.rain.reviews import replacement
from hyeto.rain.station import Station

_LEAST_SHARE = 0.5  # of the source's rain that a replacement must take; this project's choice

# The station and start of each replacement on the way here. Two stations can have copied each other.
_Path = tuple[tuple[str, int], ...]


class Outdated(NamedTuple):
    """A replacement in force that would now take other rain, or be refused."""

    event: Event
    reason: str


def rain_to_copy(station: Station, span: Span, source: Record, path: _Path = ()) -> Event | None:
    """What takes the place of the station's event over a span; None if the source was dry."""
    name = source.station.id
    if source.station.simulated and not station.simulated:
        raise RefusalError(f"the rain of station {name} is simulated, and replaces none")
    observed = subtract(filter(None, [source.period]), clip((o.span for o in source.outages()), span))
    if unobserved := subtract([span], observed):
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
                f"station {name}'s event of {event.span} is rejected or looks false: "
                "approve it, or choose another source"
            )
    if stale := outdated_replacements(source, span, (*path, (station.id, span.start_min))):
        raise RefusalError(
            f"station {name}'s event of {stale[0].event.span} is itself an outdated replacement: "
            "decide it again, or choose another source"
        )
    rain = replacement(span, events)
    inside_mm = rain.depth_mm if rain else 0
    whole_mm = sum(depth_of(event.intensities_um_s) for event in events)
    # A gauge that is half blocked sees a few minutes of a long rain, and those minutes would understate it.
    if inside_mm < _LEAST_SHARE * whole_mm:
        raise RefusalError(
            f"station {name} had {whole_mm:.1f} mm from {hull(event.span for event in events)}, but only "
            f"{inside_mm:.1f} mm of it within the event: reject it, and if its gauge missed that rain, "
            "enter an outage over that time, which `hyeto series` fills"
        )
    return rain


def outdated_replacements(record: Record, within: Span = ALL_TIME, path: _Path = ()) -> list[Outdated]:
    """Those that overlap a span, in order."""
    station = record.station
    return [
        Outdated(event, reason)
        for event, source in record.replacements(within)
        if (station.id, event.start_min) not in path and (reason := _change(station, event, source, path))
    ]


def replacement_warnings(record: Record, used: Sequence[Span] = (ALL_TIME,)) -> list[str]:
    """Of those in the time whose rain an answer uses."""
    found = outdated_replacements(record, hull(used))
    if not (outdated := [each for each in found if clip(used, each.event.span)]):
        return []
    station, (event, reason) = record.station.id, outdated[0]
    return [
        f"outdated replacements, which count as they were copied: {len(outdated):,}. Decide them again "
        f"with `hyeto review --station {station}`. The first is at {minute_text(event.start_min)}: {reason}"
    ]


def _change(station: Station, event: Event, source: Record, path: _Path) -> str:
    try:
        rain = rain_to_copy(station, event.span, source, path)
    except RefusalError as refusal:
        return str(refusal)
    # A dry source leaves the measured rain on view, as if it were rejected.
    copy = event if event.status == APPROVED else None
    if (copy and copy.fingerprint) == (rain and rain.fingerprint):
        return ""
    copied_mm, now_mm = (f"{each.depth_mm if each else 0:.1f} mm" for each in (copy, rain))
    now = f"has {now_mm}" if now_mm != copied_mm else "has other intensities"
    return f"{copied_mm} was copied from station {source.station.id}, which now {now}"
