"""The queries of storms, PMP and area reduction as protobuf messages."""

from collections.abc import Iterable, Sequence
from typing import Any

from hyeto.errors import InputError
from hyeto.queries.catchment import ByHours, Catchment, RatiosFrom
from hyeto.queries.nerc import PmpQuery, ProfileQuery
from hyeto.queries.network_area import FixedAreaQuery, StormCentredQuery
from hyeto.queries.storm import Shape, StormQuery
from hyeto.rain.season import Season
from hyeto.v1 import storms_pb2 as pb
from hyeto.wire.answers import (
    POLICIES,
    period_from_proto,
    periods_to_proto,
    policy_from_proto,
)
from hyeto.wire.enums import member_of
from hyeto.wire.regional import site_from_proto, site_to_proto
from hyeto.wire.rows import set_fields
from hyeto.wire.times import time_from_proto, time_to_proto

_RATIOS_FROM = {
    None: pb.RATIOS_FROM_UNSPECIFIED,
    RatiosFrom.STATION: pb.RATIOS_FROM_STATION,
    RatiosFrom.REPORT: pb.RATIOS_FROM_REPORT,
}


def storm_to_proto(station: str, query: StormQuery) -> pb.GetDesignStormRequest:
    values: dict[str, Any] = vars(query) | {
        "site": query.site and site_to_proto(query.site),
        "policy": POLICIES[query.policy],
        "outages": periods_to_proto(query.outages),
    }
    box = values.pop("shape") == Shape.BOX
    return pb.GetDesignStormRequest(station=station, box=box, **values)


def storm_from_proto(request: pb.GetDesignStormRequest) -> StormQuery:
    return StormQuery(
        request.return_period_years,
        request.duration_min,
        request.step_min,
        shape=Shape.BOX if request.box else Shape.CHICAGO,
        site=site_from_proto(request.site) if request.HasField("site") else None,
        policy=policy_from_proto(request.policy),
        outages=tuple(map(period_from_proto, request.outages)),
        **set_fields(
            request, "asymmetry", "safety_factor", "climate_factor", "area_km2", "fit_theta", "rate_per_year"
        ),
    )


def pmp_to_proto(station: str, query: PmpQuery) -> pb.GetPmpRequest:
    values: dict[str, Any] = vars(query) | {"catchment": _catchment_to_proto(query.catchment)}
    return pb.GetPmpRequest(station=station, **values)


def pmp_from_proto(request: pb.GetPmpRequest) -> PmpQuery:
    return PmpQuery(
        _catchment_from_proto(request.catchment),
        tuple(request.return_periods_years) or PmpQuery.return_periods_years,
        tuple(request.hours) or PmpQuery.hours,
        **set_fields(request, "hershfield_k"),
    )


def profile_to_proto(station: str, query: ProfileQuery) -> pb.GetStormProfileRequest:
    values: dict[str, Any] = vars(query) | {"catchment": _catchment_to_proto(query.catchment)}
    return pb.GetStormProfileRequest(station=station, **values)


def profile_from_proto(request: pb.GetStormProfileRequest) -> ProfileQuery:
    values = set_fields(request, "duration_hours", "step_hours", "return_period_years")
    return ProfileQuery(_catchment_from_proto(request.catchment), **values)


def fixed_area_to_proto(stations: Sequence[str], query: FixedAreaQuery) -> pb.GetFixedAreaFactorsRequest:
    return pb.GetFixedAreaFactorsRequest(
        stations=stations, hours=query.hours, area_km2=query.area_km2, policy=POLICIES[query.policy]
    )


def fixed_area_from_proto(request: pb.GetFixedAreaFactorsRequest) -> FixedAreaQuery:
    hours = tuple(request.hours) or FixedAreaQuery.hours
    return FixedAreaQuery(hours, policy=policy_from_proto(request.policy), **set_fields(request, "area_km2"))


def storm_centred_to_proto(
    stations: Sequence[str], query: StormCentredQuery
) -> pb.GetStormCentredFactorsRequest:
    return pb.GetStormCentredFactorsRequest(
        stations=stations,
        start_time=time_to_proto(query.start),
        end_time=time_to_proto(query.end),
        areas_km2=query.areas_km2,
        positions=[pb.GaugePosition(station=s, latitude=n, longitude=e) for s, n, e in query.positions],
        policy=POLICIES[query.policy],
    )


def storm_centred_from_proto(request: pb.GetStormCentredFactorsRequest) -> StormCentredQuery:
    if not (request.HasField("start_time") and request.HasField("end_time")):
        raise InputError("the storm needs a start_time and an end_time")
    return StormCentredQuery(
        time_from_proto(request.start_time, "start_time"),
        time_from_proto(request.end_time, "end_time"),
        tuple(request.areas_km2),
        tuple((p.station, p.latitude, p.longitude) for p in request.positions),
        policy_from_proto(request.policy),
    )


def _catchment_to_proto(catchment: Catchment) -> pb.Catchment:
    values: dict[str, Any] = vars(catchment) | {
        "site": catchment.site and site_to_proto(catchment.site),
        "ratios": [pb.DurationValue(hours=h, value=v) for h, v in catchment.ratios],
        "ratios_from": _RATIOS_FROM[catchment.ratios_from],
        "area_factors": [pb.DurationValue(hours=h, value=v) for h, v in catchment.area_factors],
        "policy": POLICIES[catchment.policy],
        "outages": periods_to_proto(catchment.outages),
    }
    season = vars(values.pop("season"))
    return pb.Catchment(**season, **values)


def _catchment_from_proto(message: pb.Catchment) -> Catchment:
    ratios_from = member_of(
        _RATIOS_FROM, message.ratios_from, f"ratios_from {message.ratios_from} is unknown"
    )
    return Catchment(
        day_maxima_mm=tuple(message.day_maxima_mm),
        site=site_from_proto(message.site) if message.HasField("site") else None,
        season=Season(**set_fields(message, "first_month", "last_month")),
        ratios=_pairs(message.ratios),
        ratios_from=ratios_from,
        area_factors=_pairs(message.area_factors),
        policy=policy_from_proto(message.policy),
        outages=tuple(map(period_from_proto, message.outages)),
        **set_fields(
            message,
            "m5_mm",
            "annual_mm",
            "m5_ratio",
            "fixed_days",
            "season_ratio",
            "area_km2",
            "rate_per_year",
        ),
    )


def _pairs(values: Iterable[pb.DurationValue]) -> ByHours:
    return tuple((one.hours, one.value) for one in values)
