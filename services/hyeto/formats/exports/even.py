"""An evenly spaced series, as CSV or a workbook: every step has a row, and an outage an empty depth."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from hyeto.formats.exports.rows import check_sheet_rows, csv_text, workbook
from hyeto.formats.exports.steps import Steps
from hyeto.rain.arrays import Floats, Ints
from hyeto.rain.minutes import from_minute

HEADER = ("station", "end_time", "depth_mm")
_ROWS_AT_ONCE = 50_000


def even_rows(steps: Steps) -> Iterator[tuple[object, ...]]:
    for end_min, depths in _parts(steps):
        for end, depth in zip(end_min.tolist(), depths.tolist(), strict=True):
            yield steps.station, from_minute(end), None if math.isnan(depth) else depth


def even_workbook(stations: Sequence[Steps]) -> bytes:
    check_sheet_rows(sum(map(len, stations)))
    return workbook(HEADER, (row for steps in stations for row in even_rows(steps)))


def even_csv_chunks(stations: Sequence[Steps]) -> Iterator[bytes]:
    """Not by the csv module, which is ten times slower over the millions of minutes of a record."""
    yield csv_text(HEADER, ()).encode()
    for steps in stations:
        station = csv_text([steps.station], ()).rstrip("\n")
        for end_min, depths in _parts(steps):
            times = np.datetime_as_string(end_min.astype("datetime64[m]")).tolist()
            values, which = np.unique(depths, return_inverse=True)
            texts = ["" if math.isnan(x) else f"{x:.6f}".rstrip("0").rstrip(".") for x in values.tolist()]
            yield "".join(
                [
                    f"{station},{time}:00Z,{texts[at]}\n"
                    for time, at in zip(times, which.tolist(), strict=True)
                ]
            ).encode()


def _parts(steps: Steps) -> Iterator[tuple[Ints, Floats]]:
    length = _ROWS_AT_ONCE * steps.step_min
    for first in range(*steps.span, length):
        start_min = np.arange(first, min(first + length, steps.span.end_min), steps.step_min)
        yield start_min + steps.step_min, steps.depths_mm(start_min)
