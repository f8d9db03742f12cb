"""Running any query on the records that its scope calls for, whether those are in files or in a store."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any, Protocol

from hyeto.errors import NotFoundError
from hyeto.queries.answer import Answer
from hyeto.queries.catalog import Scope, entry_of
from hyeto.queries.station.model_series import ModelSeriesQuery
from hyeto.rain.record import Record


class Records(Protocol):
    """Where a query finds its stations."""

    def open(self, station: str) -> AbstractContextManager[Record]: ...

    def each(self, stations: Sequence[str]) -> AbstractContextManager[Iterable[Record]]:
        """Those that are named, or else all. Each is done with before the next is taken."""

    def with_neighbours(
        self, station: str, query: ModelSeriesQuery
    ) -> AbstractContextManager[tuple[Record, Sequence[Record]]]: ...


def run_query(query: Any, station: str, records: Records) -> Answer[Any]:
    """`station` is empty where the query is about a site or a network."""
    scope = entry_of(query).scope
    answer: Answer[Any]
    if scope == Scope.NONE or (scope == Scope.STATION_OR_NONE and not station):
        answer = query.run(None)
    elif scope == Scope.NETWORK or (scope == Scope.STATION_OR_NETWORK and not station):
        with records.each(query.station_ids if scope == Scope.NETWORK else ()) as network:
            answer = query.run_network(network)
    elif scope == Scope.STATION_AND_NEIGHBOURS:
        with records.with_neighbours(station, query) as (record, neighbours):
            series = query.run(record, neighbours)
            answer = Answer((series,), warnings=series.warnings)
    else:
        with records.open(station) as record:
            answer = query.run(record)
    return answer


def answer_from(query: Any, station: str, records: Iterable[Record]) -> Answer[Any]:
    """As `run_query`, with records that are at hand."""
    return run_query(query, station, _InMemory(records))


class _InMemory:
    def __init__(self, records: Iterable[Record]) -> None:
        self._records = {record.station.id: record for record in records}

    def open(self, station: str) -> AbstractContextManager[Record]:
        return nullcontext(next(self._named([station])))

    def each(self, stations: Sequence[str]) -> AbstractContextManager[Iterable[Record]]:
        return nullcontext(self._named(stations or list(self._records)))

    def with_neighbours(
        self, station: str, query: ModelSeriesQuery
    ) -> AbstractContextManager[tuple[Record, Sequence[Record]]]:
        record, *neighbours = self._named([station, *query.neighbours])
        return nullcontext((record, neighbours))

    def _named(self, stations: Sequence[str]) -> Iterator[Record]:
        for station in stations:
            if station not in self._records:
                raise NotFoundError(f"no record of station {station}: add its file, or leave it out")
            yield self._records[station]
