"""Who may make each call, and what it counts as. With tokens on, a call without a row is refused to all."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

from hyeto.server.access.roles import Role
from hyeto.server.access.workloads import Workload


@dataclass(frozen=True)
class Rule:
    """One of the roles is enough, and None needs no token. `station_of` finds a request's station."""

    roles: tuple[Role, ...] | None
    workload: Workload = Workload.QUERY
    station_of: Callable[[Any], str] | None = None


UNLISTED = Rule(())
OPEN = Rule(None, Workload.OTHER)
# The dashboard signs its users in, and stats checks each call that it makes for them.
PAGE = Rule(None, Workload.PAGE)
_SEND = Rule((Role.SEND,), Workload.SEND)
_READ = Rule((Role.READ,))
_REVIEW = Rule((Role.REVIEW,))
_ADMIN, _ADMIN_HEAVY = Rule((Role.ADMIN,)), Rule((Role.ADMIN,), Workload.HEAVY)
_TOKEN_ADMIN = Rule((Role.ADMIN,), Workload.OTHER)  # so that a caller who takes every slot can be revoked
_ANY_TOKEN = Rule(tuple(Role), Workload.WATCH)

# The queries have theirs in the catalog.
_SERVICES = {
    "grpc.health.v1.Health": {"Check": OPEN, "List": _ANY_TOKEN, "Watch": _ANY_TOKEN},
    "grpc.reflection.v1alpha.ServerReflection": {"ServerReflectionInfo": _ANY_TOKEN},
    "hyeto.v1.AdminService": {
        "ListDeadLetters": _ADMIN,
        "GetDeadLetter": _ADMIN,
        "ReplayDeadLetter": _ADMIN,
        "DiscardDeadLetter": _ADMIN,
    },
    # The gateway checks the station of each reading.
    "hyeto.v1.GatewayService": {
        "SendReadings": _SEND,
        "StreamReadings": Rule((Role.SEND,), Workload.STREAM),
        "AnnounceLoad": _SEND,
    },
    "hyeto.v1.LoadService": {
        "RecordLoad": Rule((Role.SEND,), station_of=lambda request: request.notice.load.station),
        "ImportLoad": _ADMIN_HEAVY,
        "ListLoads": _READ,
        "WithdrawLoad": _ADMIN_HEAVY,
        "RetireStation": _ADMIN_HEAVY,
        "DeleteStation": _ADMIN_HEAVY,
    },
    "hyeto.v1.NetworkService": {"ListStationStates": _READ, "GetRecentRain": _READ},
    "hyeto.v1.QualityService": {"ListDeviations": _READ},
    "hyeto.v1.ReviewService": {
        "ListReviewQueue": _READ,
        "GetReviewCase": _READ,
        "ListReviews": _READ,
        "ListPeriods": _READ,
        # The service lets a sender add only what a file shows: covered time and missing data.
        "AddPeriods": Rule((Role.SEND, Role.REVIEW), station_of=lambda request: request.station),
        "RemovePeriod": _REVIEW,
    },
    "hyeto.v1.StatsService": {
        # A sender must see that its tips are read as it means them, and a reading creates a station anyway.
        "GetStation": Rule((Role.SEND, Role.READ), station_of=lambda request: request.station),
        "CreateStation": Rule((Role.SEND,), station_of=lambda request: request.station.id),
        "UpdateStation": _ADMIN_HEAVY,
        "RebuildStation": _ADMIN_HEAVY,
        "ImportEvents": _ADMIN_HEAVY,
        "ListStations": _READ,
        "WatchEvents": Rule((Role.READ,), Workload.WATCH),
        "ReviewEvent": _REVIEW,
    },
    "hyeto.v1.TokenService": {
        "GetCaller": OPEN,
        "CreateToken": _TOKEN_ADMIN,
        "ListTokens": _TOKEN_ADMIN,
        "RevokeToken": _TOKEN_ADMIN,
    },
}
RPCS = {f"/{service}/{call}": rule for service, calls in _SERVICES.items() for call, rule in calls.items()}


@cache
def query_rules() -> dict[str, Rule]:
    """The catalog is loaded only by a process that is asked a query, which spares the others its memory."""
    from hyeto.queries.catalog import CATALOG
    from hyeto.rpc.calls import METHODS

    return {
        METHODS[entry.call].path: Rule((Role(entry.role),), Workload.HEAVY if entry.heavy else Workload.QUERY)
        for entry in CATALOG
    }


ROUTES = {
    "GET /healthz": OPEN,
    "GET /readyz": OPEN,
    "GET /metrics": Rule((Role.READ,), Workload.SCRAPE),  # they name stations, and tell of their rain
    "POST /v1/readings": _SEND,
}


def route_rule(route: str) -> Rule:
    """Every device's route is a sender's."""
    return _SEND if route.startswith("POST /v1/devices/") else ROUTES.get(route, UNLISTED)
