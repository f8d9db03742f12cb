"""A station and its neighbours as records of one snapshot."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from sqlalchemy import Connection

from hyeto.rain.neighbours import nearest, position_of
from hyeto.rain.record import Record
from hyeto.store.record import StoredRecord
from hyeto.store.stations import list_stations, load_station
from hyeto.store.store import Store


class Nearby:
    def __init__(self, connection: Connection, station_id: str, now_min: int) -> None:
        self._connection = connection
        self._now_min = now_min
        self.record: Record = StoredRecord(connection, load_station(connection, station_id), now_min)

    def named(self, ids: Sequence[str]) -> list[Record]:
        connection = self._connection
        return [StoredRecord(connection, load_station(connection, id_), self._now_min) for id_ in ids]

    def nearest(self, count: int, max_km: float = math.inf) -> list[tuple[Record, float]]:
        """With their distances in km. A simulated station is no neighbour of a real one, nor the reverse."""
        station = self.record.station
        others = list_stations(self._connection, "", None) if position_of(station) else []
        alike = (other for other in others if other.simulated == station.simulated)
        return [
            (StoredRecord(self._connection, other, self._now_min), km)
            for other, km in nearest(station, alike, count, max_km)
        ]


@contextmanager
def nearby(store: Store, station_id: str, now_min: int) -> Iterator[Nearby]:
    with store.database.reading() as connection:
        yield Nearby(connection, station_id, now_min)
