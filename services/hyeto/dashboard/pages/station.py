"""A station: its state, its recent rain, and one year's events, outages and uptime."""

from datetime import UTC, datetime, timedelta

from hyeto.dashboard.charts.availability import outage_spans
from hyeto.dashboard.charts.axes import Chart, time_axis
from hyeto.dashboard.charts.bars import bands, bars
from hyeto.dashboard.page import Page, PageRequest
from hyeto.dashboard.pages.network import PERIODS
from hyeto.dashboard.wording import duration
from hyeto.plots.plot import amount_axis
from hyeto.queries.network.station_state import StationState
from hyeto.queries.network.uptime import CalendarUnit, UptimeQuery
from hyeto.queries.station.events import EventRow, EventsQuery
from hyeto.queries.station.outages import OutagesQuery
from hyeto.queries.station.rain_totals import RecentRain
from hyeto.rain.minutes import Span, subtract, to_minute
from hyeto.rpc.client.ask import ask
from hyeto.rpc.client.reviews import review_history
from hyeto.rpc.client.station_states import recent_rain, station_states

_STEPS_MIN = {1: 10, 7: 60, 30: 180, 365: 1440}
_FIRST_YEAR, _LAST_YEAR = 1801, 2198
_LISTED_OUTAGES = 500
_LISTED_REVIEWS = 50


def station(page_request: PageRequest) -> Page:
    station_id, connection = page_request.path["station"], page_request.connection
    settings = page_request.station(station_id)
    days = int(page_request.fields.with_defaults({"days": "7"}).choice("days", PERIODS))
    states = station_states(connection, days, station_id)
    state, now = states.stations[0], states.time
    fields = page_request.fields.with_defaults(
        {"days": "7", "year": str(_latest_year(page_request, state, now))}
    )
    year = fields.whole("year", "the year", _FIRST_YEAR, _LAST_YEAR)
    start, end = (datetime(number, 1, 1, tzinfo=UTC) for number in (year, year + 1))
    rain = recent_rain(connection, station_id, now - timedelta(days=days), now, _STEPS_MIN[days])
    chart = _rain_chart(rain, state, to_minute(now))
    outages = [
        outage
        for outage in page_request.ask(station_id, OutagesQuery()).rows
        if outage.start_time < end and (outage.end_time or now) > start
    ]
    values = {
        "fields": fields,
        "now": now,
        "station": settings,
        "state": state,
        "periods": PERIODS,
        "rain_mm": sum(rain.depths_mm),
        "chart": chart,
        "year": year,
        "years": [(str(n), n) for n in range(year - 2, year + 3) if _FIRST_YEAR <= n <= max(now.year, year)],
        "events": _events(page_request, station_id, start, end)[::-1],
        "outages": outages[::-1][:_LISTED_OUTAGES],
        "outage_count": len(outages),
        "months": ask(connection, station_id, UptimeQuery(CalendarUnit.MONTH, start, end)),
        "reviews": review_history(connection, station_id)[-_LISTED_REVIEWS:],
    }
    return Page("station.html", values)


def _latest_year(page_request: PageRequest, state: StationState, now: datetime) -> int:
    """An archive, or a gauge that was closed, opens at its last year."""
    if state.operating_end_time:
        return min(state.operating_end_time, now).year
    years = ask(page_request.connection, state.station, UptimeQuery(CalendarUnit.YEAR)).rows
    return years[-1].start_time.year if years else now.year


def _events(page_request: PageRequest, station_id: str, start: datetime, end: datetime) -> list[EventRow]:
    """Those that start in the year. The query reaches beyond it, since it cuts events at its ends."""
    rows = page_request.ask(
        station_id, EventsQuery(start - timedelta(minutes=1), end + timedelta(days=90))
    ).rows
    return [row for row in rows if start <= row.start_time < end]


def _rain_chart(rain: RecentRain, state: StationState, now_min: int) -> Chart:
    first, step = to_minute(rain.start_time), rain.step_min
    x = time_axis(Span(first, first + len(rain.depths_mm) * step))
    y = amount_axis(f"Rain (mm in {duration(step)})", max(rain.depths_mm), 1)
    down = [Span(start, min(end, now_min)) for start, end in outage_spans(state, planned=False)]
    unseen = [
        Span(first + n * step, first + (n + 1) * step) for n, seen in enumerate(rain.observed_min) if not seen
    ]
    marks = (
        bands(x, subtract(unseen, down), "planned-time"),
        bands(x, down, "down-time"),
        bars(x, y, first, step, rain.depths_mm),
    )
    key = (
        ("rain", "Rain, before any review"),
        ("down-time", "Outage"),
        ("planned-time", "Not observed, or not yet reported"),
    )
    return Chart(f"The rain of {state.station} over time", x, y, marks, key)
