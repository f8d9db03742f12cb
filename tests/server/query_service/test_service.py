import asyncio
from contextlib import aclosing
from dataclasses import replace
from itertools import count

import grpc
import numpy as np
import pytest
from google.rpc.error_details_pb2 import ErrorInfo
from grpc_status import rpc_status

from hyeto.advice import Reader, reworded_answer
from hyeto.errors import ConflictError, InputError, LimitError, NotFoundError, RefusalError
from hyeto.queries.station.design import DesignQuery
from hyeto.queries.station.events import EventsQuery
from hyeto.queries.station.outages import OutageRow, OutagesQuery
from hyeto.queries.station.series import SeriesQuery
from hyeto.rain.event import Decision
from hyeto.rain.minutes import to_us
from hyeto.rain.policy import Policy
from hyeto.rain.readings import Kind, Reading, Readings
from hyeto.rain.station import Station, TipSize
from hyeto.rpc.events import event_to_proto
from hyeto.server.query_service.watch import watch_events
from hyeto.v1 import stats_pb2 as pb
from tests.queries.showers import day, record, showers, tips


def write(stats, readings, station="a"):
    stats.store.write({station: Readings.of(readings)})


def test_a_stored_station_answers_as_a_file_does(stats):
    readings = [*showers(), tips(day(45), 40), tips(day(700), 2)]
    write(stats, readings)
    for query in (
        EventsQuery(),
        EventsQuery(day(0, 4), day(60, 5)),
        SeriesQuery(),
        SeriesQuery(("i10m",), Policy.ALL),
        DesignQuery(),
        DesignQuery(("i10m",), (0.01, 2), 1.0, Policy.ALL, ((day(600), day(690)),)),
    ):
        assert stats.client.ask("a", query) == reworded_answer(query.run(record(readings)), Reader.CLIENT)


def test_a_station_keeps_every_setting(stats):
    station = Station(
        "b", "Å <b>", 55.5, 0.0, 0.1, (TipSize(day(1), 0.5),), 15, day(0), day(9), 30, 1, 16, 200, True
    )
    stats.client.create_station(station)
    assert stats.client.stations() == [station]
    with pytest.raises(ConflictError):
        stats.client.create_station(station)


def test_settings_left_out_take_the_defaults_but_a_zero_is_refused(stats):
    stats.stub.CreateStation(pb.CreateStationRequest(station=pb.Station(id="b")))
    assert stats.client.station("b") == Station("b")
    with pytest.raises(grpc.RpcError, match="tip_mm is 0"):
        stats.stub.CreateStation(pb.CreateStationRequest(station=pb.Station(id="c", tip_mm=0)))


def test_a_corrected_tip_size_corrects_the_events(stats):
    write(stats, [tips(day(0), 4)])
    stats.client.update_station(Station("a", tip_mm=0.1))
    assert [row.depth_mm for row in stats.client.ask("a", EventsQuery()).rows] == [0.4]


def test_pages_of_any_size_give_every_row_once(stats):
    faults = [Reading(to_us(day(600, 60 * hour)), Kind.STATUS, fault=hour % 2 == 1) for hour in range(9)]
    write(stats, showers() + faults)
    for name in "bcd":
        stats.client.create_station(Station(name))
    for method, request, field in (
        (stats.stub.ListEvents, pb.ListEventsRequest(station="a"), "events"),
        (stats.stub.ListPeaks, pb.ListPeaksRequest(station="a", variables=["i30m", "i10m"]), "peaks"),
        (stats.stub.ListOutages, pb.ListOutagesRequest(station="a"), "outages"),
        (stats.stub.ListStations, pb.ListStationsRequest(), "stations"),
    ):
        whole = list(getattr(method(request), field))
        request.page_size = 2
        pages = [method(request)]
        while pages[-1].next_page_token:
            request.page_token = pages[-1].next_page_token
            pages.append(method(request))
        assert len(pages) == -(-len(whole) // 2) > 1
        assert [row for page in pages for row in getattr(page, field)] == whole


def test_a_silent_gauge_has_an_outage_with_no_end(stats):
    write(stats, [Reading(to_us(day(0)), Kind.STATUS)])
    stats.now = day(0, 65)
    assert stats.client.ask("a", OutagesQuery()).rows == ()
    stats.now = day(0, 66)
    assert stats.client.ask("a", OutagesQuery()).rows == (OutageRow(day(0), None, "missing_status"),)


def test_an_approved_extreme_joins_the_series(stats):
    write(stats, [tips(day(0, 1), 40)])
    assert stats.client.ask("a", SeriesQuery(("i10m",))).rows == ()
    with pytest.raises(ConflictError):
        stats.client.review("a", day(0), Decision.APPROVE, "operator", "radar", fingerprint="other")
    with pytest.raises(InputError, match="who"):
        stats.client.review("a", day(0), Decision.APPROVE, " ", "radar")

    row = stats.client.review("a", day(0), Decision.APPROVE, "operator", "radar")
    assert (row.status, row.event.review.who, row.event.review.time) == (1, "operator", stats.now)
    assert len(stats.client.ask("a", SeriesQuery(("i10m",))).rows) == 1


@pytest.mark.filterwarnings("ignore:invalid value encountered in cast")
def test_an_archive_with_one_bad_event_changes_nothing(stats):
    *good, last = record(showers()).events()
    for bad in (
        replace(last, intensities_um_s=np.array([np.nan])),
        replace(last, intensities_um_s=np.zeros(0)),
        replace(last, depth_mm=-1),
        replace(last, status=3),
        replace(last, flags="x"),
        good[-1],
    ):
        with pytest.raises(InputError, match="event 19"):
            stats.client.import_events("a", [*good, bad])
    assert stats.client.stations() == []
    assert stats.client.import_events("a", [*good, last]) == 20


def test_faults_have_a_code_and_a_stable_reason(stats):
    with pytest.raises(NotFoundError):
        stats.client.ask("a", DesignQuery())
    write(stats, [tips(day(0), 2)])
    with pytest.raises(RefusalError):
        stats.client.ask("a", DesignQuery())
    with pytest.raises(grpc.RpcError) as caught:
        stats.stub.ListEvents(pb.ListEventsRequest(station="a", page_token="x"))
    info = ErrorInfo()
    rpc_status.from_call(caught.value).details[0].Unpack(info)
    assert (caught.value.code(), info.reason) == (grpc.StatusCode.INVALID_ARGUMENT, "BAD_INPUT")


def test_a_watcher_sees_an_event_grow_close_and_go(stats):
    write(stats, [tips(day(-9), 2), tips(day(0, 1), 2)])
    write(stats, [tips(day(0, 1), 2)], station="other")
    stats.now = day(0, 2)
    updates = stats.client.watch("a")
    first = next(updates)
    assert (first.id, first.event.depth_mm, first.event.open) == ("a/2020-01-01T12:00:00Z", 0.4, True)

    write(stats, [tips(day(0, 2))])
    grown = next(updates)
    assert (grown.id, grown.event.depth_mm, grown.event.open) == (first.id, 0.6, True)
    assert grown.revision > first.revision

    stats.now = day(0, 63)
    closed = next(updates)
    assert (closed.id, closed.revision, closed.event.open) == (first.id, grown.revision, False)

    write(stats, [tips(day(0, -9))])
    seen = {update.id: update.removed for update in (next(updates), next(updates))}
    assert seen == {first.id: True, "a/2020-01-01T11:50:00Z": False}
    updates.close()


def test_the_watcher_of_a_dry_station_keeps_up_with_a_pruned_feed(stats, monkeypatch):
    monkeypatch.setattr("hyeto.store.feed.FEED_LENGTH", 2)
    monkeypatch.setattr("hyeto.server.query_service.watch.POLL_S", 0)
    polls = count()

    def now_min():
        poll = next(polls)
        write(stats, [tips(day(poll), 2)], "wet" if poll < 8 else "dry")
        return 0

    async def first_update():
        async with aclosing(watch_events(stats.store, "dry", now_min)) as updates:
            return await anext(updates)

    assert asyncio.run(first_update()).station == "dry"


def test_an_import_that_is_only_validated_keeps_nothing(stats):
    events = [event_to_proto(event) for event in record(showers()).events()]
    stats.stub.ImportEvents(iter([pb.ImportEventsRequest(station="a", events=events, validate_only=True)]))
    assert stats.client.stations() == []


def test_an_import_of_too_many_events_is_refused(stats, monkeypatch):
    monkeypatch.setattr("hyeto.server.query_service.archive.MAX_EVENTS", 19)
    with pytest.raises(LimitError, match="at most 19 events"):
        stats.client.import_events("a", record(showers()).events())
    assert stats.client.stations() == []
