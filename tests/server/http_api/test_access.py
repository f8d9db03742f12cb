"""Every route against every caller, on `hyeto serve` and on a dashboard by itself."""

import json
from contextlib import ExitStack, closing

import pytest

from hyeto.client import Client, Station
from hyeto.rpc.client.connection import Connection
from hyeto.server.http_api.routes import api_routes
from tests.harness.embedded import embedded
from tests.harness.processes import hyeto_process
from tests.harness.web import request

# These tell nothing of the stations.
OPEN = {"/v1", "/v1/", "/v1/conformance", "/v1/openapi.json"}


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    with embedded(tmp_path_factory.mktemp("guarded"), require_tokens=True) as server:
        tokens = {role: server.token(role, role) for role in ("send", "read", "review", "admin")}
        with Client(server.address, token=tokens["admin"]) as client:
            client.create_station(Station("own"))
        yield server, tokens | {"none": "", "unknown": tokens["admin"][:-8] + "00000000"}


def test_only_readers_are_let_in(guarded):
    server, tokens = guarded
    with closing(Connection(server.address, 60)) as connection:
        routes = [route for route in api_routes(connection) if "{unknown" not in route.path]
    for route in routes:
        url = server.http_url + route.path.format(station="own")
        statuses = {who: request(route.method, url, token=token).status for who, token in tokens.items()}
        refused = {who: status for who, status in statuses.items() if status not in (200, 400, 404, 422)}
        assert refused == ({} if route.path in OPEN else {"none": 401, "unknown": 401, "send": 403}), (
            route.path
        )


def test_a_stranger_is_told_how_to_send_a_token(guarded):
    server, tokens = guarded
    for headers in (
        {},
        {"Authorization": f"Basic {tokens['read']}"},
        {"Cookie": f"hyeto_token={tokens['read']}"},
    ):
        reply = request("GET", f"{server.http_url}/v1/stations", **headers)
        assert (reply.status, reply.headers["WWW-Authenticate"]) == (401, "Bearer")
        assert "Authorization: Bearer TOKEN" in json.loads(reply.text)["error"]


def test_the_limit_on_requests_is_that_of_grpc(tmp_path):
    with embedded(tmp_path, max_requests_per_s=1) as server:
        replies = [request("GET", f"{server.http_url}/v1/pmp?m5=80") for _ in range(8)]
    assert {reply.status for reply in replies} == {200, 429}
    assert {reply.headers["Retry-After"] for reply in replies if reply.status == 429} == {"1"}


@pytest.mark.parametrize("body", ["[1]", "{", '{"region": "\\ud800"}', '{"annual_mm": {}}', '{"format": []}'])
def test_a_wrong_body_is_refused(guarded, body):
    server, tokens = guarded
    assert request("POST", f"{server.http_url}/v1/design", body, tokens["read"]).status == 400


def test_a_dashboard_by_itself_serves_them_and_keeps_a_fault_from_strangers(tmp_path):
    with ExitStack() as stats:
        server = stats.enter_context(embedded(tmp_path, require_tokens=True))
        token = server.token("map", "read")
        with hyeto_process("dashboard", "--stats-server", server.address) as dashboard:
            url = f"{dashboard.http_url}/v1/pmp?m5=80"
            assert json.loads(request("GET", url, token=token).text)["rows"][0]["hours"] == 24
            assert request("GET", url).status == 401
            stats.close()
            reply = request("GET", url)
    assert reply.status == 503
    assert server.address not in reply.text
