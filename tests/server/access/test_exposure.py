"""A server without tokens stays on this machine. No test here opens a socket beyond loopback."""

import json
import socket

import pytest

from hyeto.client import Client
from hyeto.errors import InputError, UnavailableError
from hyeto.server.access.guard import Guard, NoTokens
from hyeto.server.access.permissions import PAGE
from hyeto.server.access.roles import ANYONE
from hyeto.server.runtime.ports import is_loopback
from hyeto.server.runtime.settings import Settings
from tests.harness.embedded import embedded, make_token
from tests.harness.ports import free_port
from tests.harness.web import request


@pytest.fixture(scope="module")
def tokenless(tmp_path_factory):
    with embedded(tmp_path_factory.mktemp("open")) as server:
        yield server


@pytest.fixture
def no_listening(monkeypatch):
    """Both servers begin with this call, so one that gets past the refusal still opens nothing."""

    def refuse(address, **_):
        raise InputError(f"would listen on {address[0]}")

    monkeypatch.setattr(socket, "create_server", refuse)
    monkeypatch.setattr("hyeto.server.runtime.lifecycle.configure_logs", lambda *_: None)


@pytest.mark.parametrize("command", ["serve", "stats", "gateway", "worker", "dashboard"])
def test_no_service_listens_beyond_loopback_without_tokens(tokenless, no_listening, hyeto, tmp_path, command):
    env = {
        "HYETO_DATA": str(tmp_path),
        "HYETO_DATABASE_URL": f"sqlite:///{tmp_path / 'hyeto.db'}",
        "HYETO_KAFKA_BROKERS": f"127.0.0.1:{free_port()}",
        "HYETO_STATS_SERVER": tokenless.address,
    }
    said = hyeto(command, "--host", "0.0.0.0", env=env, code=1).stderr
    assert "beyond loopback, without tokens" in said
    assert "--allow-anonymous" in said


@pytest.mark.parametrize("leave", ["--allow-anonymous", "--require-tokens", "a token"])
def test_it_goes_on_to_listen_with_tokens_or_when_asked_outright(no_listening, hyeto, tmp_path, leave):
    if leave == "a token":
        make_token(f"sqlite:///{tmp_path / 'hyeto.db'}", "ops", "admin")
    flags = [leave] if leave.startswith("--") else []
    assert "would listen" in hyeto("serve", "--host", "0.0.0.0", "--data", tmp_path, *flags, code=1).stderr


def test_a_gateway_that_needs_tokens_needs_their_database(hyeto):
    env = {"HYETO_KAFKA_BROKERS": f"127.0.0.1:{free_port()}", "HYETO_DATABASE_URL": None}
    assert "HYETO_DATABASE_URL" in hyeto("gateway", "--require-tokens", env=env, code=1).stderr


def test_an_exposed_dashboard_shows_nothing_of_a_stats_service_that_has_no_tokens():
    guard = Guard(Settings(host="0.0.0.0"), NoTokens())
    with pytest.raises(UnavailableError, match="needs tokens"), guard.admitting(ANYONE, PAGE, "GET /"):
        pass


def test_only_loopback_counts_as_loopback():
    assert all(map(is_loopback, ["127.0.0.1", "127.8.8.8", "::1", "localhost", "LOCALHOST"]))
    assert not any(
        map(is_loopback, ["", "0.0.0.0", "::", "0", "192.0.2.1", "127.0.0.1.example", "localhost.example"])
    )


@pytest.mark.parametrize("path", ["/sign-in", "/metrics", "/readyz"])
def test_a_tokenless_server_refuses_foreign_host_names(tokenless, path):
    def refused(host):
        return request("GET", tokenless.http_url + path, Host=host).status == 403

    assert all(map(refused, ["rain.example", "rain.example:8080", "localhost.example", "[", ""]))
    assert not any(map(refused, ["localhost:8080", "127.0.0.1", "[::1]:8080"]))


def test_a_tokenless_server_refuses_posts_from_other_sites(tokenless):
    def post(station, **headers):
        body = json.dumps([{"station": station, "time": "2020-06-01T06:00:00Z", "tips": 1}])
        return request("POST", f"{tokenless.http_url}/v1/readings", body, **headers).status

    assert post("bad", Origin="https://rain.example", Content_Type="text/plain") == 403
    assert post("bad", Origin="null") == 403
    assert post("bad", Origin="http://127.0.0.1:1") == 403
    assert post("bad", Sec_Fetch_Site="same-site", Origin=tokenless.http_url) == 403
    assert (
        post("good", Origin=tokenless.http_url)
        == post("good", Sec_Fetch_Site="same-origin")
        == post("good")
        == 200
    )
    with Client(tokenless.address) as client:
        assert [station.id for station in client.stations()] == ["good"]


def test_with_tokens_any_name_will_do_and_probes_keep_their_reasons_to_the_log(tmp_path, monkeypatch, caplog):
    def down(store):
        raise UnavailableError("the database at db.example is down")

    with embedded(tmp_path, require_tokens=True) as server:
        assert request("GET", f"{server.http_url}/readyz", Host="rain.example").status == 200
        assert request("GET", f"{server.http_url}/metrics").headers["WWW-Authenticate"] == "Bearer"
        monkeypatch.setattr("hyeto.store.store.Store.ping", down)
        assert request("GET", f"{server.http_url}/readyz")[:2] == (503, "not ok: the log says why\n")
    assert "db.example" in caplog.text
