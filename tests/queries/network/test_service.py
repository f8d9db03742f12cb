import csv
import io
import json
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from sqlalchemy import Engine, event

from hyeto.errors import InputError, NotFoundError
from hyeto.queries.network.uptime import CalendarUnit, UptimeQuery
from hyeto.queries.station.events import is_open
from hyeto.rain.minutes import DAY_MIN, MINUTE_US, Span, clip, from_minute, time_text, to_minute
from hyeto.rain.outages import Cause
from hyeto.rain.periods import Period, PeriodKind
from hyeto.rain.readings import Kind, Reading
from hyeto.rain.station import Station
from hyeto.rpc.client.ask import ask
from hyeto.rpc.client.station_states import recent_rain, station_states
from hyeto.v1 import network_pb2 as pb
from hyeto.v1.network_pb2_grpc import NetworkServiceStub
from tests.queries.network.town import NOW, NOW_MIN, STATES, build_town, statuses, tips, write

on_sqlite = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
WHOLE = UptimeQuery(CalendarUnit.ALL)


def test_each_state_is_told_apart(served):
    build_town(served.store)
    network = station_states(served.connection)
    rows = {row.station: row for row in network.stations}
    assert (network.time, {id: row.state for id, row in rows.items()}) == (NOW, STATES)
    assert [id for id, row in rows.items() if row.fault] == ["closed", "faulty"]
    assert (rows["wet"].rain_hour_mm, rows["wet"].rain_day_mm, rows["dry"].rain_day_mm) == (0.4, 0.8, 0.4)
    silent, new = rows["silent"], rows["new"]
    assert (silent.last_contact_time, silent.uptime_percent) == (NOW - timedelta(hours=6), 87.5)
    assert [(o.end_time, o.cause) for o in silent.outages] == [(None, "missing_status")]
    assert (new.name, new.latitude, new.uptime_percent, new.last_contact_time) == (
        "=Østerbro",
        55.7,
        None,
        None,
    )
    assert station_states(served.connection, station="silent").stations == (silent,)
    assert sum(recent_rain(served.connection, "wet").depths_mm) == pytest.approx(0.8)


@on_sqlite
def test_a_silent_gauge_loses_uptime_up_to_now_until_its_backlog_comes(served):
    write(served.store, a=statuses(last_ago=DAY_MIN))
    (before,) = ask(served.connection, "a", WHOLE).rows
    served.now += timedelta(days=2)
    (after,) = ask(served.connection, "a", WHOLE).rows
    assert (before.uptime_percent, after.uptime_percent) == (50, 25)
    with served.store.record("a", to_minute(served.now)) as record:
        assert before.observed_years == after.observed_years == record.observed_years()
    write(served.store, a=statuses(DAY_MIN, -2 * DAY_MIN))
    assert ask(served.connection, "a", WHOLE).rows[0].uptime_percent == 100


@on_sqlite
def test_no_rain_is_no_value_where_the_gauge_reported_a_fault(served):
    write(
        served.store,
        faulty=statuses(last_ago=60) + statuses(0, fault=True),
        mended=statuses(last_ago=180, fault=True) + statuses(120),
        sound=statuses(),
    )
    rows = station_states(served.connection).stations
    assert [(row.state, row.known_hour_mm, row.known_day_mm) for row in rows] == [
        ("unknown", None, None),
        ("dry", 0, None),
        ("dry", 0, 0),
    ]
    assert recent_rain(served.connection, "faulty").observed_min[-7:] == (10, 0, 0, 0, 0, 0, 0)


def random_station(store, id, random):
    def ago(most_days=4):
        return int(random.integers(-120, most_days * DAY_MIN))

    start, end = (
        from_minute(NOW_MIN - days * DAY_MIN - ago(2)) if random.random() < 0.3 else None for days in (2, -1)
    )
    store.create_station(Station(id, start_time=start, end_time=end))
    last = ago(1) if random.random() < 0.5 else 0
    sent = [
        s._replace(fault=random.random() < 0.2) for s in statuses(3 * DAY_MIN, last) if random.random() < 0.9
    ]
    readings = sent * (random.random() < 0.8) + tips(*(ago(2) for _ in range(40)))
    write(store, **{id: [*readings, Reading((NOW_MIN - ago()) * MINUTE_US, Kind.COUNTER, value=7)]})
    for kind in PeriodKind:
        if random.random() < 0.4:
            first = NOW_MIN - ago()
            store.add_periods(id, [Period(Span(first, first + 121 + ago(2)), kind, "test", "", NOW)])


def test_the_states_agree_with_each_station_s_record(served, monkeypatch):
    monkeypatch.setattr("hyeto.store.snapshots._BATCH", 5)
    random = np.random.default_rng(4)
    for number in range(24):
        random_station(served.store, f"s{number}", random)
    states = set()
    for now_min in (NOW_MIN - 100, NOW_MIN + 3, NOW_MIN + DAY_MIN):
        served.now = from_minute(now_min)
        days = Span(now_min - 2 * DAY_MIN, now_min)
        query = replace(WHOLE, start=from_minute(days.start_min), end=served.now)
        for row in station_states(served.connection, days=2).stations:
            states.add(row.state)
            with served.store.record(row.station, now_min) as record:
                agree(row, record, query.rows(record), days)
    assert len(states) == 5


def agree(row, record, uptimes, days):
    now_min = days.end_min
    figures = [(r.uptime_percent, r.uptime_excluding_planned_percent, r.outages) for r in uptimes]
    assert (figures or [(None, None, 0)]) == [
        (row.uptime_percent, row.uptime_excluding_planned_percent, len(row.outages))
    ]
    for outage in row.outages:
        span = Span(to_minute(outage.start_time), to_minute(outage.end_time) if outage.end_time else now_min)
        assert any(clip([o.span], span) == [span] and o.cause == outage.cause for o in record.outages())
    day = Span(now_min - DAY_MIN, now_min)
    assert row.rain_day_mm == pytest.approx(sum(e.cut_to(day).depth_mm for e in record.events(day)))
    last_status = record.readings().of_kind(Kind.STATUS).fault[-1:]
    assert row.fault == last_status.any()
    instant = Span(now_min, now_min + 1)
    planned = any(o.cause == Cause.PLANNED and o.span.overlaps(instant) for o in record.outages())
    if planned or not record.station.operation.overlaps(instant):
        assert row.state == "shut_down"
    elif any(outage.lasts for outage in record.outages()):
        assert row.state == "silent"
    else:
        raining = any(is_open(e, record) and e.start_min < now_min for e in record.events())
        assert row.state in (("raining",) if raining else ("dry", "unknown"))


@on_sqlite
def test_the_statements_do_not_grow_with_the_stations_and_walk_no_history(served):
    def statements():
        run = []

        def note(_connection, cursor, statement, parameters, *_):
            if statement.startswith("SELECT"):
                run.append(
                    cursor.connection.execute(f"EXPLAIN QUERY PLAN {statement}", parameters).fetchall()
                )

        event.listen(Engine, "before_cursor_execute", note)
        try:
            return len(station_states(served.connection).stations), run
        finally:
            event.remove(Engine, "before_cursor_execute", note)

    write(served.store, a=statuses(120))
    _, one = statements()
    write(served.store, **{f"s{number}": statuses(120) + tips(1, 2) for number in range(50)})
    count, many = statements()
    assert (count, len(many)) == (51, len(one))
    plans = [step[-1] for plan in many for step in plan]
    assert [step for step in plans if step.startswith("SCAN")] == []
    assert sum("(end_min>?)" in step for step in plans) >= 2


@on_sqlite
def test_pages_join_up_and_bad_requests_are_refused(served):
    build_town(served.store)
    connection, stub = served.connection, NetworkServiceStub(served.connection.channel)
    pages = connection.pages(stub.ListStationStates, pb.ListStationStatesRequest(page_size=4))
    assert [state.station for page in pages for state in page.states] == list(STATES)
    request = pb.GetUptimeRequest(by=pb.CALENDAR_UNIT_DAY, page_size=2)
    pages = connection.pages(stub.GetUptime, request)
    assert [[period.stations for period in page.periods] for page in pages] == [[1, 7], [6]]
    for method, request, message in (
        (stub.ListStationStates, pb.ListStationStatesRequest(days=367), "days is 367"),
        (stub.ListStationStates, pb.ListStationStatesRequest(page_token="\0"), "page_token"),
        (stub.GetUptime, pb.GetUptimeRequest(by=9), "by 9 is unknown"),
        (stub.GetUptime, pb.GetUptimeRequest(start_time=NOW, end_time=NOW), "after the start"),
        (stub.GetRecentRain, pb.GetRecentRainRequest(station="wet", start_time=NOW), "after the start"),
    ):
        with pytest.raises(InputError, match=message):
            connection.call(method, request)
    with pytest.raises(NotFoundError, match="no station nowhere"):
        station_states(connection, station="nowhere")


def rows_of(result):
    return list(csv.DictReader(io.StringIO(result.stdout)))


@on_sqlite
@pytest.mark.parametrize("options", [[], ["--each"], ["--station", "a"], ["--list-outages"]])
def test_a_file_and_a_server_give_the_same_uptime(served, hyeto, tmp_path, options):
    sent = {"a": statuses(last_ago=600) + statuses(300) + tips(30), "b": statuses(DAY_MIN)}
    write(served.store, **sent)
    lines = [
        {"station": id, "time": time_text(from_minute(r.time_us // MINUTE_US))}
        | ({"tips": r.value} if r.kind == Kind.TIPS else {"status": {}})
        for id, readings in sent.items()
        for r in sorted(readings)
    ]
    path = tmp_path / "town.jsonl"
    path.write_text("\n".join(map(json.dumps, lines)))
    options = [*options, "--by", "day", "--format", "csv"]
    rows = rows_of(hyeto("uptime", path, *options))
    assert rows == rows_of(hyeto("uptime", "--server", served.address, *options))
    assert sum(int(row.get("missing_status_min") or row["duration_min"]) for row in rows) == 300


@on_sqlite
def test_the_commands_list_states_and_outages(served, hyeto):
    build_town(served.store)
    result = hyeto("network", "--server", served.address, "--format", "csv")
    assert {row["station"]: row["state"] for row in rows_of(result)} == STATES
    hours = {row["station"]: row["rain_hour_mm"] for row in rows_of(result)}
    assert (hours["wet"], hours["dry"], hours["silent"], hours["faulty"]) == ("0.4", "0.0", "", "")
    assert "'=Østerbro" in result.stdout
    assert "9 stations, 1 raining, 1 dry, 1 silent, 2 shut down, 4 unknown" in result.stderr
    table = hyeto("network", "--server", served.address, "--state", "silent").stdout.splitlines()
    assert [line.split()[:2] for line in table[2:]] == [["silent", "silent"]]
    options = ["--server", served.address, "--start", "2024-06-02T23:30"]
    outages = rows_of(hyeto("uptime", *options, "--list-outages", "--format", "csv"))
    assert [(row["station"], row["cause"]) for row in outages] == [
        ("broken", "manual"),
        ("closed", "planned"),
        ("faulty", "fault"),
        ("silent", "missing_status"),
    ]
    assert "missing_data_min" not in hyeto("uptime", *options).stdout
