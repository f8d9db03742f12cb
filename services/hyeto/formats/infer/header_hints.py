"""What a header and its titles say about the zone and the amounts."""

import re
from dataclasses import dataclass
from datetime import tzinfo

from hyeto.errors import InputError
from hyeto.formats.dates.zones import offset_in, parse_zone, speaks_of_offset, written_zone, zone_named_in
from hyeto.formats.infer import column_names
from hyeto.formats.infer.column_names import Role
from hyeto.formats.infer.column_roles import Roles, label
from hyeto.formats.options import ReadOptions
from hyeto.formats.remarks import Remarks, shown
from hyeto.formats.tables.header import Header

_UNIT_TITLE = re.compile(r"unit|enhe[dt]|einheit|rain|precip|regn|regen|nedb|niederschl", re.IGNORECASE)
_PER_HOUR = re.compile(r"\b(?:mm|in) ?/ ?(?:h|hr|hour|t|time|std)\b", re.IGNORECASE)
_SCALE_TITLE = re.compile(
    r"(?:\b(?:in|i|units?|enhe[dt]|einheit)\W+|[(\[])0[.,]0?1 ?(?:mm|in)", re.IGNORECASE
)


@dataclass(frozen=True)
class Hints:
    """What is said of the amounts, which their values may yet contradict. `units` may be several or none.

    `running` is None if the name does not tell. `sparse` says that an empty cell is a row of another sensor.
    `named_total` is the name that a reading's running total has, and that a day's sum may have too.
    `window_min` is the time that the name says each value is the total of.
    """

    label: str = "the values"
    line: int | None = None
    units: tuple[str, ...] = ()
    counts: bool = False
    running: bool | None = None
    named_total: bool = False
    daily: bool = False
    window_min: int | None = None
    tip_mm: float | None = None
    scale_mm: float | None = None
    stamp: str | None = None
    dates_only: bool = False
    sparse: bool = False


def header_hints(header: Header, roles: Roles, beside: list[str], remarks: Remarks) -> Hints:
    """`beside` is what a column of units holds."""
    time_roles = [column_names.role_of(label(header, at)) for at in roles.time]
    stamp = "start" if Role.START in time_roles else "end" if Role.END in time_roles else None
    titles = [" ".join(cells) for _, cells in header.titles]
    tip_mm = next(filter(None, map(column_names.tip_size_in, [*header.names, *titles])), None)
    if roles.rain is None:
        return Hints(line=header.line, tip_mm=tip_mm)
    name = label(header, roles.rain)
    below = [cells[roles.rain] for cells in header.units if roles.rain < len(cells)]
    told = [title for title in titles if _UNIT_TITLE.search(title) and not column_names.tip_size_in(title)]
    if any(map(column_names.unit_in, [name, *below, *beside])) or column_names.names_counts(name):
        told = []
    per_hour = [match[0] for title in told if (match := _PER_HOUR.search(title))]
    scaled = [title for title in told if _SCALE_TITLE.search(title)]
    if rate := next(
        (unit for unit in (*below, *beside, *per_hour) if column_names.role_of(unit) == Role.RATE), None
    ):
        raise remarks.error(
            header.line,
            f"{shown(name)} is in {shown(rate)}: an intensity is not read, so convert it to a depth a row",
        )
    units = [unit for unit in map(column_names.unit_in, [name, *below, *beside]) if unit]
    counts = column_names.names_counts(name) and (not units or column_names.scale_in(name) is not None)
    if not units and not counts:
        units = [unit for unit in map(column_names.unit_in, told) if unit in column_names.MM_PER]
        units = units or ["in"] * (header.format == "USGS")
    event = header.format == "HOBO" and "event" in name.lower()
    running = True if event or column_names.names_running(name) else None
    if column_names.words(name) == "tips" or "Tot" in below or "00045" in name:
        running = False
    return Hints(
        label=shown(name),
        line=header.line,
        units=() if counts else tuple(dict.fromkeys(units)),
        counts=counts or (event and not units),
        running=running,
        named_total=name.strip().lower() == "total_mm",
        daily=column_names.names_daily(name),
        window_min=column_names.window_in(name),
        tip_mm=tip_mm,
        scale_mm=next(filter(None, map(column_names.scale_in, [name, *below, *scaled])), None),
        stamp=stamp,
        sparse=header.format == "HOBO" and (event or roles.other_channels),
    )


def header_zone(
    header: Header, roles: Roles, options: ReadOptions, remarks: Remarks, *, all_stated: bool
) -> tzinfo | None:
    """The zone of the times that state none: the option's, or else the header's."""
    above = [row[at] for row in (header.names, *header.units) for at in roles.time if at < len(row)]
    titles = [" ".join(cells) for _, cells in header.titles if header.format != "USGS"]
    # A title's own time, such as that of the download, may be in any zone.
    titles = [title for title in titles if not re.search(r"\d:\d\d\S*\s*[A-Z]{3}", title)]
    offsets = [*filter(speaks_of_offset, titles)]
    about_time = [*above, *filter(column_names.tells_zone, titles), *offsets]
    found = (*map(zone_named_in, [*above, *titles]), *map(offset_in, about_time))
    written = next(filter(None, found), None)
    if options.timezone is not None:
        zone = parse_zone(options.timezone)
        if (
            written
            and written.casefold() != options.timezone.casefold()
            and _zone(written) not in (None, zone)
        ):
            remarks.warn(header.line, f"the header says {written}, but --timezone {zone} is used")
        return zone
    stated = _zone(written) if written else None
    in_name = any(map(zone_named_in, above))
    named = [each for each in map(zone_named_in, titles) if each]
    if not (all_stated or in_name) and len(set(map(_zone, named))) > 1:
        listed = " and ".join(dict.fromkeys(named))
        raise remarks.error(header.line, f"the titles name {listed} as zones; give --timezone")
    # Beside an offset, a zone with summer time leaves open which of the two the times follow.
    if stated and not (offsets and stated.utcoffset(None) is None):
        remarks.note(f"the header says {written}, which is read as {stated}; --timezone overrides")
        return stated
    if not all_stated and (written or offsets or any(map(column_names.names_local_time, about_time))):
        raise remarks.error(header.line, "the times are local, in a zone that is not clear; give --timezone")
    return None


def _zone(written: str) -> tzinfo | None:
    try:
        return written_zone(written)
    except InputError:
        return None
