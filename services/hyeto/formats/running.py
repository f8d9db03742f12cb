"""A running count or depth to the rain of each row."""

import numpy as np

from hyeto.formats.amounts import whole
from hyeto.formats.changes import duration_text
from hyeto.formats.glitches import long_glitches
from hyeto.formats.hints import Hints
from hyeto.formats.options import ReadOptions
from hyeto.formats.remarks import Remarks
from hyeto.formats.resets import Resets
from hyeto.rain.arrays import Bools, Floats, Ints, run_starts
from hyeto.rain.counters import JUMP, LONGEST_GLITCH, counter_steps

# A weighing gauge's total trembles. A fall of less than this share is no restart; this project's choice.
_TREMBLE = 0.1
# So many resets in rain, all to 0, are no chance; this project's choice.
_MANY_RESETS = 20


def increments(
    totals: Floats, lines: Ints, resets: Resets | None, hints: Hints, options: ReadOptions, remarks: Remarks
) -> Floats:
    """By the rules for a gauge's counter. The first row is no rain, and the rows of a long glitch are NaN."""
    if totals.max() > 1e12:
        raise remarks.error(lines[totals.argmax()], f"{totals.max():g} is too large for a total of rain")
    # Only rows near a change can hold rain or bear on a glitch, and a long record has few of them.
    changes = np.flatnonzero((totals[1:] != totals[:-1]) | (resets is not None and resets.first[1:]))
    near = np.zeros(len(totals), dtype=np.bool_)
    near[0] = True
    for offset in range(-4, 6):
        near[np.clip(changes + offset, 0, len(totals) - 1)] = True
    rain = np.zeros(len(totals))
    inches = (options.depth_unit or next(iter(hints.units), None)) == "in"
    tip = 0.01 if inches else 1.0 if whole(totals[near]) else 0.2
    for start, stop in _skipped(totals, lines, JUMP * tip, resets, remarks):
        near[start:stop], rain[start:stop] = False, np.nan
    first = None if resets is None else resets.first[near]
    if resets is not None:
        _tell_of(resets, totals, lines, remarks)
    rain[near] = _counted(totals[near], lines[near], first, options.counter_bits, remarks)
    return rain


def _skipped(
    totals: Floats, lines: Ints, least: float, resets: Resets | None, remarks: Remarks
) -> list[tuple[int, int]]:
    glitches = long_glitches(totals, least, None if resets is None else resets.first)
    for plain, outcome in (
        (True, "is skipped as a glitch; if the gauge did restart, split the file at the fall"),
        (False, "counts as a restart and rain; if it is a glitch, remove those rows"),
    ):
        if some := [each for each in glitches if each.plain == plain]:
            start, stop = some[0].start, some[0].stop
            remark = (
                f"the total jumps from {totals[start - 1]:.10g} to {totals[start]:.10g}, and back to "
                f"{totals[stop]:.10g} in {remarks.place} {lines[stop]}, which {outcome}"
            )
            remarks.warn(lines[start], remark, len(some))
    return [(each.start, each.stop) for each in glitches if each.plain]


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


def _counted(totals: Floats, lines: Ints, first: Bools | None, bits: int, remarks: Remarks) -> Floats:
    scale = next((10**digits for digits in range(6) if whole(totals * 10**digits)), 10**6)
    counts = np.rint(totals * scale).astype(np.int64)
    real = np.ones(len(counts), dtype=np.bool_)
    if first is not None:
        # More zeros than a glitch can last make each known reset a sure one, whatever the count after it.
        at, bits = np.flatnonzero(first).repeat(LONGEST_GLITCH + 1), 0
        counts, lines, real = np.insert(counts, at, 0), np.insert(lines, at, 0), np.insert(real, at, False)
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
    largest = int(np.argmax(tips * restart))
    costly = restart & (tips >= JUMP * max(1, np.gcd.reduce(counts).clip(max=scale)))
    for odd, remark in (
        (steps.glitch, "a total that does not fit between its neighbours is a glitch, and is skipped"),
        (restart & ~costly, "the total falls, which is read as a restart from 0"),
        (slight, "the total falls a little, and rain counts again once it is past its former height"),
    ):
        if (odd := odd & real).any():
            remarks.warn(lines[odd.argmax()], remark, int(odd.sum()))
    if costly.any():
        remarks.warn(
            lines[largest],
            f"the total falls to {tips[largest] / scale:.10g}, which is read as a restart from 0, so all of "
            "that counts as new rain; if it is not, remove the wrong rows, or split the file here",
            int(costly.sum()),
        )
    return tips[real] / scale
