"""The calls that answer the catalog's queries from the store."""

import asyncio
from collections.abc import AsyncIterator, Callable, Generator, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, closing, contextmanager
from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import Any

from hyeto.queries.answer import Answer
from hyeto.queries.catalog import CATALOG, Entry
from hyeto.queries.running import run_query
from hyeto.queries.station.events import EventsQuery
from hyeto.queries.station.model_series import NEAREST_COUNT, ModelSeriesQuery
from hyeto.queries.station.rain_totals import RainQuery
from hyeto.rain.minutes import to_minute
from hyeto.rain.record import Record
from hyeto.rain.station import check_station_id
from hyeto.rpc.calls import METHODS, query_in, responses_of
from hyeto.server.query_service.handlers import statuses, threaded
from hyeto.server.query_service.paging import page, page_size, token_key
from hyeto.store.nearby import nearby
from hyeto.store.snapshots import all_records
from hyeto.store.store import Store


class StoredRecords:
    """The stored stations, as of the server's clock."""

    def __init__(self, store: Store, clock: Callable[[], datetime]) -> None:
        self._store = store
        self._clock = clock

    def open(self, station: str) -> AbstractContextManager[Record]:
        check_station_id(station)
        return self._store.record(station, to_minute(self._clock()))

    def each(self, stations: Sequence[str]) -> AbstractContextManager[Iterable[Record]]:
        return closing(self._each(stations))

    @contextmanager
    def with_neighbours(
        self, station: str, query: ModelSeriesQuery
    ) -> Iterator[tuple[Record, Sequence[Record]]]:
        with nearby(self._store, station, to_minute(self._clock())) as near:
            others = near.named(query.neighbours) or [
                other for other, _ in near.nearest(NEAREST_COUNT, query.max_distance_km)
            ]
            yield near.record, others

    def _each(self, stations: Sequence[str]) -> Generator[Record, None, None]:
        """One is open at a time, so that a network cannot drain the pool of connections."""
        for station in stations:
            with self.open(station) as record:
                yield record
        if not stations:
            with self._store.database.reading() as connection:
                yield from all_records(connection, to_minute(self._clock()))


class QueryCalls:
    """Has a handler for each query, under the name of its call."""

    def __init__(self, records: StoredRecords) -> None:
        self._records = records
        for entry in CATALOG:
            if METHODS[entry.call].gives_stream:
                setattr(self, entry.call, self._streamer(entry))
            else:
                setattr(self, entry.call, threaded(partial(self._response, entry)))

    def _response(self, entry: Entry, request: Any) -> Any:
        [response] = self._responses(entry, request)
        return response

    def _streamer(self, entry: Entry) -> Callable[[Any, Any], AsyncIterator[Any]]:
        async def handler(request: Any, context: Any) -> AsyncIterator[Any]:
            async with statuses(context):
                for response in await asyncio.to_thread(self._responses, entry, request):
                    yield response

        return handler

    def _responses(self, entry: Entry, request: Any) -> list[Any]:
        station, query = query_in(entry, request)
        if isinstance(query, EventsQuery | RainQuery):
            # A station has too many events or steps to read them all for each page.
            with self._records.open(station) as record:
                after, size = token_key(request.page_token), page_size(request.page_size)
                answer: Answer[Any] = query.run(record, after, size + 1)
        else:
            answer = run_query(query, station, self._records)
        if entry.page_key is None:
            return list(responses_of(entry, answer))
        rows, token = page(answer.rows, request.page_size, request.page_token, partial(entry.page_key, query))
        return list(responses_of(entry, replace(answer, rows=tuple(rows)), token))
