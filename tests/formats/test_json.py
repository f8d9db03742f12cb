import json

import pytest

from hyeto.errors import InputError
from hyeto.formats.reading_json import parse_reading
from hyeto.rain.readings import Kind, Reading
from hyeto.rain.record import MemoryRecord

AT = {"station": "5012", "time": "1970-01-01T01:00:01+01:00"}


def lines(*objects) -> str:
    return "".join(json.dumps(each) + "\n" for each in objects)


@pytest.mark.parametrize(
    ("fields", "reading"),
    [
        ({"tips": 2, "sequence": 1}, Reading(10**6, Kind.TIPS, 1, 2)),
        ({"tips": 2.0, "status": None, "heater": True}, Reading(10**6, Kind.TIPS, 0, 2, heater=True)),
        ({"status": {"fault": True}}, Reading(10**6, Kind.STATUS, fault=True)),
        ({"status": {}}, Reading(10**6, Kind.STATUS)),
        ({"counter": "4711"}, Reading(10**6, Kind.COUNTER, 0, 4711)),
    ],
)
def test_each_kind_of_reading_is_parsed(fields, reading):
    assert parse_reading(AT | fields) == ("5012", reading)


@pytest.mark.parametrize(
    ("obj", "message"),
    [
        ([], "must be a JSON object"),
        (AT, "this has none"),
        (AT | {"tips": 1, "counter": 1}, "this has tips and counter"),
        (AT | {"tips": 1, "mm": 1}, "unknown field 'mm'"),
        (AT | {"status": {"faulty": True}}, "unknown field 'faulty'"),
        (AT | {"status": {"fault": "false"}}, "true or false"),
        (AT | {"tips": -1}, "from 0 to"),
        (AT | {"counter": 2**64}, "from 0 to"),
        (AT | {"tips": 1, "station": 5012}, "as a string"),
        (AT | {"tips": 1, "station": "a b"}, "not an id"),
        (AT | {"tips": 1, "time": 1}, "time must be given"),
        (AT | {"tips": 1, "time": "2020-01-01T10:00:00"}, "no offset"),
        (AT | {"tips": 1, "time": "01/02/2020 10:00Z"}, "year first"),
        *((AT | {"tips": bad}, "whole number") for bad in (True, 0.2, float("nan"), "two")),
    ],
)
def test_a_bad_reading_is_refused_with_the_reason(obj, message):
    with pytest.raises(InputError, match=message):
        parse_reading(obj)


def test_readings_with_one_identity_count_once_with_a_warning(read):
    [data] = read(lines(AT | {"tips": 3}, AT | {"tips": 1}, AT | {"tips": 1, "sequence": 1}))
    assert data.readings.value.tolist() == [3, 1]
    assert "line 2: the same time, kind and sequence as line 1" in data.warnings[0]


def test_the_options_supply_a_missing_station_and_zone(read):
    [data] = read(lines({"time": "1970-01-01T01:00:01", "tips": 1}), station="roof", timezone="+01:00")
    assert (data.station.id, data.readings.time_us.tolist()) == ("roof", [10**6])


@pytest.mark.parametrize(("counts", "remark"), [([286, 0, 1], "restart"), ([80, 17, 80], "glitch")])
def test_a_counters_restart_or_glitch_is_named(read, counts, remark):
    objects = [AT | {"time": f"2020-01-01T10:0{at}:00Z", "counter": count} for at, count in enumerate(counts)]
    [data] = read(lines(*objects))
    [warning] = MemoryRecord(data.facts()).warnings()
    assert "2020-01-01T10:01:00Z" in warning
    assert remark in warning


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('{"station": "5012", "ti', "not valid JSON"),
        ('{"tips": 1, "tips": 2}', "the field 'tips' is given twice"),
        ('{"tips":' * 5000, "nesting too deep"),
        ("[", "a JSON array"),
        (json.dumps(AT), "this has none"),
    ],
    ids=["cut short", "repeated field", "nested", "array", "no kind"],
)
def test_a_bad_line_is_named(read, line, message):
    with pytest.raises(InputError, match=f"rain.jsonl, line 3: .*{message}"):
        read(lines(AT | {"tips": 1}) + "\n" + line, "rain.jsonl")
