"""The review queue, one event beside its neighbours, and the decision about it."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from hyeto.dashboard.charts.comparison import KEY, Panel, panels
from hyeto.dashboard.page import Page, PageRequest, Redirect, Reply
from hyeto.dashboard.wording import case_path
from hyeto.errors import ConflictError, ForbiddenError, InputError, NotFoundError, RefusalError
from hyeto.queries.station.review_case import NeighbourRain
from hyeto.rain.event import Decision, Event, Review
from hyeto.rain.minutes import to_minute
from hyeto.rain.station import Station
from hyeto.rpc.client.reviews import decide, queue_page, review_case
from hyeto.rpc.error_codes import http_status

_PAGE_EVENTS = 10
_LOOKAHEAD_EVENTS = 100


@dataclass(frozen=True)
class _Case:
    station: Station
    event: Event
    open: bool
    history: tuple[Review, ...]
    neighbours: tuple[NeighbourRain, ...]
    panels: list[Panel]
    outdated: str

    @property
    def version(self) -> str:
        """Changes with the rain and with each decision, so that a form sent twice decides once."""
        return f"{self.event.fingerprint}.{max((review.id for review in self.history), default=0)}"

    @property
    def can_undo(self) -> bool:
        undone = sum(review.decision == Decision.UNDO for review in self.history)
        return len(self.history) > 2 * undone

    @property
    def sources(self) -> list[tuple[str, str]]:
        return [(n.station, f"{n.station}: {n.depth_mm:.1f} mm") for n in self.neighbours if n.working]


def queue(page_request: PageRequest) -> Page:
    fields = page_request.fields
    page = queue_page(page_request.connection, fields.text("station"), _PAGE_EVENTS, fields.text("after"))
    cases = []
    for row in page.rows:
        with suppress(NotFoundError):  # A late tip may have moved its start since the list was made.
            cases.append(_load(page_request, row.station, row.start_time))
    values = {
        "fields": fields,
        "cases": cases,
        "total": page.total,
        "after": page.next_page_token,
        "key": KEY,
    }
    return Page("queue.html", values)


def case(page_request: PageRequest, problem: str = "") -> Page:
    found = _load(page_request, page_request.path["station"], _start_time(page_request))
    values = {"fields": page_request.fields, "case": found, "problem": problem, "key": KEY}
    return Page("case.html", {**values, "following": _following(page_request, found)})


def decision(page_request: PageRequest) -> Reply:
    """A refusal shows the case as it is now, with what was typed."""
    station, start_time, fields = page_request.path["station"], _start_time(page_request), page_request.fields
    try:
        if not page_request.user.may_review:
            raise ForbiddenError("your token may read, but deciding needs the role review")
        choice = Decision(fields.choice("decision", list(Decision)))
        found = _load(page_request, station, start_time)
        if fields.text("version") != found.version:
            raise ConflictError(
                "nothing was decided, since the rain or its decision changed after you opened the page: "
                "look at it again"
            )
        source = fields.text("source") if choice == Decision.REPLACE else ""
        who, why = fields.text("who"), fields.text("why")
        decide(
            page_request.connection, station, start_time, choice, who, why, found.event.fingerprint, source
        )
    except (ConflictError, ForbiddenError, InputError, RefusalError) as error:
        return replace(case(page_request, str(error)), status=http_status(error))
    return Redirect(case_path(station, found.event.start_min))


def _start_time(page_request: PageRequest) -> datetime:
    try:
        return datetime.strptime(page_request.path["start"], "%Y-%m-%dT%H:%MZ").replace(tzinfo=UTC)
    except ValueError:
        raise NotFoundError("an event's address ends in its start, such as 2011-07-02T18:24Z") from None


def _load(page_request: PageRequest, station_id: str, start_time: datetime) -> _Case:
    found, station = (
        review_case(page_request.connection, station_id, start_time),
        page_request.station(station_id),
    )
    is_open = to_minute(page_request.now) <= found.event.end_min + station.separation_min
    drawn = panels(station_id, found)
    return _Case(station, found.event, is_open, found.history, found.neighbours, drawn, found.outdated)


def _following(page_request: PageRequest, found: _Case) -> str:
    """The next older event near the head of the queue, which is newest first, or else its head."""
    here = (-found.event.start_min, found.station.id)
    rows = queue_page(page_request.connection, page_size=_LOOKAHEAD_EVENTS).rows
    waiting = [(-row.event.start_min, row.station) for row in rows]
    others = [key for key in waiting if key > here] or [key for key in waiting if key != here]
    return case_path(others[0][1], -others[0][0]) if others else ""
