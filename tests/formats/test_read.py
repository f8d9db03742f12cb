import gzip

import pytest

from hyeto.errors import InputError
from hyeto.formats.read import read_file
from hyeto.rain.station import Station

ONE = "time\n2020-06-13 10:00\n"
TWO = "station,time\na,2020-06-13 10:00\nb,2020-06-13 10:00\nb,2020-06-13 10:01\n"


@pytest.mark.parametrize(("name", "station"), [("_Århus tag (2).csv", "Århus-tag-2"), ("().csv", "station")])
def test_an_unnamed_station_takes_the_files_name(read, name, station):
    assert read(ONE, name)[0].station.id == station


def test_the_options_become_the_stations_settings(read):
    [data] = read(ONE, station="roof", tip_mm=0.1, separation_min=360, min_tips=1)
    assert data.station == Station("roof", tip_mm=0.1, separation_min=360, min_tips=1)


def test_one_of_several_stations_is_picked(read):
    assert [len(data.readings) for data in read(TWO)] == [1, 2]
    assert [len(data.readings) for data in read(TWO, station="b")] == [2]


def test_a_files_only_station_is_renamed_with_a_warning(read):
    [data] = read("station,time\na,2020-06-13 10:00\n", station="b")
    assert data.station.id == "b"
    assert "station a is read as b" in data.warnings[0]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (TWO, {"station": "c"}, "no station 'c' in the file, only a, b"),
        (ONE, {"station": ""}, "not an id"),
        (ONE, {"tip_mm": 0}, "tip_mm is 0"),
        (ONE, {"timezone": "Europe"}, "unknown time zone"),
        (ONE, {"timezone": ""}, "unknown time zone"),
        (ONE, {"date_order": "dym"}, "must be dmy, mdy or ymd"),
        (ONE, {"depth_unit": "cm"}, "must be mm or in"),
        ("", {}, "holds no readings"),
        ("time,tips\n", {}, "holds no readings"),
        (gzip.compress(ONE.encode(), mtime=0)[:-6], {}, "gzip file is damaged"),
        (bytes(range(1, 256)) * 4, {}, "not text"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), {}, "old or encrypted Excel"),
        (b"PK\x03\x04" + bytes(100), {}, "damaged workbook"),
        (ONE, {"shape": "round"}, "the shape is 'round'"),
        (ONE, {"interval_min": 0}, "from 1 to 1440"),
        (ONE.encode("utf-16")[:-1], {}, "cut short"),
    ],
)
def test_a_wrong_option_or_file_is_refused(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.km2: cannot be read"):
        read_file(tmp_path / "absent.km2")
