"""A series for a sewer model, by the SVK network's procedure.

Keep, delete or replace each flagged event; fill outages from a nearby gauge; shorten the observation period
for what stays unfilled; and drop a year with many outages, if asked.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from hyeto.errors import InputError, RefusalError
from hyeto.queries.station.cloudbursts import REVIEW_ADVICE, false_rain_text, largest_text
from hyeto.queries.station.dry_spells import incredible_dry_spells
from hyeto.queries.station.events import EventsQuery
from hyeto.queries.station.record_warnings import approved_only_warnings, dry_spell_text
from hyeto.queries.station.replacements import replacement_warnings
from hyeto.queries.station.review_case import decision_text
from hyeto.queries.station.series_account import Action, ModelSeries
from hyeto.queries.station.series_draft import Donor, SeriesDraft, drop_years, fill_outages, total_mm
from hyeto.queries.station.status_interval import status_interval_warnings
from hyeto.rain.event import APPROVED, CREDIBLE, SUSPECT, VERDICTS, Decision, Event
from hyeto.rain.minutes import (
    ALL_TIME,
    DAY_MIN,
    Span,
    between,
    clip,
    total_min,
)
from hyeto.rain.policy import Policy, counts
from hyeto.rain.record import Record
from hyeto.rain.splice import joined, rain_outside, rain_within

# This project's choices. The procedure only says "nearby".
DEFAULT_MAX_DISTANCE_KM = 20.0
NEAREST_COUNT = 5
MAX_NEIGHBOURS = 20


class Undecided(StrEnum):
    """What becomes of a flagged event that nobody has decided. DEFAULT does as design rain does."""

    DEFAULT = "default"
    KEEP = "keep"
    DROP = "drop"
    REPLACE = "replace"
    REVIEWED = "reviewed"


@dataclass(frozen=True)
class ModelSeriesQuery:
    """`neighbours` and `max_distance_km` tell a server which records to offer to `run`."""

    start: datetime | None = None
    end: datetime | None = None
    undecided: Undecided = Undecided.DEFAULT
    neighbours: tuple[str, ...] = ()
    fill: bool = True
    max_distance_km: float = DEFAULT_MAX_DISTANCE_KM
    max_outage_days: float | None = None
    drop_snow: bool = False

    def __post_init__(self) -> None:
        EventsQuery(self.start, self.end)
        if not 0 < self.max_distance_km < math.inf:
            raise InputError(f"the distance is {self.max_distance_km:g} km, and must be above 0")
        if self.max_outage_days is not None and not 0 <= self.max_outage_days <= 366:
            raise InputError(f"the outage days of a year are {self.max_outage_days:g}, and must be 0 to 366")
        if len(self.neighbours) > MAX_NEIGHBOURS:
            raise InputError(f"name at most {MAX_NEIGHBOURS} neighbours")
        if not self.fill and self.neighbours and self.undecided != Undecided.REPLACE:
            raise InputError(
                "neighbours are named, but outages are to stay unfilled: ask for one or the other"
            )

    def run(self, record: Record, neighbours: Sequence[Record] = ()) -> ModelSeries:
        """Each minute is filled from the first of `neighbours` that observed it."""
        draft = SeriesDraft(
            self._period(record), warnings=record.warnings() + status_interval_warnings(record)
        )
        donors = [Donor(other, draft.period, self._borrows) for other in self._fit(record, neighbours, draft)]
        recorded_mm = self._decide(record, donors, draft)
        fill_outages(record, donors if self.fill else [], draft)
        if self.max_outage_days is not None:
            drop_years(self.max_outage_days, draft)
        self._warn(record, donors, draft)
        order = list(Action)
        return ModelSeries(
            record.station.id,
            draft.period,
            recorded_mm,
            tuple(joined(draft.events, record.station.separation_min)),
            tuple(
                sorted(draft.changes, key=lambda change: (change.span.start_min, order.index(change.action)))
            ),
            tuple(draft.warnings),
        )

    def keeps(self, event: Event) -> bool:
        """Whether an event's own rain may be used, at its station or at another."""
        if event.review is not None:
            return event.status == APPROVED
        if self.drop_snow and "s" in event.flags:
            return False
        if not _doubtful(event) or self.undecided == Undecided.KEEP:
            return True
        policy = Policy.REVIEWED if self.undecided == Undecided.REVIEWED else Policy.DEFAULT
        return self.undecided != Undecided.DROP and counts(event, policy, ALL_TIME)

    def _borrows(self, event: Event) -> bool:
        """Whether a neighbour's event may fill or replace."""
        return self.keeps(event) and not (self.undecided == Undecided.REPLACE and _doubtful(event))

    def _period(self, record: Record) -> Span:
        if record.period is None:
            raise RefusalError(f"station {record.station.id} has no record yet: send or import its rain")
        if not (period := clip([record.period], between(self.start, self.end))):
            raise RefusalError(
                f"the record of station {record.station.id} is {record.period}: ask within that"
            )
        return period[0]

    def _fit(self, record: Record, neighbours: Sequence[Record], draft: SeriesDraft) -> list[Record]:
        """Made-up rain never enters a real series, and coarser rain only from a station that was named."""
        fit = []
        for other in neighbours:
            name = other.station.id
            if name == record.station.id:
                raise InputError(f"station {name} cannot be its own neighbour")
            if other.station.simulated and not record.station.simulated:
                raise InputError(f"the rain of station {name} is simulated, and cannot fill a real series")
            if (step_min := other.coarsest_resolution_min()) > record.coarsest_resolution_min():
                outcome = (
                    "what it fills has understated peaks" if self.neighbours else "is used only if named"
                )
                draft.warnings.append(
                    f"station {name} has rain in steps of {step_min} minutes, and {outcome}"
                )
                if not self.neighbours:
                    continue
            fit.append(other)
        return fit

    def _decide(self, record: Record, donors: Sequence[Donor], draft: SeriesDraft) -> float:
        """Keep, delete or replace each event. Returns the rain that they were recorded with."""
        recorded = []
        for whole in record.events(draft.period):
            review, event = whole.review, whole.cut_to(draft.period)
            replaced = review is not None and review.decision == Decision.REPLACE
            recorded.append(float(record.measured(whole.span)[1].sum()) if replaced else whole.depth_mm)
            if review is not None and replaced:
                copied_mm = whole.depth_mm if whole.status == APPROVED else 0.0
                draft.note(
                    whole.span,
                    Action.REPLACED,
                    copied_mm - recorded[-1],
                    review.source,
                    decision_text(review),
                )
                draft.settled.append(event.span)
                if not copied_mm:
                    continue
            if event is not whole:
                draft.note(
                    whole.span, Action.CUT, event.depth_mm - whole.depth_mm, text="runs over the period"
                )
            if review is None:
                self._undecided(whole, event, donors, draft)
            elif event.status == APPROVED:
                draft.events.append(event)
                draft.settled.append(event.span)
                if not replaced:
                    draft.note(event.span, Action.KEPT, text=decision_text(review))
            else:
                draft.note(event.span, Action.REJECTED, -event.depth_mm, text=decision_text(review))
        return math.fsum(recorded)

    def _undecided(self, whole: Event, event: Event, donors: Sequence[Donor], draft: SeriesDraft) -> None:
        """`event` is the part of `whole` in the period. Its flag a must not explain away a status 2."""
        why = f"undecided, {_doubt(whole if _doubtful(whole) else event)}"
        if self.drop_snow and "s" in event.flags:
            draft.note(event.span, Action.DROPPED, -event.depth_mm, text="perhaps snow")
            return
        if self.undecided == Undecided.REPLACE and _doubtful(event):
            # One gauge for the whole event, since a shower passes two at different times.
            if donor := next((donor for donor in donors if donor.saw(event.span)), None):
                rain = rain_within(donor.events, event.span)
                draft.note(event.span, Action.REPLACED, total_mm(rain) - event.depth_mm, donor.id, why)
                draft.events += rain
                draft.settled.append(event.span)
                return
            why += "; no neighbour saw all of it"
        if whole.false_rain and self.undecided in (Undecided.DEFAULT, Undecided.REPLACE):
            rest = rain_outside([event], whole.false_rain.spans)
            draft.events += rest
            if event.false_rain:
                draft.note(event.span, Action.DROPPED, total_mm(rest) - event.depth_mm, text=why)
                draft.undecided_dropped.append(event)
            return
        if not (self.keeps(whole) and self.keeps(event)):
            draft.note(event.span, Action.DROPPED, -event.depth_mm, text=why)
            draft.undecided_dropped.append(event)
            return
        draft.events.append(event)
        if event.doubtful:
            draft.doubtful_kept.append(event)
        if event.earlier_review and event.earlier_review.decision != Decision.APPROVE:
            draft.returned.append(event)
        if _doubtful(event):
            draft.note(event.span, Action.KEPT, text=why)

    def _warn(self, record: Record, donors: Sequence[Donor], draft: SeriesDraft) -> None:
        warn = draft.warnings.append
        if record.station.simulated:
            warn(f"the rain of station {record.station.id} is simulated: design nothing from it")
        asked = between(self.start, self.end)
        if (self.start and asked.start_min < draft.period.start_min) or (
            self.end and asked.end_min > draft.period.end_min
        ):
            warn(f"the record does not cover all that was asked for: the series is {draft.period}")
        draft.warnings += _extreme_warnings(draft)
        if draft.returned:
            warn(
                f"events that are kept though they were once rejected or replaced: {len(draft.returned):,}, "
                f"with {total_mm(draft.returned):.1f} mm. Their rain has changed since: review them again"
            )
        draft.warnings += replacement_warnings(record, [draft.period])
        for donor in donors:
            if taken := [change.span for change in draft.changes if change.source == donor.id]:
                draft.warnings += replacement_warnings(donor.record, taken)
        if self.fill and draft.unfilled and not donors:
            warn(
                "there is no neighbour to fill the outages from: name one, or give the stations on a server "
                f"positions within {self.max_distance_km:g} km of each other"
            )
        if dry := clip(record.too_dry(), draft.period):
            warn(
                f"days with far less rain than at each neighbour, which stay as measured: {len(dry):,}, the "
                f"first {dry[0]}. If the funnel was blocked, enter an outage: see `hyeto deviations`"
            )
        for span in clip(record.silences(), draft.period):
            warn(
                f"neither rain nor status for {total_min([span]) // DAY_MIN} days, {span}, which counts as "
                "dry. If the gauge was down, enter that as an outage"
            )
        for spell in incredible_dry_spells(record):
            if spell.overlaps(draft.period):
                warn(f"{dry_spell_text(spell)}. If the gauge was blocked or down, enter that as an outage")
        draft.warnings += approved_only_warnings(record)


def _extreme_warnings(draft: SeriesDraft) -> list[str]:
    warnings = []
    for events, fate in ((draft.undecided_dropped, "left out"), (draft.doubtful_kept, "kept")):
        if credible := [event for event in events if event.verdict == CREDIBLE]:
            warnings.append(
                f"undecided extremes {fate}: {largest_text(credible)}. Nothing shows that they are false, "
                "and they may decide a design"
            )
        if false := [event for event in events if event.false_rain]:
            warnings.append(f"rain that looks false, and is {fate}: {false_rain_text(false)}")
    if warnings:
        warnings[-1] += f". {REVIEW_ADVICE}"
    return warnings


def _doubtful(event: Event) -> bool:
    """The procedure goes through the flags e, d, t and a. It leaves s to the task at hand."""
    if event.status == APPROVED or event.review is not None:
        return False
    unexplained = event.status == SUSPECT and not event.flags
    return bool(event.flags.strip("s")) or unexplained or event.awaits_review


def _doubt(event: Event) -> str:
    if event.earlier_review is not None:
        return f"changed since the decision to {decision_text(event.earlier_review)}"
    if event.false_rain:
        return VERDICTS[event.verdict]
    return f"flagged {event.flags}" if event.flags else "status 2"
