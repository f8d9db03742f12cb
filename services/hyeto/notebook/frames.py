"""pandas and xarray objects as stations' data. They are told by their attributes, so neither is imported."""

from collections.abc import Mapping
from dataclasses import replace
from tempfile import TemporaryFile
from typing import Any

import numpy as np

from hyeto.errors import InputError
from hyeto.formats.file_part import station_id_from
from hyeto.formats.infer import column_names
from hyeto.formats.infer.column_names import Role, role_of
from hyeto.formats.infer.header_hints import Hints
from hyeto.formats.options import ReadOptions
from hyeto.formats.read import read_open_table
from hyeto.formats.readers.arrays import from_columns, without_missing
from hyeto.formats.remarks import shown
from hyeto.formats.station_data import StationData
from hyeto.notebook.units import COUNT, as_depths, without_fill
from hyeto.rain.arrays import Floats


def is_labelled(source: object) -> bool:
    """Whether it is a Series, a DataFrame, a DataArray or a Dataset."""
    return hasattr(source, "attrs") and (hasattr(source, "index") or hasattr(source, "dims"))


def stations_in(source: Any, options: ReadOptions, *, network: bool = False) -> list[StationData]:
    """In a `network`, each column of a DataFrame with no station column is a gauge."""
    if hasattr(type(source), "data_vars"):
        source, options = _variable_of(source, options.column), replace(options, column=None)
    if hasattr(type(source), "dims"):
        return _from_data_array(source, options)
    if source.ndim == 1 and source.index.nlevels == 1:
        return [_from_series(source, source.name, source.attrs, options)]
    return _from_frame(
        source if source.ndim == 2 else source.to_frame(source.name or "rain"), options, network
    )


def plain_times(times: Any, options: ReadOptions, *, as_dates: bool) -> tuple[Any, ReadOptions]:
    """pandas' times as numpy's. With `as_dates`, times that are all midnights are dates, as in a file."""
    if hasattr(times, "to_timestamp") and hasattr(times, "start_time"):
        times, options = times.start_time, replace(options, stamp=options.stamp or "start")
    if getattr(getattr(times, "dtype", None), "kind", "") != "M":
        return times, options
    zone = getattr(times.dtype, "tz", None)
    name = getattr(zone, "key", None) or getattr(zone, "zone", None) or str(zone)
    if as_dates and len(times) > 1 and (zone is None or options.timezone in (None, name)):
        local = np.asarray(times if zone is None else getattr(times, "dt", times).tz_localize(None))
        days = local.astype("datetime64[D]")
        if (days == local).all() and "(" not in name:
            return days, options if zone is None else replace(options, timezone=name)
    if zone is None:
        return np.asarray(times), options
    # A time's own zone holds, as its offset does in a file.
    return times.to_numpy("datetime64[us]"), replace(options, timezone="UTC")


def _from_series(series: Any, name: object, attrs: Mapping[Any, Any], options: ReadOptions) -> StationData:
    """Its values may be the times of tips; or else its index holds the times."""
    if series.dtype.kind == "M":
        times, options = plain_times(series, options, as_dates=False)
        return from_columns(times, None, options)
    if series.index.dtype.kind in "iuf":
        raise InputError("the series has numbers for an index: give it the times, as with set_index")
    times, options = plain_times(series.index, options, as_dates=True)
    hints = _hints(name if isinstance(name, str) else "")
    values, unit, options = _depths(series, attrs, np.asarray(times), options)
    if unit:
        hints = replace(hints, units=() if unit == COUNT else (unit,), counts=unit == COUNT, scale_mm=None)
    elif isinstance(name, str) and role_of(name) == Role.RATE and options.depth_unit is None:
        raise InputError(
            f"{shown(name)} is named as an intensity: state its unit, as in series.attrs['units'] = 'mm/h'"
        )
    return from_columns(times, values, options, hints)


def _hints(name: str) -> Hints:
    """What a name says, as in a file's header."""
    unit = column_names.unit_in(name)
    counts = column_names.names_counts(name) and not unit
    running = True if column_names.names_running(name) else None
    return Hints(
        shown(name) if name else "the column of values",
        units=(unit,) if unit else (),
        counts=counts,
        running=False if column_names.words(name) == "tips" else running,
        daily=column_names.names_daily(name),
        window_min=column_names.window_in(name),
        scale_mm=column_names.scale_in(name),
    )


def _depths(
    series: Any, attrs: Mapping[Any, Any], times: np.ndarray, options: ReadOptions
) -> tuple[Floats, str | None, ReadOptions]:
    try:
        values = series.to_numpy(dtype=np.float64, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"the series: the values must be numbers: {error}") from None
    values = without_fill(values, attrs)
    if series.dtype.kind == "f" and series.dtype.itemsize < 8:
        # So that 0.2 is not 0.20000000298.
        unique, which = np.unique(values.astype(np.float32), return_inverse=True)
        values = unique.astype(str).astype(np.float64)[which]
    if not (units := _units(attrs, series.name)):
        return values, None, options
    values, unit, of_intervals = as_depths(without_missing(values, options), units, times, options)
    return values, unit, replace(options, shape=options.shape or "intervals") if of_intervals else options


def _units(attrs: Mapping[Any, Any], column: object) -> str:
    units = attrs.get("units", attrs.get("unit"))
    return str((units.get(column) if isinstance(units, Mapping) else units) or "").strip()


def _from_frame(frame: Any, options: ReadOptions, network: bool) -> list[StationData]:
    attrs = frame.attrs
    if frame.empty:
        raise InputError("the DataFrame is empty")
    if frame.columns.nlevels > 1 or not frame.columns.is_unique:
        raise InputError("the DataFrame's columns must each have one name of their own: pick or rename them")
    if frame.index.nlevels == 1 and frame.index.name is None and frame.index.dtype.kind not in "iuf":
        frame = frame.rename_axis("time")
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = (frame.reset_index(named) if named else frame).reset_index(drop=True)
    times = [name for name in frame.columns if _holds_times(frame[name])]
    others = [name for name in frame.columns if name not in times]
    if len(times) == 1 and all(frame[name].dtype.kind in "iuf" for name in others):
        by_time, roles = frame.set_index(times[0]), {role_of(str(name)) for name in others}
        picked = [name for name in others if str(name) == options.column]
        if network and options.column is None and len(others) > 1 and Role.STATION not in roles:
            return _each_column(by_time, attrs, options)
        if len(others) == 1 and (
            picked or (options.column is None and roles <= {Role.RAIN, Role.RATE, Role.UNKNOWN})
        ):
            return [_from_series(by_time[others[0]], others[0], attrs, options)]
    return _as_file(frame, times, attrs, options)


def _holds_times(column: Any) -> bool:
    return column.dtype.kind == "M" or str(column.dtype).startswith("period")


def _each_column(frame: Any, attrs: Mapping[Any, Any], options: ReadOptions) -> list[StationData]:
    """The columns are named by their stations, and `station` picks one."""
    ids = {station_id_from(str(name)): name for name in frame.columns}
    if len(ids) < len(frame.columns):
        raise InputError("two of the gauges have the same station id: rename them")
    if options.station is not None and options.station not in ids:
        raise InputError(f"there is no station {shown(options.station)}, only {', '.join(list(ids)[:20])}")
    return [
        _from_series(frame[name], None, attrs, replace(options, station=station))
        for station, name in ids.items()
        if options.station in (None, station)
    ]


def _as_file(
    frame: Any, times: list[Any], attrs: Mapping[Any, Any], options: ReadOptions
) -> list[StationData]:
    """The reader of files can tell stations, marks and other sensors from the rain, so it does."""
    frame = frame.copy()
    if len(times) == 1:
        index = frame.set_index(times[0]).index
        plain, options = plain_times(index, options, as_dates=len(frame.columns) > 1)
        frame[times[0]] = plain
        if not column_names.names_time(str(times[0])) and options.time_column is None:
            options = replace(options, time_column=str(list(frame.columns).index(times[0]) + 1))
    rain = [name for name in frame.columns if str(name) == options.column] or [
        name for name in frame.columns if name not in times and role_of(str(name)) in (Role.RAIN, Role.RATE)
    ]
    if len(rain) == 1 and _units(attrs, rain[0]):
        steps = frame[times[0]].to_numpy() if times else np.array([])
        frame[rain[0]], unit, options = _depths(frame[rain[0]], attrs, steps, options)
        if unit:
            name = {COUNT: "count", "mm": "rain (mm)", "in": "rain (in)"}[unit]
            name = "cumulative " * column_names.names_running(str(rain[0])) + name
            frame, options = frame.rename(columns={rain[0]: name}), replace(options, column=name)
    elif len(rain) != 1 and ("units" in attrs or "unit" in attrs):
        raise InputError("the DataFrame's attrs give units: name the column of the rain with --column")
    if not any(
        frame[name].astype(str).str.contains(",").any() for name in frame if frame[name].dtype.kind in "OTU"
    ):
        options = replace(options, decimal=options.decimal or "point")
    with TemporaryFile() as file:
        frame.to_csv(file, index=False, encoding="utf-8")
        file.seek(0)
        with open(file.fileno(), "rb", closefd=False) as reader:
            return read_open_table(reader, "the DataFrame as CSV", "series", options)


def _variable_of(dataset: Any, column: str | None) -> Any:
    names = [str(name) for name in dataset.data_vars]
    if column in names or (column is None and len(names) == 1):
        return dataset[column or names[0]]
    raise InputError(f"the Dataset holds {', '.join(map(shown, names[:20]))}: name the rain with --column")


def _from_data_array(array: Any, options: ReadOptions) -> list[StationData]:
    if array.dtype.kind == "M" and array.ndim == 1:
        return [from_columns(array.to_numpy(), None, options)]
    clocks = [name for name, values in array.coords.items() if values.ndim == 1 and values.dtype.kind == "M"]
    clocks = [name for name in clocks if name in array.dims] or clocks
    if len(clocks) != 1:
        raise InputError(
            "the DataArray needs one coordinate of datetime64 times. Convert a model's calendar with "
            "convert_calendar('standard'), and decode numbers with xarray.decode_cf"
        )
    array = array.swap_dims({array[clocks[0]].dims[0]: clocks[0]})
    array = array.squeeze([dim for dim in array.dims if dim != clocks[0] and array.sizes[dim] == 1])
    if array.ndim > 2:
        raise InputError(f"the DataArray has the dimensions {array.dims}: pick a place, as with sel")
    table = array.transpose(clocks[0], ...).to_pandas()
    if array.ndim == 2:
        return _each_column(table, array.attrs, options)
    ids = [x.item() for name, x in array.coords.items() if not x.ndim and role_of(str(name)) == Role.STATION]
    if ids and options.station is None:
        options = replace(options, station=station_id_from(str(ids[0])))
    return [_from_series(table, array.name, array.attrs, options)]
