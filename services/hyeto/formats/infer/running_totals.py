"""A column with a running count or depth, read by the rules for a gauge's own counts."""

from dataclasses import dataclass, replace

import numpy as np

from hyeto.formats.file_part import RunningEnds
from hyeto.formats.infer.amounts import whole
from hyeto.formats.infer.clock_resets import Resets
from hyeto.formats.infer.header_hints import Hints
from hyeto.formats.infer.row_intervals import TimedRain, at_their_times
from hyeto.formats.infer.rows import Rows
from hyeto.formats.infer.value_changes import duration_text
from hyeto.formats.options import ReadOptions
from hyeto.formats.remarks import Remarks
from hyeto.rain.arrays import Bools, Floats, Ints
from hyeto.rain.cadence import POLLING_REACH, patience_us
from hyeto.rain.corrections import Correction, CorrectionKind
from hyeto.rain.counter_changes import Scale
from hyeto.rain.counters import CounterSteps, read_counts
from hyeto.rain.minutes import DAY_MIN, MINUTE_US, Span, nearest_minute, subtract
from hyeto.rain.missed_polls import count_gaps
from hyeto.rain.readings import MAX_INTERVAL_MIN
from hyeto.rain.station import Station

# So many resets in rain, all to 0, are no chance; this project's choice.
_MANY_RESETS = 20
_STEPS_SAMPLED = 10_000


@dataclass(frozen=True, eq=False)
class RunningTotal:
    """The rows that have a value, as whole numbers of which `per_unit` are one of the file's units.

    `resets` marks those that start anew by the clock. `step_min` is the logger's step, if that is stated.
    """

    rows: Rows
    line: Ints
    time_us: Ints
    value: Ints
    per_unit: int
    resets: Bools | None
    step_min: int | None
    bits: int

    @classmethod
    def of(
        cls,
        rows: Rows,
        totals: Floats,
        resets: Resets | None,
        hints: Hints,
        options: ReadOptions,
        remarks: Remarks,
    ) -> "RunningTotal":
        empty = np.isnan(totals)
        held = ~empty if empty.any() else slice(None)
        lines, time_us, totals = rows.line[held], rows.time_us[held], totals[held]
        if totals.max() > 1e12:
            raise remarks.error(lines[totals.argmax()], f"{totals.max():g} is too large for a total of rain")
        if resets is not None:
            _tell_of(resets, totals, lines, remarks)
        changed = totals[np.append(True, totals[1:] != totals[:-1])]
        per_unit = next((10**digits for digits in range(6) if whole(changed * 10**digits)), 10**6)
        # In place, since a century of rows is large. Only which rows are empty is asked of them later.
        totals *= per_unit
        value = np.rint(totals, out=totals).astype(np.int64)
        step_min = options.interval_min or (DAY_MIN if hints.dates_only else None)
        first, bits = (None, options.counter_bits) if resets is None else (resets.first, 0)
        return cls(rows, lines, time_us, value, per_unit, first, step_min, bits)

    def scale(self, unit_mm: float, tip_mm: float | None) -> Scale:
        """Given the millimetres of one of the file's units."""
        tip = round((tip_mm or Station.tip_mm) / unit_mm * self.per_unit, 9)
        return Scale(unit_mm / self.per_unit, tip, self.bits)

    def placed(self, scale: Scale, remarks: Remarks) -> TimedRain:
        """The first row is no rain. Only a logger that writes in dry weather too shows time as observed."""
        time_us = _each_apart(self.time_us)
        steps = read_counts(time_us, self.value, scale, self.resets)
        at, gaps = time_us.searchsorted(steps.time_us), count_gaps(time_us, self.value, scale)
        steps = replace(steps, time_us=self.time_us[at])
        since_us = self.time_us[np.maximum(at - 1, 0)]
        if gaps is None and self.step_min:
            gaps = self._gaps_at_stated_step(self.step_min)
            steps = _spread(
                steps,
                at > 0,
                since_us
                if gaps is not None
                else np.maximum(since_us, steps.time_us - self.step_min * MINUTE_US),
            )
        if gaps is None:
            observed = self._between_empty_rows(remarks)
            # The total kept counting meanwhile, so its rise is not the rain of one instant.
            skipped = self.rows.time_us.searchsorted(steps.time_us) > self.rows.time_us.searchsorted(
                since_us, "right"
            )
            steps = _spread(steps, skipped & (at > 0), since_us)
        else:
            observed = self._polled(gaps)
        wet, end_us, length_min, corrections = rain_of(steps, scale)
        return replace(
            observed,
            line=self.line[at[wet]],
            time_us=end_us,
            amount=steps.rise[wet] / self.per_unit,
            length_min=length_min,
            corrections=corrections,
        )

    def ends(self, scale: Scale) -> RunningEnds:
        time_us, value = (
            np.append(each[:POLLING_REACH], each[-POLLING_REACH:]) for each in (self.time_us, self.value)
        )
        return RunningEnds(time_us, value.astype(np.float64) * scale.unit_mm, self.resets is not None)

    def _gaps_at_stated_step(self, step_min: int) -> list[Span] | None:
        """For rows too few to show their step. None if they come only when the total changes."""
        long = np.flatnonzero(np.diff(self.time_us) > patience_us(np.array([step_min * MINUTE_US])))
        if len(long) and np.diff(self.value).all():
            return None
        return list(map(Span, *(nearest_minute(self.time_us[at]).tolist() for at in (long, long + 1))))

    def _between_empty_rows(self, remarks: Remarks) -> TimedRain:
        empty = np.isnan(self.rows.value) if self.rows.value is not None else False
        return at_their_times(self.rows, np.where(empty, np.nan, 0.0), remarks)

    def _polled(self, gaps: list[Span]) -> TimedRain:
        all_rows = Span(*nearest_minute(self.time_us[[0, -1]]).tolist())
        covered = subtract([all_rows], [*gaps, *self.rows.lost])
        seen_us = [Span(start * MINUTE_US, end * MINUTE_US) for start, end in covered]
        at = np.arange(1, len(self.time_us), 1 + len(self.time_us) // _STEPS_SAMPLED)
        step_us = np.median(self.time_us[at] - self.time_us[at - 1]) if len(at) else 0
        none, step_min = np.zeros(0, dtype=np.int64), self.step_min or max(1, round(step_us / MINUTE_US))
        return TimedRain(none, none, np.zeros(0), none, seen_us, gaps, covered, (step_min,))


def rain_of(steps: CounterSteps, scale: Scale) -> tuple[Ints, Ints, Ints, list[Correction]]:
    """Which steps are rain, the end and minutes of each as a reading holds them, and what was corrected."""
    wet = np.flatnonzero(steps.rise > 0)
    end_min, length_min = steps.end_min[wet], steps.interval_min[wet]
    corrections = [each for each in steps.corrections(scale).values() if each.kind != CorrectionKind.RESET]
    for at in np.flatnonzero(length_min > MAX_INTERVAL_MIN).tolist():
        span = Span(int(end_min[at] - length_min[at]), int(end_min[at]))
        corrections.append(Correction(span, CorrectionKind.GAP, float(steps.rise[wet[at]] * scale.unit_mm)))
    end_us = np.where(length_min > 0, end_min * MINUTE_US, steps.time_us[wet])
    return wet, end_us, length_min.clip(max=MAX_INTERVAL_MIN), corrections


def _each_apart(time_us: Ints) -> Ints:
    """Rows whose seconds were lost share a time, and each is a reading of its own."""
    if not (time_us[1:] == time_us[:-1]).any():
        return time_us
    return time_us - (time_us.searchsorted(time_us, "right") - 1 - np.arange(len(time_us)))


def _spread(steps: CounterSteps, chosen: Bools, since_us: Ints) -> CounterSteps:
    """With the rain of the chosen steps over at least the time since then."""
    end_min = nearest_minute(steps.time_us)
    length_min = np.maximum(end_min - nearest_minute(since_us), steps.interval_min)
    chosen = chosen & (length_min > 1)
    return replace(
        steps,
        end_min=np.where(chosen, end_min, steps.end_min),
        interval_min=np.where(chosen, length_min, steps.interval_min),
    )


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
