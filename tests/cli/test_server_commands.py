import json
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait

import pytest

from tests.harness.processes import hyeto_process

EXTREME_START = "2020-06-03T11:59:00Z"


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    with hyeto_process("serve", "--data", str(tmp_path_factory.mktemp("data"))) as server:
        yield server.address


@pytest.fixture
def rows(remote):
    return lambda *args: json.loads(remote(*args, "--format", "json").stdout)


def stored(rows, station):
    return next(row for row in rows("stations") if row["id"] == station)


@pytest.mark.parametrize("command", ["events", "outages", "pds"])
def test_a_file_sent_again_gives_the_files_own_answer(hyeto, remote, tips_file, command):
    options = ["--station", "same", "--tip-mm", "0.25"]
    assert "sent 8 readings" in remote("send", tips_file, *options).stderr
    from_server = remote(command, "--station", "same", "--wait", "30", "--format", "csv")
    assert from_server.stdout == hyeto(command, tips_file, *options, "--format", "csv").stdout


def test_send_refuses_an_option_that_the_stored_station_contradicts(remote, rows, tips_file):
    remote("stations", "create", "fine", "--tip-mm", "0.1")
    message = remote("send", tips_file, "--station", "fine", "--tip-mm", "0.2", code=1).stderr
    assert "stored with tip_mm 0.1, but --tip-mm says 0.2" in message
    assert rows("events", "--station", "fine") == []


def test_send_without_options_uses_the_stored_tip_size_and_says_so(remote, rows, tips_file):
    remote("stations", "create", "coarse", "--tip-mm", "0.5")
    assert "each tip as 0.5 mm" in remote("send", tips_file, "--station", "coarse").stderr
    assert rows("events", "--station", "coarse")[0]["depth_mm"] == 1.5


def test_a_differing_archive_needs_replace(hyeto, remote, rows, tips_file, tmp_path):
    archive = tmp_path / "7001.km2"
    as_km2 = ["events", tips_file, "--station", "7001", "--format", "km2"]
    archive.write_text(hyeto(*as_km2).stdout)
    assert "3 events, 3 new" in remote("import", archive).stderr
    assert "3 events, 0 new" in remote("import", archive).stderr
    assert remote("events", "--station", "7001", "--format", "km2").stdout == archive.read_text()

    archive.write_text(hyeto(*as_km2, "--tip-mm", "0.1").stdout)
    remote("import", archive, code=1)
    remote("import", archive, "--replace")
    assert rows("events", "--station", "7001")[0]["depth_mm"] == 0.3


def test_send_and_import_point_to_each_other(hyeto, remote, tips_file, tmp_path):
    archive = tmp_path / "7002.km2"
    archive.write_text(hyeto("events", tips_file, "--station", "7002", "--format", "km2").stdout)
    assert "hyeto import" in remote("send", archive, code=1).stderr
    assert "hyeto send" in remote("import", tips_file, code=1).stderr


@pytest.mark.parametrize(("decision", "status"), [("approve", 1), ("reject", 2)])
def test_a_decision_takes_an_event_off_the_list_and_outlives_a_rebuild(
    remote, rows, tips_file, decision, status
):
    station = ["--station", decision]
    remote("send", tips_file, *station)
    assert [(row["start_time"], row["peak_um_s"]) for row in rows("review", *station)] == [
        (EXTREME_START, pytest.approx(40))
    ]
    remote("review", *station, f"--{decision}", EXTREME_START, "--who", "Ida", "--why", "radar")
    assert "Rebuilt 1 station." in remote("rebuild", *station).stderr
    assert rows("review", *station) == []
    assert rows("events", *station)[1]["status"] == status


def test_late_tips_bring_an_event_back_with_the_earlier_decision(remote, rows, tips_file):
    remote("send", tips_file, "--station", "late")
    approve = ["review", "--station", "late", "--approve", EXTREME_START, "--who", "Ida", "--why", "radar"]
    seen = rows(*approve)[0]["fingerprint"]
    tips_file.write_text("time,tips\n2020-06-03T12:20:00Z,1\n")
    remote("send", tips_file, "--station", "late")
    (row,) = [row for row in rows("review") if row["station"] == "late"]
    assert row["earlier_decision"].startswith("approve by Ida")
    remote(*approve, "--fingerprint", seen, code=1)
    assert rows(*approve, "--fingerprint", row["fingerprint"])[0]["status"] == 1


def test_an_update_changes_only_what_is_given(remote, rows):
    position = ["--latitude", "55.7", "--longitude", "12.5"]
    remote("stations", "create", "roof", "--name", "[red]Roof", *position, "--end", "2030-01-01")
    before = stored(rows, "roof")
    assert (before["latitude"], before["end_time"]) == (55.7, "2030-01-01T00:00:00Z")
    remote("stations", "update", "roof", "--status-interval-min", "10", "--clear", "end")
    assert stored(rows, "roof") == before | {"status_interval_min": 10, "end_time": None}
    assert "[red]Roof" in remote("stations", "list").stdout


def test_rebuild_covers_all_stations_by_default(remote, rows):
    remote("stations", "create", "idle")
    assert f"Rebuilt {len(rows('stations'))} station" in remote("rebuild").stderr


def test_good_readings_leave_no_dead_letter(rows):
    assert rows("dead-letters") == []


def test_watch_prints_updates_until_interrupted(remote, address, tips_file):
    remote("stations", "create", "watched")
    command = [sys.executable, "-m", "hyeto", "watch", "--station", "watched", "--server", address]
    # A test run in the background ignores Ctrl-C, and so would its child.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    watch = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
    signal.signal(signal.SIGINT, before)
    with ThreadPoolExecutor() as pool, watch:
        try:
            line = pool.submit(watch.stdout.readline)
            # A watcher sees only what follows its start, so keep raining until it has seen some.
            for year in range(1900, 2020):
                tips_file.write_text(f"time,tips\n{year}-01-01T00:10:00Z,3\n")
                remote("send", tips_file, "--station", "watched")
                if wait([line], timeout=0.5).done:
                    break
        finally:
            watch.send_signal(signal.SIGINT)
        assert "watched" in line.result()
        assert "0.6 mm" in line.result()
        assert watch.wait() == 0


@pytest.mark.parametrize(
    ("args", "code", "cause"),
    [
        (["events", "--station", "nowhere"], 1, "nowhere"),
        (["events"], 2, "needs --station"),
        (["events", "rain.csv", "--station", "a"], 2, "not both"),
        (["design", "--station", "a", "--tip-mm", "0.2"], 2, "--tip-mm can be used only with a FILE"),
        (["review", "--station", "a", "--approve", EXTREME_START], 2, "--who and --why"),
        (["review", "--who", "Ida"], 2, "add --approve"),
        (["stations", "create", "a", "--latitude", "55"], 1, "both latitude and longitude"),
        (["stations", "update", "a"], 2, "give a setting"),
    ],
)
def test_a_bad_request_is_named(remote, args, code, cause):
    assert cause in remote(*args, code=code).stderr


@pytest.mark.parametrize("wait_option", [[], ["--wait", "0.3"]])
def test_a_server_that_is_down_is_one_message(hyeto, wait_option):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        down = f"127.0.0.1:{reserved.getsockname()[1]}"
        (message,) = hyeto("stations", "--server", down, *wait_option, code=1).stderr.splitlines()
    assert down in message


def test_an_address_needs_a_port(hyeto):
    assert "is not HOST:PORT" in hyeto("stations", "--server", "localhost", code=2).stderr
