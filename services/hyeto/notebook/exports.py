"""A gauge's events as even steps, and events or a storm as a file for a model."""

from os import PathLike
from pathlib import Path
from typing import Unpack

from hyeto.errors import InputError
from hyeto.formats.exports.even import HEADER, even_rows
from hyeto.formats.exports.events import events_rain, lone_rain_warnings, uncounted_rain_warnings
from hyeto.formats.exports.rain import Rain, RainFormat, even_steps, grid_from, rain_file, storm_rain
from hyeto.notebook.answers import Storm, choice, events_query
from hyeto.notebook.gauge import Gauge, ReadingOptions, Source, Time, gauges, utc
from hyeto.notebook.rows import Rows, warn
from hyeto.queries.station.events import EventsQuery
from hyeto.queries.station.outages import OutagesQuery
from hyeto.whole_file import check_not_read, write_whole


def steps(
    source: Source,
    step_min: int | None = None,
    *,
    start: Time | None = None,
    end: Time | None = None,
    **reading: Unpack[ReadingOptions],
) -> Rows:
    """The events' depth in even steps, by the end of each. It is None in an outage."""
    query = events_query(start, end)
    found = gauges(source, reading)
    rains = [_rain(gauge, query) for gauge in found]
    stations, warnings = even_steps(rains, grid_from(step_min, query.start))
    rows = Rows((dict(zip(HEADER, row, strict=True)) for one in stations for row in even_rows(one)), HEADER)
    rows.warnings = (*(text for gauge in found for text in gauge.record.warnings()), *warnings)
    warn(warnings)
    return rows


def write_rain(
    source: "Source | Storm",
    path: str | PathLike[str],
    format: str | None = None,
    *,
    step_min: int | None = None,
    start: Time | None = None,
    end: Time | None = None,
    **reading: Unpack[ReadingOptions],
) -> list[str]:
    """Write the events, or a storm from `start`, whole or not at all. Returns how a model must read the file.

    The format is km2, swmm, dfs0, steps-csv or steps-xlsx; by default the one that the path's suffix names.
    """
    path = Path(path)
    if format is None:
        format = next((one for one in RainFormat if one.suffix == path.suffix.lower()), None)
    if format is None:
        raise InputError(f"the suffix of {path} names no format: give one of {', '.join(RainFormat)}")
    if isinstance(source, Storm):
        if reading or step_min is not None or end is not None:
            raise InputError("a storm has its own steps and length: give only its start")
        intensities = [row["intensity_um_s"] for row in source]
        rains, grid = [storm_rain(intensities, source.step_min, None if start is None else utc(start))], None
    else:
        query, found = events_query(start, end), gauges(source, reading)
        check_not_read(path, found[0].paths)
        rains, grid = [_rain(gauge, query) for gauge in found], grid_from(step_min, query.start)
    file = rain_file(rains, choice(RainFormat, format), grid, path.name)
    warn(file.warnings)
    write_whole(path, file.chunks)
    return list(file.notes)


def _rain(gauge: Gauge, query: EventsQuery) -> Rain:
    warn([*gauge.record.warnings(), *lone_rain_warnings(gauge.record, query)])
    rows = query.run(gauge.record).rows
    warn(uncounted_rain_warnings(rows))
    return events_rain(gauge.station, rows, OutagesQuery().run(gauge.record).rows)
