"""Columns in which the same rain stands in several rows: a rolling total, or a value that is held."""

from typing import NamedTuple

import numpy as np

from hyeto.formats.infer.amounts import running_shape, whole
from hyeto.formats.infer.header_hints import Hints
from hyeto.formats.infer.value_changes import MOSTLY, Changes, duration_text
from hyeto.formats.options import ReadOptions
from hyeto.formats.remarks import Remarks
from hyeto.rain.arrays import Floats, Ints
from hyeto.rain.cadence import agree
from hyeto.rain.minutes import DAY_MIN, MINUTE_US

_WINDOWS_MIN = (5, 10, 15, 20, 30, 60, 120, 180, 240, 360, 480, 720, *(n * DAY_MIN for n in (1, 2, 3, 7, 30)))
# This project's choices of how much evidence is a doubt. Three times as much is plain.
_PLAIN = 3
_SPELLS, _SPELL_ROWS = 2, 10
_EDGES, _EDGE_ROWS = 3, 24
_ECHOES, _ECHO_SHARE = 6, 0.6
_LONG_ROWS = 6
_SPELLS_TRIED = 100
_REST_MIN, _REST_ROWS, _HELD_VALUES = 180, 6, 4


class _Sign(NamedTuple):
    """`strength` is 1 or more for a doubt. `at` is the change that shows it first."""

    strength: float
    at: int = 0


def check_rolling(
    changes: Changes, lines: Ints, hints: Hints, options: ReadOptions, remarks: Remarks
) -> bool:
    """Whether the values may be a rolling total, which is refused where that is plain."""
    sign, window = max(_signs(changes, hints), default=(_Sign(0), 0))
    if sign.strength < 1:
        return False
    span = "24 hours" if window == DAY_MIN else duration_text(window)
    remark = (
        f"{hints.label} keeps each rise for {window:,} minutes, as the rain of the last {span} does, so the "
        "same rain would count several times. Name another column with --column, or keep one row in each "
        f"{duration_text(window)}"
    )
    line = lines[changes.at[sign.at]]
    if options.shape is None:
        shape = running_shape(hints.counts) if hints.running else "intervals"
        remark += f"; if it is no rolling total, give --shape {shape}"
        if sign.strength >= _PLAIN:
            raise remarks.error(line, remark)
    remarks.warn(line, remark)
    return True


def _signs(changes: Changes, hints: Hints) -> list[tuple[_Sign, int]]:
    """For each window that the values allow."""
    if changes.falls.all() or not changes.falls.any():
        return []
    falls = np.count_nonzero(changes.falls)
    if np.count_nonzero(changes.after == 0) >= MOSTLY * falls and len(changes.at) > 2.5 * falls:
        # The total of an event so far also ends a fixed time after its last rise, but all at once.
        return []
    dry_rows = np.diff(changes.at)[changes.after[:-1] == 0]
    if len(dry_rows) > 1 and dry_rows.max() == 1:
        # Steady rain of nearly a tip a row has spells of one length too.
        return []
    rise, lasted = _edges(changes)
    steady = len(np.unique((changes.minute - changes.since)[changes.timed])) == 1
    # Rows that drift off a steady step may show a change one row early or late.
    slack = 0 if steady else changes.step
    grain, found = changes.grain, []
    for window in _WINDOWS_MIN:
        rows = window / grain
        if (
            window < 2 * grain + slack
            or np.count_nonzero(lasted >= window - slack) < MOSTLY * len(lasted)
            # Coarser intervals that were cut into finer rows change only once a window.
            or changes.in_phase(changes.timed, window)
        ):
            continue
        signs = [_Sign(0)]
        if steady and rows.is_integer():
            signs.append(_balanced(changes, window // changes.step, int(rows)))
        exact = rise[np.abs(lasted - window) <= slack]
        # Finely measured rain often lasts a few rows by itself.
        if len(exact) > len(lasted) / 5 and (rows >= _LONG_ROWS or _are_tips(changes.after, hints)):
            signs.append(_Sign(min(len(exact) / _EDGES, len(exact) * rows / _EDGE_ROWS), int(exact[0])))
        if rows >= 2 * _LONG_ROWS:
            signs.append(_echoed(changes, window, slack))
        found.append((max(signs), window))
    return found


def _edges(changes: Changes) -> tuple[Ints, Ints]:
    """The first and the last rise of each wet spell, and the minutes from one to the next fall or the end.

    Rain stays in a rolling total for the whole window, so none is shorter, and many are just that long.
    """
    down, up = np.flatnonzero(changes.falls), np.flatnonzero(~changes.falls)
    onsets = up[(changes.before[up] == 0) & (up < down[-1])]
    ends = down[(changes.after[down] == 0) & (down > up[0])]
    rises = np.append(onsets, up[up.searchsorted(ends) - 1])
    falls = np.append(down[down.searchsorted(onsets)], ends)
    timed = changes.timed[rises] & changes.timed[falls]
    rise, fall = np.divmod(np.unique((rises * len(changes.at) + falls)[timed]), len(changes.at))
    return rise, changes.minute[fall] - changes.minute[rise]


def _balanced(changes: Changes, rows: int, grains: int) -> _Sign:
    """Rows a window apart add up to a wet spell's rain, whichever of them is the first."""
    ends = np.flatnonzero(changes.after == 0)
    onsets = np.flatnonzero(changes.before[: ends[-1] if len(ends) else 0] == 0)[:_SPELLS_TRIED]
    tried, points, shown = 0, 0, []
    for first, last in zip(onsets.tolist(), ends[ends.searchsorted(onsets)].tolist(), strict=True):
        at, minute = changes.at[first : last + 1], changes.minute[first : last + 1]
        if minute[-1] - changes.since[first] != (at[-1] - at[0] + 1) * changes.step:
            continue
        tried += 1
        by = changes.after[first : last + 1] - changes.before[first : last + 1]
        # So what is gained in such a set of rows is also lost in it.
        if np.abs(np.bincount(at % rows, by)).max() < 1e-6:
            # One block of rain, or a made-up storm that rises and falls evenly, is less of a sign.
            points += 1 if len(np.unique(np.abs(by).round(6))) == len(np.unique(np.diff(at))) == 1 else 2
            shown.append(first)
    if not shown or len(shown) < MOSTLY * tried:
        return _Sign(0)
    return _Sign(min(points / _SPELLS, points * (grains - 1) / _SPELL_ROWS), shown[0])


def _echoed(changes: Changes, window: int, slack: int) -> _Sign:
    """Most rises are followed by an equal fall a window later. This needs no dry row."""
    minute, by = changes.minute, changes.after - changes.before
    up = np.flatnonzero((by > 0) & (minute + window <= minute[-1] + slack))
    first = minute.searchsorted(minute[up] + window - slack)
    echoed = np.zeros(len(up), dtype=np.bool_)
    for later in range(3):
        at = (first + later).clip(max=len(minute) - 1)
        echoed |= (np.abs(minute[at] - minute[up] - window) <= slack) & (np.abs(by[at] + by[up]) < 1e-6)
    found = up[echoed]
    # A storm that rises and falls evenly, and steady rain that tips in every other row, echo too.
    if (
        len(found) < _ECHO_SHARE * len(up)
        or len(np.unique(np.diff(minute[found]))) < 3
        or np.median(np.diff(minute)[by[1:] * by[:-1] < 0]) <= 2 * changes.step
    ):
        return _Sign(0)
    return _Sign(len(found) / _ECHOES, int(found[0]))


def _are_tips(values: Floats, hints: Hints) -> bool:
    return whole(values / (0.01 if "in" in hints.units else 0.1)) or whole(values / 0.254)


def block_min(changes: Changes) -> int | None:
    """The length of the blocks, if the values rise and fall in blocks of three rows or more."""
    falls = np.count_nonzero(changes.falls)
    if falls < 2 or 2 * falls < len(changes.at) - falls:
        return None
    shortest = np.quantile(np.diff(changes.at), 1 - MOSTLY) * changes.step
    windows = [each for each in _WINDOWS_MIN if 3 * changes.step <= each <= shortest]
    return max((each for each in windows if changes.in_phase(changes.timed, each)), default=None)


def warn_of_held_values(
    time_us: Ints, values: Floats, changes: Changes, lines: Ints, hints: Hints, remarks: Remarks
) -> None:
    """Whole tips do not come alike in row after row. Rain that was spread does, but in parts of tips."""
    start, stop = np.append(0, changes.at), np.append(changes.at, changes.stop)
    wet = values[start] > 0
    start, stop = start[wet], stop[wet]
    level, rows = values[start], stop - start
    # A column that is never dry is a total at rest in any unit. One that is named as tips is not.
    never_dry = bool(wet.all()) and hints.running is not False
    if not (len(level) and (never_dry or (len(changes.at) and _are_tips(level, hints)))):
        return
    lasted = (time_us[stop - 1] - time_us[start]) / MINUTE_US
    # A log of tips repeats its value too, but at no steady step.
    steady = np.abs(lasted - (rows - 1) * changes.step) <= 0.1 * lasted
    if never_dry and not steady.all():
        steady |= np.mean(agree(np.diff(time_us[:1000]), np.array(changes.step * MINUTE_US))) >= MOSTLY
    held = steady & (rows >= _REST_ROWS) & (lasted >= _REST_MIN)
    advice = f"give --shape {running_shape(hints.counts)} if it is a total so far, or else intervals"
    if 2 * (level * rows)[held].sum() <= (level * rows).sum():
        if len(np.unique(level)) < _HELD_VALUES or not (window := block_min(changes)):
            return
        held = rows > 1
        advice = (
            f"keep one row in each {duration_text(window)} if it repeats the total of that time, "
            "or else give --shape intervals"
        )
    at = held.argmax()
    remark = f"{hints.label} stays at {level[at]:g} for {rows[at]:,} rows, each read as new rain; {advice}"
    remarks.warn(lines[start[at]], remark, int(held.sum()))
