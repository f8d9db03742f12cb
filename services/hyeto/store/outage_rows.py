"""Outages to and from their table."""

from collections.abc import Collection, Mapping, Sequence

from hyeto.rain.minutes import Span, clip, subtract, union
from hyeto.rain.outages import Cause, Outage
from hyeto.store.schema import outages
from hyeto.store.statements import Lookup, overlapping_sql, replacer
from hyeto.store.steps import Step
from hyeto.store.windows import widened

# Counts and depths that did not come are missing data too, but are kept apart from what files state.
MISSING_POLL = "missing_poll"
CAUSES = {cause.value: cause for cause in Cause} | {MISSING_POLL: Cause.MISSING_DATA}
REPORTED = (Cause.FAULT, Cause.MISSING_STATUS)

# The spans of each cause, as the table names it.
ByCause = Mapping[str, Sequence[Span]]


def outages_sql(columns: str, causes: Collection[str]) -> str:
    groups = (f"station = :station AND cause = '{cause}'" for cause in causes)
    return " UNION ALL ".join(f"SELECT {columns} {overlapping_sql('outages', group)}" for group in groups)


_ALL = Lookup("SELECT start_min, end_min, cause FROM outages WHERE station = :station")
_replace = replacer(outages)


def all_outages(station: str) -> Step[list[Outage]]:
    """They may overlap."""
    return sorted(Outage(Span(start, end), CAUSES[cause]) for start, end, cause in (yield from _ALL(station)))


class OutageRows:
    """The rows of some causes."""

    def __init__(self, *causes: str) -> None:
        self._causes = [str(cause) for cause in causes]
        self._overlapping = Lookup(outages_sql("start_min, end_min, cause", causes), "start", "end")

    def load(self, station: str, span: Span) -> Step[ByCause]:
        found: dict[str, list[Span]] = {cause: [] for cause in self._causes}
        for start, end, cause in (yield from self._overlapping(station, *span)):
            found[cause].append(Span(start, end))
        return found

    def replace(self, station: str, window: Span, found: ByCause) -> Step[list[Span]]:
        """Make them what was found, within a window. Returns the time that changed."""
        gone, added, changed = [], [], []
        for cause, old in (yield from self.load(station, widened(window, 1))).items():
            if old or found[cause]:
                new = union([*subtract(old, [window]), *clip(found[cause], window)])
                gone += [(station, cause, span.start_min) for span in set(old) - set(new)]
                added += [(station, cause, *span) for span in sorted(set(new) - set(old))]
                changed += [*subtract(old, new), *subtract(new, old)]
        if gone or added:
            yield from _replace((gone, added))
        return changed
