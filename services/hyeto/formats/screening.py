"""What is doubtful in readings that are side by side: switch bounce and odd counters."""

import numpy as np

from hyeto.formats.options import ReadOptions
from hyeto.formats.remarks import Remarks
from hyeto.rain.arrays import Ints
from hyeto.rain.counters import counter_steps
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
    for odd, remark in (
        (steps.glitch, "a count that does not fit between its neighbours is a glitch"),
        (steps.restart, "the counter falls, which is read as a restart"),
    ):
        _warn(counters.time_us[odd], times, lines, remark, remarks)


def _warn(odd_us: Ints, times: Ints, lines: Ints, remark: str, remarks: Remarks) -> None:
    if len(odd_us):
        remarks.warn(lines[np.argmax(times == odd_us[0])], remark, len(odd_us))
