"""A server gives the answers of the files that it was sent, and a fault anywhere changes nothing."""

import json
from datetime import UTC, datetime

import pytest

from hyeto.cli.commands.transfer_checks import check_gateway_alone
from hyeto.errors import InputError
from hyeto.formats.options import ReadOptions
from hyeto.formats.read import read_files
from tests.harness.embedded import embedded

# What each file leaves unsaid.
LOGGERS = {
    "clock-reset.dat": "--clock-jumps keep --depth-unit in",
    "cumulative-tips.csv": "",
    "five-minute-dialect.km2": "",
    "hobo-with-details.csv": "",
    "hobo-with-temperature.csv": "",
    "imhea-day-first.csv": "",
    "semicolons.csv": "",
    "toa5-august.dat": "--depth-unit mm",
    "toa5-october.dat": "--depth-unit mm",
    "toa5-august.dat toa5-october.dat": "--depth-unit mm",
    "usgs-intervals.csv": "",
}
NOW = datetime(2025, 1, 1, tzinfo=UTC)
KM2 = "1 20200601 0607 {:>6}     2  1 {:6.1f} 0\n {:7.3f}  3.333\n"


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    with embedded(tmp_path_factory.mktemp("data"), clock=lambda: NOW) as server:
        yield server.address


@pytest.fixture
def known(remote):
    return lambda: {row["id"] for row in json.loads(remote("stations", "--format", "json").stdout)}


@pytest.fixture
def write(tmp_path):
    def run(name, *lines):
        (tmp_path / name).write_text("".join(f"{line.rstrip()}\n" for line in lines))
        return tmp_path / name

    return run


@pytest.fixture
def assert_same(hyeto, remote):
    def check(station, file_args, *commands):
        for command in commands:
            args = [*command.split(), "--station", station, "--format", "json"]
            of_files, of_server = hyeto(*args, *file_args), remote(*args)
            assert of_server.stdout == of_files.stdout
            assert of_files.stderr.endswith(of_server.stderr)

    return check


def test_every_logger_file_is_listed(shared):
    assert {path.name for path in (shared / "data/loggers").iterdir()} <= set(LOGGERS)


@pytest.mark.parametrize("names", LOGGERS)
def test_a_loggers_file_and_the_server_agree(remote, assert_same, shared, names):
    station = names.replace(" ", "-")
    args = [*(shared / "data/loggers" / name for name in names.split()), *LOGGERS[names].split()]
    remote("import" if names.endswith(".km2") else "send", *args, "--station", station)
    assert_same(station, args, "events", "outages", "pds")


def test_interval_files_may_come_in_any_order(remote, assert_same, write):
    rows = [
        f"2020-06-01T{hour:02}:00Z,{depth}" for hour, depth in enumerate([0, 1.3, 2.5, "", 0, 0, 0, 0.7, 0])
    ]
    early, late = write("early.csv", "time,mm", *rows[:5]), write("late.csv", "time,mm", *rows[6:])
    options = ["--interval-min", "60", "--stamp", "end"]
    for file in (late, early, late):
        remote("send", file, *options, "--station", "hourly")
    assert_same("hourly", [early, late, *options], "events", "outages", "wettest")
    assert len(json.loads(remote("outages", "--station", "hourly", "--format", "json").stdout)) == 2


def test_an_outage_list_goes_with_an_archive(remote, assert_same, write):
    archive = write(
        "a.km2", KM2.format(6001, 0.4, 3.333), KM2.format(6001, 0.4, 3.333).replace("0601", "0620")
    )
    args = [archive, "--outages", write("down.csv", "start,end", "2020-06-05T00:00Z,2020-06-09T00:00Z")]
    remote("import", *args)
    assert_same("6001", args, "outages", "pds")
    assert "2020-06-09" in remote("outages", "--station", "6001").stdout


def tips(station, day):
    return [json.dumps({"station": station, "time": f"{day}T06:0{m}:00Z", "tips": 1}) for m in range(5)]


def test_a_time_ahead_of_the_servers_clock_sends_nothing_of_any_station(remote, known, write):
    files = (
        write("good.jsonl", *tips("good", "2020-06-01")),
        write("ahead.jsonl", *tips("ahead", "2025-06-01")),
    )
    message = remote("send", *files, code=1).stderr
    assert "2025-06-01T06:00:00Z" in message
    assert "Nothing was sent" in message
    assert not known() & {"good", "ahead"}
    assert json.loads(remote("dead-letters", "--format", "json").stdout) == []


def test_dry_intervals_in_the_future_send_nothing(remote, known, write):
    rows = ["2024-12-31T08:00Z,4.2", *(f"2025-01-{day:02}T08:00Z,0" for day in range(1, 9))]
    args = [write("dry.csv", "time,mm", *rows), "--interval-min", 1440, "--stamp", "end"]
    assert "Nothing was sent" in remote("send", *args, code=1).stderr
    assert "dry" not in known()


def test_a_token_for_one_of_two_stations_sends_neither(hyeto, write, tmp_path):
    both = write("both.jsonl", *tips("mine", "2020-06-01"), *tips("yours", "2020-06-01"))
    with embedded(tmp_path / "data", require_tokens=True) as server:
        sender = {"HYETO_TOKEN": server.token("logger", "send", stations=["mine"])}
        reader = {"HYETO_TOKEN": server.token("reader", "read")}
        at = ["--server", server.address]
        assert "yours" in hyeto("send", both, *at, env=sender, code=1).stderr
        assert json.loads(hyeto("stations", *at, "--format", "json", env=reader).stdout) == []
        assert "sent 5 readings" in hyeto("send", both, *at, "--station", "mine", env=sender).stderr


def test_a_bad_line_in_the_last_file_sends_nothing(remote, known, write, tips_file):
    bad = write("bad.csv", "time,tips", "2020-07-01T06:00Z,1", "2020-07-01T06:01Z,-3")
    assert "bad.csv" in remote("send", tips_file, bad, "--station", "half", code=1).stderr
    assert "half" not in known()


def test_a_conflict_at_the_last_station_imports_nothing(remote, known, write):
    remote("import", write("old.km2", KM2.format(6003, 0.4, 3.333)))
    both = write("new.km2", KM2.format(6002, 0.4, 3.333), KM2.format(6003, 0.6, 6.667))
    assert "Nothing was imported" in remote("import", both, code=1).stderr
    assert "6002" not in known()
    remote("import", both, "--replace")
    assert "6002" in known()


def test_an_event_in_the_future_imports_nothing(remote, known, write):
    archive = write(
        "a.km2", KM2.format(6004, 0.4, 3.333), KM2.format(6005, 0.4, 3.333).replace("2020", "2026")
    )
    assert "more than a day ahead" in remote("import", archive, code=1).stderr
    assert not known() & {"6004", "6005"}


def test_long_events_are_imported_in_requests_that_fit(remote, write):
    """Together their minutes take more than the 4 MiB of a request."""
    hours = [" " + "  0.100" * 10] * 100
    events = [[f"1 {year}0101 0000   6006 60000 60  360.0 0", *hours] for year in range(2000, 2010)]
    archive = write("long.km2", *(line for event in events for line in event))
    assert "10 new" in remote("import", archive).stderr


def test_a_files_depths_are_checked_against_the_tip_size_of_their_time(remote, write):
    def send(mm, *days, code=0):
        rows = [f"{day}T06:{m * m:02}Z,{mm}" for day in days for m in range(6)]
        return remote("send", write("d.csv", "time,rain_mm", *rows), "--station", "swapped", code=code).stderr

    remote("stations", "create", "swapped", "--tip-change", "2021-01-01=0.1")
    assert "tip_mm 0.1 at the time of this rain" in send(0.2, "2021-06-01", code=1)
    assert "tip_mm 0.2 at the time of this rain" in send(0.1, "2020-06-01", "2021-06-01", code=1)
    assert "Warning" not in send(0.2, "2020-06-01") + send(0.1, "2021-06-01")
    events = json.loads(remote("events", "--station", "swapped", "--format", "json").stdout)
    assert [event["depth_mm"] for event in events] == pytest.approx([1.2, 0.6])


def test_a_gateway_alone_is_not_given_depths_as_tips_of_a_size_that_it_cannot_check(write):
    file = write("d.csv", "time,rain_mm", *(f"2020-06-01T06:{m * m:02}Z,0.2" for m in range(6)))
    with pytest.raises(InputError, match=r"needs tip_mm 0\.2"):
        check_gateway_alone(read_files([file], ReadOptions()), {})
