"""A file's rain beside that which its station already has on a server."""

from typing import TYPE_CHECKING

from hyeto.errors import ConflictError, ForbiddenError
from hyeto.formats.loading import record_of
from hyeto.formats.station_data import StationData
from hyeto.queries.station.overlap import Overlap, overlap
from hyeto.queries.station.recent_rain import RecentRain
from hyeto.rain.loads import LoadNotice
from hyeto.rain.minutes import Span, from_minute
from hyeto.rain.station import Station

if TYPE_CHECKING:
    from hyeto.rpc.client.connection import Connection


def stored_overlap(stats: "Connection", data: StationData, stored: Station) -> Overlap | None:
    from hyeto.rpc.client.station_states import recent_rain

    def stored_rain(span: Span, step_min: int) -> RecentRain:
        return recent_rain(stats, stored.id, from_minute(span.start_min), from_minute(span.end_min), step_min)

    return overlap(record_of(data, stored), stored_rain)


def check_stored_gauge(stats: "Connection", own: LoadNotice, data: StationData, stored: Station) -> None:
    """Refuse a table whose rain is plainly not the station's. Messages name their station themselves."""
    from hyeto.rpc.client.loads import record_load

    if all(file.format == "JSON lines" for file in data.description):
        return
    try:
        both = stored_overlap(stats, data, stored)
    except ForbiddenError:  # a token that may only send
        return
    if both and both.plainly_differs and record_load(stats, own, validate_only=True).id == own.load.id:
        raise ConflictError(
            f"{data.description[0].file} seems to be of another gauge than station {stored.id}: "
            f"in {both.span} it has {both.file_mm:,.1f} mm and the station {both.stored_mm:,.1f} mm, "
            f"and each lacks {both.lacking_mm:,.1f} mm or more of the other's rain. Check --timezone, "
            "name another station with --station, or add --merge to send it all the same"
        )
