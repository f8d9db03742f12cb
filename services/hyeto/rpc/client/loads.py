"""Loads on a server: recording, listing and withdrawing them. Also the end of a station."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from functools import partial

from hyeto.rain.event import Event
from hyeto.rain.loads import Imported, Load, LoadNotice, Withdrawal
from hyeto.rain.station import Station
from hyeto.retry import while_busy
from hyeto.rpc.client.connection import Connection
from hyeto.rpc.codec import station_from_proto, station_to_proto
from hyeto.rpc.events import event_to_proto
from hyeto.rpc.loads import load_from_proto, load_to_proto, notice_to_proto
from hyeto.rpc.times import optional_time, time_to_proto
from hyeto.v1 import loads_pb2 as pb
from hyeto.v1.loads_pb2_grpc import LoadServiceStub
from hyeto.v1.readings_pb2 import AnnounceLoadRequest
from hyeto.v1.readings_pb2_grpc import GatewayServiceStub
from hyeto.v1.stats_pb2 import ImportEventsRequest

_BATCH_EVENTS = 100
_BATCH_MINUTES = 200_000  # well within the 4 MiB of a request


def record_load(stats: Connection, notice: LoadNotice, validate_only: bool = False) -> Load:
    """The load as it is recorded: an earlier one, if that is in force and had the same files."""
    request = pb.RecordLoadRequest(
        notice=notice_to_proto(notice),
        settings=station_to_proto(notice.settings),
        validate_only=validate_only,
    )
    return load_from_proto(stats.call(LoadServiceStub(stats.channel).RecordLoad, request).load)


@contextmanager
def announced(gateway: Connection, notice: LoadNotice) -> Iterator[None]:
    """Around the sending of a load's readings. The notices go the same way, so a replay has them too."""
    _announce(gateway, replace(notice, load=replace(notice.load, finished=False)))
    yield
    contents = tuple(each._replace(prefixes=each.prefixes[-1:]) for each in notice.contents)
    _announce(gateway, replace(notice, load=replace(notice.load, finished=True), contents=contents))


def import_load(
    stats: Connection,
    notice: LoadNotice,
    events: Sequence[Event],
    overwrite: bool,
    validate_only: bool = False,
) -> Imported:
    load, settings = load_to_proto(notice.load), station_to_proto(notice.settings)
    requests = [
        pb.ImportLoadRequest(part=part)
        if number
        else pb.ImportLoadRequest(part=part, load=load, settings=settings)
        for number, part in enumerate(import_requests(notice.load.station, events, overwrite, validate_only))
    ]
    done = stats.call(LoadServiceStub(stats.channel).ImportLoad, iter(requests))
    return Imported(load_from_proto(done.load), done.imported, done.replaced, done.replaced_mm)


def import_requests(
    station: str, events: Sequence[Event], overwrite: bool, validate_only: bool
) -> list[ImportEventsRequest]:
    return [
        ImportEventsRequest(
            station=station, events=map(event_to_proto, batch), replace=overwrite, validate_only=validate_only
        )
        for batch in _batches(events)
    ]


def list_loads(stats: Connection, station: str = "") -> list[Load]:
    pages = stats.pages(LoadServiceStub(stats.channel).ListLoads, pb.ListLoadsRequest(station=station))
    return [load_from_proto(load) for page in pages for load in page.loads]


def withdraw_load(stats: Connection, load_id: str, who: str, why: str) -> Withdrawal:
    request = pb.WithdrawLoadRequest(id=load_id, who=who, why=why)
    done = stats.call(LoadServiceStub(stats.channel).WithdrawLoad, request)
    return Withdrawal(
        load_from_proto(done.load),
        done.readings,
        done.events,
        done.periods,
        done.restored_events,
        tuple(done.reset_settings),
        done.station_removed,
        tuple(done.shared_with),
    )


def retire_station(stats: Connection, station: str, end: datetime | None) -> tuple[Station, datetime | None]:
    """Its new settings, and the end of its data."""
    request = pb.RetireStationRequest(station=station, end_time=time_to_proto(end))
    done = stats.call(LoadServiceStub(stats.channel).RetireStation, request)
    return station_from_proto(done.station), optional_time(done, "data_end_time")


def delete_station(stats: Connection, station: str, confirm: str, who: str) -> int:
    request = pb.DeleteStationRequest(station=station, confirm=confirm, who=who)
    return stats.call(LoadServiceStub(stats.channel).DeleteStation, request).lapsed_replacements


def _announce(gateway: Connection, notice: LoadNotice) -> None:
    request = AnnounceLoadRequest(notice=notice_to_proto(notice))
    while_busy(
        partial(gateway.call, GatewayServiceStub(gateway.channel).AnnounceLoad, request), gateway.timeout_s
    )


def _batches(events: Sequence[Event]) -> Iterator[list[Event]]:
    batch: list[Event] = []
    minutes = 0
    for event in events:
        if len(batch) == _BATCH_EVENTS or (batch and minutes + event.duration_min > _BATCH_MINUTES):
            yield batch
            batch, minutes = [], 0
        batch.append(event)
        minutes += event.duration_min
    if batch:
        yield batch
