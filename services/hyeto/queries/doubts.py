"""What is doubtful in a record, as the warnings of any answer that rests on it."""

from collections.abc import Sequence

from hyeto.queries.answer import Basis
from hyeto.queries.cloudbursts import cloudburst_warnings
from hyeto.queries.days import SHORTEST_DAY_MIN, splits_steps
from hyeto.queries.replacements import replacement_warnings
from hyeto.queries.status_interval import status_interval_warnings
from hyeto.rain.minutes import DAY_MIN, Span, minute_text, subtract
from hyeto.rain.outages import Cause
from hyeto.rain.policy import Policy
from hyeto.rain.record import LONG_SILENCE_MIN, Record
from hyeto.rain.variables import STANDARD_THRESHOLDS, Measure, Variable, intensity

_COARSE_FOR_VOLUMES_MIN = 60  # this project's choice


def record_warnings(record: Record, basis: Basis, outages: Sequence[Span] = ()) -> list[str]:
    """What is doubtful in the record, whatever is asked of its series."""
    warnings = record.warnings() + status_interval_warnings(record) + replacement_warnings(record)
    if basis.simulated:
        warnings.append(f"the rain of station {record.station.id} is simulated: design nothing from it")
    warnings += cloudburst_warnings(record, basis)
    warnings += [
        f"neither rain nor status for {(span.end_min - span.start_min) // DAY_MIN} days, {span}, which "
        "counts as dry and lowers the estimate. If the gauge was down, ask for design rain with "
        f"--outage {minute_text(span.start_min)}/{minute_text(span.end_min)}"
        for span in subtract(record.silences(), outages)
        if span.end_min - span.start_min > LONG_SILENCE_MIN
    ]
    warnings += [
        f"the outage {span} holds rain, which counts though its time does not: check the dates"
        for span in outages
        if record.events(span, 1)
    ]
    return warnings + _rain_in_entered_outages(record, basis.policy)


def _rain_in_entered_outages(record: Record, policy: Policy) -> list[str]:
    """A shutdown that nobody ended keeps its storms and loses its years, which raises every rate."""
    entered = [outage.span for outage in record.outages() if outage.cause in (Cause.PLANNED, Cause.MANUAL)]
    if not entered:
        return []
    hour = intensity(60)
    starts = record.peaks(hour, STANDARD_THRESHOLDS[hour.name], policy).time_min
    held = {
        span: count
        for span in entered
        if (count := int(((starts >= span.start_min) & (starts + hour.duration_min <= span.end_min)).sum()))
    }
    if not held:
        return []
    worst = max(held, key=held.__getitem__)
    return [
        f"heavy rains in shutdowns or entered outages: {sum(held.values()):,} of {len(starts):,}, the most "
        f"in the one from {minute_text(worst.start_min)}. They count though their time does not, which "
        "raises the estimate: correct the outage's dates, or reject the events"
    ]


def resolution_warnings(record: Record, variables: Sequence[Variable]) -> list[str]:
    step_min = record.coarsest_resolution_min()
    short = [variable.name for variable in variables if 0 < variable.duration_min <= step_min]
    if step_min == 1:
        return ["rain is known by whole minutes and whole tips, which makes i1m coarse"] if short else []
    if step_min >= _COARSE_FOR_VOLUMES_MIN:
        short += [variable.name for variable in variables if variable.outflow_um_s]
    if any(variable.measure == Measure.DAY_DEPTH for variable in variables) and splits_steps(record):
        short.append("dpd")
    steps = "daily totals" if step_min >= SHORTEST_DAY_MIN else f"steps of {step_min} minutes"
    warnings = [f"some events have {steps}, which understates {', '.join(short)}"] if short else []
    if step_min > record.station.separation_min and any(v.measure == Measure.EVENT_DEPTH for v in variables):
        warnings.append(f"some events have {steps}, which joins showers into one event and overstates dph")
    return warnings
