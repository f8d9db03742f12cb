import random
from datetime import UTC, datetime

import numpy as np
import pytest

from hyeto.errors import InputError
from hyeto.rain.clock_jumps import wild_times
from hyeto.rain.minutes import DAY_MIN, MINUTE_US
from hyeto.rain.readings import Readings
from hyeto.rpc.readings import encode_readings, reading_from_proto, reading_to_proto
from hyeto.server.ingest.parsing import parse_protos
from hyeto.server.ingest.screening import screen
from hyeto.v1 import readings_pb2 as pb

DAY_US = DAY_MIN * MINUTE_US


def any_reading(pick):
    """From few values, so that good and bad readings share all but one field."""
    kinds = [
        {},
        {"tips": pick([0, 1, -1])},
        {"counter": pick([0, 1, 2, -1, 2**62, 2**62 + 1])},
        {"status": {"fault": pick([False, True])}},
        {"depth": {"depth_mm": pick([None, 0, 0.1, float("nan"), 1e300]), "interval_min": pick([0, 5, -1])}},
    ]
    time = {"seconds": pick([0, -1, 1_700_000_000, 2**62, -(2**63)]), "nanos": pick([0, 0, 1, 10**9, -1])}
    return pb.Reading(
        station=pick(["a", "a", "b", ""]),
        time=pick([time, time, time, None]),
        heater=pick([False, True]),
        sequence=pick([0, 0, 1, -1]),
        **pick(kinds),
    )


def test_batches_convert_as_their_readings_do_one_by_one():
    pick = random.Random(1).choice
    messages = [any_reading(pick) for _ in range(10_000)]
    good, faults = [], {}
    for position, message in enumerate(messages):
        try:
            good.append(reading_from_proto(message))
        except InputError as error:
            faults[position] = str(error)
    assert len(good) > 500
    parsed = parse_protos(pb.ReadingBatch(readings=messages))
    assert (list(zip(parsed.stations, map(tuple, parsed.rows.tolist()), strict=True)), parsed.faults) == (
        good,
        faults,
    )
    readings = Readings.of(reading for _, reading in good)
    (encoded,) = encode_readings("a", readings)
    assert list(pb.ReadingBatch.FromString(encoded).readings) == [reading_to_proto("a", r) for r in readings]
    assert list(Readings.of(parse_protos(pb.ReadingBatch.FromString(encoded)).rows)) == list(readings)


@pytest.mark.parametrize(
    ("days", "wild"),
    [
        ([0, -9000, 1], [1]),
        ([0, 366, 1], [1]),
        ([0, 300, 1], []),
        ([5, 3, -9000, 1, 4], [2]),  # the rest lie together
        ([0, -9000, 1, 500, 501, 7000, 502], [1, 5]),  # the rest are in order
        ([0, 2000, 4000], []),
        ([4000, 2000, 0], []),
        ([-9000, 0, 1], []),  # nothing before it to judge by
        ([0], []),
    ],
)
def test_a_lone_date_is_wild_between_two_that_agree(days, wild):
    assert np.flatnonzero(wild_times(np.array(days) * DAY_US)).tolist() == wild


def test_shuffled_decades_hold_no_wild_date():
    generator = np.random.default_rng(0)
    assert not any(wild_times(generator.integers(0, 40 * 365 * DAY_US, 20)).any() for _ in range(1000))


def test_each_station_is_judged_by_its_own_readings_and_refusals_keep_their_positions():
    def tip(station, year):
        return pb.Reading(station=station, time=datetime(year, 1, 1, tzinfo=UTC), tips=1)

    messages = [tip("", 2020), tip("a", 2020), tip("b", 1990), tip("a", 1970), tip("", 2020), tip("a", 2020)]
    intake, refusals = screen(
        parse_protos(pb.ReadingBatch(readings=messages)), "grpc", datetime(2024, 1, 1, tzinfo=UTC)
    )
    assert [(r.position, r.set_aside) for r in refusals] == [(0, False), (3, True), (4, False)]
    assert (list(intake.readings), intake.accepted, intake.repeated) == (["a", "b"], 3, 1)
