"""One station's rows to readings and periods."""

from dataclasses import replace

import numpy as np

from hyeto.formats.dates.zones import DAY_US
from hyeto.formats.file_part import Part
from hyeto.formats.infer.amounts import COUNT, evident_tip_mm, is_running, running_shape, unit_of, whole
from hyeto.formats.infer.clock_resets import Resets, find_resets
from hyeto.formats.infer.column_names import MM_PER
from hyeto.formats.infer.header_hints import Hints
from hyeto.formats.infer.intervals import are_intervals, check_window, warn_of_steady_tips, warn_of_totals
from hyeto.formats.infer.rolling_totals import block_min, check_rolling, warn_of_held_values
from hyeto.formats.infer.row_intervals import TimedRain, at_their_times, over_intervals
from hyeto.formats.infer.rows import Rows
from hyeto.formats.infer.running_totals import RunningTotal
from hyeto.formats.infer.value_changes import Changes, duration_text
from hyeto.formats.options import ReadOptions
from hyeto.formats.remarks import Remarks
from hyeto.formats.station_data import FileDescription
from hyeto.rain.arrays import Bools, Floats, Ints, run_starts
from hyeto.rain.counter_changes import Scale
from hyeto.rain.minutes import MINUTE_US, union
from hyeto.rain.periods import Period, PeriodKind
from hyeto.rain.readings import MAX_DEPTH_NM, MAX_TIPS, NM_PER_MM, Kind, Readings
from hyeto.rain.station import Station

# What loggers and agencies write for no measurement, beside any number of -9 or less.
_SENTINELS = (999, 999.9, 999.99, 6999, 7999, 9999, 9999.9, 99999)
# This project's choice. It grows with the cube root of the time, to 157 mm an hour and 452 mm a day.
_SUSPECT_MM_A_MINUTE = 40


def interpret(
    station: str | None,
    rows: Rows,
    hints: Hints,
    description: FileDescription,
    options: ReadOptions,
    remarks: Remarks,
) -> Part:
    """`rows` are in order of UTC."""
    description = replace(description, rows=len(rows))
    rows = _without_repeats(rows, remarks)
    if rows.value is None:
        if hints.dates_only or options.shape not in (None, "tips") or options.interval_min:
            raise remarks.error(hints.line, "no column holds an amount of rain; name it with --column")
        if options.shape is None:
            warn_of_steady_tips(rows.time_us, hints, remarks)
        hints = replace(hints, counts=True)
        placed, total = at_their_times(rows, np.ones(len(rows)), remarks), None
    else:
        rows, placed, total = _placed(rows, rows.value, hints, options, remarks)
    spread = bool(placed.steps_min)
    unit = unit_of(placed.amount, placed.line, hints, options, remarks, spread=spread)
    tip_mm = _tip_mm(placed, unit, hints, options, remarks)
    mm_each = MM_PER.get(unit) or tip_mm or Station.tip_mm
    ends = None
    if total is None:
        shape = (
            "intervals"
            if spread
            else "tips"
            if rows.value is None
            else "counts"
            if unit == COUNT
            else "depths"
        )
    else:
        # The unit shows only in the rises, and which of them are faults depends on the unit.
        scale = total.scale(mm_each, options.tip_mm or tip_mm)
        if scale != _likely_scale(total, hints, options):
            placed = total.placed(scale, remarks)
        shape, ends = running_shape(unit == COUNT), total.ends(scale)
    tips_of_mm = tip_mm or (mm_each if unit == COUNT else None)
    readings = _readings(placed, mm_each, tips_of_mm, remarks, running=total is not None)
    # Covered time ends on the nearest minute, and a record of counts reaches to the whole one.
    if not placed.steps_min or (total and (rows.time_us[[0, -1]] % MINUTE_US).any()):
        readings = _with_ends(readings, rows, running=total is not None)
    if total is None:
        _warn_of_heavy_rows(placed, mm_each, remarks)
    if total is None and not spread:
        _warn_of_overlap(placed, remarks)
        if options.shape is None:
            warn_of_totals(rows.time_us, placed.amount.max(initial=0) * mm_each, hints, remarks)
    return Part(
        station,
        replace(description, shape=shape, unit=unit, tip_mm=tip_mm, intervals_min=placed.steps_min),
        remarks,
        readings,
        periods=[
            *(Period(span, PeriodKind.COVERED) for span in placed.covered),
            *(Period(span, PeriodKind.MISSING_DATA) for span in union([*placed.missing, *rows.lost])),
            *(correction.as_period() for correction in placed.corrections),
        ],
        seen_us=placed.seen_us,
        running=ends,
    )


def _without_repeats(rows: Rows, remarks: Remarks) -> Rows:
    """Two rows with one timestamp are two tips, unless the logger gave them one record number."""
    if rows.record is None:
        return rows
    again = (rows.time_us[1:] == rows.time_us[:-1]) & (rows.record[1:] == rows.record[:-1])
    if rows.value is not None:
        again &= rows.value[1:] == rows.value[:-1]
    if not again.any():
        return rows
    remarks.warn(rows.line[again.argmax() + 1], "a record written again counts once", int(again.sum()))
    return rows.where(np.append(True, ~again))


def _placed(
    rows: Rows, values: Floats, hints: Hints, options: ReadOptions, remarks: Remarks
) -> tuple[Rows, TimedRain, RunningTotal | None]:
    """The rows that are about rain, their rain, and the running total if the values are one."""
    _blank_sentinels(values, rows.line, remarks)
    measured = ~np.isnan(values)
    if not measured.any():
        raise remarks.error(hints.line, f"{hints.label} holds no values; name the rain with --column")
    if hints.daily and 2 * np.count_nonzero(np.diff(rows.time_us) < DAY_US // 2) >= len(rows):
        # A day's rain that is written many times a day is its total so far.
        hints = replace(hints, running=True)
    if rows.length_min is None:
        check_window(rows.time_us, hints, options, remarks)
    else:
        # Rows that state their interval are a total so far only on request, whatever their name.
        hints = replace(hints, running=False)
    running, resets = _running(
        rows, values, slice(None) if measured.all() else measured, hints, options, remarks
    )
    counts = hints.counts or "count" in (options.shape or "")
    spread = rows.length_min is not None and not running
    # Among another sensor's rows, only a series of intervals has empty cells that mean missing data.
    if (
        hints.sparse
        and not spread
        and (
            running
            or not are_intervals(rows.time_us, values, hints, options, remarks.branch(), counts=counts)
        )
    ):
        remarks.note("rows with no value for the rain are another sensor's, and are skipped")
        rows, values = rows.where(measured), values[measured]
    if running:
        total = RunningTotal.of(rows, values, resets, hints, options, remarks)
        return rows, total.placed(_likely_scale(total, hints, options), remarks), total
    if spread or are_intervals(rows.time_us, values, hints, options, remarks, counts=counts):
        return rows, over_intervals(rows, values, hints, options, remarks), None
    return rows, at_their_times(rows, values, remarks), None


def _likely_scale(total: RunningTotal, hints: Hints, options: ReadOptions) -> Scale:
    unit, tip_mm = options.depth_unit or next(iter(hints.units), ""), options.tip_mm or hints.tip_mm
    if unit == "in":
        return total.scale(MM_PER[unit], tip_mm or 0.254)
    counts = total.per_unit == 1 and (hints.counts or not unit)
    return total.scale((hints.scale_mm or tip_mm or Station.tip_mm) if counts else 1, tip_mm)


def _running(
    rows: Rows, values: Floats, held: Bools | slice, hints: Hints, options: ReadOptions, remarks: Remarks
) -> tuple[bool, Resets | None]:
    """Whether the values are a running total, and where that starts anew by the clock."""
    if options.shape is not None and not options.shape.startswith("running"):
        return False, None
    times, lines, totals = rows.time_us[held], rows.line[held], values[held]
    changes = Changes.of(times, totals)
    resets = find_resets(times, totals, changes)
    plain = resets is not None and resets.plain
    doubted = not plain and check_rolling(changes, lines, hints, options, remarks)
    # Coarser intervals that were cut into finer rows rest between their changes, as a total does.
    cut = options.shape is None and not hints.running and not resets and block_min(changes)
    running = plain or (not cut and is_running(totals, hints, options, remarks))
    if resets and options.shape is None and not hints.running and (plain or not running):
        line, cycle = lines[resets.first.argmax()], duration_text(resets.cycle_min)
        pattern = f"{hints.label} falls only at one time in each {cycle}, as a total that starts anew does"
        advice = f"give --shape {running_shape(hints.counts)} if it is one, or else intervals"
        if plain and hints.running is False:
            raise remarks.error(line, f"{pattern}; {advice}")
        remarks.warn(line, f"{pattern}, {'and is read so' if plain else 'but is read as new rain'}; {advice}")
    elif not (running or doubted):
        warn_of_held_values(times, totals, changes, lines, hints, remarks)
    return running, resets


def _blank_sentinels(values: Floats, lines: Ints, remarks: Remarks) -> None:
    coded = values <= -9
    for sentinel in _SENTINELS:
        # A running total passes through these numbers on its way up.
        if (found := values == sentinel).any() and not (
            (values > 0.9 * sentinel) & (values < 1.1 * sentinel) & ~found
        ).any():
            coded |= found
    if coded.any():
        remarks.note(f"{values[coded.argmax()]:g} is read as no measurement")
        values[coded] = np.nan
    if (odd := (values < 0) | np.isinf(values)).any():
        raise remarks.error(
            lines[odd.argmax()],
            f"{values[odd.argmax()]:g} is not an amount of rain; "
            "if it means no measurement, name it with --missing",
        )


def _tip_mm(
    placed: TimedRain, unit: str, hints: Hints, options: ReadOptions, remarks: Remarks
) -> float | None:
    """The size that is stated or shown. For depths, it is None unless they become whole tips."""
    stated = (hints.scale_mm if unit == COUNT else None) or hints.tip_mm
    if stated and not 0.001 <= stated <= 10:
        raise remarks.error(
            hints.line, f"the header gives a tip of {stated:g} mm; it must be from 0.001 to 10"
        )
    if stated and options.tip_mm and stated != options.tip_mm:
        remarks.warn(
            hints.line, f"the header gives tips of {stated:g} mm, but --tip-mm {options.tip_mm:g} is used"
        )
    size = options.tip_mm or stated
    if unit == COUNT:
        if size is None:
            remarks.note(f"the file gives no size of tip, so {Station.tip_mm} mm is used; --tip-mm overrides")
        return size
    depths = placed.amount * MM_PER[unit]
    if size and not whole(depths / size):
        remarks.warn(None, f"the depths are not whole tips of {size:g} mm, and are kept as they are")
        return None
    if size is None and max(placed.steps_min, default=0) <= 1 and (size := evident_tip_mm(depths)):
        remarks.note(f"every depth is a whole number of tips of {size:g} mm")
    return size


def _readings(
    placed: TimedRain, mm_each: float, tip_mm: float | None, remarks: Remarks, *, running: bool
) -> Readings:
    """Whole tips of at most a minute stay tips. Rows with one timestamp are numbered, the largest first."""
    depths = placed.amount * mm_each
    if depths.max(initial=0) > min(MAX_DEPTH_NM / NM_PER_MM, MAX_TIPS * (tip_mm or 1)):
        raise remarks.error(
            placed.line[depths.argmax()],
            f"{depths.max():g} mm is too much for one row; give --missing if it means no measurement, or "
            + ("split the file there" if running else "--shape if it is a running total"),
        )
    as_tips = (placed.length_min <= (0 if running else 1)) & bool(tip_mm and whole(depths / tip_mm))
    values = np.rint(np.where(as_tips, depths / (tip_mm or 1), depths * NM_PER_MM)).astype(np.int64)
    order = np.lexsort((-values, placed.time_us))
    times = placed.time_us[order]
    firsts = run_starts(times[1:] != times[:-1])
    sequence = np.arange(len(times)) - np.repeat(firsts, np.diff(firsts, append=len(times)))
    kinds = np.where(as_tips, Kind.TIPS, Kind.DEPTH)[order]
    return Readings.from_columns(
        times, kinds, sequence, values[order], interval_min=(placed.length_min * ~as_tips)[order]
    )


def _with_ends(readings: Readings, rows: Rows, *, running: bool) -> Readings:
    """A dry first or last row, such as a logger's launch, shows how far the record reaches."""
    first, last = rows.time_us[[0, -1]].tolist()
    # A tip on the whole minute speaks for the minute before it, and a first count does not.
    first += running and first < last and not first % MINUTE_US
    ends = [time for time in (first, last) if time not in readings.time_us[[0, -1][: len(readings)]]]
    return Readings.merge([readings, Readings.from_columns(ends, Kind.TIPS)]) if ends else readings


def _warn_of_heavy_rows(placed: TimedRain, mm_each: float, remarks: Remarks) -> None:
    depths = placed.amount * mm_each
    if (heavy := depths > _SUSPECT_MM_A_MINUTE * np.cbrt(placed.length_min.clip(min=1))).any():
        remark = f"{depths[heavy.argmax()]:g} mm in one row is suspect, but counts"
        remarks.warn(placed.line[heavy.argmax()], remark, int(heavy.sum()))


def _warn_of_overlap(placed: TimedRain, remarks: Remarks) -> None:
    """Tips of one timestamp stand together. Apart, and in numbers, they are two downloads in one file."""
    apart = (placed.time_us[1:] == placed.time_us[:-1]) & (np.abs(np.diff(placed.line)) > 1)
    if apart.any():
        firsts = run_starts(placed.time_us[1:] != placed.time_us[:-1])
        low, high = (each.reduceat(placed.line, firsts) for each in (np.minimum, np.maximum))
        if (split := high - low >= 2 * np.diff(firsts, append=len(placed.line)) - 2 + (high == low)).any():
            remark = "this time also stands further up, and both rows count; give each download as a file"
            remarks.warn(high[split.argmax()], remark, int(split.sum()))
