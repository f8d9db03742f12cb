"""Rain as even steps or as a file for a model, and the report."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from os import PathLike
from pathlib import Path
from typing import Unpack

from hyeto.errors import InputError
from hyeto.formats.exports.even import HEADER, even_rows
from hyeto.formats.exports.events import events_rain, lone_rain_warnings, uncounted_rain_warnings
from hyeto.formats.exports.rain import Rain, RainFormat, even_steps, grid_from, rain_file, storm_rain
from hyeto.notebook.asking import Down, SiteOptions, Variables, prepared, split_arguments
from hyeto.notebook.calls import in_keywords, public, warn
from hyeto.notebook.gauge import ReadingOptions, Source, Time, gauges, utc
from hyeto.notebook.rows import ModelRain, Rows, Storm
from hyeto.queries.columns import DEPTH_UNITS, conversion
from hyeto.queries.frames import TIME_DTYPE
from hyeto.queries.option_values import value_of
from hyeto.queries.regional.site import Site
from hyeto.queries.station.design import DesignQuery
from hyeto.queries.station.events import EventsQuery
from hyeto.queries.station.outages import OutagesQuery
from hyeto.whole_file import check_not_read, write_whole


@public
def steps(
    source: "Source | ModelRain",
    step_min: int | None = None,
    *,
    start: Time | None = None,
    end: Time | None = None,
    unit: str = "mm",
    **reading: Unpack[ReadingOptions],
) -> Rows:
    """The events' depth in even steps, by the end of each step. It is None in an outage.

    Args:
        source: A source, or the result of `model_series`.
        step_min: A step's length in minutes. The default is the finest that the rain has.
        unit: "mm", or "inches".

    Example:
        >>> hyeto.steps("rain.csv", 10).to_pandas().set_index("end_time")["depth_mm"]
    """
    shown, factor = conversion("mm", DEPTH_UNITS.get(unit, unit))
    rains, _, doubts = _rains(source, start, end, reading)
    stations, warnings = even_steps(rains, grid_from(step_min, _utc(start)))
    names = (*HEADER[:2], f"depth_{shown}")
    cells = ((station, time, mm and mm * factor) for one in stations for station, time, mm in even_rows(one))  # type: ignore[operator]
    rows = Rows((dict(zip(names, row, strict=True)) for row in cells), names)
    rows._dtypes = dict(zip(names, ("object", TIME_DTYPE, "float64"), strict=True))
    rows.warnings = in_keywords([*doubts, *warnings])
    warn(warnings)
    return rows


@public
def write_rain(
    source: "Source | Storm | ModelRain",
    path: str | PathLike[str],
    format: str | None = None,
    *,
    step_min: int | None = None,
    start: Time | None = None,
    end: Time | None = None,
    **reading: Unpack[ReadingOptions],
) -> list[str]:
    """Write rain for a model, whole or not at all. Returns notes on how the model must read the file.

    Args:
        source: A source, or the result of `design_storm`, `profile` or `model_series`.
        path: The file to write.
        format: "km2", "swmm", "dfs0", "steps-csv" or "steps-xlsx". By default the path's suffix decides.
        step_min: A step's length in minutes.
        start: Only the rain after this time. For a storm, it is the time at which the storm starts.

    Example:
        >>> hyeto.write_rain("rain.csv", "rain.dat", step_min=5)
    """
    path = Path(path)
    if format is None:
        format = next((one for one in RainFormat if one.suffix == path.suffix.lower()), None)
    if format is None:
        raise InputError(f"the suffix of {path} names no format: give one of {', '.join(RainFormat)}")
    if isinstance(source, Storm):
        if reading or step_min is not None or end is not None:
            raise InputError("a storm has its own steps and length: give only its start")
        rains, grid = [storm_rain(source._intensities_um_s(), source.step_min, _utc(start))], None
    else:
        rains, read_paths, _ = _rains(source, start, end, reading)
        check_not_read(path, read_paths)
        grid = grid_from(step_min, _utc(start))
    file = rain_file(rains, value_of(RainFormat, format), grid, path.name)
    warn(file.warnings)
    write_whole(path, file.chunks)
    return list(file.notes)


@public
def write_report(
    source: "Source | Site",
    path: str | PathLike[str],
    variables: Variables = (),
    return_periods: Sequence[float] = (1, 2, 5, 10, 100),
    *,
    safety_factor: float = 0.0,
    policy: str = "default",
    thresholds: Mapping[str, float] | None = None,
    rate: float | None = None,
    season: tuple[int, int] | None = None,
    down: Down = (),
    consistent: bool = False,
    **options: Unpack[SiteOptions],
) -> Path:
    """Write one HTML page with design rain, its plots and its basis. Returns the page's path.

    Args:
        source: A source, or a `Site` for the regional model.
        path: The file to write, whose name ends in .html.

    Example:
        >>> hyeto.write_report("rain.csv", "report.html", [10, 60, "6h"])
    """
    source, keywords = split_arguments(locals())
    from hyeto.report.contents import Contents, local_contents
    from hyeto.report.page import report_page

    path = Path(keywords.pop("path"))
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: the report is HTML, so its name must end in .html")
    query, found = prepared(source, "design", keywords)
    if found:
        [gauge] = found
        check_not_read(path, gauge.paths)
        local = local_contents(query, lambda asked: asked.run(gauge.record))
        contents, answer, title = Contents(query, local=local), local.design, f"Station {gauge.station}"
    else:
        answer, title = query.run(), f"{query.site.region}, {query.site.annual_mm:g} mm a year"
        asked = DesignQuery(query.variables, query.return_periods_years, query.safety_factor)
        contents = Contents(asked, regional=answer)
    warn([*answer.warnings, *(f"refused: {refusal}" for refusal in answer.refusals)])
    write_whole(path, [report_page(contents, title, datetime.now(UTC)).encode()])
    return path


def _utc(time: Time | None) -> datetime | None:
    return None if time is None else utc(time)


def _rains(
    source: "Source | ModelRain", start: Time | None, end: Time | None, reading: ReadingOptions
) -> tuple[list[Rain], Sequence[Path], list[str]]:
    """Each station's rain, the files that it is from, and the warnings."""
    if isinstance(source, ModelRain):
        if reading or start is not None or end is not None:
            raise InputError(
                "the series is already made: give its start, end and reading to hyeto.model_series"
            )
        made = source._series
        return (
            [Rain(made.station, made.events, made.period, made.unobserved)],
            source.paths,
            [*source.warnings],
        )
    query, found = EventsQuery(_utc(start), _utc(end)), gauges(source, reading)
    rains, warnings = [], []
    for gauge in found:
        rows = query.run(gauge.record).rows
        warnings += [*gauge.record.warnings(), *lone_rain_warnings(gauge.record, query)]
        warnings += uncounted_rain_warnings(rows)
        rains.append(events_rain(gauge.station, rows, OutagesQuery().run(gauge.record).rows))
    warn(warnings)
    return rains, [path for gauge in found for path in gauge.paths], warnings
