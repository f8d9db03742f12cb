"""A running total that goes on from one download of a logger to the next."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hyeto.formats.file_part import Part, RunningEnds
from hyeto.formats.infer.amounts import whole
from hyeto.formats.infer.running_totals import rain_of
from hyeto.rain.corrections import CorrectionKind
from hyeto.rain.counter_changes import Scale
from hyeto.rain.counters import CounterSteps, read_counts
from hyeto.rain.minutes import MINUTE_US, Span, minute_of, nearest_minute, subtract, union
from hyeto.rain.missed_polls import count_gaps
from hyeto.rain.periods import Period, PeriodKind
from hyeto.rain.readings import MAX_INTERVAL_MIN, NM_PER_MM, Kind, Readings
from hyeto.rain.station import Station


def bridged(parts: Sequence[Part], station: Station, warnings: list[str]) -> list[Part]:
    """A file's first total is no rain, unless it goes on from the last total of the file before."""
    parts = list(parts)
    totals = {at: part.running for at, part in enumerate(parts) if part.running}
    latest: int | None = None
    for at in sorted(totals, key=lambda at: totals[at].time_us[0]):
        if latest is not None:
            between_us = Span(int(totals[latest].time_us[-1]), int(totals[at].time_us[0]))
            others = (
                Span(*span)
                for each, part in enumerate(parts)
                if each not in (at, latest)
                for span in part.seen_us
            )
            if subtract([between_us], others):
                parts[at], lost = _going_on(parts[at], totals[latest], totals[at], station)
                if lost:
                    warnings.append(
                        f"between {parts[latest].description.file} and {parts[at].description.file} the "
                        f"running total {lost}; the time between them is missing data"
                    )
        if latest is None or totals[at].time_us[-1] > totals[latest].time_us[-1]:
            latest = at
    return parts


def _going_on(part: Part, before: RunningEnds, own: RunningEnds, station: Station) -> tuple[Part, str]:
    """The part with the time before its first row, and what the total did there if that cannot count."""
    # Rows that share the first one's time are counted already.
    tail, head = slice(-before.rows, None), np.unique(own.time_us[: own.rows], return_index=True)[1]
    time_us = np.concatenate((before.time_us[tail], own.time_us[head]))
    total_mm = np.concatenate((before.total_mm[tail], own.total_mm[head]))
    scale = Scale.of(station, Kind.COUNTER if whole(total_mm / station.tip_mm) else Kind.TOTAL)
    value = np.rint(total_mm / scale.unit_mm).astype(np.int64)
    steps, gaps = read_counts(time_us, value, scale), count_gaps(time_us, value, scale)
    first = steps.time_us == own.time_us[0]
    step = CounterSteps(*steps.table()[first].T)
    last_us, first_us = int(before.time_us[-1]), int(own.time_us[0])
    between = Span(nearest_minute(last_us), nearest_minute(first_us))
    if gaps is not None and between not in gaps:
        periods = [Period(span, PeriodKind.COVERED) for span in union([between])]
    elif not (rise_mm := round(float(own.total_mm[0] - before.total_mm[-1]), 6)):
        return part, ""
    else:
        # A logger that writes only in rain has a row's worth in its first row. More was never written down.
        usual = scale.tip if gaps is not None else max(scale.tip, steps.rise[~first].max(initial=0))
        rise = int(step.rise.sum())
        if (
            step.fault.any()
            or (rise > usual and scale.several(step.rise).any())
            or step.interval_min.sum() > MAX_INTERVAL_MIN
        ):
            unseen = union([Span(minute_of(last_us), first_us // MINUTE_US)])
            periods = [*(Period(span, PeriodKind.MISSING_DATA) for span in unseen), *part.periods]
            lost = f"rose by {rise_mm:g} mm, which is not counted" if rise_mm > 0 else "starts anew"
            return replace(part, periods=periods), lost
        periods = []
    wet, end_us, length_min, corrections = rain_of(step, scale)
    periods += [
        each.as_period() for each in corrections if not (own.resets and each.kind == CorrectionKind.RESTART)
    ]
    if ((steps.time_us == last_us) & (steps.rise > 0) & (steps.interval_min == 0)).any():
        # That tip fills its minute, where this file's rain would be taken for a second account of it.
        length_min = np.minimum(length_min, minute_of(end_us) - minute_of(last_us))
    depth_nm = np.rint(step.rise[wet] * scale.unit_mm * NM_PER_MM)
    tips = (length_min == 0) & (scale.tip == 1)
    # After any rows of the file's own that have that time.
    sequence = np.count_nonzero(part.readings.time_us == first_us)
    rain = Readings.from_columns(
        end_us,
        np.where(tips, Kind.TIPS, Kind.DEPTH),
        sequence,
        np.where(tips, step.rise[wet], depth_nm),
        interval_min=length_min,
    )
    return replace(
        part, readings=Readings.merge([rain, part.readings]), periods=[*periods, *part.periods]
    ), ""
