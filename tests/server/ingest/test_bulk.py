"""The columns' codec against the protobuf library."""

import random

import pytest
from google.protobuf.message import DecodeError

from hyeto.rain.readings import EARLIEST_US, LATEST_US, MAX_COUNTER, MAX_DEPTH_NM, Kind, Reading, Readings
from hyeto.rpc.client.sending import requests_of_one
from hyeto.rpc.readings import encode_batch, reading_to_proto, rows_from_protos, rows_in_bulk
from hyeto.server.access.limits import MAX_REQUEST_BYTES
from hyeto.server.ingest.parsing import parse_protos
from hyeto.v1 import readings_pb2 as pb

STATIONS = ["a", "5012", "x" * 64, "𝔞" * 64]


def good_readings(seed, count=150, kinds=tuple(Kind)):
    generator = random.Random(seed)
    pick = generator.choice

    def up_to(most):
        return pick([0, 1, 127, 128, most, generator.randint(0, most)])

    def reading(kind):
        time_us = pick([0, -1, 1, 10**6, EARLIEST_US, *(generator.randrange(EARLIEST_US, LATEST_US),) * 9])
        value = {Kind.TIPS: up_to(100_000), Kind.COUNTER: up_to(MAX_COUNTER), Kind.DEPTH: up_to(MAX_DEPTH_NM)}
        fault, heater = kind == Kind.STATUS and pick([False, True]), pick([False, True])
        interval_min = up_to(1500) if kind == Kind.DEPTH else 0
        return Reading(time_us, kind, up_to(2**31 - 1), value.get(kind, 0), fault, heater, interval_min)

    return Readings.of(reading(pick(kinds)) for _ in range(count))


def by_the_library(station, readings):
    return pb.ReadingBatch(readings=[reading_to_proto(station, reading) for reading in readings])


def check_same_as_one_by_one(batch):
    parsed = parse_protos(batch)
    stations, rows, faults = rows_from_protos(batch.readings)
    assert (parsed.stations, parsed.rows.tolist(), parsed.faults) == (stations, rows.tolist(), faults)


@pytest.mark.parametrize("station", STATIONS, ids=range(len(STATIONS)))
@pytest.mark.parametrize("kinds", [tuple(Kind), *((kind,) for kind in Kind)])
def test_columns_give_the_librarys_bytes_and_come_back(station, kinds):
    readings = good_readings(1, kinds=kinds)
    batch = by_the_library(station, readings)
    assert encode_batch(station, readings) == batch.SerializeToString()
    request = pb.StreamReadingsRequest(readings=batch.readings, validate_only=Kind.DEPTH not in kinds)
    assert list(map(tuple, rows_in_bulk(request).tolist())) == list(readings)
    request.validate_only = True  # its tag is also that of a last depth's interval
    check_same_as_one_by_one(request)


@pytest.mark.parametrize("station", ["", "no id"])
def test_a_bad_station_is_sent_as_it_is_and_refused(station):
    readings = good_readings(2)
    batch = by_the_library(station, readings)
    assert encode_batch(station, readings) == batch.SerializeToString()
    assert len(parse_protos(batch).faults) == len(readings)


@pytest.mark.parametrize(
    "fields",
    [
        {"station": "b", "tips": 1},
        {},
        {"time": None, "tips": 1},
        {"time": {"seconds": 5, "nanos": 1}, "tips": 1},
        {"time": {"seconds": 5, "nanos": 10**9}, "tips": 1},
        {"time": {"seconds": 5, "nanos": -1000}, "tips": 1},
        {"time": {"seconds": 2**58 + 5}, "tips": 1},
        {"time": {"seconds": LATEST_US // 10**6}, "tips": 1},
        {"tips": -1},
        {"tips": 100_001},
        {"tips": 1, "sequence": -1},
        {"counter": MAX_COUNTER + 1},
        {"depth": {}},
        {"depth": {"depth_mm": float("nan")}},
        {"depth": {"depth_mm": 0.1 + 0.2}},
        {"depth": {"depth_mm": 1, "interval_min": -1}},
        {"depth": {"depth_mm": 1, "interval_min": 1501}},
    ],
    ids=str,
)
def test_one_odd_reading_among_many_is_read_as_it_is_alone(fields):
    batch = by_the_library("a", good_readings(3))
    batch.readings.insert(70, pb.Reading(**{"station": "a", "time": {"seconds": 5}, **fields}))
    check_same_as_one_by_one(batch)


def test_bytes_changed_at_random_are_read_as_the_library_reads_them():
    generator = random.Random(4)
    data = encode_batch("a", good_readings(4))
    in_bulk = 0
    for _ in range(300):
        changed = bytearray(data)
        changed[generator.randrange(len(data))] ^= 1 << generator.randrange(8)
        try:
            batch = pb.ReadingBatch.FromString(bytes(changed))
        except DecodeError:
            continue
        check_same_as_one_by_one(batch)
        in_bulk += rows_in_bulk(batch) is not None
    assert in_bulk > 30


def test_the_longest_readings_make_requests_that_fit():
    times_us = range(EARLIEST_US + 999_999, EARLIEST_US + 30_000 * 10**6, 10**6)
    readings = Readings.from_columns(times_us, Kind.DEPTH, 2**31 - 1, MAX_DEPTH_NM, False, True, 1500)
    requests = list(requests_of_one(STATIONS[-1], readings))
    assert max(request.ByteSize() for request in requests) < MAX_REQUEST_BYTES
    assert [tuple(row) for request in requests for row in parse_protos(request).rows.tolist()] == list(
        readings
    )
