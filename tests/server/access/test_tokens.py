"""Making, keeping and revoking tokens."""

import asyncio
import json
import logging
import queue
from contextlib import closing
from datetime import UTC, datetime

import grpc
import psycopg
import pytest

from hyeto.client import Client, tips
from hyeto.errors import UnauthenticatedError, UnavailableError
from hyeto.rpc.client.connection import Connection
from hyeto.server.access import keyring
from hyeto.server.access.keyring import Keyring
from hyeto.server.runtime.logs import Redacting
from hyeto.store.store import Store
from hyeto.v1 import readings_pb2, readings_pb2_grpc
from tests.harness.embedded import embedded, make_token
from tests.harness.processes import hyeto_process, wait_until
from tests.harness.web import request


def id_of(token):
    return token.split("_")[1]


def stations_seen(server, token=""):
    with Client(server.address, token=token) as client:
        return [station.id for station in client.stations()]


def test_a_token_is_made_listed_and_revoked_straight_in_a_database(hyeto, database_url):
    env = {"HYETO_DATABASE_URL": database_url}
    token = hyeto(
        "tokens", "create", "Søborg", "--roles", "send", "--stations", "b,a", env=env
    ).stdout.strip()
    hyeto("tokens", "revoke", id_of(token), env=env)
    listing = hyeto("tokens", "list", "--format", "json", env=env).stdout
    (row,) = json.loads(listing)
    assert (row["id"], row["name"], row["roles"], row["stations"]) == (id_of(token), "Søborg", "send", "a,b")
    assert row["revoke_time"] >= row["create_time"]
    assert token.split("_")[2] not in listing
    assert "no token has the id" in hyeto("tokens", "revoke", "0" * 12, env=env, code=1).stderr


def test_the_folder_holds_no_secret_and_revoking_the_last_token_opens_nothing(hyeto, tmp_path):
    token = hyeto("tokens", "create", "ops", "--roles", "admin", "--data", tmp_path).stdout.strip()
    stored = b"".join(path.read_bytes() for path in tmp_path.iterdir())
    assert id_of(token).encode() in stored
    assert token.split("_")[2].encode() not in stored

    def assert_closed(server):
        for shown, why in (("", "needs a token"), (token, "unknown or revoked")):
            with pytest.raises(UnauthenticatedError, match=why):
                stations_seen(server, shown)

    with embedded(tmp_path) as server:
        assert stations_seen(server, token) == []
        done = hyeto("tokens", "revoke", id_of(token), "--server", server.address, env={"HYETO_TOKEN": token})
        assert "no admin token is left" in done.stderr
        assert_closed(server)
    with embedded(tmp_path, allow_anonymous=True) as server:
        assert_closed(server)
        again = hyeto("tokens", "create", "ops", "--roles", "admin", "--data", tmp_path).stdout
        (tmp_path / "token").write_text(again)
        listing = hyeto(
            "tokens", "list", "--server", server.address, "--token-file", tmp_path / "token"
        ).stdout
        assert id_of(again) in listing


def test_open_streams_end_when_tokens_come_on_and_when_theirs_is_revoked(hyeto, tmp_path):
    with embedded(tmp_path) as server:
        with Client(server.address) as anonymous:
            anonymous.send("a", [tips(datetime.now(UTC), 2)])
            updates = anonymous.watch()
            next(updates)
            doomed, kept = server.token("doomed", "send", "read"), server.token("kept", "send", "read")
            with pytest.raises(UnauthenticatedError, match="now needs a token"):
                next(updates)

        requests = queue.SimpleQueue()
        with (
            Client(server.address, token=doomed) as watcher,
            Client(server.address, token=kept) as other,
            closing(Connection(server.address, 60, doomed)) as gauge,
        ):
            updates, others = watcher.watch(), other.watch()
            answers = readings_pb2_grpc.GatewayServiceStub(gauge.channel).StreamReadings(
                iter(requests.get, None)
            )
            requests.put(readings_pb2.StreamReadingsRequest())
            next(updates), next(others), next(answers)

            hyeto("tokens", "revoke", id_of(doomed), "--data", tmp_path)
            with pytest.raises(UnauthenticatedError, match="revoked"):
                next(updates)
            with pytest.raises(grpc.RpcError, match="revoked"):
                next(answers)
            requests.put(None)
            other.send("b", [tips(datetime.now(UTC), 2)])
            assert next(others).station == "b"


def test_known_tokens_outlast_the_database_and_strangers_stay_out(tmp_path, monkeypatch):
    url = f"sqlite:///{tmp_path / 'hyeto.db'}"
    token = make_token(url, "gauge", "send")

    def down(database):
        raise UnavailableError("the database is down")

    async def run(ring):
        await ring.refresh()
        with monkeypatch.context() as patch:
            patch.setattr(keyring, "count_tokens", down)
            with pytest.raises(UnavailableError):
                await ring.refresh()
            assert (await ring.identify(token)).name == "gauge"
            assert not (await ring.identify("")).roles
            with pytest.raises(UnavailableError):  # it may be new, so its sender should try again
                await ring.identify("hyeto_other")
        await ring.refresh()
        with pytest.raises(UnauthenticatedError):
            await ring.identify("hyeto_other")

    with closing(Store(url)) as store:
        asyncio.run(run(Keyring(store.database)))


def test_checking_tokens_needs_only_the_right_to_read_two_tables(postgres_url):
    token = make_token(postgres_url, "gauge", "send")
    with psycopg.connect(postgres_url) as connection:
        connection.execute("CREATE ROLE gateway LOGIN; GRANT SELECT ON tokens, alembic_version TO gateway")
    with closing(Store(postgres_url.replace("hyeto@", "gateway@"), rebuild=False)) as store:
        assert asyncio.run(Keyring(store.database).identify(token)).name == "gauge"


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (["create", " ", "--roles", "read"], "name must be"),
        (["create", "a\nb", "--roles", "read"], "name must be"),
        (["create", "a", "--roles", "send,read", "--stations", "x"], "send role alone"),
        (["create", "a", "--roles", "send", "--stations", "x y"], "is not an id"),
        (["list"], "holds no hyeto database"),
    ],
)
def test_bad_input_is_named(hyeto, tmp_path, args, message):
    assert message in hyeto("tokens", *args, "--data", tmp_path, code=1).stderr


def test_the_place_must_be_named_once(hyeto, tmp_path):
    env = {"HYETO_DATA": None, "HYETO_DATABASE_URL": None}
    for places in ([], ["--data", tmp_path, "--server", "127.0.0.1:1"]):
        assert "one of --data" in hyeto("tokens", "list", *places, env=env, code=2).stderr


def test_no_error_or_log_line_quotes_a_token(hyeto, tmp_path):
    token = hyeto("tokens", "create", "ops", "--roles", "admin", "--data", tmp_path).stdout.strip()
    secret = token.split("_")[2]
    with hyeto_process("serve", "--data", tmp_path, "--log-format", "json") as server:
        place = ("--server", server.address)
        made = hyeto("tokens", "create", "new", "--roles", "read", *place, env={"HYETO_TOKEN": token}).stdout
        said = [
            hyeto("tokens", "revoke", token, "--data", tmp_path, code=1).output,
            hyeto("tokens", "list", *place, env={"HYETO_TOKEN": f"{token}0"}, code=1).output,
            hyeto("tokens", "list", *place, env={"HYETO_TOKEN": f"{token} æ"}, code=1).output,
            request("GET", f"{server.http_url}/metrics", Authorization=token).text,
        ]
        # The HTTP library logs a header that it cannot parse.
        assert request("GET", f"{server.http_url}/metrics", token=f"{token}\x01").status == 400
        wait_until(lambda: "made token" in server.log, "the log")
        assert secret not in "".join([*said, server.log])
        assert made.strip().split("_")[2] not in server.log


def test_the_log_hides_tokens_and_passwords():
    line = f"hyeto_{'a' * 12}_{'b' * 64} to postgresql://user:p@ss@db/rain with a.long+password on port 1"
    shown = Redacting(logging.Formatter(), ["a.long+password", ""]).format(
        logging.makeLogRecord({"msg": line})
    )
    assert shown == f"hyeto_{'a' * 12}_*** to postgresql://***@db/rain with *** on port 1"
