"""A running count or depth to the rain of each row."""

import numpy as np

from hyeto.formats.amounts import whole
from hyeto.formats.remarks import Remarks
from hyeto.rain.arrays import Floats, Ints, run_starts
from hyeto.rain.counters import counter_steps

# A weighing gauge's total trembles. A fall of less than this share is no restart; this project's choice.
_TREMBLE = 0.1


def increments(totals: Floats, lines: Ints, bits: int, remarks: Remarks) -> Floats:
    """By the rules for a gauge's counter. The first row is no rain."""
    if totals.max() > 1e12:
        raise remarks.error(lines[totals.argmax()], f"{totals.max():g} is too large for a total of rain")
    # Only rows near a change can hold rain or bear on a glitch, and a long record has few of them.
    changed = np.flatnonzero(totals[1:] != totals[:-1])
    near = np.zeros(len(totals), dtype=np.bool_)
    near[0] = True
    for offset in range(-4, 6):
        near[np.clip(changed + offset, 0, len(totals) - 1)] = True
    held, lines = totals[near], lines[near]
    scale = next((10**digits for digits in range(6) if whole(held * 10**digits)), 10**6)
    counts = np.rint(held * scale).astype(np.int64)
    steps = counter_steps(counts, bits)
    tips, restart = steps.tips, steps.restart
    sound = np.flatnonzero(~steps.glitch)
    slight = np.zeros(len(counts), dtype=np.bool_)
    slight[sound[1:]] = restart[sound[1:]] & (counts[sound[1:]] > (1 - _TREMBLE) * counts[sound[:-1]])
    if slight.any():
        restart = restart & ~slight
        for run in np.split(sound, run_starts(restart[sound[1:]])[1:]):
            if slight[run].any():
                tips[run[1:]] = np.diff(np.maximum.accumulate(counts[run]))
    for odd, remark in (
        (steps.glitch, "a total that does not fit between its neighbours is a glitch, and is skipped"),
        (restart, "the total falls, which is read as a restart from 0"),
        (slight, "the total falls a little, and rain counts again once it is past its former height"),
    ):
        if odd.any():
            remarks.warn(lines[odd.argmax()], remark, int(odd.sum()))
    rain = np.zeros(len(totals))
    rain[near] = tips / scale
    return rain
