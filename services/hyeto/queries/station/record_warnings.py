"""What is doubtful in a record, as the warnings of any answer that rests on it."""

from collections.abc import Sequence

from hyeto.queries.answer import Basis
from hyeto.queries.station.cloudbursts import cloudburst_warnings
from hyeto.queries.station.dry_spells import incredible_dry_spells
from hyeto.queries.station.replacements import replacement_warnings
from hyeto.queries.station.status_interval import status_interval_warnings
from hyeto.rain.minutes import DAY_MIN, YEAR_MIN, Span, clip, minute_text, subtract, total_min
from hyeto.rain.outages import Cause
from hyeto.rain.policy import Policy
from hyeto.rain.record import LONG_SILENCE_MIN, Record
from hyeto.rain.variables import STANDARD_THRESHOLDS, intensity

_SHORTEST_EXTRACT_MIN = 90 * DAY_MIN  # this project's choice: a few weeks may well have no flagged event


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
    warnings += _dry_spell_warnings(record, outages) + approved_only_warnings(record)
    warnings += [
        f"the outage {span} holds rain, which counts though its time does not: check the dates"
        for span in outages
        if record.events(span, 1)
    ]
    return warnings + _rain_in_entered_outages(record, basis.policy)


def approved_only_warnings(record: Record) -> list[str]:
    span = record.approved_archive()
    if span is None or span.end_min - span.start_min < _SHORTEST_EXTRACT_MIN:
        return []
    return [
        f"the archive of {span} holds approved events only. Such an extract lacks the flagged ones, as of "
        "snow or a heater, so winter rain and volumes may be too low: ask its maker for all events"
    ]


def dry_spell_text(spell: Span) -> str:
    days = (spell.end_min - spell.start_min) // DAY_MIN
    return f"no event for {days} days, {spell}, which the station's other rain makes incredible"


def _dry_spell_warnings(record: Record, outages: Sequence[Span]) -> list[str]:
    """The time still counts: only a person can tell a blocked funnel from a drought."""
    if not (spells := incredible_dry_spells(record, outages)):
        return []
    observed, warnings = subtract(record.observed(), outages), []
    for spell in spells:
        dry_min = total_min(clip(observed, spell))
        share = dry_min / total_min(observed)
        warnings.append(
            f"{dry_spell_text(spell)}. Those {dry_min / YEAR_MIN:.2f} years count as dry, which lowers rates "
            f"by about {100 * share:.2g} % and gives T = 10 the estimate of T = {10 * (1 - share):.2f}. If "
            "the gauge was blocked or down, ask for design rain with "
            f"--outage {minute_text(spell.start_min)}/{minute_text(spell.end_min)}"
        )
    return warnings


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
