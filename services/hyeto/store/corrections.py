"""The stored corrections, which give a station's warnings without a look at its readings."""

from collections.abc import Sequence

from hyeto.rain.corrections import Correction, CorrectionKind
from hyeto.rain.minutes import Span
from hyeto.store.holdings import Holding
from hyeto.store.schema import corrections
from hyeto.store.statements import Lookup, replacer
from hyeto.store.stations import Summary
from hyeto.store.steps import Step

_ENDING = Lookup(
    " UNION ALL ".join(
        "SELECT start_min, end_min, kind, counted_mm, other_mm FROM corrections"
        f" WHERE station = :station AND kind = '{kind}' AND end_min > :start AND end_min <= :end"
        for kind in CorrectionKind
    ),
    *("start", "end"),
)
_replace = replacer(corrections)


def corrections_ending(summary: Summary, within: Span) -> Step[list[Correction]]:
    rows = (yield from _ENDING(summary.station.id, *within)) if summary.holds & Holding.CORRECTIONS else []
    return sorted(Correction(Span(a, b), CorrectionKind(kind), *depths) for a, b, kind, *depths in rows)


def update_corrections(summary: Summary, window: Span, found: Sequence[Correction]) -> Step[None]:
    station = summary.station.id
    old = set((yield from corrections_ending(summary, window)))
    new = {each for each in found if window.start_min < each.span.end_min <= window.end_min}
    if old != new:
        summary.holds |= Holding.CORRECTIONS
        keys = [(station, kind.value, span.end_min) for span, kind, _, _ in old - new]
        yield from _replace(
            (keys, [(station, kind.value, *span[::-1], *mm) for span, kind, *mm in new - old])
        )
