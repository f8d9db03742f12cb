"""Changes of a station's settings, each of which rebuilds it."""

from dataclasses import replace
from datetime import datetime

from hyeto.rain.minutes import Span, from_minute, to_minute
from hyeto.rain.station import Station
from hyeto.store.stations import load_summary, save_station
from hyeto.store.writer import Writer


def change_settings(writer: Writer, old: Station, new: Station) -> None:
    if new.separation_min != old.separation_min:
        writer.postponed_min[new.id] = new.separation_min - old.separation_min
    save_station(writer.connection, new)
    writer.rebuild(new)


def retire(
    writer: Writer, station_id: str, end: datetime | None, now: datetime
) -> tuple[Station, Span | None]:
    """End its operation, by default with its data, so that no later time counts. Also gives its extent."""
    summary = load_summary(writer.connection, station_id, lock=True)
    old = summary.station
    if end is None:
        ends_min = (to_minute(now), old.operation.end_min, *(summary.extent or ())[1:])
        end = from_minute(max(min(ends_min), old.operation.start_min + 1))
    new = replace(old, end_time=end)
    if new != old:
        change_settings(writer, old, new)
    return new, summary.extent
