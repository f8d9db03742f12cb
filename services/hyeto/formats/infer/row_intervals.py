"""When each row's rain fell, and which time the rows show as observed or as missing."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hyeto.formats.infer.header_hints import Hints
from hyeto.formats.infer.intervals import (
    Minutes,
    are_seconds_apart,
    interval_lengths,
    nearest_minutes,
    usual_step,
    warn_of_long_first_rows,
)
from hyeto.formats.infer.rows import Rows
from hyeto.formats.options import ReadOptions
from hyeto.formats.remarks import Remarks
from hyeto.rain.arrays import Bools, Floats, Ints, run_starts
from hyeto.rain.corrections import Correction
from hyeto.rain.minutes import DAY_MIN, MINUTE_US, Span, minute_of, subtract, total_min, union
from hyeto.rain.readings import MAX_INTERVAL_MIN


@dataclass(frozen=True, eq=False)
class TimedRain:
    """The wet rows, each over the `length_min` that end at its time or, with 0, at that time."""

    line: Ints
    time_us: Ints
    amount: Floats
    length_min: Ints
    seen_us: Sequence[Span]
    missing: Sequence[Span]
    covered: Sequence[Span] = ()
    steps_min: tuple[int, ...] = ()
    corrections: Sequence[Correction] = ()


def at_their_times(rows: Rows, amounts: Floats, remarks: Remarks) -> TimedRain:
    """An empty value starts missing data, which lasts until the next row that has one."""
    times, empty = rows.time_us, np.isnan(amounts)
    first, stop = _runs(empty)
    following = np.minimum(stop, len(times) - 1)
    holes = list(map(Span, times[first].tolist(), (times[following] - (stop < len(times))).tolist()))
    wet = np.flatnonzero(amounts > 0)
    lengths = np.zeros(len(wet), dtype=np.int64)
    missing = union(Span(minute_of(start), end // MINUTE_US) for start, end in holes)
    if len(first):
        remarks.note(
            f"a row without a value, as in {remarks.place} {rows.line[first[0]]}, starts missing data"
        )
    seen = subtract([Span(int(times[0]) - 1, int(times[-1]))], holes)
    return TimedRain(rows.line[wet], times[wet], amounts[wet], lengths, seen, missing)


def over_intervals(
    rows: Rows, amounts: Floats, hints: Hints, options: ReadOptions, remarks: Remarks
) -> TimedRain:
    """Absent rows and empty values are missing data."""
    minutes, lines, stated = nearest_minutes(rows.time_us), rows.line, rows.length_min
    if are_seconds_apart(rows.time_us):
        # Each belongs to the minute in which it lies, which need not be the nearest.
        from_start = (options.stamp or hints.stamp) == "start"
        minutes = (rows.time_us // MINUTE_US if from_start else minute_of(rows.time_us)).astype(np.int32)
    if (minutes[1:] == minutes[:-1]).any():
        firsts, amounts = _one_a_minute(rows, minutes, amounts, remarks)
        minutes, lines, stated = minutes[firsts], lines[firsts], None if stated is None else stated[firsts]
    wet_only = options.shape == "wet-intervals"
    if stated is None:
        ends, lengths, gaps = _inferred(minutes, lines, hints, options, remarks)
    else:
        ends, lengths = minutes, _checked(minutes, stated, lines, remarks)
        gaps = ends[1:] - lengths[1:] > ends[:-1]
    measured = ~np.isnan(amounts)
    if options.shape is None and gaps.any() and (amounts > 0).all():
        raise remarks.error(
            lines[gaps.argmax() + 1],
            "rows are absent before this one, and no row is dry: give --shape wet-intervals if the time "
            "between was dry, intervals if it is missing, or depths if each row's rain fell at its time",
        )
    wet = np.flatnonzero(amounts > 0)
    wet_lengths = lengths[wet].astype(np.int64)
    whole = Span(int(ends[0] - lengths[0]), int(ends[-1]))
    first, stop = _runs(measured, gaps)
    covered = list(map(Span, (ends[first] - lengths[first]).tolist(), ends[stop - 1].tolist()))
    if wet_only:
        empty = ~measured
        covered = subtract([whole], map(Span, (ends[empty] - lengths[empty]).tolist(), ends[empty].tolist()))
    warn_of_long_first_rows(lines, lengths, amounts > 0, remarks)
    if options.shape is None and 2 * total_min(covered) < whole.end_min - whole.start_min:
        remarks.warn(
            None,
            "the intervals cover less than half of the time, and the rest is missing data; "
            "if it was dry, give --shape wet-intervals",
        )
    return TimedRain(
        lines[wet],
        ends[wet].astype(np.int64) * MINUTE_US,
        amounts[wet],
        wet_lengths,
        [Span(start * MINUTE_US, end * MINUTE_US) for start, end in covered],
        subtract([whole], covered),
        covered,
        tuple(np.unique(lengths[run_starts(lengths[1:] != lengths[:-1])]).tolist()),
    )


def _runs(held: Bools, gaps: Bools | None = None) -> tuple[Ints, Ints]:
    """Where each run of true rows starts and stops. A gap between two rows ends a run."""
    joined = held[1:] & held[:-1]
    if gaps is not None:
        joined &= ~gaps
    return np.flatnonzero(held & ~np.append(False, joined)), np.flatnonzero(
        held & ~np.append(joined, False)
    ) + 1


def _one_a_minute(rows: Rows, minutes: Minutes, amounts: Floats, remarks: Remarks) -> tuple[Ints, Floats]:
    """Rows seconds apart are added up. One interval written twice counts once."""
    repeated = rows.time_us[1:] == rows.time_us[:-1]
    if repeated.any():
        firsts = run_starts(~repeated)
        most = np.fmax.reduceat(amounts, firsts)
        if len(differ := np.flatnonzero(most > np.fmin.reduceat(amounts, firsts))):
            one, other = sorted(rows.line[firsts[differ[0]] :][:2].tolist())
            raise remarks.error(
                other,
                f"this interval also stands in {remarks.place} {one}, with other rain. Remove one; or give "
                "--timezone if the clocks went back then, or --shape depths if both rows count",
            )
        remarks.warn(
            rows.line[repeated.argmax() + 1], "an interval written again counts once", int(repeated.sum())
        )
        amounts = np.zeros(len(amounts))
        amounts[firsts] = most
    firsts = run_starts(minutes[1:] != minutes[:-1])
    # A minute with an empty value is missing data, unless that would lose rain.
    known = np.add.reduceat(np.nan_to_num(amounts), firsts)
    return firsts, np.where(known > 0, known, np.add.reduceat(amounts, firsts))


def _inferred(
    minutes: Minutes, lines: Ints, hints: Hints, options: ReadOptions, remarks: Remarks
) -> tuple[Minutes, Minutes, Bools]:
    step = options.interval_min or (DAY_MIN if hints.dates_only else None)
    usual, share = usual_step(np.diff(minutes))
    if step is None and (not usual or (usual > MAX_INTERVAL_MIN and options.shape != "wet-intervals")):
        raise remarks.error(lines[0], "the rows show no step of a day or less; give --interval-min")
    if hints.dates_only and 28 * DAY_MIN <= np.diff(minutes).min(initial=2**30) < 2**30 and len(minutes) > 2:
        raise remarks.error(lines[1], "the rows are a month or more apart; totals of at most a day are read")
    if step and usual and usual < step - 60 * (step == DAY_MIN) and share >= 0.5:
        raise remarks.error(
            lines[1], f"the rows are {usual} minutes apart, so intervals of {step} would overlap"
        )
    stamp = options.stamp or hints.stamp or ("start" if hints.dates_only else "end")
    if not options.stamp:
        said = (
            "a date is read as that day from 00:00"
            if hints.dates_only
            else f"a time is its interval's {stamp}"
        )
        if usual >= DAY_MIN and not hints.dates_only and not hints.stamp:
            remarks.warn(None, f"{said}, so each total is that of the day before; if not, give --stamp start")
        remarks.note(f"{said}; --stamp overrides")
    wet_only = options.shape == "wet-intervals"
    lengths, gaps = interval_lengths(minutes, step, from_start=stamp == "start", wet_only=wet_only)
    return (minutes + lengths if stamp == "start" else minutes), lengths, gaps


def _checked(ends: Minutes, lengths: Ints, lines: Ints, remarks: Remarks) -> Minutes:
    if (odd := (lengths < 1) | (lengths > MAX_INTERVAL_MIN)).any():
        reason = f"the interval is {lengths[odd.argmax()]} minutes long, and must be from 1 minute to a day"
        raise remarks.error(lines[odd.argmax()], reason)
    if (overlap := ends[1:] - lengths[1:] < ends[:-1]).any():
        at = overlap.argmax()
        raise remarks.error(lines[at + 1], f"the interval overlaps that of {remarks.place} {lines[at]}")
    return lengths.astype(np.int32)
