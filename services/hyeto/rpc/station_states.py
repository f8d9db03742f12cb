"""The present states of stations as protobuf messages."""

from functools import lru_cache

from hyeto.queries.network.station_state import GaugeState, StationSnapshot, StationState
from hyeto.queries.station.outages import OutageRow
from hyeto.rain.minutes import DAY_MIN, from_minute
from hyeto.rpc.times import time_from_proto
from hyeto.v1 import network_pb2 as pb
from hyeto.v1.stats_pb2 import Outage

_NUMBERS = {state: getattr(pb, f"GAUGE_STATE_{state.name}") for state in GaugeState}
_STATES = {number: state for state, number in _NUMBERS.items()}
_minute = lru_cache(maxsize=4096)(from_minute)  # many stations share their times


def add_state(
    page: pb.ListStationStatesResponse, snapshot: StationSnapshot, days: int, dry_warning: str
) -> None:
    """Field by field, since making messages and copying them in costs several times as much."""
    station, message = snapshot.station, page.states.add()
    message.station, message.name, message.simulated = station.id, station.name, station.simulated
    if station.latitude is not None and station.longitude is not None:
        message.latitude, message.longitude = station.latitude, station.longitude
    message.state, message.fault = _NUMBERS[snapshot.state], snapshot.fault
    if dry_warning and snapshot.state != GaugeState.SHUT_DOWN:
        message.dry_warning = dry_warning
    if snapshot.last_contact_us is not None:
        contact = message.last_contact_time
        contact.seconds, contact.nanos = divmod(snapshot.last_contact_us * 1000, 10**9)
    if snapshot.events:
        message.rain_hour_mm, message.rain_day_mm = snapshot.rain_mm(60), snapshot.rain_mm(DAY_MIN)
    if not snapshot.watched(60) and not message.rain_hour_mm:
        message.rain_hour_unknown = True
    if not snapshot.watched(DAY_MIN) and not message.rain_day_mm:
        message.rain_day_unknown = True

    operating, uptime_percent, excluding_planned_percent, outages = snapshot.availability(days)
    if operating:
        message.operating_start_time.seconds = operating.start_min * 60
        message.operating_end_time.seconds = operating.end_min * 60
    if uptime_percent is not None:
        message.uptime_percent = uptime_percent
    if excluding_planned_percent is not None:
        message.uptime_excluding_planned_percent = excluding_planned_percent
    for outage in outages:
        added = message.outages.add()
        added.start_time.seconds, added.cause = outage.span.start_min * 60, outage.cause
        if not outage.lasts:
            added.end_time.seconds = outage.span.end_min * 60


def state_from_proto(message: pb.StationState) -> StationState:
    has = message.HasField
    return StationState(
        message.station,
        message.name,
        message.latitude if has("latitude") else None,
        message.longitude if has("longitude") else None,
        _STATES.get(message.state, GaugeState.UNKNOWN),
        message.fault,
        time_from_proto(message.last_contact_time) if has("last_contact_time") else None,
        message.rain_hour_mm,
        message.rain_day_mm,
        message.uptime_percent if has("uptime_percent") else None,
        message.uptime_excluding_planned_percent if has("uptime_excluding_planned_percent") else None,
        tuple(map(_outage, message.outages)),
        message.dry_warning,
        message.simulated,
        _minute(message.operating_start_time.seconds // 60) if has("operating_start_time") else None,
        _minute(message.operating_end_time.seconds // 60) if has("operating_end_time") else None,
        message.rain_hour_unknown,
        message.rain_day_unknown,
    )


def _outage(message: Outage) -> OutageRow:
    end = _minute(message.end_time.seconds // 60) if message.HasField("end_time") else None
    return OutageRow(_minute(message.start_time.seconds // 60), end, message.cause)
