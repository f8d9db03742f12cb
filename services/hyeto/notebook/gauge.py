"""Files, arrays or a pandas series as a gauge that can be asked."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, time
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias, TypedDict, Unpack

from hyeto.errors import InputError
from hyeto.formats.only_station import only_station
from hyeto.formats.options import ReadOptions
from hyeto.formats.read import read_files
from hyeto.formats.readers.arrays import from_columns
from hyeto.formats.station_data import StationData
from hyeto.notebook.rows import warn
from hyeto.rain.overrule import overruled_record
from hyeto.rain.record import MemoryRecord

Time: TypeAlias = datetime | date | str
Source: TypeAlias = "Gauge | str | PathLike[str] | Iterable[Any]"


class ReadingOptions(TypedDict, total=False):
    """The commands' reading options, under the same names.

    `approve` and `reject` are the times of events that are to count, or not, whatever their verdict.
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
    missing: str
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


def read(source: Source, **reading: Unpack[ReadingOptions]) -> Gauge:
    """The one station of a path, several paths, tip times, a pair of times and values, or a pandas series."""
    found = gauges(source, reading)
    only_station([gauge.data for gauge in found], "the source")
    return found[0]


def gauges(source: Source, reading: ReadingOptions, *, quiet: bool = False) -> list[Gauge]:
    others = reading.copy()
    approve, reject = _times(others.pop("approve", None)), _times(others.pop("reject", None))
    found = _read(source, others, quiet)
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


def _read(source: Source, reading: ReadingOptions, quiet: bool) -> list[Gauge]:
    if isinstance(source, Gauge):
        if reading:
            raise InputError(f"the gauge is already read: give {', '.join(reading)} to hyeto.read")
        return [source]
    if unknown := [name for name in reading if name not in ReadingOptions.__annotations__]:
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
    given: dict[str, Any] = {name: value for name, value in reading.items() if value is not None}
    if "outages" in given:
        if not isinstance(given["outages"], str | PathLike):
            raise InputError("outages is the path of an outage list; give pairs of times as `down`")
        given["outages"] = Path(given["outages"])
    options = ReadOptions(**given)
    stations, paths = _stations(source, options)
    if not quiet:
        warn(text for data in stations for text in data.warnings)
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


def _stations(source: Any, options: ReadOptions) -> tuple[list[StationData], Sequence[Path]]:
    if hasattr(source, "columns"):
        raise InputError(
            "a table has many columns: give one as a series, as in frame.set_index('time')['rain']"
        )
    if hasattr(source, "to_numpy") and hasattr(source, "index"):
        return [_from_series(source, options)], ()
    if isinstance(source, str | PathLike):
        source = [source]
    elif not isinstance(source, Iterable):
        raise InputError(f"a {type(source).__name__} is no source: give paths, arrays or a series")
    elif not hasattr(source, "__len__"):
        source = list(source)
    if not len(source):
        raise InputError("the source is empty: give at least one path or time")
    if isinstance(source, list | tuple) and all(isinstance(item, str | PathLike) for item in source):
        paths = [Path(item) for item in source]
        return read_files(paths, options), paths
    if isinstance(source, list | tuple) and len(source) == 2 and all(hasattr(x, "__len__") for x in source):
        return [_from_arrays(source[0], source[1], options)], ()
    return [_from_arrays(source, None, options)], ()


def _from_series(series: Any, options: ReadOptions) -> StationData:
    """Its values may be the times of tips; or else its index holds the times."""
    if series.dtype.kind == "M":
        return _from_arrays(series, None, options)
    if series.index.dtype.kind in "iuf":
        raise InputError("the series has numbers for an index: give it the times, as with set_index")
    return _from_arrays(series.index, series, options)


def _from_arrays(times: Any, values: Any, options: ReadOptions) -> StationData:
    if options.timezone is None and getattr(getattr(times, "dtype", None), "tz", None):
        # Otherwise pandas makes an object of each time that has a zone.
        times, options = times.to_numpy("datetime64[us]"), replace(options, timezone="UTC")
    return from_columns(times, values, options)
