"""Files, arrays, or pandas and xarray objects as gauges that can be asked."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, time
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias, TypedDict, Unpack

from hyeto.errors import InputError
from hyeto.formats.file_part import station_id_from
from hyeto.formats.only_station import only_station
from hyeto.formats.options import ReadOptions
from hyeto.formats.read import read_files, read_in_groups
from hyeto.formats.readers.arrays import from_columns
from hyeto.formats.station_data import StationData
from hyeto.notebook.calls import public, warn
from hyeto.notebook.frames import is_labelled, plain_times, stations_in
from hyeto.rain.overrule import overruled_record
from hyeto.rain.record import MemoryRecord

Time: TypeAlias = datetime | date | str
Source: TypeAlias = "Gauge | str | PathLike[str] | Iterable[Any]"


class ReadingOptions(TypedDict, total=False):
    """The keywords that say how to read a source. They are the commands' options, with underscores.

    Keyword Args:
        station: The id of the source's only station, or the one to pick among several.
        tip_mm: The depth of a tip. It is 0.2 unless the source says otherwise.
        timezone: The zone of times that have none, such as "Europe/Oslo" or "+01:00". The default is UTC.
        date_order: "dmy", "mdy" or "ymd".
        depth_unit: "mm" or "in".
        separation_min: Tips that are further apart belong to different events. The default is 60.
        min_tips: The fewest tips of an event. The default is 2.
        column: The column of the rain, by name or by number from 1.
        time_column: The column of the time, or several with commas between them.
        shape: What a row holds: "tips", "counts", "depths", "running-count", "running-depth", "intervals"
            or "wet-intervals".
        interval_min: The minutes that each row covers.
        stamp: Whether a row's time is the "start" or the "end" of its interval.
        sheet: The sheet of a workbook.
        outages: The path of a list of the times when the gauge was down.
        decimal: "point" or "comma".
        missing: More values that mean no measurement, such as `-99` or `"x -99"`.
        repeated_hour: Whether a time in the hour that autumn repeats is of its "first" or "second" pass.
        clock_jumps: Whether to "keep" or "drop" rows whose clock is years off.
        counter_bits: The size of a counter that wraps around.
        debounce_ms: Tips that are closer than this are one.
        merge: Read files of different gauges as one station.
        approve: The times of events that are to count, whatever their verdict.
        reject: The times of events that are to be left out.
    """

    station: str
    tip_mm: float
    timezone: str
    date_order: str
    depth_unit: str
    separation_min: int
    min_tips: int
    column: str
    time_column: str
    shape: str
    interval_min: int
    stamp: str
    sheet: str
    outages: str | PathLike[str]
    decimal: str
    missing: str | float | Iterable[str | float]
    repeated_hour: str
    clock_jumps: str
    counter_bits: int
    debounce_ms: int
    merge: bool
    approve: Time | Iterable[Time]
    reject: Time | Iterable[Time]


@dataclass(frozen=True, eq=False)
class Gauge:
    """One station's rain, read once to be asked many times. `hyeto.read` makes it."""

    station: str
    data: StationData = field(repr=False)
    paths: tuple[Path, ...] = ()
    approve: tuple[datetime, ...] = ()
    reject: tuple[datetime, ...] = ()

    @cached_property
    def record(self) -> MemoryRecord:
        return overruled_record(self.data.facts(), self.approve, self.reject, datetime.now(UTC))


@public
def read(source: Source, **reading: Unpack[ReadingOptions]) -> Gauge:
    """Read one station's rain once, to ask it many questions.

    Example:
        >>> gauge = hyeto.read("rain.csv", tip_mm=0.1, timezone="Europe/Oslo")
        >>> hyeto.events(gauge), hyeto.idf(gauge)
    """
    found = gauges(source, reading)
    only_station([gauge.data for gauge in found], "the source")
    return found[0]


def gauges(
    source: Source, reading: ReadingOptions, *, quiet: bool = False, network: bool = False
) -> list[Gauge]:
    """In a `network`, each file or column is a gauge of its own."""
    others = reading.copy()
    approve, reject = _times(others.pop("approve", None)), _times(others.pop("reject", None))
    found = _read_all(source, others, network)
    ids = [gauge.station for gauge in found]
    if twice := next((station for station in ids if ids.count(station) > 1), None):
        raise InputError(
            f"two gauges are named {twice}: give a dictionary from each station's id to its source"
        )
    if not quiet:
        warn(text for gauge in found if gauge is not source for text in gauge.data.warnings)
    if not (approve or reject):
        return found
    only_station([gauge.data for gauge in found], "the source")
    return [replace(gauge, approve=gauge.approve + approve, reject=gauge.reject + reject) for gauge in found]


def _times(times: Time | Iterable[Time] | None) -> tuple[datetime, ...]:
    if times is None:
        return ()
    return (
        (utc(times),) if isinstance(times, str) or not isinstance(times, Iterable) else tuple(map(utc, times))
    )


def _read_all(source: Any, reading: ReadingOptions, network: bool) -> list[Gauge]:
    """A dictionary, or a list that holds gauges, Series or the like, has a source for each station."""
    if isinstance(source, Mapping) and not is_labelled(source):
        picked = [name for name in source if reading.get("station") in (None, str(name))]
        if not picked:
            raise InputError(f"the dictionary holds no station {reading.get('station') or 'at all'}")
        return [_named(source[name], str(name), reading) for name in picked]
    if isinstance(source, list | tuple) and any(
        isinstance(item, Gauge) or (network and is_labelled(item)) for item in source
    ):
        return [gauge for item in source for gauge in _read(item, _by_own_name(item) | reading, network)]
    return _read(source, reading, network)


def _by_own_name(source: Any) -> ReadingOptions:
    named = is_labelled(source) and getattr(source, "ndim", 0) == 1 and source.name is not None
    return {"station": station_id_from(str(source.name))} if named else {}


def _named(source: Any, station: str, reading: ReadingOptions) -> Gauge:
    if not isinstance(source, Gauge):
        return _read(source, reading | {"station": station}, network=False)[0]
    [gauge] = _read(source, reading, network=False)
    return replace(
        gauge, station=station, data=replace(gauge.data, station=replace(gauge.data.station, id=station))
    )


def _read(source: Source, reading: ReadingOptions, network: bool) -> list[Gauge]:
    if unknown := [name for name in reading if name not in ReadingOptions.__annotations__]:
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
    given: dict[str, Any] = {name: value for name, value in reading.items() if value is not None}
    if isinstance(source, Gauge):
        if given:
            raise InputError(f"the gauge is already read: give {', '.join(given)} to hyeto.read")
        return [source]
    if "outages" in given:
        if not isinstance(given["outages"], str | PathLike):
            raise InputError("outages is the path of an outage list; give pairs of times as `down`")
        given["outages"] = Path(given["outages"])
    for name, between in {
        "missing": " ",
        "time_column": ",",
        "column": "",
        "station": "",
        "timezone": "",
    }.items():
        if name in given:
            many = between and isinstance(given[name], Iterable) and not isinstance(given[name], str)
            given[name] = between.join(map(str, given[name] if many else [given[name]]))
    options = ReadOptions(**given)
    stations, paths = _stations(source, options, network)
    read_paths = (*paths, *filter(None, [options.outages]))
    return [Gauge(data.station.id, data, read_paths) for data in stations]


def utc(value: Time) -> datetime:
    """As in the commands, a time is UTC unless it has a zone."""
    try:
        parsed = datetime.fromisoformat(value) if isinstance(value, str) else value
        moment = parsed if isinstance(parsed, datetime) else datetime.combine(parsed, time())
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, TypeError, OverflowError):
        raise InputError(
            f"{value!r} is not a time: give a datetime, or such as '2011-07-02T18:24Z'"
        ) from None


def _stations(source: Any, options: ReadOptions, network: bool) -> tuple[list[StationData], Sequence[Path]]:
    if is_labelled(source):
        return stations_in(source, options, network=network), ()
    if hasattr(source, "columns"):
        raise InputError("this kind of table is not read: make it a pandas DataFrame, as with to_pandas()")
    if isinstance(source, str | PathLike):
        source = [source]
    elif not isinstance(source, Iterable):
        raise InputError(
            f"a {type(source).__name__} is no source: give a path, a Series, a DataFrame or a DataArray"
        )
    elif not hasattr(source, "__len__"):
        source = list(source)
    if not len(source):
        raise InputError("the source is empty: give at least one path or time")
    if isinstance(source, list | tuple) and all(isinstance(item, str | PathLike) for item in source):
        paths = [Path(item) for item in source]
        if network:
            return [data for found in read_in_groups(paths, options) for data in found], paths
        return read_files(paths, options), paths
    if isinstance(source, list | tuple) and len(source) == 2 and all(hasattr(x, "__len__") for x in source):
        return [_from_arrays(source[0], source[1], options)], ()
    return [_from_arrays(source, None, options)], ()


def _from_arrays(times: Any, values: Any, options: ReadOptions) -> StationData:
    times, options = plain_times(times, options, as_dates=values is not None)
    return from_columns(times, values, options)
