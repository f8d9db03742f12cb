"""What a column's numbers are: tips or depths, in which unit, and each row's own or a running total."""

import numpy as np

from hyeto.formats.infer.column_names import MM_PER
from hyeto.formats.infer.header_hints import Hints
from hyeto.formats.options import ReadOptions
from hyeto.formats.remarks import Remarks
from hyeto.rain.arrays import Floats, Ints

COUNT = "tips"
# The buckets in common use, in mm. A record in steps of 0.2 is also one in steps of 0.1, so the order counts.
_TIP_SIZES = (0.2, 0.254, 0.5, 0.25, 0.1)
# The rest are this project's choices of when a pattern is plain.
_PLAIN_RISES = 8
_LARGE_COUNT = 50


def evident_tip_mm(wet_mm: Floats) -> float | None:
    """The size of bucket of which all these depths are whole tips, and at least one a single tip."""
    least = wet_mm.min(initial=np.inf)
    sizes = (size for size in _TIP_SIZES if abs(least - size) < 1e-6 or (size == 0.2 and len(wet_mm)))
    return next((size for size in sizes if whole(wet_mm / size)), None)


def whole(values: Floats) -> bool:
    """To the precision of a logger's 32-bit numbers."""
    return not (np.abs(values - np.rint(values)) > 1e-4).any()


def running_shape(counts: bool) -> str:
    return "running-count" if counts else "running-depth"


def is_running(values: Floats, hints: Hints, options: ReadOptions, remarks: Remarks) -> bool:
    """`values` are those that were measured, in order of time."""
    if options.shape is not None:
        return options.shape.startswith("running")
    rises, falls = (int(np.count_nonzero(step(values[1:], values[:-1]))) for step in (np.greater, np.less))
    wet = values[values > 0]
    if not len(wet):
        return bool(hints.running)
    counts = hints.counts or (not hints.units and options.depth_unit is None and whole(wet))
    level = int(np.count_nonzero((values[1:] == values[:-1]) & (values[1:] > 3 * wet.min())))
    # Rain falls as often as it rises. A total seldom falls, and between showers it stays where it is.
    climbs = rises >= _PLAIN_RISES and 3 * falls <= rises
    climbs |= rises >= 3 and rises > falls and level > max(_PLAIN_RISES, len(wet) / 2)
    if hints.named_total and hints.running is None and not hints.dates_only:
        # Each row's own rain is 0 between showers, and falls as often as it rises.
        if 2 * falls <= rises or (values[1:] == values[:-1])[values[1:] > 0].sum() > rises + falls:
            return True
        if 2 * len(wet) > len(values):
            raise _unsettled("may be a running total, or each row's own rain", counts, hints, remarks)
    if hints.running:
        # DMI calls each interval's own rain accumulated. That rests only at 0, and a total does not.
        resting = values[1:][values[1:] == values[:-1]]
        if (
            (rises + falls >= 20 and falls > 0.8 * rises and level <= len(wet) / 4)
            or (not rises + falls and len(values) > 2 and wet[0] <= 1)
            or (falls >= 2 and len(resting) >= 2 and not resting.any())
        ):
            raise _unsettled("is named as a running total, but does not rise as one", counts, hints, remarks)
        return True
    steady = rises >= 2 and not falls
    if hints.running is None:
        large = counts and wet.min() > _LARGE_COUNT
        if (rises >= _PLAIN_RISES and 50 * falls <= rises) or (counts and steady) or (large and not falls):
            shape = "counts" if counts else "depths"
            remarks.warn(
                hints.line,
                f"{hints.label} rises as a running total, and is read so; if not, give --shape {shape}",
            )
            return True
        odd_counts = counts and falls and rises + falls < 20 and (wet.max() > _LARGE_COUNT or wet.min() > 3)
        climbs |= (steady and rises > 2) or bool(odd_counts) or (len(values) > 5 and wet.min() > _LARGE_COUNT)
    if climbs:
        raise _unsettled("may be a running total, or each row's own rain", counts, hints, remarks)
    if steady:
        remarks.warn(
            hints.line,
            f"{hints.label} never falls, but each row is read as new rain; "
            f"for a running total give --shape {running_shape(counts)}",
        )
    return False


def _unsettled(why: str, counts: bool, hints: Hints, remarks: Remarks) -> Exception:
    shapes = "running-count or counts" if counts else "running-depth, depths or intervals"
    return remarks.error(hints.line, f"{hints.label} {why}; give --shape {shapes}")


def unit_of(
    wet: Floats, lines: Ints, hints: Hints, options: ReadOptions, remarks: Remarks, *, spread: bool
) -> str:
    """COUNT, mm or in, for the amounts that are not 0. `spread` says that they are those of intervals."""
    shape = options.shape or ""
    if "count" in shape or (hints.counts and whole(wet) and "depth" not in shape):
        if options.depth_unit is not None:
            remarks.warn(
                hints.line,
                f"{hints.label} counts tips, so --depth-unit is not used; a tip of 0.01 in is --tip-mm 0.254",
            )
        return COUNT
    if hints.scale_mm and whole(wet) and len(wet):
        remarks.note(f"{hints.label} is read as whole steps of {hints.scale_mm:g} mm")
        return COUNT
    if options.depth_unit is not None:
        if hints.units and options.depth_unit not in hints.units:
            remarks.warn(
                hints.line, f"the header says {hints.units[0]}, but --depth-unit {options.depth_unit} is used"
            )
        return options.depth_unit
    if hints.counts and hints.running is False:
        at = int(np.argmax(np.abs(wet - np.rint(wet)) > 1e-4))
        raise remarks.error(
            lines[at],
            f"{hints.label} is {wet[at]:g}, which is no whole number of tips; "
            "give --depth-unit if it is a depth, or --shape counts if it is not",
        )
    if hints.units:
        return _stated_unit(wet, hints, remarks, spread=spread)
    return _shown_unit(wet, hints, options, remarks, spread=spread)


def _stated_unit(wet: Floats, hints: Hints, remarks: Remarks, *, spread: bool) -> str:
    unit, *others = hints.units
    if others:
        said = " and ".join("inches" if each == "in" else each for each in hints.units)
        raise remarks.error(
            hints.line, f"the file says both {said} for {hints.label}; give --depth-unit mm or in"
        )
    if unit not in MM_PER:
        raise remarks.error(hints.line, f"{hints.label} is in {unit}; convert it to mm or inches")
    if len(wet):
        if unit == "in" and round(wet.min(), 6) in (0.2, 0.254) and evident_tip_mm(wet):
            raise remarks.error(
                hints.line,
                f"{hints.label} is said to be in inches, but its steps of {wet.min():g} are those of "
                "a bucket in mm; give --depth-unit mm or in",
            )
        if unit == "mm" and len(wet) >= 20 and whole(wet / 0.01) and wet.max() < 0.1 and not spread:
            remarks.warn(
                hints.line, f"{hints.label} has steps of 0.01, as in inches; if so, give --depth-unit in"
            )
    return unit


def _shown_unit(wet: Floats, hints: Hints, options: ReadOptions, remarks: Remarks, *, spread: bool) -> str:
    if not len(wet):
        return "mm"
    tip_mm = options.tip_mm or hints.tip_mm
    if (
        whole(wet)
        and "depth" not in (options.shape or "")
        and (tip_mm or (not spread and np.median(wet) == 1))
    ):
        remarks.warn(
            hints.line, f"{hints.label} has no unit, and is read as tips; if it is a depth, give --depth-unit"
        )
        return COUNT
    for unit, factor in MM_PER.items():
        # Some gauges report tenths of an inch for each interval, so 0.1 and 0.5 are no sign of mm there.
        size = tip_mm or (evident_tip_mm(wet) if unit == "mm" else None)
        plain = tip_mm or size in (0.2, 0.254) or not spread
        if size and plain and abs(wet.min() * factor - size) < 1e-6 and whole(wet * factor / size):
            remarks.warn(
                hints.line,
                f"{hints.label} has no unit, and is read as {unit} because its steps are tips of "
                f"{size:g} mm; --depth-unit settles it",
            )
            return unit
    advice = ", or --shape counts if it counts tips" if whole(wet) else ""
    if abs(wet.min() - 0.01) < 1e-6 and whole(wet / 0.01):
        advice = " (steps of 0.01 are usual in inches)"
    raise remarks.error(hints.line, f"{hints.label} has no unit; give --depth-unit mm or in{advice}")
