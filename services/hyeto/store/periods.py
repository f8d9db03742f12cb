"""The periods that people and files state. A removed one is kept, with who, when and why."""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import Connection, func, insert, select, update

from hyeto.errors import NotFoundError
from hyeto.rain.minutes import Span, from_us, hull, to_us
from hyeto.rain.periods import Period, PeriodKind
from hyeto.store.schema import periods
from hyeto.store.statements import Lookup
from hyeto.store.steps import Step, alone

_MAX_ID = 2**31 - 1
_Identity = tuple[Span, PeriodKind, int]


def periods_sql(columns: str, kinds: Sequence[PeriodKind]) -> str:
    return " UNION ALL ".join(
        f"SELECT {columns} FROM periods WHERE station = :station AND kind = '{kind}'"
        " AND end_min > :start AND start_min < :end AND removed_us IS NULL"
        for kind in kinds
    )


_OVERLAPPING = Lookup(
    periods_sql("start_min, end_min, id, kind, who, why, time_us, source", list(PeriodKind)), "start", "end"
)


def periods_in(station: str, within: Span) -> Step[list[Period]]:
    """Those in force that overlap a span, in order."""
    rows = yield from _OVERLAPPING(station, *within)
    return [
        Period(
            Span(start, end),
            PeriodKind(kind),
            who,
            why,
            None if time_us is None else from_us(time_us),
            id,
            source,
        )
        for start, end, id, kind, who, why, time_us, source in sorted(rows)
    ]


def add_periods(
    connection: Connection, station: str, given: Sequence[Period], loaded: bool
) -> tuple[list[Period], list[Period]]:
    """Span, kind and source identify a period. Returns each as it is stored, and those that are new."""

    def stored() -> dict[_Identity, Period]:
        found = alone(connection, periods_in(station, hull(period.span for period in given)))
        return {_identity(period): period for period in found}

    known = stored()
    new: dict[_Identity, Period] = {}
    for period in given:
        if _identity(period) not in known:
            new.setdefault(_identity(period), period)
    if not loaded and (again := [known[key].id for key in map(_identity, given) if key in known]):
        connection.execute(
            update(periods).where(periods.c.id.in_(again), periods.c.loaded), {"loaded": False}
        )
    if new:
        rows = [
            {"station": station, **p.span._asdict(), "kind": p.kind.value, "who": p.who, "why": p.why}
            | {"time_us": p.time and to_us(p.time), "source": p.source, "loaded": loaded}
            for p in new.values()
        ]
        connection.execute(insert(periods), rows)
        known = stored()
    return [known[_identity(period)] for period in given], list(new.values())


def _identity(period: Period) -> _Identity:
    return period.span, period.kind, period.source


def remove_period(
    connection: Connection, station: str, id: int, who: str, why: str, time: datetime
) -> Period:
    statement = (
        update(periods)
        .where(
            periods.c.id == max(0, min(id, _MAX_ID)),
            periods.c.station == station,
            periods.c.removed_us.is_(None),
        )
        .values(removed_us=to_us(time), removed_by=who, removed_why=why)
        .returning(periods.c.start_min, periods.c.end_min, periods.c.kind)
    )
    row = connection.execute(statement).first()
    if row is None:
        raise NotFoundError(f"station {station} has no period {id} in force: list its periods")
    return Period(Span(row.start_min, row.end_min), PeriodKind(row.kind), id=id)


def covered_span(connection: Connection, station: str) -> Span | None:
    statement = select(func.min(periods.c.start_min), func.max(periods.c.end_min)).where(
        periods.c.station == station,
        periods.c.kind == PeriodKind.COVERED.value,
        periods.c.removed_us.is_(None),
    )
    start, end = connection.execute(statement).one()
    return None if start is None else Span(start, end)
