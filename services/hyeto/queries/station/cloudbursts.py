"""What an answer says of the extreme events that nobody has reviewed."""

from collections.abc import Sequence

from hyeto.queries.answer import Basis
from hyeto.rain.event import VERDICTS, Event
from hyeto.rain.minutes import minute_text
from hyeto.rain.policy import Policy, counts
from hyeto.rain.record import Record

# This suits a page. The command line and Python each put their own words in its place.
REVIEW_ADVICE = "Review such events, and approve or reject each"
_NAMED = 3


def doubtful_events(record: Record, policy: Policy) -> list[Event]:
    """Those of the time in operation."""
    operation = record.station.operation
    return [e for e in record.notable_events(policy) if e.doubtful and e.span.overlaps(operation)]


def cloudburst_warnings(record: Record, basis: Basis) -> list[str]:
    if not basis.awaiting_review:
        return []
    policy, operation = basis.policy, record.station.operation
    doubtful = doubtful_events(record, policy)
    warnings = []
    if credible := [event for event in doubtful if not event.false_rain]:
        counted = counts(credible[0], policy, operation)
        fate = "are included" if counted else f"the policy {policy} leaves out"
        warnings.append(
            f"extreme events that await review, and that {fate}: {largest_text(credible)}. Nothing shows "
            f"that they are false{'' if counted else ', so the result may be too low'}"
        )
    if false := [event for event in doubtful if event.false_rain]:
        counted = counts(false[0], policy, operation)
        fate = f"counts by the policy {policy}" if counted else "is left out"
        warnings.append(f"rain that looks false, and {fate}: {false_rain_text(false)}")
    if changed := [e for e in record.notable_events(policy) if e.awaits_review and not e.doubtful]:
        warnings.append(f"events that await review since their rain has changed: {largest_text(changed)}")
    if warnings:
        warnings[-1] += f". {REVIEW_ADVICE}"
    return warnings


def largest_text(events: Sequence[Event]) -> str:
    largest = max(events, key=lambda event: event.depth_mm)
    return f"{len(events):,}, the largest of {largest.depth_mm:.1f} mm at {minute_text(largest.start_min)}"


def false_rain_text(events: Sequence[Event]) -> str:
    """The deepest false rain of some events, each with its reason."""
    found = [(event.false_rain, event.start_min) for event in events if event.false_rain]
    found.sort(key=lambda each: -each[0].depth_mm)
    texts = [
        f"{false.depth_mm:,.1f} mm in the event of {minute_text(start_min)} ({VERDICTS[false.reason]})"
        for false, start_min in found[:_NAMED]
    ]
    if rest := found[_NAMED:]:
        texts.append(f"and {sum(false.depth_mm for false, _ in rest):,.1f} mm in {len(rest):,} more")
    return "; ".join(texts)
