"""Mistakes can be undone: dry runs, the list of loads, withdrawal, and the end of a station."""

import hashlib
import json
import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest
from click.testing import CliRunner

from hyeto.cli.main import main
from hyeto.client import Client, status, tips
from hyeto.errors import InputError
from tests.harness.embedded import embedded
from tests.harness.web import request

NOW = datetime(2025, 1, 1, tzinfo=UTC)
JUNE = datetime(2020, 6, 1, 6, tzinfo=UTC)
KM2 = "1 20200601 0607 {:>6}     2  1 {:6.1f} 0\n {:7.3f}  3.333\n"
HOURLY = ("--interval-min", 60, "--stamp", "end")


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with embedded(tmp_path_factory.mktemp("data"), clock=lambda: NOW) as running:
        yield running


@pytest.fixture
def address(server):
    return server.address


@pytest.fixture
def client(address):
    with Client(address) as connected:
        yield connected


@pytest.fixture
def rows(remote):
    return lambda *args: json.loads(remote(*args, "--format", "json").stdout)


@pytest.fixture
def depths(rows):
    return lambda station: [round(row["depth_mm"], 3) for row in rows("events", "--station", station)]


@pytest.fixture
def sql(server):
    def run(statement):
        with closing(sqlite3.connect(server.database_url.removeprefix("sqlite:///"))) as database:
            return database.execute(statement).fetchall()

    return run


@pytest.fixture
def facts(sql):
    return lambda: [
        sql(f"SELECT count(*) FROM {t}") for t in ("stations", "readings", "archive", "periods", "loads")
    ]


def written(path, *lines):
    path.write_text("".join(f"{line.rstrip()}\n" for line in lines))
    return path


def hours(folder, *depths_mm):
    lines = (f"2020-06-01T{hour:02}:00Z,{depth}" for hour, depth in enumerate(depths_mm, 1))
    return written(folder / "hours.csv", "time,mm", *lines)


def test_a_load_is_listed_with_who_when_and_which_file(remote, rows, tips_file):
    said = remote("send", tips_file, "--station", "listed", "--who", "Ann").stderr
    [load] = rows("loads", "--station", "listed")
    assert f"It is load {load['id']}" in said
    assert (load["who"], load["time"], load["files"]) == ("Ann", "2025-01-01T00:00:00Z", "garden.csv")
    assert load["sha256"] == hashlib.sha256(tips_file.read_bytes()).hexdigest()
    assert (load["state"], load["readings"], load["depth_mm"]) == ("loaded", 8, pytest.approx(8.0))
    assert f"It repeats load {load['id']}" in remote("send", tips_file, "--station", "listed").stderr

    assert "it is gone too" in remote("loads", "withdraw", load["id"], "--who", "Bo", "--why", "=1+1").stderr
    [load] = rows("loads", "--station", "listed")
    assert (load["state"], load["withdrawn_by"], load["withdrawn_why"]) == ("withdrawn", "Bo", "=1+1")
    assert "there is no load" in remote("loads", "withdraw", "nothing", code=1).stderr


def test_a_withdrawal_leaves_the_live_readings(remote, client, rows, depths, tips_file):
    client.send("live", [tips(JUNE), tips(JUNE + timedelta(minutes=10), 2)])
    before = [rows(command, "--station", "live") for command in ("events", "outages", "pds")]
    remote("send", tips_file, "--station", "live")
    assert depths("live") == [0.6, 2.6, 4.8]
    assert client.withdraw(client.loads("live")[0].id).readings == 8
    assert [rows(command, "--station", "live") for command in ("events", "outages", "pds")] == before
    remote("send", tips_file, "--station", "live")
    assert depths("live") == [0.6, 2.6, 4.8]


def test_a_growing_file_is_stored_once_and_withdrawn_with_its_periods(remote, client, rows, sql, tmp_path):
    series = [0, 1.3, 2.5, "", 0, 0, 0, 0.7, 0]
    seen = []
    for length in (6, 9):
        remote("send", hours(tmp_path, *series[:length]), *HOURLY, "--station", "growing")
        seen.append([rows(command, "--station", "growing") for command in ("events", "outages")])
    short, long = client.loads("growing")
    assert sql("SELECT count(*) FROM readings WHERE station = 'growing'") == [(long.readings,)]
    remote("loads", "withdraw", long.id)
    assert [rows(command, "--station", "growing") for command in ("events", "outages")] == seen[0]
    remote("send", hours(tmp_path, *series), *HOURLY, "--station", "growing")
    assert f"withdraw {client.loads('growing')[-1].id}" in remote("loads", "withdraw", short.id).stderr
    assert [rows(command, "--station", "growing") for command in ("events", "outages")] == seen[1]


def test_a_dry_run_says_what_a_file_overlaps(remote, client, facts, tips_file, tmp_path):
    before = facts()
    said = remote("send", tips_file, "--station", "tried", "--dry-run").stdout
    assert "8 readings, with 8.0 mm" in said
    assert "The station is new" in said
    assert facts() == before

    remote("send", tips_file, "--station", "tried")
    before, [load] = facts(), client.loads("tried")
    assert "nothing would change" in remote("send", tips_file, "--station", "tried", "--dry-run").stdout
    other = hours(tmp_path, 0, 0, 0, 0, 0, 0.3, 1.6, 0)
    said = remote("send", other, *HOURLY, "--station", "tried", "--dry-run").stdout
    assert "overlaps 2.0 hours" in said
    assert "it has 1.6 mm, and the station 0.6 mm" in said
    assert f"load {load.id} (garden.csv" in said
    assert facts() == before


def test_an_import_that_replaces_is_tried_and_undone(remote, client, rows, depths, facts, tmp_path):
    remote("import", written(tmp_path / "old.km2", KM2.format(7001, 0.4, 3.333)))
    down = written(tmp_path / "down.csv", "start,end", "2020-06-05T00:00Z,2020-06-09T00:00Z")
    args = ["import", written(tmp_path / "new.km2", KM2.format(7001, 0.6, 6.667)), "--outages", down]
    before = facts()
    assert "import with replace" in remote(*args, "--dry-run", code=1).stderr
    assert "replace 1 imported event with 0.4 mm" in remote(*args, "--replace", "--dry-run").stdout
    assert facts() == before

    remote(*args, "--replace")
    load = client.loads("7001")[-1]
    assert (depths("7001"), load.state) == ([0.6], "loaded")
    assert [file.name for file in load.files] == ["new.km2", "down.csv"]
    assert "put back 1 event" in remote("loads", "withdraw", load.id).stderr
    assert (depths("7001"), rows("periods", "--station", "7001")) == ([0.4], [])


def test_a_token_that_may_only_send_loads_under_its_own_name(hyeto, tips_file, tmp_path):
    with embedded(tmp_path / "data", require_tokens=True) as server:
        sender = {"HYETO_TOKEN": server.token("logger", "send", stations=["garden"])}
        at = ["--server", server.address]
        hyeto("send", tips_file, *at, "--who", "another", env=sender)
        args = [hours(tmp_path, 0, 1.3, 0), *HOURLY, "--station", "garden", *at]
        assert "the role read" in hyeto("send", *args, "--dry-run", env=sender).stdout
        hyeto("send", *args, env=sender)
        with Client(server.address, token=server.token("reader", "read")) as reader:
            assert [(load.who, load.state) for load in reader.loads()] == [("logger", "loaded")] * 2


def test_a_program_sends_a_load_and_takes_it_back(client, depths):
    readings = [tips(JUNE + timedelta(minutes=minute)) for minute in range(3)]
    client.send("program", readings[:2])
    load = client.send_load("program", readings, "the old database", who="Ann")
    assert (depths("program"), client.loads("program")) == ([0.6], [load])
    client.withdraw(load.id)
    assert depths("program") == [0.4]
    with pytest.raises(InputError, match="ahead"):
        client.send_load("program", [*readings, tips(NOW + timedelta(days=9))], "a wrong clock")
    assert depths("program") == [0.4]


def test_a_retired_station_keeps_its_history_and_is_not_silent(
    remote, client, rows, depths, server, tips_file
):
    client.send(
        "old", [status(JUNE), tips(JUNE + timedelta(minutes=5), 3), status(JUNE + timedelta(hours=1))]
    )
    assert 'station="old",state="silent"' in metrics(server)
    assert "retired from 2020-06-01T07:00:00Z" in remote("stations", "retire", "old").stderr
    assert 'station="old",state="shut_down"' in metrics(server)
    assert 'silent_seconds{station="old"}' not in metrics(server)
    assert (depths("old"), rows("outages", "--station", "old")) == ([0.6], [])
    assert "was retired" in remote("send", tips_file, "--station", "old", "--dry-run").stderr
    remote("stations", "update", "old", "--clear", "end")
    assert 'station="old",state="silent"' in metrics(server)


def test_a_station_is_deleted_only_with_its_id_as_confirmation(remote, client, server, tips_file):
    def answered(text):
        return CliRunner().invoke(
            main, ["stations", "delete", "doomed", "--server", server.address], input=text
        )

    remote("send", tips_file, "--station", "doomed")
    assert "not deleted" in remote("stations", "delete", "doomed", "--confirm", "yes", code=1).stderr
    assert "--confirm doomed" in answered("").stderr
    assert answered("y\n").exit_code == 1
    assert 'station="doomed"' in metrics(server)
    assert answered("doomed\n").exit_code == 0
    assert 'station="doomed"' not in metrics(server)
    assert client.loads("doomed") == []
    assert "there is no station" in remote("events", "--station", "doomed", code=1).stderr


def metrics(server):
    return request("GET", f"{server.http_url}/metrics").text
