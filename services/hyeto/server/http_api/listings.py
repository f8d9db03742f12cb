"""The routes that list what people and files have stored: periods, reviews and loads, and deviant days."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from datetime import datetime
from functools import partial
from typing import Any, TypeVar

from hyeto.queries.answer import Answer
from hyeto.queries.columns import Intensity, Millimetres
from hyeto.queries.options import Option, read_options
from hyeto.queries.station.events import EventRow
from hyeto.queries.station.review_case import decision_text
from hyeto.rain.deviation import MAX_KM, MIN_NEIGHBOURS
from hyeto.rain.event import Decision
from hyeto.rain.loads import LoadKind
from hyeto.rain.minutes import ALL_TIME, Span, from_minute
from hyeto.rain.periods import PeriodKind
from hyeto.rpc.client.ask import call
from hyeto.rpc.client.deviations import DeviationRow
from hyeto.rpc.codec import decode
from hyeto.rpc.events import event_from_proto, review_from_proto
from hyeto.rpc.loads import load_from_proto
from hyeto.rpc.periods import period_from_proto
from hyeto.server.http_api.endpoint import Asked, Endpoint, Page

_Row = TypeVar("_Row")
_WITH_COVERED = {"all": Option("all", bool, False)}


@dataclass(frozen=True)
class PeriodRow:
    """`end_time` is None while the period lasts."""

    id: int
    kind: PeriodKind
    start_time: datetime
    end_time: datetime | None
    who: str
    time: datetime | None
    why: str


@dataclass(frozen=True)
class ReviewRow:
    id: int
    start_time: datetime
    end_time: datetime
    decision: Decision
    source: str
    who: str
    time: datetime
    why: str


@dataclass(frozen=True)
class QueuedRow:
    """`outdated` says why the replacement in force needs a new decision."""

    station: str
    start_time: datetime
    end_time: datetime
    duration_min: int
    depth_mm: Millimetres
    status: int
    flags: str
    verdict: str
    peak_um_s: Intensity
    fingerprint: str
    earlier_decision: str
    outdated: str


@dataclass(frozen=True)
class LoadRow:
    id: str
    station: str
    kind: LoadKind
    state: str
    time: datetime | None
    who: str
    files: str
    start_time: datetime | None
    end_time: datetime | None
    readings: int
    events: int
    depth_mm: Millimetres
    sha256: str
    withdrawn_time: datetime | None
    withdrawn_by: str
    withdrawn_why: str


def listing_endpoints() -> Iterator[Endpoint]:
    def of_station(name: str, text: str, row: type, read: Callable[[Asked], Page]) -> Endpoint:
        function = f"station_{name.replace('-', '_')}"
        return Endpoint(f"/v1/stations/{{station}}/{name}", function, text, {"": row}, read, paged=True)

    text = "Shutdowns, outages and test periods that people or files have stated."
    yield replace(of_station("periods", text, PeriodRow, _periods), options=_WITH_COVERED)
    yield of_station(
        "deviations", "The days whose rain differs from the neighbours'.", DeviationRow, _deviations
    )
    yield of_station(
        "reviews", "The decisions about events.", ReviewRow, partial(_listed, "ListReviews", _review)
    )
    for name, text, row, read in (
        (
            "review-queue",
            "The events that await review.",
            QueuedRow,
            partial(_listed, "ListReviewQueue", _queued),
        ),
        ("loads", "The files that were sent or imported.", LoadRow, partial(_listed, "ListLoads", _load)),
    ):
        yield (one := of_station(name, text, row, read))
        yield replace(one, path=f"/v1/{name}", name=name.replace("-", "_"))


def _page(method: str, asked: Asked) -> Any:
    return call(
        asked.connection,
        method,
        station=asked.station,
        page_size=asked.page_size,
        page_token=asked.page_token,
    )


def _listed(method: str, row_of: Callable[[Any], object], asked: Asked) -> Page:
    page = _page(method, asked)
    messages = getattr(page, page.DESCRIPTOR.fields[0].name)
    return Page(Answer(tuple(map(row_of, messages))), page.next_page_token)


def _periods(asked: Asked) -> Page:
    with_covered = read_options(asked.given, _WITH_COVERED).get("all")
    page = _page("ListPeriods", asked)
    rows = [
        _row(PeriodRow, period, **_times(period.span))
        for period in map(period_from_proto, page.periods)
        if with_covered or period.kind != PeriodKind.COVERED
    ]
    return Page(Answer(tuple(rows)), page.next_page_token)


def _deviations(asked: Asked) -> Page:
    page = _page("ListDeviations", asked)
    unchecked = (
        f"station {asked.station} is not checked: it needs a position, and {MIN_NEIGHBOURS} other stations "
        f"within {MAX_KM:g} km",
    )
    rows = tuple(decode(day, DeviationRow) for day in page.deviations)
    return Page(
        Answer(rows, warnings=unchecked * (len(page.neighbours) < MIN_NEIGHBOURS)), page.next_page_token
    )


def _review(message: Any) -> ReviewRow:
    review = review_from_proto(message)
    return _row(ReviewRow, review, **_times(review.span))


def _queued(message: Any) -> QueuedRow:
    event = event_from_proto(message.event)
    return _row(
        QueuedRow,
        EventRow.of(message.station, event, message.event.open),
        fingerprint=event.fingerprint,
        earlier_decision=decision_text(event.earlier_review) if event.earlier_review else "",
        outdated=message.outdated,
    )


def _load(message: Any) -> LoadRow:
    load = load_from_proto(message)
    seconds = {name: x.replace(microsecond=0) for name, x in vars(load).items() if isinstance(x, datetime)}
    names, sums = (" ".join(getattr(file, part) for file in load.files) for part in ("name", "sha256"))
    return _row(LoadRow, load, files=names, sha256=sums, **seconds)


def _times(span: Span) -> dict[str, datetime | None]:
    lasts = span.end_min == ALL_TIME.end_min
    return {
        "start_time": from_minute(span.start_min),
        "end_time": None if lasts else from_minute(span.end_min),
    }


def _row(kind: type[_Row], source: object, **cells: Any) -> _Row:
    """The cells that are not given are the source's attributes."""
    others = (field.name for field in fields(kind) if field.name not in cells)  # type: ignore[arg-type]
    return kind(**cells, **{name: getattr(source, name) for name in others})
