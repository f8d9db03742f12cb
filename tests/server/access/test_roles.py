"""Every caller against every call and route. The table here is written apart from the server's."""

import json
import re
from contextlib import closing
from datetime import UTC, datetime
from importlib import import_module
from pathlib import Path

import grpc
import pytest
from aiohttp import web
from grpc_health.v1 import health_pb2
from grpc_reflection.v1alpha import reflection_pb2

from hyeto.client import Client, EventsQuery, Station, tips
from hyeto.errors import ForbiddenError, NotFoundError
from hyeto.queries.catalog import CATALOG
from hyeto.rpc.calls import METHODS as RPCS
from hyeto.rpc.client.connection import Connection
from hyeto.server.access import permissions
from hyeto.server.gateway.devices import DEVICES
from hyeto.server.http_api.routes import api_routes
from hyeto.v1 import loads_pb2, review_pb2, stats_pb2
from tests.harness.embedded import embedded
from tests.harness.web import request

TIME = datetime(2020, 6, 1, tzinfo=UTC)
STRANGERS = ("none", "unknown", "revoked")
HOLDERS = ("send", "limited", "read", "review", "admin")

# Who is let in. "limited" is a send token for the station "own", and the requests name that station.
EVERYONE = (*STRANGERS, *HOLDERS)
SENDERS = ("send", "limited", "admin")
READERS = ("read", "review", "admin")
REVIEWERS = ("review", "admin")
ADMINS = ("admin",)
CALLS = {
    # A query changes nothing, and is for all who may read.
    **{RPCS[entry.call].path.removeprefix("/hyeto.v1."): READERS for entry in CATALOG},
    "Health/Check": EVERYONE,
    "TokenService/GetCaller": ("none", *HOLDERS),
    "Health/List": HOLDERS,
    "Health/Watch": HOLDERS,
    "ServerReflection/ServerReflectionInfo": HOLDERS,
    "GatewayService/SendReadings": SENDERS,
    "GatewayService/StreamReadings": SENDERS,
    "GatewayService/AnnounceLoad": SENDERS,
    "LoadService/RecordLoad": SENDERS,
    "StatsService/CreateStation": SENDERS,
    "StatsService/GetStation": HOLDERS,
    "ReviewService/AddPeriods": (*SENDERS, "review"),
    "LoadService/ListLoads": READERS,
    "StatsService/ListStations": READERS,
    "StatsService/WatchEvents": READERS,
    "NetworkService/ListStationStates": READERS,
    "NetworkService/GetRecentRain": READERS,
    "QualityService/ListDeviations": READERS,
    "ReviewService/ListReviewQueue": READERS,
    "ReviewService/GetReviewCase": READERS,
    "ReviewService/ListReviews": READERS,
    "ReviewService/ListPeriods": READERS,
    "StatsService/ReviewEvent": REVIEWERS,
    "ReviewService/RemovePeriod": REVIEWERS,
    "StatsService/UpdateStation": ADMINS,
    "StatsService/RebuildStation": ADMINS,
    "StatsService/ImportEvents": ADMINS,
    "LoadService/ImportLoad": ADMINS,
    "LoadService/WithdrawLoad": ADMINS,
    "LoadService/RetireStation": ADMINS,
    "LoadService/DeleteStation": ADMINS,
    "AdminService/ListDeadLetters": ADMINS,
    "AdminService/GetDeadLetter": ADMINS,
    "AdminService/ReplayDeadLetter": ADMINS,
    "AdminService/DiscardDeadLetter": ADMINS,
    "TokenService/CreateToken": ADMINS,
    "TokenService/ListTokens": ADMINS,
    "TokenService/RevokeToken": ADMINS,
}
REQUESTS = {
    "LoadService/RecordLoad": loads_pb2.RecordLoadRequest(notice={"load": {"station": "own"}}),
    "StatsService/CreateStation": stats_pb2.CreateStationRequest(station={"id": "own"}),
    "StatsService/GetStation": stats_pb2.GetStationRequest(station="own"),
    "ReviewService/AddPeriods": review_pb2.AddPeriodsRequest(station="own"),
    "StatsService/WatchEvents": stats_pb2.WatchEventsRequest(station="missing"),  # so that it answers at once
}
ROUTES = {
    "GET /healthz": EVERYONE,
    "GET /readyz": EVERYONE,
    "GET /metrics": READERS,
    "POST /v1/readings": SENDERS,
}
# The dashboard's, which take the token from a cookie.
PAGES = {
    "GET /sign-in": EVERYONE,
    "POST /sign-in": EVERYONE,
    "POST /sign-out": EVERYONE,
    "GET /": READERS,
    "GET /stations/{station}": READERS,
    "GET /stations/{station}/series": READERS,
    "GET /review": READERS,
    "GET /review/{station}/{start}": READERS,
    "GET /design": READERS,
    "GET /design/storm": READERS,
    "POST /review/{station}/{start}": REVIEWERS,
}


def all_methods():
    protos = (Path(__file__).parents[3] / "protos/hyeto/v1").glob("*.proto")
    modules = [health_pb2, reflection_pb2, *(import_module(f"hyeto.v1.{proto.stem}_pb2") for proto in protos)]
    return {
        f"{service.name}/{method.name}": f"/{service.full_name}/{method.name}"
        for module in modules
        for service in module.DESCRIPTOR.services_by_name.values()
        for method in service.methods
    }


METHODS = all_methods()


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The server, each caller's token, and the routes that it really has."""
    applications, runner = [], web.AppRunner
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(web, "AppRunner", lambda app, **how: applications.append(app) or runner(app, **how))
        with embedded(tmp_path_factory.mktemp("roles"), require_tokens=True) as server:
            tokens = {role: server.token(role, role) for role in ("send", "read", "review", "admin")}
            tokens["limited"] = server.token("limited", "send", stations=["own"])
            tokens["revoked"] = server.token("gone", "admin")
            tokens |= {"none": "", "unknown": tokens["admin"][:-8] + "00000000"}
            revoke = b"\n\x0c" + tokens["revoked"].split("_")[1].encode()
            assert code_of(server, tokens["admin"], METHODS["TokenService/RevokeToken"], revoke) == "OK"
            with Client(server.address, token=tokens["send"]) as client:
                client.send("own", [tips(TIME, 2)])
            routes = {
                f"{route.method} {route.resource.canonical}" for route in applications[0].router.routes()
            }
            yield server, tokens, routes


def code_of(server, token, method, message=b""):
    with closing(Connection(server.address, 60, token)) as connection:
        call = connection.channel.stream_stream(method)(iter([message]), timeout=60)
        try:
            next(call, None)
        except grpc.RpcError as error:
            return error.code().name
        return "OK"


def expected(let_in):
    return {who: "in" if who in let_in else "401" if who in STRANGERS else "403" for who in EVERYONE}


def test_every_call_and_route_has_a_row(site):
    assert set(CALLS) == set(METHODS)
    assert {*permissions.RPCS, *permissions.query_rules()} == set(METHODS.values())
    assert set(permissions.ROUTES) == set(ROUTES)
    served = {route.replace("HEAD ", "GET ") for route in site[2] if " /static/" not in route}
    # tests/server/http_api holds each of these to its role.
    with closing(Connection(site[0].address, 60)) as connection:
        reading = {f"{route.method} {route.path}" for route in api_routes(connection)}
    reading = {re.sub(r"\{unknown:.*", "{unknown}", route) for route in reading}
    assert served == {*ROUTES, *PAGES, *reading, *(f"POST {path}" for path in DEVICES)}


@pytest.mark.parametrize("call", CALLS)
def test_call(site, call):
    server, tokens, _ = site
    message = REQUESTS[call].SerializeToString() if call in REQUESTS else b""
    verdicts = {"UNAUTHENTICATED": "401", "PERMISSION_DENIED": "403"}
    verdicts |= dict.fromkeys(
        ("OK", "INVALID_ARGUMENT", "NOT_FOUND", "ALREADY_EXISTS", "FAILED_PRECONDITION"), "in"
    )
    if call == "Health/List":  # the library declares it, and may not answer it
        verdicts["UNIMPLEMENTED"] = "in"
    codes = {who: code_of(server, token, METHODS[call], message) for who, token in tokens.items()}
    assert {who: verdicts.get(code, code) for who, code in codes.items()} == expected(CALLS[call])


@pytest.mark.parametrize("route", [*ROUTES, "HEAD /metrics"])
def test_route(site, route):
    server, tokens, _ = site
    method, path = route.split()
    body = "[]" if method == "POST" else None
    statuses = {
        who: request(method, server.http_url + path, body, token).status for who, token in tokens.items()
    }
    verdicts = {who: "in" if status == 200 else str(status) for who, status in statuses.items()}
    assert verdicts == expected(ROUTES[route.replace("HEAD", "GET")])


@pytest.mark.parametrize("route", PAGES)
def test_page(site, route):
    server, tokens, _ = site
    method, path = route.format(station="own", start="2020-05-31T23:59Z").split()
    form = f"form_key=k&decision=approve&why=seen&token={tokens['read']}" if method == "POST" else None

    def verdict(token):
        headers = {
            "Cookie": f"hyeto_form=k; hyeto_token={token}",
            "Content-Type": "application/x-www-form-urlencoded",
        }
        reply = request(method, server.http_url + path, form, **headers)
        if reply.headers.get("Location", "").startswith("/sign-in?"):
            return "401"
        return str(reply.status) if reply.status in (401, 403) or reply.status >= 500 else "in"

    assert {who: verdict(token) for who, token in tokens.items()} == expected(PAGES[route])


def test_a_call_without_a_row_is_refused_even_to_an_admin(site, monkeypatch):
    server, tokens, _ = site
    monkeypatch.delitem(permissions.RPCS, METHODS["StatsService/ListStations"])
    monkeypatch.delitem(permissions.ROUTES, "GET /metrics")
    assert code_of(server, tokens["admin"], METHODS["StatsService/ListStations"]) == "PERMISSION_DENIED"
    assert request("GET", f"{server.http_url}/metrics", token=tokens["admin"]).status == 403


def test_a_limited_token_touches_no_other_station_and_nothing_of_a_mixed_request_is_kept(site):
    server, tokens, _ = site
    later = datetime(2021, 1, 1, tzinfo=UTC)
    with Client(server.address, token=tokens["limited"]) as gauge:
        for attempt in (
            lambda: gauge.send_many([("own", tips(later, 9)), ("other", tips(later))]),
            lambda: gauge.station("other"),
            lambda: gauge.create_station(Station("other")),
        ):
            with pytest.raises(ForbiddenError, match="'limited' may not send for station 'other'"):
                attempt()
    periods = review_pb2.AddPeriodsRequest(station="other").SerializeToString()
    assert (
        code_of(server, tokens["limited"], METHODS["ReviewService/AddPeriods"], periods)
        == "PERMISSION_DENIED"
    )
    mixed = json.dumps(
        [{"station": id, "time": "2021-01-01T00:00:00Z", "tips": 9} for id in ("own", "other")]
    )
    assert request("POST", f"{server.http_url}/v1/readings", mixed, tokens["limited"]).status == 403
    with Client(server.address, token=tokens["read"]) as reader:
        with pytest.raises(NotFoundError):
            reader.station("other")
        assert [event.depth_mm for event in reader.ask("own", EventsQuery()).rows] == pytest.approx([0.4])


def test_a_send_token_is_enough_to_send_a_file_with_its_tip_size(site, hyeto, tips_file):
    server, tokens, _ = site
    token = server.token("garden", "send", stations=["garden"])
    hyeto("send", tips_file, "--tip-mm", 0.1, "--server", server.address, env={"HYETO_TOKEN": token})
    with Client(server.address, token=tokens["read"]) as reader:
        assert reader.station("garden").tip_mm == 0.1
