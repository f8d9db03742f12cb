"""The present states of stations as protobuf messages."""

from hyeto.queries.station_state import GaugeState, StationState
from hyeto.v1 import network_pb2 as pb
from hyeto.wire.answers import outage_from_proto, outage_to_proto
from hyeto.wire.times import time_from_proto, time_to_proto

_NUMBERS = {state: pb.GaugeState.Value(f"GAUGE_STATE_{state.name}") for state in GaugeState}
_STATES = {number: state for state, number in _NUMBERS.items()}


def state_to_proto(row: StationState) -> pb.StationState:
    return pb.StationState(
        **{
            **vars(row),
            "state": _NUMBERS[row.state],
            "outages": map(outage_to_proto, row.outages),
            "last_contact_time": time_to_proto(row.last_contact_time),
            "operating_start_time": time_to_proto(row.operating_start_time),
            "operating_end_time": time_to_proto(row.operating_end_time),
        }
    )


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
        tuple(map(outage_from_proto, message.outages)),
        message.dry_warning,
        message.simulated,
        time_from_proto(message.operating_start_time) if has("operating_start_time") else None,
        time_from_proto(message.operating_end_time) if has("operating_end_time") else None,
    )
