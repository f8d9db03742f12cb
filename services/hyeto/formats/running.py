"""A running count or depth to the rain of each row."""

import numpy as np

from hyeto.formats.amounts import whole
from hyeto.formats.changes import duration_text
from hyeto.formats.hints import Hints
from hyeto.formats.options import ReadOptions
from hyeto.formats.remarks import Remarks
from hyeto.formats.resets import Resets
from hyeto.formats.screening import warn_of_faults
from hyeto.rain.arrays import Bools, Floats, Ints
from hyeto.rain.counter_changes import Scale
from hyeto.rain.counters import read_counts

# So many resets in rain, all to 0, are no chance; this project's choice.
_MANY_RESETS = 20


def increments(
    time_us: Ints,
    totals: Floats,
    lines: Ints,
    resets: Resets | None,
    hints: Hints,
    options: ReadOptions,
    remarks: Remarks,
) -> Floats:
    """By the rules for a gauge's counter. The first row is no rain."""
    if totals.max() > 1e12:
        raise remarks.error(lines[totals.argmax()], f"{totals.max():g} is too large for a total of rain")
    if (options.depth_unit or next(iter(hints.units), None)) == "in":
        scale = Scale(25.4, 0.01, options.counter_bits)
    else:
        scale = Scale(0.2, 1, options.counter_bits) if whole(totals) else Scale(1, 0.2, options.counter_bits)
    if resets is not None:
        _tell_of(resets, totals, lines, remarks)
    return _counted(time_us, totals, lines, None if resets is None else resets.first, scale, remarks)


def _tell_of(resets: Resets, totals: Floats, lines: Ints, remarks: Remarks) -> None:
    remarks.note(f"the total starts anew each {duration_text(resets.cycle_min)}")
    at = np.flatnonzero(resets.first[2:]) + 2
    raining = at[totals[at - 1] > totals[at - 2]]
    if len(raining) >= _MANY_RESETS and not totals[at].any():
        remarks.warn(
            lines[raining[0]],
            "the total is 0 at every reset, even in rain, so the file lacks the rain of the step before "
            "each; name another column with --column, if there is one",
            len(raining),
        )


def _counted(
    time_us: Ints, totals: Floats, lines: Ints, first: Bools | None, scale: Scale, remarks: Remarks
) -> Floats:
    """`scale` is that of one unit of the file."""
    per_unit = next((10**digits for digits in range(6) if whole(totals * 10**digits)), 10**6)
    scale = Scale(scale.unit_mm / per_unit, scale.tip * per_unit, scale.bits if first is None else 0)
    # Rows whose seconds were lost share a time, and each is a reading of its own.
    time_us = time_us - (time_us.searchsorted(time_us, "right") - 1 - np.arange(len(time_us)))
    steps = read_counts(time_us, np.rint(totals * per_unit).astype(np.int64), scale, first)
    warn_of_faults(steps, scale, time_us, lines, remarks)
    rain = np.zeros(len(totals))
    rain[time_us.searchsorted(steps.time_us)] = steps.rise / per_unit
    return rain
