"""The routes of the catalog's queries."""

import inspect
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from typing import Annotated, Any, get_args, get_type_hints

from hyeto.errors import InputError, LimitError
from hyeto.queries.catalog import Entry, Scope
from hyeto.queries.columns import Column, Intensity, Millimetres
from hyeto.queries.option_values import is_group, is_list
from hyeto.queries.options import (
    Option,
    build_query,
    entry_named,
    options_of,
    query_names,
    read_options,
)
from hyeto.queries.regional.members import Member
from hyeto.queries.station.design import idf_variables
from hyeto.queries.station.events import DOUBT_COLUMNS, EventRow
from hyeto.queries.station.rain_totals import MAX_ROWS
from hyeto.queries.station.series_account import Action, ModelSeries
from hyeto.rain.event import MM_PER_MIN
from hyeto.rain.minutes import from_minute
from hyeto.rpc.client.ask import ask_page
from hyeto.server.http_api.endpoint import Asked, Endpoint, Page

_OF_A_STATION = set(Scope) - {Scope.NONE, Scope.NETWORK}
_OF_NO_STATION = set(Scope) - {Scope.STATION, Scope.STATION_AND_NEIGHBOURS}
_DOUBTFUL = {"doubtful": Option("doubtful", bool, False)}


@dataclass(frozen=True)
class WetMinuteRow:
    """The rain of the minute that ends at `time`."""

    time: datetime
    depth_mm: Annotated[float, Column(".3f", "mm")]
    intensity_um_s: Intensity


@dataclass(frozen=True)
class ChangeRow:
    """`depth_mm` and `observed_min` are what the change adds to the series."""

    action: Action
    start_time: datetime
    end_time: datetime
    depth_mm: Millimetres
    observed_min: int
    source: str
    note: str


def query_endpoints() -> Iterator[Endpoint]:
    for name in query_names():
        entry = entry_named(name)
        if entry.scope in _OF_A_STATION:
            yield _endpoint(f"/v1/stations/{{station}}/{name}", f"station-{name}", name, entry)
        if entry.scope in _OF_NO_STATION:
            yield _endpoint(f"/v1/{name}", name, name, entry)
    # As their commands do, these take a site in place of a station.
    site = _endpoint("/v1/design", "design", "regional", entry_named("regional"))
    yield site
    options = {name: each for name, each in site.options.items() if name not in ("variables", "outflows")}
    yield replace(site, path="/v1/idf", name="idf", options=options, read=_idf_at_site)


def _endpoint(path: str, function: str, name: str, entry: Entry) -> Endpoint:
    options = options_of(name) | (_DOUBTFUL if entry.row is EventRow else {})
    tables, text = _tables(entry.row), inspect.getdoc(entry.query) or ""
    own_text = not text.startswith(f"{entry.query.__name__}(")  # as a dataclass without a docstring has
    return Endpoint(
        path,
        function.replace("-", "_"),
        f"The rows of the query `{name}`." + f"\n\n{text}" * own_text,
        tables or {"": entry.row},
        partial(_read, name),
        options,
        paged=entry.page_key is not None,
        role=entry.role,
        # These can be too long for an address.
        takes_body="model" in options or any(Member in get_args(each.kind) for each in options.values()),
        texts=tuple(_texts(entry.row)) if tables else (),
    )


def _tables(row: type) -> dict[str, type]:
    """For an answer whose one row holds several tables."""
    if row is ModelSeries:
        return {"events": EventRow, "minutes": WetMinuteRow, "changes": ChangeRow}
    lists = {name: get_args(hint)[0] for name, hint in get_type_hints(row).items() if is_list(hint)}
    return {name: item for name, item in lists.items() if is_group(item)}


def _texts(row: type) -> list[str]:
    return [name for name, hint in get_type_hints(row).items() if hint is str]


def _read(name: str, asked: Asked) -> Page:
    entry, given = entry_named(name), dict(asked.given)
    doubtful = entry.row is EventRow and _take_doubtful(given)
    query = build_query(name, given)
    if asked.station and entry.scope == Scope.STATION_OR_NONE and getattr(query, "site", None):
        raise InputError(f"give one source: ask /v1/{name} for a site, or leave out annual_mm and region")
    answer, token = ask_page(asked.connection, asked.station, query, asked.page_size, asked.page_token)
    if doubtful:
        return Page(
            replace(answer, rows=tuple(row for row in answer.rows if row.verdict)), token, DOUBT_COLUMNS
        )
    if not asked.show:
        return Page(answer, token)
    [whole] = answer.rows
    rows = _series_rows(whole, asked.show) if entry.row is ModelSeries else getattr(whole, asked.show)
    texts = {text: getattr(whole, text) for text in _texts(entry.row)}
    return Page(replace(answer, rows=tuple(rows)), more=texts)


def _take_doubtful(given: dict[str, Any]) -> bool:
    return bool(read_options({"doubtful": given.pop("doubtful", False)}, _DOUBTFUL)["doubtful"])


def _idf_at_site(asked: Asked) -> Page:
    variables = idf_variables(build_query("regional", asked.given).variables, at_site=True)
    given: Mapping[str, Any] = {**asked.given, "durations": None, "variables": variables}
    return _read("regional", asked._replace(given=given))


def _series_rows(series: ModelSeries, table: str) -> list[Any]:
    if table == "events":
        return [EventRow.of(series.station, event, False) for event in series.events]
    if table == "minutes":
        if (count := sum(event.duration_min for event in series.events)) > MAX_ROWS:
            raise LimitError(
                f"the events have {count:,} minutes, and at most {MAX_ROWS:,} are given: ask for a part, "
                "with start and end"
            )
        return [
            WetMinuteRow(from_minute(minute), intensity * MM_PER_MIN, intensity)
            for event in series.events
            for minute, intensity in enumerate(event.intensities_um_s.tolist(), start=event.start_min + 1)
            if intensity
        ]
    return [
        ChangeRow(
            c.action,
            from_minute(c.span[0]),
            from_minute(c.span[1]),
            c.depth_mm,
            c.observed_min,
            c.source,
            c.note,
        )
        for c in series.changes
    ]
