"""The rows of the commands inspect, events, outages, pds, design and storm."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, replace
from datetime import UTC, datetime
from enum import StrEnum
from typing import Any, TypeVar, Unpack

from hyeto.errors import InputError
from hyeto.formats.summary import Summary, summarise
from hyeto.notebook.gauge import ReadingOptions, Source, Time, gauges, read, utc
from hyeto.notebook.rows import Rows
from hyeto.queries.answer import Answer, TimeRange
from hyeto.queries.columns import columns_of
from hyeto.queries.regional.site import RegionalQuery, RegionalRow
from hyeto.queries.regional.site import Site as Site
from hyeto.queries.station.design import DEFAULT_RETURN_PERIODS_YEARS, LIMIT_COLUMNS, DesignQuery, DesignRow
from hyeto.queries.station.events import DOUBT_COLUMNS, EventRow, EventsQuery
from hyeto.queries.station.outages import OutageRow, OutagesQuery
from hyeto.queries.station.selection import Selection
from hyeto.queries.station.series import PeakRow, SeriesQuery
from hyeto.queries.storms.storm import Shape, StormQuery
from hyeto.rain.policy import Policy
from hyeto.rain.season import WHOLE_YEAR, Season

_Choice = TypeVar("_Choice", bound=StrEnum)


class Storm(Rows):
    """The rows of a design storm, which `write_rain` takes."""

    step_min: int


def inspect(source: Source, **reading: Unpack[ReadingOptions]) -> Rows:
    """How the source is read, with its period, total, gaps and anything suspect: a row for each station."""
    now = datetime.now(UTC)
    summaries = [summarise(g.data, g.record, now) for g in gauges(source, reading, quiet=True)]
    return Rows((summary.row() for summary in summaries), (field.name for field in fields(Summary)))


def events(
    source: Source,
    *,
    start: Time | None = None,
    end: Time | None = None,
    doubtful: bool = False,
    **reading: Unpack[ReadingOptions],
) -> Rows:
    """The events of every station in the source. One that runs over `start` or `end` is cut there.

    `doubtful=True` gives only the extremes that nobody has decided, and why each counts or not.
    """
    query = events_query(start, end)
    answers = [query.run(gauge.record) for gauge in gauges(source, reading)]
    if not doubtful:
        return _rows(columns_of(EventRow), *answers)
    answers = [replace(each, rows=tuple(row for row in each.rows if row.verdict)) for each in answers]
    return _rows(columns_of(EventRow, also=DOUBT_COLUMNS), *answers)


def outages(source: Source, **reading: Unpack[ReadingOptions]) -> Rows:
    """The times in which the gauge did not observe, with their causes."""
    return _rows(columns_of(OutageRow), OutagesQuery().run(read(source, **reading).record))


def pds(
    source: Source,
    variables: str | Sequence[str] = (),
    *,
    policy: str = "default",
    thresholds: Mapping[str, float] | None = None,
    rate: float | None = None,
    season: tuple[int, int] | None = None,
    down: Iterable[tuple[Time, Time]] = (),
    **reading: Unpack[ReadingOptions],
) -> Rows:
    """The partial duration series, in µm/s or mm; of all 14 variables unless some are named."""
    selection = _selection(thresholds, rate, season)
    query = SeriesQuery(_names(variables), choice(Policy, policy), _periods(down), selection)
    return _rows(columns_of(PeakRow), query.run(read(source, **reading).record))


def design_rain(
    source: "Source | Site",
    variables: str | Sequence[str] = (),
    return_periods: Sequence[float] = DEFAULT_RETURN_PERIODS_YEARS,
    *,
    safety_factor: float = 0.0,
    policy: str = "default",
    thresholds: Mapping[str, float] | None = None,
    rate: float | None = None,
    season: tuple[int, int] | None = None,
    down: Iterable[tuple[Time, Time]] = (),
    intervals: bool = False,
    consistent: bool = False,
    **reading: Unpack[ReadingOptions],
) -> Rows:
    """Design rain in µm/s or mm, from a gauge's own series or from the regional model at a `Site`."""
    common = (_names(variables), tuple(map(float, return_periods)), safety_factor)
    selection = _selection(thresholds, rate, season)
    query = DesignQuery(*common, choice(Policy, policy), _periods(down), selection, intervals, consistent)
    if not isinstance(source, Site):
        answer = query.run(read(source, **reading).record)
        return _rows(columns_of(DesignRow, answer.rows, LIMIT_COLUMNS * intervals), answer)
    if reading or query != DesignQuery(*common):
        raise InputError(
            "a site takes only variables, return periods and a safety factor: leave out the rest"
        )
    return _rows(columns_of(RegionalRow), RegionalQuery(source, *common).run())


def design_storm(
    source: "Source | Site",
    return_period: float,
    duration_min: int,
    step_min: int,
    *,
    kind: str = "chicago",
    asymmetry: float = 0.5,
    safety_factor: float = 0.0,
    climate_factor: float = 1.0,
    area_km2: float | None = None,
    fit_theta: bool = False,
    policy: str = "default",
    rate: float | None = None,
    down: Iterable[tuple[Time, Time]] = (),
    **reading: Unpack[ReadingOptions],
) -> Storm:
    """A Chicago storm or a box rain: the intensity of each step, by the minute of its start."""
    if isinstance(source, Site) and reading:
        raise InputError(f"a site is not read from a file: leave out {', '.join(reading)}")
    query = StormQuery(
        return_period,
        duration_min,
        step_min,
        asymmetry,
        safety_factor,
        climate_factor,
        area_km2,
        choice(Shape, kind),
        fit_theta,
        source if isinstance(source, Site) else None,
        choice(Policy, policy),
        _periods(down),
        rate,
    )
    storm = Storm(columns=("minute", "intensity_um_s"))
    storm.step_min = step_min
    storm.add(query.run(None if isinstance(source, Site) else read(source, **reading).record))
    return storm


def events_query(start: Time | None, end: Time | None) -> EventsQuery:
    return EventsQuery(None if start is None else utc(start), None if end is None else utc(end))


def choice(kind: type[_Choice], value: str) -> _Choice:
    try:
        return kind(value)
    except ValueError:
        raise InputError(f"{value!r} is none of {', '.join(kind)}") from None


def _rows(names: Iterable[str], *answers: Answer[Any]) -> Rows:
    rows = Rows(columns=names)
    for answer in answers:
        rows.add(answer)
    return rows


def _names(variables: str | Sequence[str]) -> tuple[str, ...]:
    return tuple(variables.split(",") if isinstance(variables, str) else variables)


def _periods(down: Iterable[tuple[Time, Time]]) -> tuple[TimeRange, ...]:
    return tuple((utc(start), utc(end)) for start, end in down)


def _selection(
    thresholds: Mapping[str, float] | None, rate: float | None, season: tuple[int, int] | None
) -> Selection:
    return Selection(tuple((thresholds or {}).items()), rate, Season(*season) if season else WHOLE_YEAR)
