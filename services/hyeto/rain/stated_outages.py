"""The outages that people and files state, and the time between files for which nothing speaks."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from itertools import chain, pairwise

from hyeto.rain.minutes import ALL_TIME, DAY_MIN, Span, subtract, total_min, union
from hyeto.rain.outages import Cause, Outage
from hyeto.rain.periods import Period, PeriodKind, spans_of
from hyeto.rain.readings import Kind

# A list of tips or events ends with its last rain, so a short time after it was probably watched and dry.
# How short is this project's choice: beside an interval series, beside other data, and between two lists.
_BESIDE_COVERED_MIN = 60
_BESIDE_LIST_MIN = 14 * DAY_MIN
BETWEEN_LISTS_MIN = 183 * DAY_MIN
_YEAR_MIN = 366 * DAY_MIN
# A year without rain may lie between two that each have little.
LONGEST_SILENCE_MIN = 3 * _YEAR_MIN
# The first of these shows that a gauge has gone live.
WATCHING_KINDS = (Kind.STATUS, Kind.COUNTER, Kind.TOTAL)


class FileCoverage:
    """The time that a station's files speak for. `tables` has the extent of each source's readings.

    `live_min` is the minute of the first reading of the `WATCHING_KINDS`.
    """

    def __init__(
        self,
        periods: Sequence[Period],
        archive: Span | None,
        tables: Mapping[int, Span],
        live_min: int | None,
        extent: Span | None,
    ) -> None:
        self.periods = periods
        self.covered = spans_of(periods, PeriodKind.COVERED)
        with_periods = {period.source for period in periods if period.kind == PeriodKind.COVERED}
        lists = {source: span for source, span in tables.items() if source not in with_periods}
        self.lists = list(lists.values())
        holes: dict[int, list[Span]] = defaultdict(list)
        for period in periods:
            if period.kind == PeriodKind.MISSING_DATA:
                holes[period.source].append(period.span)
        # A list of tips fills another file's missing data, as covered time does.
        listed = [part for source, span in lists.items() for part in subtract([span], holes.get(source, ()))]
        self.missing = [*holes.pop(0, ()), *subtract(chain.from_iterable(holes.values()), listed)]
        self.spans = union([*self.covered, *self.lists, *filter(None, [archive])])
        edges = [Span(ALL_TIME.start_min, ALL_TIME.start_min), *self.spans, Span(ALL_TIME.end_min, 0)]
        self.gaps = [Span(a.end_min, b.start_min) for a, b in pairwise(edges)] if self.spans else []
        # Tips may come a little before the first status.
        cuts = [] if live_min is None else [ALL_TIME.start_min, live_min - DAY_MIN, ALL_TIME.end_min]
        self.before_and_live = [Span(*ends) for ends in pairwise(cuts)]
        start, end = extent if extent and total_min([extent]) > LONGEST_SILENCE_MIN else (0, -1)
        self.years = [Span(at, at + _YEAR_MIN) for at in range(start - 1, end, _YEAR_MIN) if end > start]


def stated_outages(files: FileCoverage, heard_in: Callable[[Span], Span | None]) -> list[Outage]:
    """`heard_in` gives the first to the last reading within one of the spans that `files` lists."""
    missing = [*files.missing, *_between_files(files, heard_in)]
    missing += subtract(long_silences(files, heard_in), files.spans)
    if files.before_and_live:
        # Tips that came as messages long before the gauge went live are a file in all but name.
        before, live = map(heard_in, files.before_and_live)
        if before and live and live.start_min - before.end_min > BETWEEN_LISTS_MIN:
            missing += subtract([Span(before.end_min, live.start_min)], files.spans)
    return [
        *(Outage(span, Cause.PLANNED) for span in spans_of(files.periods, PeriodKind.PLANNED)),
        *(Outage(span, Cause.MANUAL) for span in spans_of(files.periods, PeriodKind.MANUAL)),
        *(Outage(span, Cause.MISSING_DATA) for span in subtract(missing, files.covered)),
    ]


def long_silences(files: FileCoverage, heard_in: Callable[[Span], Span | None]) -> list[Span]:
    """The times without a reading that are too long to have been dry."""
    heard = filter(None, map(heard_in, files.years))
    silences = (Span(before.end_min, after.start_min) for before, after in pairwise(heard))
    return [span for span in silences if span.end_min - span.start_min > LONGEST_SILENCE_MIN]


def _between_files(files: FileCoverage, heard_in: Callable[[Span], Span | None]) -> list[Span]:
    """The gaps, but for the part of each from its first live reading to its last."""
    covered_edges = {edge for span in files.covered for edge in span}
    list_edges = {edge for span in files.lists for edge in span}
    missing = []
    for gap in files.gaps:
        for part in subtract([gap], filter(None, [heard_in(gap)])):
            if part.start_min == ALL_TIME.start_min or part.end_min == ALL_TIME.end_min:
                continue
            if covered_edges.issuperset(gap):
                longest_min = 0
            elif covered_edges.intersection(part):
                longest_min = _BESIDE_COVERED_MIN
            else:
                longest_min = BETWEEN_LISTS_MIN if list_edges.issuperset(part) else _BESIDE_LIST_MIN
            missing += [part] * (part.end_min - part.start_min > longest_min)
    return missing
