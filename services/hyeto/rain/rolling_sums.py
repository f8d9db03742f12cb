"""Depths whose intervals overlap, as the last hour's rain sent every ten minutes, counted once."""

from bisect import bisect_right
from dataclasses import replace

import numpy as np

from hyeto.rain.minutes import MINUTE_US, nearest_minute
from hyeto.rain.reports import Reports


def overlap(reports: Reports) -> bool:
    """Whether intervals in order of time overlap by more than a clock's jitter; this project's choice."""
    interval_us = reports.interval_min[1:] * MINUTE_US
    jitter_us = np.maximum(interval_us // 5, MINUTE_US // 2)
    return bool(np.count_nonzero(np.diff(reports.time_us) < interval_us - jitter_us))


def unrolled(reports: Reports) -> tuple[Reports, float]:
    """The least rain that gives each interval its depth, from one report to the next.

    Also gives the most millimetres by which an interval then differs from its report.
    """
    end_us: list[int] = reports.time_us.tolist()
    depths = reports.depth_mm.tolist()
    start_us = (reports.time_us - reports.interval_min * MINUTE_US).tolist()
    step_us = min(
        float(np.quantile(np.diff(reports.time_us), 0.75)), int(reports.interval_min.min()) * MINUTE_US
    )
    inner = np.array([start for start in start_us if start >= end_us[0]], dtype=np.int64)
    after = reports.time_us.searchsorted(inner).clip(1, len(end_us) - 1)
    apart_us = np.minimum(abs(reports.time_us[after] - inner), abs(reports.time_us[after - 1] - inner))
    # Where the step does not divide the interval, an interval starts between two reports.
    aligned = 2 * np.count_nonzero(apart_us <= step_us / 5) >= len(inner)

    # The total since the start, at the end of each report.
    totals: list[float] = []

    def total_at(time_us: int) -> float:
        at = min(bisect_right(end_us, time_us + aligned * step_us / 3), len(totals))
        before = totals[at - 1] if at else 0.0
        if aligned or not 0 < at < len(totals):
            return before
        return before + (totals[at] - before) * (time_us - end_us[at - 1]) / (end_us[at] - end_us[at - 1])

    misfit_mm = 0.0
    for start, depth_mm in zip(start_us, depths, strict=True):
        reached = round(total_at(start) + depth_mm, 9)
        totals.append(max(reached, totals[-1] if totals else 0.0))
        misfit_mm = max(misfit_mm, totals[-1] - reached)
    # If the later reports all fit, the first one's rain stays in them for as long as that of its last step.
    fits = aligned and not misfit_mm and start_us[-1] >= end_us[0]
    first_us = end_us[0] - int(step_us) if fits else start_us[0]
    since_min = np.maximum(reports.start_min, nearest_minute(np.array([first_us, *end_us[:-1]])))
    start_min = np.minimum(since_min, reports.end_min - 1)
    tips = np.round(np.diff(totals, prepend=0.0) / reports.tip_mm, 6)
    return replace(
        reports, start_min=start_min, interval_min=reports.end_min - start_min, tips=tips
    ), misfit_mm
