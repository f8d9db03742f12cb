"""The network: counts by state, the map, the outages over time, and the table of stations."""

import math
import re
from collections.abc import Callable, Sequence
from typing import Any

from hyeto.dashboard.charts.availability import STRIP_KEY, down_chart, strip
from hyeto.dashboard.charts.axes import time_axis
from hyeto.dashboard.charts.station_map import HEIGHT, WIDTH, map_of
from hyeto.dashboard.page import Page, PageRequest
from hyeto.queries.network.station_state import GaugeState, StationState
from hyeto.rain.minutes import DAY_MIN, Span, to_minute
from hyeto.rpc.client.station_states import station_states

PERIODS = {"1": "24 h", "7": "7 days", "30": "30 days", "365": "1 year"}
_DEFAULTS = {"days": "30", "sort": "state", "page": "1"}
_PAGE_ROWS = 50
_WARNED = "warned"
_URGENCY = (GaugeState.SILENT, GaugeState.RAINING, GaugeState.DRY, GaugeState.UNKNOWN, GaugeState.SHUT_DOWN)


def warned(state: StationState) -> bool:
    return state.fault or bool(state.dry_warning)


def _by_id(state: StationState) -> list[int | str]:
    """So that gauge-2 comes before gauge-10."""
    parts = re.split(r"([0-9]+)", state.station.casefold())
    return [int(part) if at % 2 else part for at, part in enumerate(parts)]


# A key of None sorts last, whichever the direction.
_SORTS: dict[str, Callable[[StationState], Any]] = {
    "station": _by_id,
    "state": lambda s: (s.state != GaugeState.SILENT, not warned(s), _URGENCY.index(s.state)),
    "hour": lambda s: s.rain_hour_mm,
    "day": lambda s: s.rain_day_mm,
    "contact": lambda s: s.last_contact_time,
    "uptime": lambda s: s.uptime_percent,
}


def network(page_request: PageRequest) -> Page:
    fields = page_request.fields.with_defaults(_DEFAULTS)
    days = int(fields.choice("days", PERIODS))
    sort = fields.choice("sort", [sign + name for name in _SORTS for sign in ("", "-")])
    wanted = fields.choice("state", ("", *GaugeState, _WARNED))
    answer = station_states(page_request.connection, days)
    text = fields.text("find").casefold()
    found = [s for s in answer.stations if text in f"{s.station} {s.name}".casefold()]
    groups = {"": found} | {state.value: [s for s in found if s.state == state] for state in _URGENCY}
    groups[_WARNED] = [s for s in found if warned(s)]
    shown = _sorted(groups[wanted], sort)

    page_count = max(math.ceil(len(shown) / _PAGE_ROWS), 1)
    page = min(fields.whole("page", "the page", 1, 10**6), page_count)
    now_min = to_minute(answer.time)
    span = Span(now_min - days * DAY_MIN, now_min)
    x = time_axis(span)
    # The map fits all that were found, so that it holds still while their states change.
    station_map = map_of(
        {
            s.station: (s.latitude, s.longitude)
            for s in found
            if s.latitude is not None and s.longitude is not None
        }
    )
    # The most urgent are drawn last, and so on top.
    placed = sorted(
        (s for s in shown if station_map and s.station in station_map.pins), key=_SORTS["state"], reverse=True
    )
    values = {
        "fields": fields,
        "now": answer.time,
        "periods": PERIODS,
        "total": len(answer.stations),
        "simulated_count": sum(s.simulated for s in answer.stations),
        "counts": {name: len(group) for name, group in groups.items()},
        "map": station_map,
        "map_size": (WIDTH, HEIGHT),
        "placed": placed,
        "shown": len(shown),
        "down_chart": down_chart(shown, span) if any(s.outages for s in shown) else None,
        "rows": [(s, strip(s, x)) for s in shown[(page - 1) * _PAGE_ROWS : page * _PAGE_ROWS]],
        "strip_key": STRIP_KEY,
        "page": page,
        "page_count": page_count,
    }
    return Page("network.html", values)


def _sorted(states: Sequence[StationState], sort: str) -> list[StationState]:
    key, states = _SORTS[sort.removeprefix("-")], sorted(states, key=_by_id)
    known = sorted((s for s in states if key(s) is not None), key=key, reverse=sort.startswith("-"))
    return known + [s for s in states if key(s) is None]
