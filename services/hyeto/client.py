"""A small typed client of the gateway and the stats service."""

import dataclasses
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any, Self, TypeVar, overload

import grpc

from hyeto.advice import Reader, reworded_answer, rewording_errors
from hyeto.design.return_periods import Formula
from hyeto.errors import InputError, NotFoundError
from hyeto.keywords import query_from
from hyeto.queries.answer import Answer, Query
from hyeto.queries.catalog import CATALOG, entry_of
from hyeto.queries.network.uptime import CalendarUnit, UptimeQuery
from hyeto.queries.options import options_in
from hyeto.queries.regional.fit import RegionalFitQuery
from hyeto.queries.regional.members import Member
from hyeto.queries.regional.rating import RatingQuery, RepresentativeQuery
from hyeto.queries.regional.site import RegionalQuery, Site
from hyeto.queries.station.design import DesignQuery
from hyeto.queries.station.events import EventRow, EventsQuery
from hyeto.queries.station.model_series import ModelSeriesQuery, Undecided
from hyeto.queries.station.odd_readings import OddReadingsQuery
from hyeto.queries.station.outages import OutagesQuery
from hyeto.queries.station.rain_totals import RainQuery
from hyeto.queries.station.rarity import RarityQuery
from hyeto.queries.station.selection import Selection
from hyeto.queries.station.series import RanksQuery, SeriesQuery
from hyeto.queries.station.yearly import MaximaQuery, YearlyQuery
from hyeto.queries.storms.area import FixedAreaQuery, StormCentredQuery
from hyeto.queries.storms.catchment import Catchment, RatiosFrom
from hyeto.queries.storms.nerc import PmpQuery, ProfileQuery
from hyeto.queries.storms.storm import Shape, StormQuery
from hyeto.queries.storms.wettest import WettestQuery
from hyeto.rain.event import Decision, Event
from hyeto.rain.facts import Facts
from hyeto.rain.loads import Load, LoadFile, LoadNotice, Withdrawal, by_content, sending_of
from hyeto.rain.policy import Policy
from hyeto.rain.readings import Reading, Readings
from hyeto.rain.record import MemoryRecord
from hyeto.rain.season import Season
from hyeto.rain.station import Station
from hyeto.rpc.client import loads
from hyeto.rpc.client.ask import ask
from hyeto.rpc.client.connection import Connection
from hyeto.rpc.client.readings import counter, depth, status, tips, total
from hyeto.rpc.client.reviews import decide
from hyeto.rpc.client.sending import check_readings, requests_of_many, requests_of_one, send_requests
from hyeto.rpc.codec import station_from_proto, station_to_proto
from hyeto.v1 import stats_pb2 as pb
from hyeto.v1 import stats_pb2_grpc
from hyeto.v1.events_pb2 import EventUpdate

__all__ = [
    "Answer",
    "CalendarUnit",
    "Catchment",
    "Client",
    "Decision",
    "DesignQuery",
    "EventsQuery",
    "FixedAreaQuery",
    "Formula",
    "Load",
    "MaximaQuery",
    "Member",
    "ModelSeriesQuery",
    "OddReadingsQuery",
    "OutagesQuery",
    "PmpQuery",
    "Policy",
    "ProfileQuery",
    "RainQuery",
    "RanksQuery",
    "RarityQuery",
    "RatingQuery",
    "RatiosFrom",
    "RegionalFitQuery",
    "RegionalQuery",
    "RepresentativeQuery",
    "Season",
    "Selection",
    "SeriesQuery",
    "Shape",
    "Site",
    "Station",
    "StormCentredQuery",
    "StormQuery",
    "Undecided",
    "UptimeQuery",
    "WettestQuery",
    "Withdrawal",
    "YearlyQuery",
    "counter",
    "depth",
    "status",
    "tips",
    "total",
]

_Row = TypeVar("_Row")

# Every query of the catalog is a public name. Those above are spelled out so that editors know their types.
_QUERIES = {entry.query.__name__: entry.query for entry in CATALOG if entry.query.__name__ not in __all__}
globals().update(_QUERIES)
__all__ += list(_QUERIES)


class Client:
    """A connection to `hyeto serve`, a gateway or a stats service. Faults raise a `HyetoError`."""

    _reader = Reader.CLIENT

    def __init__(
        self,
        address: str = "127.0.0.1:50051",
        *,
        timeout_s: float = 300.0,
        token: str = "",
        tls: bool = False,
        ca_file: Path | str | None = None,
    ) -> None:
        self._connection = Connection(address, timeout_s, token, tls, ca_file, self._reader)
        self._stats = stats_pb2_grpc.StatsServiceStub(self._connection.channel)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._connection.close()

    def wait_ready(self, timeout_s: float) -> None:
        self._connection.wait_ready(timeout_s)

    def send(self, station: str, readings: Iterable[Reading]) -> int:
        """Send one station's readings; see `send_many`."""
        if isinstance(readings, Readings):
            return send_requests(self._connection, requests_of_one(station, readings))
        return self.send_many((station, reading) for reading in readings)

    def send_many(self, readings: Iterable[tuple[str, Reading]]) -> int:
        """Return how many were sent, once they are durable. Bad ones raise after all good ones are sent."""
        return send_requests(self._connection, requests_of_many(readings))

    def send_load(self, station: str, readings: Iterable[Reading], name: str, who: str = "") -> Load:
        """Send readings as one load, which `withdraw` can take back. If any is bad, none is sent.

        They are taken with the live ones, as a file of messages is. `name` says where they are from.
        """
        messages = Readings.of(readings).from_source(-1)
        if not len(messages):
            raise InputError("the load holds no readings")
        check_readings(self._connection, station, messages)
        settings, with_stats = Station(station), self.serves_stats()
        if with_stats:
            with suppress(NotFoundError):
                settings = self.station(station)
        load = sending_of(MemoryRecord(Facts(settings, messages)), len(messages))
        sent, _, contents = by_content(messages, ())
        load = dataclasses.replace(load, who=who, files=(LoadFile(name, ""),))
        if with_stats:
            load = loads.record_load(self._connection, LoadNotice(load, Station(station), contents))
        with loads.announced(self._connection, LoadNotice(load, Station(station), contents)):
            self.send(station, sent)
        return dataclasses.replace(load, finished=True)

    def loads(self, station: str = "") -> list[Load]:
        """The loads of one or all stations, oldest first, the withdrawn included."""
        return loads.list_loads(self._connection, station)

    def withdraw(self, load_id: str, who: str = "", why: str = "") -> Withdrawal:
        """Leave the station as if the load had never come."""
        return loads.withdraw_load(self._connection, load_id, who, why)

    def serves_stats(self) -> bool:
        """False if the server is a gateway alone."""
        try:
            self._stats.ListStations(pb.ListStationsRequest(page_size=1), timeout=self._connection.timeout_s)
        except grpc.RpcError as error:
            if error.code() == grpc.StatusCode.UNIMPLEMENTED:
                return False
            if error.code() == grpc.StatusCode.PERMISSION_DENIED:
                return True
            raise self._connection.error(error) from None
        return True

    @overload
    def ask(self, station: str, query: Query[_Row], **options: Any) -> Answer[_Row]: ...

    @overload
    def ask(self, station: str, query: object, **options: Any) -> Answer[Any]: ...

    def ask(self, station: str, query: object, **options: Any) -> Answer[Any]:
        """The whole answer to any query, however many pages it has.

        Args:
            station: The station's id. Give an empty one where the query is about a site or a network.
            query: The name of a query, such as "design", or an object such as `DesignQuery()`.
            options: The keywords of the matching function of `import hyeto`. They replace an object's fields.

        Example:
            >>> client.ask("5056", "design", variables=[10, 60], return_periods=[10, 100])
            >>> client.ask("5056", DesignQuery(("i10m",), (10, 100)), rate=3)
        """
        with rewording_errors(self._reader, options.values()):
            query = query_from(query, options)
        answer = dataclasses.replace(ask(self._connection, station, query), row_type=entry_of(query).row)
        return reworded_answer(answer, self._reader, [options_in(query).get("model")])

    def create_station(self, station: Station) -> None:
        self._connection.call(
            self._stats.CreateStation, pb.CreateStationRequest(station=station_to_proto(station))
        )

    def update_station(self, station: Station) -> None:
        """Replace all of its settings."""
        self._connection.call(
            self._stats.UpdateStation, pb.UpdateStationRequest(station=station_to_proto(station))
        )

    def retire_station(self, station: str, end: datetime | None = None) -> Station:
        """End its operation, by default with its last data. It keeps its history, and raises no alert."""
        return loads.retire_station(self._connection, station, end)[0]

    def delete_station(self, station: str, *, confirm: str, who: str = "") -> int:
        """Remove it and all its data for good. `confirm` must be its id.

        Counts the events of other stations that had been replaced with its rain, and go back for review.
        """
        return loads.delete_station(self._connection, station, confirm, who)

    def station(self, station: str) -> Station:
        return station_from_proto(
            self._connection.call(self._stats.GetStation, pb.GetStationRequest(station=station)).station
        )

    def stations(self) -> list[Station]:
        pages = self._connection.pages(self._stats.ListStations, pb.ListStationsRequest())
        return [station_from_proto(station) for page in pages for station in page.stations]

    def import_events(
        self, station: str, events: Sequence[Event], replace: bool = False, *, validate_only: bool = False
    ) -> int:
        """Load all of an archive or none of it, and count the new events. `validate_only` keeps nothing."""
        requests = loads.import_requests(station, events, replace, validate_only)
        return self._connection.call(self._stats.ImportEvents, iter(requests)).imported

    def review(
        self,
        station: str,
        start_time: datetime,
        decision: Decision,
        who: str,
        why: str,
        fingerprint: str = "",
        source: str = "",
    ) -> EventRow:
        """The event as the decision leaves it.

        Give the fingerprint of the event that you looked at, to be refused if it has changed since. `source`
        is the station whose rain replaces it; the nearest working one by default.
        """
        return decide(self._connection, station, start_time, decision, who, why, fingerprint, source)

    def rebuild(self, station: str) -> None:
        self._connection.call(self._stats.RebuildStation, pb.RebuildStationRequest(station=station))

    def watch(self, station: str = "") -> Iterator[EventUpdate]:
        """The open events of one or all stations, and then each change, without end."""
        call = self._stats.WatchEvents(pb.WatchEventsRequest(station=station))
        try:
            for response in call:
                yield response.update
        except grpc.RpcError as error:
            raise self._connection.error(error) from None
        finally:
            call.cancel()
