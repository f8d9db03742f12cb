"""One station's rows as numbers, and how they are put in order of UTC."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo

import numpy as np
from numpy.typing import NDArray

from hyeto.formats.dates.clock_jumps import check_span, sound_times
from hyeto.formats.dates.zones import to_utc
from hyeto.formats.options import ReadOptions
from hyeto.formats.remarks import Remarks
from hyeto.rain.arrays import Bools, Floats, Ints
from hyeto.rain.minutes import Span


@dataclass(frozen=True, eq=False)
class Rows:
    """`value` is NaN where nothing was measured, and None if each row is one tip.

    `length_min` is set if each row states the interval that it ends. `lost` is time whose rows were dropped.
    """

    line: Ints
    time_us: Ints
    value: Floats | None
    zone_at: NDArray[np.uint8]
    length_min: Ints | None = None
    record: Floats | None = None
    lost: Sequence[Span] = ()

    def where(self, keep: Bools | Ints | slice) -> "Rows":
        return Rows(
            self.line[keep],
            self.time_us[keep],
            None if self.value is None else self.value[keep],
            self.zone_at[keep],
            None if self.length_min is None else self.length_min[keep],
            None if self.record is None else self.record[keep],
            self.lost,
        )

    def __len__(self) -> int:
        return len(self.line)


def in_utc(rows: Rows, zones: Sequence[tzinfo | None], options: ReadOptions, remarks: Remarks) -> Rows:
    """Local times in the file's order to UTC in order of time. A zone of None is UTC."""
    falls = np.count_nonzero(rows.time_us[1:] < rows.time_us[:-1])
    if falls > 1 and falls > 9 * np.count_nonzero(rows.time_us[1:] > rows.time_us[:-1]):
        rows = rows.where(slice(None, None, -1))
    keep, lost = sound_times(rows.time_us, rows.line, options.clock_jumps, remarks)
    if not keep.all():
        rows = replace(rows.where(keep), lost=lost)
    check_span(rows.time_us, rows.line, remarks)
    wet = np.ones(len(rows), dtype=np.bool_) if rows.value is None else rows.value > 0
    for at, zone in enumerate(zones):
        held = rows.zone_at == at
        if held.all():
            to_utc(rows.time_us, rows.line, wet, zone or UTC, options.repeated_hour, remarks)
        elif held.any():
            times = rows.time_us[held]
            to_utc(times, rows.line[held], wet[held], zone or UTC, options.repeated_hour, remarks)
            rows.time_us[held] = times
    check_span(rows.time_us, rows.line, remarks)
    if (rows.time_us[1:] < rows.time_us[:-1]).any():
        remarks.note("the rows are not in order of time, and are sorted")
        # By value too, so that a running count still rises within one timestamp.
        rows = rows.where(np.lexsort((rows.time_us,) if rows.value is None else (rows.value, rows.time_us)))
    return rows
