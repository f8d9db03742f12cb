"""The stored stations' records, as of the server's clock."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from datetime import datetime

from hyeto.queries.answer import Answer, Query, Row
from hyeto.rain.minutes import to_minute
from hyeto.rain.record import Record
from hyeto.rain.station import check_station_id
from hyeto.store.store import Store


class Records:
    def __init__(self, store: Store, clock: Callable[[], datetime]) -> None:
        self._store = store
        self._clock = clock

    def open(self, station: str) -> AbstractContextManager[Record]:
        check_station_id(station)
        return self._store.record(station, to_minute(self._clock()))

    def ask(self, station: str, query: Query[Row]) -> Answer[Row]:
        with self.open(station) as record:
            return query.run(record)
