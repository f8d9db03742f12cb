"""Which sorts of facts a station holds, so that a write skips the work for those that it has none of."""

from collections.abc import Iterable, Mapping
from typing import Final

import numpy as np
from sqlalchemy import Connection

from hyeto.rain.minutes import ALL_TIME, MINUTE_US, Span, hull, subtract
from hyeto.rain.missed_polls import POLLED_KINDS, no_tips
from hyeto.rain.periods import PeriodKind
from hyeto.rain.readings import Kind, Readings
from hyeto.store.periods import periods_sql
from hyeto.store.reading_rows import load_nearest
from hyeto.store.schema import sources
from hyeto.store.statements import Lookup, replacer
from hyeto.store.stations import Summary
from hyeto.store.steps import Step, alone, together
from hyeto.store.windows import widened


class Holding:
    """The bits of `Summary.holds`. Below these, each kind of trusted reading has the bit of its number."""

    TABLES: Final = 1 << 8
    STATED_FAULTS: Final = 1 << 9
    CORRECTIONS: Final = 1 << 10
    NO_TIPS: Final = 1 << 11


_TABLES = Lookup("SELECT source, start_min, end_min FROM sources WHERE station = :station")
_STATED_FAULT = Lookup(f"{periods_sql('1', [PeriodKind.COUNTER_FAULT])} LIMIT 1", "start", "end")
_OTHER_SOURCE = Lookup(
    " UNION ALL ".join(
        f"SELECT * FROM (SELECT 1 FROM readings WHERE station = :station AND kind = {kind.value}"
        " AND time_us > :after AND source <> :source LIMIT 1) AS one"
        for kind in (Kind.TIPS, Kind.DEPTH)
    ),
    *("after", "source"),
)
_replace = replacer(sources)


def kinds_held(summary: Summary, kinds: Iterable[Kind]) -> list[Kind]:
    return [kind for kind in kinds if summary.holds >> kind & 1]


def polled_kinds(summary: Summary) -> list[Kind]:
    """Those that may come by the clock."""
    return [k for k in kinds_held(summary, POLLED_KINDS) if k != Kind.TIPS or summary.holds & Holding.NO_TIPS]


def note_readings(summary: Summary, trusted: Readings) -> None:
    holds = summary.holds | int(np.bitwise_or.reduce(1 << trusted.kind))
    if not trusted.value.all() and no_tips(trusted).any():
        holds |= Holding.NO_TIPS
    if holds != summary.holds:
        # The first of a kind may show when the gauge went live.
        summary.holds, summary.stated_until_min = holds, None


def survey_holdings(connection: Connection, summary: Summary) -> None:
    """Work out the kinds of reading, and whether a file states faults."""
    station = summary.station.id
    firsts = together(connection, (load_nearest(station, k, summary.trust.after_min, 1, True) for k in Kind))
    summary.holds &= Holding.TABLES | Holding.CORRECTIONS | Holding.NO_TIPS
    summary.holds |= sum(1 << kind for kind, first in zip(Kind, firsts, strict=True) if len(first))
    summary.holds |= Holding.STATED_FAULTS * bool(alone(connection, _STATED_FAULT(station, *ALL_TIME)))


def load_tables(station: str) -> Step[dict[int, Span]]:
    """The extent of each table's trusted readings, by its source."""
    return {source: Span(start, end) for source, start, end in (yield from _TABLES(station))}


def extend_tables(summary: Summary, extents: Mapping[int, Span]) -> Step[list[Span]]:
    """Returns the time by which they have grown."""
    station = summary.station.id
    summary.holds |= Holding.TABLES
    known = yield from load_tables(station)
    rows = [(station, id, *hull([span, known.get(id, span)])) for id, span in extents.items()]
    yield from _replace(([(station, id) for id in extents if id in known], rows))
    grown = (subtract([Span(start, end)], filter(None, [known.get(id)])) for _, id, start, end in rows)
    return [widened(span, 1) for spans in grown for span in spans]


def has_other_rain(station: str, source: int, after_min: int) -> Step[bool]:
    """Whether tips or depths after a minute come from elsewhere than one table."""
    return bool((yield from _OTHER_SOURCE(station, after_min * MINUTE_US, source)))
