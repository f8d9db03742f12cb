"""What is doubtful in readings that are side by side: switch bounce and odd counters."""

import numpy as np

from hyeto.formats.options import ReadOptions
from hyeto.formats.remarks import Remarks
from hyeto.rain.arrays import Ints
from hyeto.rain.corrections import BOUNCE_MS, CorrectionKind, correction_warnings
from hyeto.rain.counter_changes import Scale
from hyeto.rain.counters import CounterSteps
from hyeto.rain.readings import Readings
from hyeto.rain.repeats import bounces


def warn_of_bounce(
    readings: Readings, times: Ints, lines: Ints, options: ReadOptions, remarks: Remarks
) -> None:
    """`times` and `lines` tell where in the file a reading stands."""
    if not options.debounce_ms:
        remark = (
            f"a tip within {BOUNCE_MS} ms of the one before may be switch bounce; "
            "it counts unless --debounce-ms or the station's debounce time says otherwise"
        )
        _warn(readings.time_us[bounces(readings, BOUNCE_MS)], times, lines, remark, remarks)


def warn_of_faults(steps: CounterSteps, scale: Scale, times: Ints, lines: Ints, remarks: Remarks) -> None:
    found = steps.corrections(scale)
    for kind in CorrectionKind:
        own = {time_us: each for time_us, each in found.items() if each.kind == kind != CorrectionKind.RESET}
        for remark in correction_warnings(list(own.values())):
            remarks.warn(lines[np.argmax(times == min(own))], remark)


def _warn(odd_us: Ints, times: Ints, lines: Ints, remark: str, remarks: Remarks) -> None:
    if len(odd_us):
        remarks.warn(lines[np.argmax(times == odd_us[0])], remark, len(odd_us))
