"""What is doubtful in readings that are side by side: switch bounce and odd counters."""

import numpy as np

from hyeto.formats.glitches import long_glitches
from hyeto.formats.options import ReadOptions
from hyeto.formats.remarks import Remarks
from hyeto.rain.arrays import Ints
from hyeto.rain.counters import JUMP, counter_steps
from hyeto.rain.readings import Kind, Readings
from hyeto.rain.registrations import bounces

_BOUNCE_MS = 100  # this project's choice: no bucket fills again so soon


def warn_of_bounce(
    readings: Readings, times: Ints, lines: Ints, options: ReadOptions, remarks: Remarks
) -> None:
    """`times` and `lines` tell where in the file a reading stands."""
    if not options.debounce_ms:
        remark = (
            f"a tip within {_BOUNCE_MS} ms of the one before may be switch bounce; "
            "it counts unless --debounce-ms or the station's debounce time says otherwise"
        )
        _warn(readings.time_us[bounces(readings, _BOUNCE_MS)], times, lines, remark, remarks)


def warn_of_counters(
    readings: Readings, times: Ints, lines: Ints, options: ReadOptions, remarks: Remarks
) -> None:
    counters = readings.of_kind(Kind.COUNTER)
    steps = counter_steps(counters.value, options.counter_bits)
    costly = steps.restart & (steps.tips >= JUMP)
    if glitches := long_glitches(counters.value.astype(np.float64), JUMP):
        start, stop = glitches[0].start, glitches[0].stop
        before, first, after = counters.value[[start - 1, start, stop]].tolist()
        remark = (
            f"the counter jumps from {before} to {first}, and back to {after} after {stop - start} readings. "
            f"That is too long to be skipped as a glitch, so {steps.tips[start : stop + 1].sum():,} tips "
            f"count for a rise of {after - before}; if they are false, remove those readings"
        )
        _warn(counters.time_us[[each.start for each in glitches]], times, lines, remark, remarks)
    for odd, remark in (
        (steps.glitch, "a count that does not fit between its neighbours is a glitch"),
        (steps.restart & ~costly, "the counter falls, which is read as a restart"),
        (
            costly,
            f"the counter falls, which is read as a restart, so {steps.tips[costly][:1].sum():,} tips count "
            "at once; if they are false, remove the wrong readings",
        ),
    ):
        _warn(counters.time_us[odd], times, lines, remark, remarks)


def _warn(odd_us: Ints, times: Ints, lines: Ints, remark: str, remarks: Remarks) -> None:
    if len(odd_us):
        remarks.warn(lines[np.argmax(times == odd_us[0])], remark, len(odd_us))
