"""When gauges were up: a strip for one station, and a count over time for many."""

from collections.abc import Sequence

import numpy as np

from hyeto.dashboard.charts.axes import Chart, Mark, time_axis
from hyeto.dashboard.charts.bars import bands, bar_step, bars
from hyeto.dashboard.wording import duration
from hyeto.plots.plot import Axis, amount_axis
from hyeto.queries.network.station_state import StationState
from hyeto.rain.minutes import Span, between, clip
from hyeto.rain.outages import Cause

STRIP_KEY = (("up", "Observed"), ("down", "Outage"), ("planned", "Planned shutdown"))


def outage_spans(state: StationState, *, planned: bool) -> list[Span]:
    return [between(o.start_time, o.end_time) for o in state.outages if (o.cause == Cause.PLANNED) == planned]


def strip(state: StationState, x: Axis) -> list[Mark]:
    """Time out of operation stays blank."""
    start, end = state.operating_start_time, state.operating_end_time
    return [
        bands(x, [between(start, end)] if start else [], "up"),
        bands(x, outage_spans(state, planned=True), "planned"),
        bands(x, outage_spans(state, planned=False), "down"),
    ]


def down_chart(states: Sequence[StationState], span: Span) -> Chart:
    """How many gauges had an outage in each step, with those that were only shut down on top."""
    step = bar_step(2 * (span.end_min - span.start_min))
    first = span.start_min // step
    shape = (len(states), -(-span.end_min // step) - first)
    down, shut = np.zeros(shape, dtype=bool), np.zeros(shape, dtype=bool)
    for row, state in enumerate(states):
        for steps, planned in ((down, False), (shut, True)):
            for start, end in clip(outage_spans(state, planned=planned), span):
                steps[row, start // step - first : -(-end // step) - first] = True
    either = (down | shut).sum(axis=0)
    x, y = (
        time_axis(span),
        amount_axis(f"Gauges down at some time in each {duration(step)}", int(either.max()), 4),
    )
    marks = (
        bars(x, y, first * step, step, either.tolist(), "planned-time"),
        bars(x, y, first * step, step, down.sum(axis=0).tolist(), "down-count"),
    )
    key = (("down-count", "Outage"), ("planned-time", "Planned shutdown"))
    return Chart("The number of gauges that were down, over time", x, y, marks, key)
