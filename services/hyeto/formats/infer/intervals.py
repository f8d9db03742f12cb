"""Whether rows are the totals of fixed intervals, and how long each interval is."""

import numpy as np
from numpy.typing import NDArray

from hyeto.formats.infer.header_hints import Hints
from hyeto.formats.options import ReadOptions
from hyeto.formats.remarks import Remarks
from hyeto.rain.arrays import Bools, Floats, Ints, run_starts
from hyeto.rain.minutes import DAY_MIN, MINUTE_US
from hyeto.rain.readings import MAX_INTERVAL_MIN

Minutes = NDArray[np.int32]

# This project's choices. A step is one of the series' own once it comes so many times in a row.
_RUN_STEPS = 4
_STEP_SHARE = 0.02
_SAME_REGIME_MIN = 10 * DAY_MIN
_JITTER_US = 5_000_000
_APART_MIN = 5
_SEVERAL_TIPS_MM = 1.0


def nearest_minutes(time_us: Ints) -> Minutes:
    minutes = time_us + MINUTE_US // 2
    minutes //= MINUTE_US
    return minutes.astype(np.int32)


def are_seconds_apart(time_us: Ints) -> bool:
    """Whether the first rows come at one step, of less than a minute."""
    steps = np.diff(time_us[:1000])
    step = np.median(steps) if len(steps) >= 12 else 0
    return bool(0 < step < MINUTE_US - _JITTER_US and np.mean(steps == step) >= 0.9)


def usual_step(steps: Minutes) -> tuple[int, float]:
    """The most common step that is not 0, and its share of them."""
    values, counts = np.unique(steps[steps > 0], return_counts=True)
    return (int(values[counts.argmax()]), float(counts.max() / counts.sum())) if len(values) else (0, 0.0)


def check_window(time_us: Ints, hints: Hints, options: ReadOptions, remarks: Remarks) -> None:
    """The last hour's rain, written every ten minutes, would count six times."""
    if hints.window_min and not hints.running and options.shape is None:
        step = usual_step(np.diff(nearest_minutes(time_us)))[0]
        if 0 < 3 * step <= 2 * hints.window_min:
            raise remarks.error(
                hints.line,
                f"{hints.label} is named as the rain of {hints.window_min} minutes, but the rows are {step} "
                "apart, so the same rain would count several times. Name another column with --column, or "
                "give --shape intervals if each row is new rain, or running-depth if it is a total so far",
            )


def warn_of_totals(time_us: Ints, most_mm: float, hints: Hints, remarks: Remarks) -> None:
    """For rows that are not read as intervals. A logger of tips writes heavy rain in rows close together."""
    close = np.count_nonzero(np.diff(time_us) < _APART_MIN * MINUTE_US)
    if most_mm >= _SEVERAL_TIPS_MM and len(time_us) > 2 and 20 * close < len(time_us):
        remarks.warn(
            hints.line,
            f"the rows are {_APART_MIN} minutes or more apart, yet up to {most_mm:g} mm is read as fallen at "
            "one instant; if they are totals, give --interval-min, or --shape intervals or wet-intervals",
        )


def warn_of_steady_tips(time_us: Ints, hints: Hints, remarks: Remarks) -> None:
    """For a table with times alone, which may be one of intervals that has lost its amounts."""
    steps = np.diff(time_us[:1000])
    if len(steps) >= 12 and (step := np.median(steps)) >= MINUTE_US and np.mean(steps == step) >= 0.9:
        remarks.warn(
            hints.line,
            f"the rows come every {step / MINUTE_US:g} min, as intervals do, but hold no amount, so each "
            "counts as a tip; if that is right, give --shape tips",
        )


def warn_of_long_first_rows(lines: Ints, lengths: Minutes, wet: Bools, remarks: Remarks) -> None:
    """A logger that writes more often in rain may mean its first wet row as one short step, or a long one."""
    if len(first := np.flatnonzero(wet[:-1] & wet[1:] & (lengths[:-1] > 2 * lengths[1:]))):
        remarks.warn(
            lines[first[0]],
            f"the step shortens from {lengths[first[0]]} to {lengths[first[0] + 1]} min in rain, and this "
            "row's rain is spread over the longer one, which can lower a short peak; --shape wet-intervals "
            "takes the shortest step for every row, and absent rows as dry",
            len(first),
        )


def are_intervals(
    time_us: Ints, amounts: Floats, hints: Hints, options: ReadOptions, remarks: Remarks, *, counts: bool
) -> bool:
    """A logger of intervals writes its dry rows too, at a steady step. One of tips writes when it rains."""
    if options.interval_min or "intervals" in (options.shape or "") or hints.dates_only:
        return True
    if options.shape == "depths" or len(time_us) < 3:
        return False
    if are_seconds_apart(time_us) and 2 * np.count_nonzero(amounts == 0) > len(amounts):
        return True
    minutes = nearest_minutes(time_us)
    steps, wet = np.diff(minutes), amounts > 0
    step, share = usual_step(steps)
    steady = np.abs(steps - step) <= _slack(np.int32(step))
    if not 0 < step <= MAX_INTERVAL_MIN or np.count_nonzero(steady) < 2:
        return False
    if counts and len(time_us) < 12 and step < _APART_MIN:
        return False
    late = time_us[wet] - minutes[wet].astype(np.int64) * MINUTE_US
    usually_late = np.median(time_us[:1000] - minutes[:1000].astype(np.int64) * MINUTE_US)
    punctual = not (np.abs(late - usually_late) > _JITTER_US).any()
    grid = int(np.gcd(np.gcd.reduce(minutes[wet] - minutes[0]), step)) if punctual else 0
    dry = len(wet) - 2 - np.count_nonzero(wet[1:-1])
    if dry and 10 * dry >= len(wet) - 2:
        # A gauge that reports by radio drifts off the whole minutes, but its wet rows keep the step too.
        drifts = step >= 3 and np.count_nonzero(wet) >= 5 and steady[wet[1:]].mean() >= 0.8
        into_dry = steady[~wet[1:] & (steps > 0)]
        return 2 * int(np.count_nonzero(into_dry)) >= len(into_dry) and bool(
            drifts or grid > 1 or grid == step
        )
    if grid <= 1 or not steps.all() or len(np.unique(amounts[wet])) < 2:
        return False
    if counts:
        if len(wet) >= 50 and grid >= 5 and share < 1:
            remarks.warn(
                hints.line, f"all times are {grid} minutes apart; for intervals give --shape wet-intervals"
            )
        return False
    if share == 1 and len(wet) >= 4:
        remark = f"the rows are {step} minutes apart, and are read as intervals; if not, give --shape depths"
        remarks.warn(hints.line, remark)
        return True
    return len(wet) >= 10 and grid >= 5


def _slack(normal: Minutes | np.int32) -> Minutes:
    """How much longer a step may be and yet no gap: a clock drifts, and a day may have 25 hours."""
    return np.asarray(np.minimum(normal // 3, MAX_INTERVAL_MIN - normal))


def interval_lengths(
    minutes: Minutes, step: int | None, *, from_start: bool, wet_only: bool
) -> tuple[Minutes, Bools]:
    """The minutes of each row's interval, and which steps are gaps. The times are distinct and in order."""
    steps = np.diff(minutes)
    if step is None and wet_only:
        step = min(int(np.gcd.reduce(steps)), DAY_MIN)
    normal = _normal_steps(minutes, steps) if step is None else np.full(len(steps), step, dtype=np.int32)
    gaps = steps > normal + _slack(normal)
    np.copyto(steps, normal, where=gaps)
    outer = [step or normal[-1 if from_start else 0]]
    return np.concatenate((steps, outer) if from_start else (outer, steps), dtype=np.int32), gaps


def _normal_steps(minutes: Minutes, steps: Minutes) -> Minutes:
    """The longest step that is no gap, at each step. A logger may change its step, or shorten it in rain."""
    starts = run_starts(steps[1:] != steps[:-1])
    lengths = np.diff(starts, append=len(steps))
    values, usual = steps[starts], usual_step(steps)[0]
    steady = (lengths >= _RUN_STEPS) & (values <= DAY_MIN)
    rows = np.bincount(values[steady], weights=lengths[steady])
    # By rows or by time, since hourly years are few rows beside a month of minutes.
    common = (rows >= _STEP_SHARE * len(steps)) | (
        (rows >= 100) & (rows * np.arange(len(rows)) >= _STEP_SHARE * (minutes[-1] - minutes[0]))
    )
    steady[steady] = common[values[steady]]
    if not steady.any():
        return np.full(len(steps), usual, dtype=np.int32)
    runs = np.flatnonzero(steady)
    after = runs.searchsorted(np.arange(len(starts)))
    before = runs.searchsorted(np.arange(len(starts)), side="right") - 1
    normal = np.maximum(values[runs[after.clip(max=len(runs) - 1)]], values[runs[before.clip(min=0)]])
    for value in np.unique(values[runs]):
        own = runs[values[runs] == value]
        following = own.searchsorted(np.arange(len(starts)))
        between = (following > 0) & (following < len(own))
        pauses = minutes[starts[own[1:]]] - minutes[starts[own[:-1]] + lengths[own[:-1]]]
        between[between] = pauses[following[between] - 1] <= _SAME_REGIME_MIN
        normal[between] = np.maximum(normal[between], value)
    return np.repeat(normal, lengths)
