"""Times and amounts that are already in memory, read by the same rules as a file's."""

import re
from dataclasses import replace
from datetime import UTC, date, datetime

import numpy as np
from numpy.typing import ArrayLike

from hyeto.formats.dates.time_cells import TimeColumn
from hyeto.formats.dates.zones import parse_zone
from hyeto.formats.infer.header_hints import Hints
from hyeto.formats.infer.interpret import interpret
from hyeto.formats.infer.rows import Rows, in_utc
from hyeto.formats.merge import merged
from hyeto.formats.options import ReadOptions
from hyeto.formats.readers.outage_list import with_outages
from hyeto.formats.remarks import Remarks
from hyeto.formats.station_data import FileDescription, StationData
from hyeto.rain.arrays import Floats

_NUMBER = re.compile(r"[+-]?[0-9]*\.?[0-9]+(e[+-]?[0-9]+)?")
_UNNAMED = Hints("the column of values")


def from_columns(
    times: ArrayLike, values: ArrayLike | None, options: ReadOptions, hints: Hints = _UNNAMED
) -> StationData:
    """`times` are datetime64, datetimes or text, in the options' zone unless they state one.

    Without `values` each time is one tip. NaN is missing data. Messages count the items from 0.
    """
    remarks = Remarks("the series", place="item")
    given = np.asarray(times)
    if given.ndim != 1 or not len(given):
        raise remarks.error(None, "the times must be one column, and not an empty one")
    items, column = np.arange(len(given)), TimeColumn(remarks)
    if given.dtype.kind == "M":
        if np.isnat(given).any():
            raise remarks.error(int(np.isnat(given).argmax()), "the time is missing")
        local_us, zone_at = given.astype("datetime64[us]").astype(np.int64), np.zeros(len(given), np.uint8)
        dates_only = np.datetime_data(given.dtype)[0] == "D"
    else:
        for start in range(0, len(given), 50_000):
            cells = [_text(time) for time in given[start : start + 50_000].tolist()]
            column.add(cells, range(start, start + len(cells)))
        local_us, zone_at = column.local_us(items, options.date_order), column.zone_at
        dates_only = column.dates_only
    zone = None if options.timezone is None else parse_zone(options.timezone)
    if zone is None and zone_at.any() and not zone_at.all():
        raise remarks.error(int(zone_at.argmin()), "this time has no zone, but others have; give --timezone")
    numbers = None if values is None else without_missing(_numbers(values, len(given), remarks), options)
    rows = Rows(items, local_us, numbers, zone_at)
    rows = in_utc(rows, [zone, *column.zones[1:]], options, remarks)
    description = FileDescription(remarks.name, "", zone=str(zone or UTC), format="arrays")
    part = interpret(
        options.station,
        rows,
        replace(hints, dates_only=dates_only),
        description,
        options,
        remarks,
    )
    return with_outages([merged(options.station or "series", [part], options)], options)[0]


def without_missing(values: Floats, options: ReadOptions) -> Floats:
    """NaN in place of the numbers that the options name as missing."""
    codes = [float(code) for code in (options.missing or "").split() if _NUMBER.fullmatch(code)]
    return np.where(np.isin(values, codes), np.nan, values) if codes else values


def _text(time: object) -> str:
    if isinstance(time, datetime) and time.tzinfo is not None:
        return time.astimezone(UTC).isoformat()
    return time.isoformat() if isinstance(time, date) else str(time).strip()


def _numbers(values: ArrayLike, count: int, remarks: Remarks) -> Floats:
    try:
        numbers = np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise remarks.error(None, f"the values must be numbers: {error}") from None
    if numbers.shape != (count,):
        raise remarks.error(None, f"there are {count:,} times, but the values have the shape {numbers.shape}")
    return numbers
