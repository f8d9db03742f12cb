"""Which of a record's time is known finely enough for a variable."""

from collections.abc import Sequence

import numpy as np

from hyeto.queries.span_arrays import inside
from hyeto.queries.station.days import SHORTEST_DAY_MIN, splits_steps
from hyeto.rain.arrays import Bools, run_starts
from hyeto.rain.minutes import ALL_TIME, DAY_MIN, Span, clip
from hyeto.rain.periods import PeriodKind
from hyeto.rain.record import EventTimes, Record
from hyeto.rain.variables import Measure, Variable

# This project's choices.
_SLACK = 1.1  # Polls are not punctual, and a day has 25 hours when the clocks go back.
_STEP_FOR_1_UM_S_MIN = 60  # A volume needs steps in which its outflow drains at most 3.6 mm.
_LASTING_MIN = 28 * DAY_MIN
_NEIGHBOURS = 4


def longest_step_min(record: Record, variable: Variable) -> float:
    """The longest step that resolves a variable."""
    if variable.measure == Measure.EVENT_DEPTH:
        return _SLACK * max(60, record.station.separation_min)
    if variable.measure == Measure.DAY_DEPTH:
        return _SLACK * DAY_MIN
    return _SLACK * max(1, variable.duration_min or _STEP_FOR_1_UM_S_MIN / variable.outflow_um_s)


def coarse_time(record: Record, variable: Variable) -> tuple[Span, ...]:
    """The time, wet and dry, in which the steps were too long for a variable."""
    longest = longest_step_min(record, variable)
    if record.coarsest_resolution_min() <= longest:
        return ()
    steps = record.event_times().resolution_min
    shortest_coarse = int(steps[steps > longest].min())
    return record.once(("coarse time", shortest_coarse), lambda: _time_from_step(record, shortest_coarse))


def usual_steps(record: Record, spans: Sequence[Span]) -> str:
    """Names the median step of the events that start in some spans."""
    times = record.event_times()
    steps = np.sort(times.resolution_min[inside(times.start_min, spans)])
    median = int(steps[len(steps) // 2])
    return _steps_text(median) + " and longer ones" * bool(steps[-1] > _SLACK * median)


def resolution_warnings(record: Record, variables: Sequence[Variable], step_min: int = 0) -> list[str]:
    """What steps of `step_min` do to the variables. By default that is the record's longest."""
    step_min = step_min or record.coarsest_resolution_min()
    short = [variable.name for variable in variables if 0 < variable.duration_min <= step_min]
    if step_min == 1:
        return ["rain is known by whole minutes and whole tips, which makes i1m coarse"] if short else []
    short += [
        v.name
        for v in variables
        if v.outflow_um_s and step_min >= min(_STEP_FOR_1_UM_S_MIN, longest_step_min(record, v))
    ]
    if any(variable.measure == Measure.DAY_DEPTH for variable in variables) and splits_steps(record):
        short.append("dpd")
    steps = _steps_text(step_min)
    warnings = [f"some events have {steps}, which understates {', '.join(short)}"] if short else []
    if step_min > record.station.separation_min and any(v.measure == Measure.EVENT_DEPTH for v in variables):
        warnings.append(f"some events have {steps}, which joins showers into one event and overstates dph")
    return warnings


def _steps_text(step_min: int) -> str:
    return "daily totals" if SHORTEST_DAY_MIN <= step_min <= DAY_MIN + 60 else f"steps of {step_min} minutes"


def _time_from_step(record: Record, step_min: int) -> tuple[Span, ...]:
    """The time in which the steps were `step_min` or longer."""
    times = record.event_times()
    coarse = _in_coarse_time(times, step_min)
    edges = [
        _change(record, Span(int(times.end_min[at]), int(times.start_min[at + 1])))
        for at in np.flatnonzero(coarse[1:] != coarse[:-1])
    ]
    edges = [ALL_TIME.start_min] * bool(coarse[0]) + edges + [ALL_TIME.end_min] * bool(coarse[-1])
    return tuple(map(Span, edges[::2], edges[1::2]))


def _in_coarse_time(times: EventTimes, step_min: int) -> Bools:
    """For each event. Only rain shows a step, so the dry time goes with the events around it.

    A few events unlike their neighbours show a bad link rather than another gauge, and go with the majority.
    Leaving out a storm for that would lower the estimate more than its long steps do.
    """
    coarse = times.resolution_min >= step_min
    first = run_starts(coarse[1:] != coarse[:-1])
    counts = np.diff(first, append=len(coarse))
    lasting = (times.end_min[first + counts - 1] - times.start_min[first] >= _LASTING_MIN).repeat(counts)
    votes = np.convolve(np.where(coarse, 1, -1), np.ones(2 * _NEIGHBOURS + 1))[_NEIGHBOURS:-_NEIGHBOURS]
    daily = coarse & (times.resolution_min >= SHORTEST_DAY_MIN)
    return np.where(lasting | daily | (votes == 0), coarse, votes > 0)


def _change(record: Record, dry: Span) -> int:
    """When the step changed between two events: where a file ends or the gauge was down, or else halfway."""
    down = clip((outage.span for outage in record.outages()), dry)
    longest = max(down, key=lambda span: span.end_min - span.start_min, default=None)
    if longest and longest.end_min - longest.start_min >= DAY_MIN:
        return longest.start_min
    files = record.once("files", lambda: [p.span for p in record.periods() if p.kind == PeriodKind.COVERED])
    ends = (edge for span in files for edge in span if dry.start_min <= edge <= dry.end_min)
    return next(ends, (dry.start_min + dry.end_min) // 2)
