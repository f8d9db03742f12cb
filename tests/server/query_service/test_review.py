"""Stations, periods, reviews and series as an operator meets them: commands against a real service."""

import csv
import json
import re
from contextlib import closing

import grpc
import pytest
from click.testing import CliRunner

from hyeto.cli.main import main
from hyeto.errors import ForbiddenError
from hyeto.rain.minutes import Span, time_text, to_minute, to_us
from hyeto.rain.periods import Period, PeriodKind
from hyeto.rain.readings import Kind, Reading, Readings
from hyeto.rain.station import Station
from hyeto.rpc.client.connection import Connection
from hyeto.rpc.client.reviews import queue_page
from hyeto.rpc.periods import period_to_proto
from hyeto.rpc.times import time_to_proto
from hyeto.server.access.roles import Caller, Role, calling_as
from hyeto.server.query_service.periods import PeriodCalls
from hyeto.server.query_service.reviews import ReviewCalls
from hyeto.store.quality import check_neighbours
from hyeto.v1 import events_pb2, stats_pb2
from hyeto.v1 import review_pb2 as pb
from hyeto.v1.review_pb2_grpc import ReviewServiceStub
from tests.queries.showers import day, showers, tips

SIGNED = ("--who", "operator", "--why", "radar")
BURST = time_text(day(10))
sqlite_only = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


def run(*args, code=0):
    result = CliRunner().invoke(main, [str(arg) for arg in args], catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


@pytest.fixture
def hyeto(stats):
    return lambda *args, code=0: run(*args, "--server", stats.address, code=code)


@pytest.fixture
def rows(hyeto):
    return lambda *args: json.loads(hyeto(*args, "--format", "json").stdout)


@pytest.fixture
def town(stats):
    """Three gauges 1 and 3 km apart. On day 10, a has 30 mm in ten minutes, near 4 mm and far 6 mm."""
    for name, latitude, count in (("a", 55.0, 15), ("near", 55.01, 2), ("far", 55.03, 3)):
        stats.store.create_station(Station(name, latitude=latitude, longitude=12.0))
        burst = [tips(day(10, m + 1), count) for m in range(10)]
        stats.store.write({name: Readings.of([*showers(), *burst])})


def down(hyeto, station, start, end):
    times = ("--start", time_text(start), "--end", time_text(end))
    hyeto("periods", "outage", "--station", station, *times, *SIGNED)


def test_design_rain_follows_each_decision_and_each_undo(hyeto, rows, town):
    def fit():
        (row,) = rows("design", "--station", "a", "--variables", "i10m", "--return-periods", "2")
        return row["count"], row["estimate"]

    def decide(option):
        return rows("review", "--station", "a", option, BURST, *SIGNED)[0]

    undecided = fit()
    assert [(row["station"], row["flags"]) for row in rows("review")] == [("a", "e")]
    assert decide("--approve")["status"] == 1
    approved = fit()
    assert (undecided[0], approved[0], rows("review")) == (20, 21, [])
    assert decide("--replace")["depth_mm"] == pytest.approx(4)
    assert fit()[0] == 21
    assert fit()[1] < approved[1]
    decide("--undo")
    assert fit() == approved
    decide("--undo")
    assert (fit(), len(rows("review"))) == (undecided, 1)
    hyeto("review", "--station", "a", "--undo", BURST, *SIGNED, code=1)
    history = rows("review", "--station", "a", "--history")
    assert [(row["decision"], row["source"]) for row in history] == [
        ("approve", ""),
        ("replace", "near"),
        ("undo", ""),
        ("undo", ""),
    ]
    assert {(r["who"], r["time"], r["why"]) for r in history} == {("operator", time_text(day(1000)), "radar")}


@sqlite_only
def test_a_replacement_passes_over_a_neighbour_that_was_down(hyeto, rows, town):
    down(hyeto, "near", day(10, 5), day(11))
    shown = rows("review", "--station", "a", "--show", BURST)
    assert [(r["station"], round(r["distance_km"]), r["working"], r["depth_mm"]) for r in shown] == [
        ("a", 0, None, 30),
        ("near", 1, False, 4),
        ("far", 3, True, 6),
    ]
    replace = ("review", "--station", "a", "--replace", BURST, *SIGNED)
    assert "near" in hyeto(*replace, "--from", "near", code=1).stderr
    assert "6.0 mm of station far" in hyeto(*replace).stderr
    down(hyeto, "far", day(10), day(11))
    assert "no station within 20 km" in hyeto(*replace, code=1).stderr


def test_the_queue_is_paged_across_stations(stats):
    bursts = Readings.of([tips(day(n), 12) for n in range(3)])
    stats.store.write({"b": bursts, "a": bursts})
    with closing(Connection(stats.address, 60)) as connection:
        first = queue_page(connection, page_size=4)
        second = queue_page(connection, page_size=4, page_token=first.next_page_token)
    found = [(row.station, row.end_time) for row in first.rows + second.rows]
    assert found == [(station, day(n)) for n in (2, 1, 0) for station in "ab"]
    assert (first.total, second.next_page_token) == (6, "")
    for token in ("a", "a/", "a/x", "\0/1"):
        with pytest.raises(grpc.RpcError, match="page_token"):
            ReviewServiceStub(stats.channel).ListReviewQueue(pb.ListReviewQueueRequest(page_token=token))


def test_a_series_is_filled_from_the_nearest_and_its_account_adds_up(hyeto, rows, town, tmp_path):
    hyeto("review", "--station", "a", "--replace", BURST, "--from", "far", *SIGNED)
    down(hyeto, "a", day(30, 5), day(62))
    down(hyeto, "near", day(59), day(62))
    down(hyeto, "far", day(61), day(62))
    km2, account = tmp_path / "a.km2", tmp_path / "account.csv"
    hyeto("series", "--station", "a", "-o", km2, "--account", account)
    *lines, total = csv.DictReader(account.read_text().splitlines())
    assert [(line["action"], line["source"], float(line["depth_mm"])) for line in lines] == [
        ("recorded", "a", 148),
        ("replaced", "far", -24),
        ("overwritten", "", -2.2),
        ("filled", "near", 2.2),
        ("overwritten", "", -4.4),
        ("filled", "far", 4.4),
        ("unfilled", "", 0),
    ]
    assert sum(int(line["observed_min"]) for line in lines) == int(total["observed_min"]) == 569 * 1440 + 10
    events = json.loads(run("events", km2, "--format", "json").stdout)
    assert sum(event["depth_mm"] for event in events) == pytest.approx(float(total["depth_mm"])) == 124
    assert [line[0] for line in km2.read_text().splitlines() if line[0] != " "][:5] == list("12221")


@sqlite_only
def test_files_give_the_series_that_the_server_gives(hyeto, town, tmp_path):
    def saved(station, start, end):
        down(hyeto, station, start, end)
        km2, outages = tmp_path / f"{station}.km2", tmp_path / f"{station}-down.csv"
        hyeto("events", "--station", station, "-o", km2)
        hyeto("outages", "--station", station, "-o", outages)
        return km2, outages

    own, own_down = saved("a", day(10, 4), day(61))
    far, far_down = saved("far", day(59), day(61))
    served = hyeto("series", "--station", "a", "--neighbour", "far", "--undecided", "keep")
    options = ("--outages", own_down, "--neighbour", far, "--neighbour-outages", far_down)
    local = run("series", own, *options, "--undecided", "keep")
    assert local.stdout == served.stdout
    assert " 15.6 2e" in local.stdout
    assert "-2.00 days" in local.stderr
    run("series", own, *options, "--account", far_down, code=1)
    assert far_down.read_text().startswith("start_time")


@sqlite_only
def test_a_shutdown_runs_from_the_end_of_its_closing_date_until_it_is_ended(hyeto, rows, town):
    def outages():
        return [tuple(row.values()) for row in rows("outages", "--station", "a")]

    shutdown = ("periods", "shutdown", "--closed", "2020-02-28", *SIGNED)
    for _ in range(2):
        hyeto(*shutdown, "--station", "a")
    assert outages() == [("2020-02-29T00:00:00Z", None, "planned")]
    (period,) = rows("periods", "--station", "a")
    hyeto("periods", "end", period["id"], "--station", "a", "--at", "2020-03-10", *SIGNED)
    assert outages() == [("2020-02-29T00:00:00Z", "2020-03-10T00:00:00Z", "planned")]
    assert "no station typo" in hyeto(*shutdown, "--station", "typo", code=1).stderr
    assert "leave none" in hyeto(*shutdown, "--station", "a", "--restarted", "2020-02-29", code=2).stderr
    assert len(rows("stations")) == 3


def test_test_tips_are_ignored_from_first_to_last_and_count_again_when_the_period_goes(hyeto, rows, town):
    times = ("--start", time_text(day(10, 1)), "--end", time_text(day(10, 10)))
    hyeto("periods", "ignore", "--station", "a", *times, *SIGNED)
    assert len(rows("events", "--station", "a")) == 20
    assert [row["reason"] for row in rows("stations", "faults", "a")] == ["test"] * 10
    (period,) = rows("periods", "--station", "a")
    remove = ("periods", "remove", period["id"], "--station", "a")
    assert "who is missing" in hyeto(*remove, "--why", "real", code=1).stderr
    hyeto(*remove, *SIGNED)
    assert (len(rows("events", "--station", "a")), rows("periods", "--station", "a")) == (21, [])
    hyeto(*remove, *SIGNED, code=1)


@sqlite_only
def test_odd_readings_are_listed_with_their_reasons(stats, rows):
    counts = [Reading(to_us(day(n)), Kind.COUNTER, value=v) for n, v in enumerate([80, 17, 80, 81, 0, 1, 2])]
    bounce = [Reading(to_us(day(8)) + us, Kind.TIPS, value=1) for us in (0, 4000)]
    stats.store.create_station(Station("a", debounce_ms=50))
    stats.store.write({"a": Readings.of([tips(day(-7000)), *counts, *bounce])})
    assert [(row["time"], row["reason"]) for row in rows("stations", "faults", "a")] == [
        (time_text(day(-7000)), "clock"),
        (time_text(day(1)), "glitch"),
        (time_text(day(4)), "restart"),
        ("2020-01-09T12:00:00.004000Z", "bounce"),
    ]
    request = pb.ListOddReadingsRequest(station="a", page_size=1, start_time=time_to_proto(day(2)))
    with closing(Connection(stats.address, 60)) as connection:
        pages = connection.pages(ReviewServiceStub(stats.channel).ListOddReadings, request)
    assert [[odd.reason for odd in page.readings] for page in pages] == [["restart"], ["bounce"]]


@sqlite_only
def test_a_tip_size_changes_on_a_date_and_a_correction_recomputes(hyeto, rows, town):
    def depths(*update):
        hyeto("stations", "update", "a", *update)
        return [event["depth_mm"] for event in rows("events", "--station", "a")[:2]]

    assert depths("--tip-change", "2020-01-05=0.1") == [4, 15]
    assert depths("--tip-change", "2020-01-05=0.5") == [4, 75]
    assert depths("--tip-mm", "0.1") == [2, 75]
    assert depths("--remove-tip-change", "2020-01-05") == [2, 15]
    refusal = hyeto("stations", "update", "a", "--remove-tip-change", "2020-01-05", code=1)
    assert "no tip change" in refusal.stderr


@sqlite_only
def test_a_table_changes_nothing_unless_it_is_all_right_and_no_dry_run(hyeto, rows, town, tmp_path):
    before, table = rows("stations"), tmp_path / "stations.csv"
    table.write_text("id;tip_mm\na;0,1\nnew;0,5\nnear;0,2\nbad;50\n")
    assert "line 5" in hyeto("stations", "load", table, code=1).stderr
    table.write_text(table.read_text().replace("bad;50\n", ""))
    planned = rows("stations", "load", table, "--dry-run")
    assert [tuple(row.values()) for row in planned] == [
        ("a", "update", "tip_mm", 0.2, 0.1),
        ("new", "create", "tip_mm", None, 0.5),
    ]
    assert rows("stations") == before
    assert rows("stations", "load", table) == planned
    assert rows("stations")[0] == before[0] | {"tip_mm": 0.1}
    assert rows("events", "--station", "a")[0]["depth_mm"] == 2


@sqlite_only
@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_the_list_of_stations_loads_again(stats, hyeto, tmp_path, suffix):
    settings = ["--name", '=Tag "Ø"; 1,2', "--latitude", "-33.123456789", "--longitude", "1e-7"]
    settings += ["--tip-change", "2020-01-05T10:00:30Z=0.254", "--tip-change", "2021-01-01=0.1"]
    hyeto("stations", "create", "007", *settings, "--start", "1999-01-01", "--counter-bits", "16")
    stats.store.create_station(Station("plain", simulated=True))
    wanted, table = stats.store.stations(), tmp_path / f"stations.{suffix}"
    hyeto("stations", "-o", table)
    stats.store.update_station(Station("007"))
    stats.store.update_station(Station("plain", "old name", 1, 1, end_time=day(0)))
    hyeto("stations", "load", table)
    assert stats.store.stations() == wanted
    hyeto("stations", "load", table, "-o", table, code=1)


@sqlite_only
def test_a_token_signs_with_its_own_name(stats, town):
    request = stats_pb2.ReviewEventRequest(
        station="a",
        start_time=time_to_proto(day(10)),
        decision=events_pb2.DECISION_REJECT,
        who="someone else",
        why="radar",
    )
    with calling_as(Caller("night shift", frozenset({Role.REVIEW}))):
        assert ReviewCalls(stats.store, lambda: stats.now).decide(request).event.review.who == "night shift"


@sqlite_only
def test_a_sender_adds_only_what_a_file_shows_and_only_for_its_stations(stats):
    def add(station, kind, **more):
        period = period_to_proto(Period(Span(to_minute(day(0)), to_minute(day(1))), kind, why="test"))
        request = pb.AddPeriodsRequest(station=station, periods=[period], **more)
        with calling_as(Caller("logger", frozenset({Role.SEND}), frozenset({"a"}))):
            PeriodCalls(stats.store, lambda: stats.now).add(request)

    add("a", PeriodKind.COVERED, validate_only=True)
    for station, kind in (("b", PeriodKind.COVERED), ("a", PeriodKind.IGNORED), ("a", PeriodKind.MANUAL)):
        with pytest.raises(ForbiddenError):
            add(station, kind)
    assert stats.store.stations() == []
    add("a", PeriodKind.COVERED)
    assert [period.who for period in stats.store.periods("a")] == ["logger"]


@sqlite_only
def test_a_correction_says_that_decisions_have_lapsed(hyeto, town, tmp_path):
    hyeto("review", "--station", "a", "--approve", BURST, *SIGNED)
    assert "1 event whose rain has changed" in hyeto("stations", "update", "a", "--tip-mm", 0.25).stderr
    assert "Warning" not in hyeto("stations", "update", "a", "--tip-mm", 0.2).stderr
    (tmp_path / "t.csv").write_text("id,tip_mm\na,0.5\nnear,0.5\n")
    assert hyeto("stations", "load", tmp_path / "t.csv").stderr.count("whose rain has changed") == 1


@sqlite_only
def test_uneven_statuses_that_come_too_seldom_are_named_wherever_they_cost_time(hyeto, stats, town):
    uneven = [Reading(to_us(day(0, 60 * n + 20 * (n % 4 == 0))), Kind.STATUS) for n in range(571 * 24)]
    stats.store.write({"a": Readings.of(uneven)})
    hyeto("stations", "update", "a", "--status-interval-min", 10)
    for command in (["series"], ["design", "--variables", "i10m"]):
        assert "every 10 minutes, but sent one every 60" in hyeto(*command, "--station", "a").stderr


@sqlite_only
def test_a_blocked_neighbour_fills_and_replaces_nothing(hyeto, rows, stats):
    statuses = [Reading(to_us(day(0, 60 * n)), Kind.STATUS) for n in range(5 * 24)]
    for place, (name, minutes) in enumerate({"a": 0, "blocked": 0, "c": 100, "d": 110}.items()):
        stats.store.create_station(Station(name, latitude=55 + place / 100, longitude=12))
        stats.store.write({name: Readings.of([*statuses, *(tips(day(2, m + 1)) for m in range(minutes))])})
    stats.store.write({"a": Readings.of([tips(day(2, m)) for m in (1, 50, 100)])})
    down(hyeto, "a", day(1.5), day(2.5))
    while check_neighbours(stats.store):
        pass

    assert re.search(r"filled.*\+20\.0 mm.*from .*c", hyeto("series", "--station", "a").stderr)
    assert "far less rain than at each neighbour" in hyeto("series", "--station", "blocked").stderr
    (replaced,) = rows("review", "--station", "a", "--replace", time_text(day(2)), *SIGNED)
    assert (replaced["status"], replaced["depth_mm"]) == (1, pytest.approx(20))
