"""A minute has one depth, however many readings, files and routes describe it.

Each shower is settled by itself. Imported events come first, then tips, then intervals from the finest to
the coarsest. A coarser account adds only what the finer ones cannot have seen.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hyeto.rain.arrays import Bools, Floats, Ints, ranges, run_starts
from hyeto.rain.corrections import Correction, CorrectionKind
from hyeto.rain.counters import COUNTING_KINDS
from hyeto.rain.event import MM_PER_MIN, Event
from hyeto.rain.minutes import Span, clip
from hyeto.rain.readings import MAX_INTERVAL_MIN, Kind
from hyeto.rain.reports import Reports, stream_of
from hyeto.rain.rolling_sums import overlap, unrolled
from hyeto.rain.same_tips import at_most, has_seconds, not_in

# This project's choices. Intervals up to so many times as long are of one step, with a clock that drifts.
_SAME_STEP = 1.34
# Tips that hold less than this share of an interval's depth have evidently missed some of it.
_TIPS_SHARE = 0.5
_UNPAIRED_SHARE = 0.25
_COUNTER_SLACK_MIN = 15
_COUNTERS = [stream_of(kind) for kind in COUNTING_KINDS]


@dataclass(frozen=True)
class OtherSources:
    """What else speaks for a shower's time. `claimed` is the time that belongs to the imported events.

    `covered` is the time that each table shows as observed, and `spanned` that between its ends.
    """

    dry: Reports
    covered: Mapping[int, Sequence[Span]]
    spanned: Mapping[int, Sequence[Span]]
    archive: Sequence[Event]
    claimed: Sequence[Span]


def settled(wet: Reports, beside: OtherSources) -> tuple[Reports, list[Correction]]:
    """The rain of one shower's reports that counts, and the largest disagreement among them."""
    shower = _Shower(wet, beside)
    is_tip = (wet.interval_min == 0) & ~np.isin(wet.stream, _COUNTERS)
    parts = [shower.add_tips(wet.where(is_tip))]
    layers = list(shower.layers(Reports.joined([wet.where(~is_tip), beside.dry])))
    # Of two that are equally fine, the wetter has lost less.
    layers.sort(
        key=lambda layer: (
            layer.step_min,
            -round(layer.reports.depth_mm.sum(), 6),
            *_tie_break(layer.reports, layer.stream),
            layer.seen.tobytes(),
        )
    )
    parts += map(shower.add_intervals, layers)
    shower.compare_counters()
    for source in {*beside.covered, *beside.spanned} - set(wet.stream.tolist()):
        dry = beside.covered.get(source) or beside.spanned[source]
        shower.compare(float(shower.rain[shower.mask(dry)].sum()), 0.0)
    return Reports.joined(parts), shower.disagreements


def _tie_break(reports: Reports, stream: int) -> tuple[int, list[int], list[int], list[float]]:
    """Tables are ordered by what they say, since their numbers differ between a file and a server."""
    return min(stream, 1), reports.time_us.tolist(), reports.start_min.tolist(), reports.depth_mm.tolist()


@dataclass(frozen=True)
class _Layer:
    """One stream's intervals of one length. `seen` is the time that they and its dry reports speak for."""

    reports: Reports
    stream: int
    step_min: int
    seen: Bools


class _Shower:
    """The minutes of a shower: the rain taken so far, and which of them a finer account has spoken for."""

    def __init__(self, wet: Reports, beside: OtherSources) -> None:
        self.span = Span(int(wet.start_min.min()), int(wet.end_min.max()))
        self.disagreements: list[Correction] = []
        self._covered = beside.covered
        # The tables that go on both before and after it, and so hold all of its tips.
        self._whole = {
            source
            for source, spans in beside.spanned.items()
            if any(start < self.span.start_min and self.span.end_min < end for start, end in spans)
        }
        self._tip_mm = float(wet.tip_mm.max())
        self._interval_streams = set(wet.stream[wet.interval_min > 0].tolist())
        self._claimed = self.mask(beside.claimed)
        self._known = self._claimed.copy()
        self.rain, self._tipped = np.zeros((2, len(self._known)))
        # A table or a counter never reports its own rain twice.
        self._own: dict[int, Floats] = {}
        self._counters = {stream: own for stream in _COUNTERS if len(own := wet.where(wet.stream == stream))}
        for event in beside.archive:
            for start, end in clip([event.span], self.span):
                part = event.intensities_um_s[start - event.start_min : end - event.start_min]
                self.rain[start - self.span.start_min : end - self.span.start_min] = part * MM_PER_MIN

    def mask(self, spans: Sequence[Span]) -> Bools:
        marked = np.zeros(self.span.end_min - self.span.start_min, dtype=np.bool_)
        for start, end in clip(spans, self.span):
            marked[start - self.span.start_min : end - self.span.start_min] = True
        return marked

    def compare(self, counted_mm: float, other_mm: float, slack_mm: float = 0.0) -> None:
        if abs(counted_mm - other_mm) >= 0.99 * self._tip_mm + slack_mm:
            self.disagreements.append(
                Correction(self.span, CorrectionKind.DISAGREEMENT, counted_mm, other_mm)
            )

    def add_tips(self, tips: Reports) -> Reports:
        """Each tip that any stream has, once."""
        streams = [_by_time(tips.where(tips.stream == stream)) for stream in np.unique(tips.stream)]
        if not streams:
            return tips
        streams.sort(
            key=lambda own: (
                -len(np.unique(own.time_us)),
                not has_seconds(own),
                -own.tips.sum(),
                *_tie_break(own, int(own.stream[0])),
            )
        )
        kept = streams[0]
        for other in streams[1:]:
            new_mm = not_in(kept, other)
            tables = {int(stream) for stream in (streams[0].stream[0], other.stream[0]) if stream > 0}
            if tables and tables <= self._whole:
                kept_mm, other_mm = float(kept.depth_mm.sum()), float(other.depth_mm.sum())
                if new_mm.sum() > _UNPAIRED_SHARE * other_mm:
                    new_mm = at_most(new_mm, other_mm - kept_mm)  # The clocks differ, and not the rain.
                self.compare(kept_mm + float(new_mm.sum()), min(kept_mm, other_mm))
            else:
                self._compare_where_both_report(kept, other, new_mm)
            added = replace(other, tips=np.round(new_mm / other.tip_mm, 6))
            kept = _by_time(Reports.joined([kept, added.where(added.tips > 0)]))
        tipped = self._spread(kept)
        if (claimed_mm := float(tipped[self._claimed].sum())) > 0:
            # Part of the first tip lies before its minute.
            self.compare(float(self.rain.sum()), claimed_mm, self._tip_mm)
        self._tipped = tipped * ~self._claimed
        self.rain += self._tipped
        for stream, own in ((int(own.stream[0]), own) for own in streams if own.stream[0] > 0):
            self._own[stream] = np.minimum(self._spread(own), self._tipped)
            if stream not in self._interval_streams:
                self._known |= self.mask(self._covered.get(stream, ()))
        return kept

    def _compare_where_both_report(self, kept: Reports, other: Reports, new_mm: Floats) -> None:
        """One download may end in the middle of a shower."""
        start, end = max(kept.time_us[0], other.time_us[0]), min(kept.time_us[-1], other.time_us[-1])
        ours, theirs = ((each.time_us > start) & (each.time_us < end) for each in (kept, other))
        counted_mm = float(kept.depth_mm.sum() + new_mm.sum())
        missed_mm = float(kept.depth_mm[ours].sum() + new_mm[theirs].sum() - other.depth_mm[theirs].sum())
        missed_mm = min(missed_mm, counted_mm - float(other.depth_mm.sum()))
        self.compare(counted_mm, counted_mm - max(missed_mm, float(new_mm[theirs].sum())))

    def layers(self, reports: Reports) -> Iterator[_Layer]:
        for stream in np.unique(reports.stream).tolist():
            own = _by_time(reports.where(reports.stream == stream))
            lengths = own.end_min - own.start_min
            usual = int(np.sort(lengths)[(len(lengths) - 1) // 2])
            steps = _steps(lengths if stream == stream_of(Kind.DEPTH) else np.maximum(lengths, usual))
            for step in np.unique(steps).tolist():
                part = own.where(steps == step)
                seen = self._minutes_of(part)
                if stream == stream_of(Kind.DEPTH):
                    if overlap(part):
                        part, misfit_mm = unrolled(part)
                        self.compare(total := float(part.depth_mm.sum()), total + misfit_mm)
                        step = int(np.median(part.interval_min))
                elif step == steps.min():
                    between = [Span(int(part.start_min.min()), int(part.end_min.max()))]
                    others = self._minutes_of(own.where(steps != step))
                    seen |= self.mask(self._covered.get(stream, ()) if stream > 0 else between) & ~others
                yield _Layer(part.where(part.tips > 0), stream, step, seen)

    def add_intervals(self, layer: _Layer) -> Reports:
        """The part of each interval's depth that finer accounts lack, in the minutes that they missed."""
        reports, depth_mm = layer.reports, layer.reports.depth_mm
        own = self._own.get(layer.stream, 0.0)
        finer = self.rain - own
        held_mm, tipped_mm = self._sums(reports, finer), self._sums(reports, np.minimum(self._tipped, finer))
        unseen = self._sums(reports, ~self._known)
        trusted = (tipped_mm >= _TIPS_SHARE * depth_mm) & (reports.interval_min <= MAX_INTERVAL_MIN)
        wanted_mm = np.maximum(depth_mm - held_mm, 0) * ((unseen > 0) & ~trusted)
        if counter := self._counters.get(layer.stream):
            lacking_mm = counter.depth_mm.sum() - self.rain[self._counted_time(counter)[1]].sum()
        else:
            lacking_mm = depth_mm.sum() - finer[layer.seen].sum()
        lacking_mm = max(0.0, round(float(lacking_mm), 9))
        if wanted_mm.sum() > lacking_mm + 1e-9:
            wanted_mm *= lacking_mm / wanted_mm.sum()
        added = self._in_unseen_minutes(reports, wanted_mm, unseen)

        # A clock that is some seconds off puts a tip just outside.
        around = self.mask([Span(start - 1, end + 1) for start, end in _spans(reports)])
        added_mm, total_mm = float(added.depth_mm.sum()), float(depth_mm.sum())
        least, most = (
            float(finer[minutes].sum()) + added_mm for minutes in (layer.seen, layer.seen | around)
        )
        if not counter:
            self.compare(min(max(total_mm, least), most), total_mm)
        if short_mm := float(wanted_mm[tipped_mm > 0].sum()):
            self.compare(least, least - short_mm)
        spread = self._spread(added)
        self.rain += spread
        self._known |= layer.seen
        if layer.stream != stream_of(Kind.DEPTH):
            self._own[layer.stream] = own + spread
        return added

    def compare_counters(self) -> None:
        """A counter loses no rain with a frame, so it is set against all the rain of its time at once."""
        for counter in self._counters.values():
            least, most = (float(self.rain[minutes].sum()) for minutes in self._counted_time(counter))
            total_mm = float(counter.depth_mm.sum())
            self.compare(min(max(total_mm, least), most), total_mm)

    def _counted_time(self, counter: Reports) -> tuple[Bools, Bools]:
        """From its first rise to its last, and that with a step more, since its clock may differ."""
        start, end = int(counter.start_min.min()), int(counter.end_min.max())
        step_min = min(int((counter.end_min - counter.start_min).min()), _COUNTER_SLACK_MIN)
        return self.mask([Span(start, end)]), self.mask([Span(start - step_min, end + step_min)])

    def _in_unseen_minutes(self, reports: Reports, depth_mm: Floats, unseen: Floats) -> Reports:
        tips = np.where(depth_mm == reports.depth_mm, reports.tips, np.round(depth_mm / reports.tip_mm, 6))
        reports, whole = replace(reports, tips=tips), unseen == reports.end_min - reports.start_min
        parts = [reports.where(whole & (tips > 0))]
        for at in np.flatnonzero(~whole & (tips > 0)).tolist():
            first, stop = (edge[at] - self.span.start_min for edge in (reports.start_min, reports.end_min))
            free = reports.start_min[at] + np.flatnonzero(~self._known[first:stop])
            starts = run_starts(np.diff(free) > 1)
            length = np.diff(starts, append=len(free))
            cut = reports.where(np.full(len(starts), at))
            span = {"start_min": free[starts], "end_min": free[starts] + length, "interval_min": length}
            parts.append(replace(cut, tips=cut.tips * length / len(free), **span))
        return Reports.joined(parts)

    def _minutes_of(self, reports: Reports) -> Bools:
        return self.mask(_spans(reports))

    def _spread(self, reports: Reports) -> Floats:
        length = reports.end_min - reports.start_min
        minutes = ranges(reports.start_min - self.span.start_min, length)
        return np.bincount(minutes, (reports.depth_mm / length).repeat(length), len(self.rain)).astype(float)

    def _sums(self, reports: Reports, by_minute: Floats | Bools) -> Floats:
        length = reports.end_min - reports.start_min
        own = by_minute[ranges(reports.start_min - self.span.start_min, length)]
        return np.bincount(np.arange(len(length)).repeat(length), own, len(length)).astype(float).round(9)


def _spans(reports: Reports) -> list[Span]:
    return list(map(Span, reports.start_min.tolist(), reports.end_min.tolist()))


def _by_time(reports: Reports) -> Reports:
    return reports.where(np.lexsort((reports.tips, reports.interval_min, reports.time_us)))


def _steps(lengths: Ints) -> Ints:
    """For each length, the shortest of those that are about the same."""
    steps, step = lengths.copy(), 0
    for length in np.unique(lengths).tolist():
        step = step if length <= _SAME_STEP * step else length
        steps[lengths == length] = step
    return steps
