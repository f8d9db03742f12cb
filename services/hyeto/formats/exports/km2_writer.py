"""Events to KM2, in the columns of the files that the Danish Meteorological Institute issues."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from hyeto.errors import LimitError
from hyeto.rain.event import APPROVED, FLAG_ORDER, Event
from hyeto.rain.minutes import from_minute

_PER_LINE = 10
FIELD_COLUMNS = 7  # of one intensity
_MAX_DURATION_MIN = 99_999
_MAX_DEPTH_MM = 99_999.9


def km2_text(station_id: str, events: Iterable[Event]) -> str:
    station = km2_station(station_id)
    return "".join(
        f"{line}\n"
        for event in map(_in_whole_steps, events)
        for line in (_header(station, event), *_intensities(event))
    )


def km2_station(station_id: str) -> str:
    """What stands for a station in KM2's few columns: its id if that fits, else its first number, else 0."""
    if len(station_id) <= 6 and station_id.isascii():
        return station_id
    number = re.search(r"(?<![0-9])[0-9]{1,5}(?![0-9])", station_id)
    return number[0] if number else "0"


def _in_whole_steps(event: Event) -> Event:
    """KM2 gives one value a step, so an event that was cut within a step is written by the minute."""
    step_min, values = event.resolution_min, event.intensities_um_s
    if step_min == 1 or np.array_equal(np.repeat(values[::step_min], step_min), values):
        return event
    return replace(event, resolution_min=1)


def _header(station: str, event: Event) -> str:
    if event.duration_min > _MAX_DURATION_MIN or event.depth_mm > _MAX_DEPTH_MM:
        raise LimitError(
            f"the event of {event.span}, with {event.depth_mm:g} mm, is too large for KM2's columns; "
            "use another format, or ask for a shorter period"
        )
    flags = "".join(flag for flag in event.flags if flag in FLAG_ORDER)  # the format has no others
    if event.status == APPROVED and (event.review is not None or not event.imported):
        flags = flags.replace("e", "")
    return (
        f"{event.rain_type} {from_minute(event.start_min):%Y%m%d %H%M}{station:>7}{event.duration_min:6d}"
        f"{event.resolution_min:3d}{event.depth_mm:7.1f} {event.status}"
        f"{flags.replace('s', ''):<4}{'s' if 's' in flags else ' '}"
    )


def _intensities(event: Event) -> list[str]:
    values = event.intensities_um_s[:: event.resolution_min].tolist()
    fields = ("%7.3f" * len(values)) % tuple(values)
    if len(fields) > FIELD_COLUMNS * len(values):
        fields = "".join(_narrowed(value, event) for value in values)
    return [
        " " + fields[at : at + FIELD_COLUMNS * _PER_LINE]
        for at in range(0, len(fields), FIELD_COLUMNS * _PER_LINE)
    ]


def _narrowed(value: float, event: Event) -> str:
    """From 1,000 µm/s, which only a faulty gauge or a rarely read counter gives, decimals make way."""
    for decimals in (3, 2, 1, 0):
        if len(field := f"{value:#{FIELD_COLUMNS}.{decimals}f}") == FIELD_COLUMNS:
            return field
    raise LimitError(f"the event of {event.span} has {value:g} µm/s, too much for KM2; use another format")
