from dataclasses import replace
from datetime import UTC, datetime

import pytest

from hyeto.errors import InputError
from hyeto.formats.readers.station_table import read_members
from hyeto.formats.station_settings import read_stations
from hyeto.queries.regional.members import Member
from hyeto.rain.station import Station, TipSize

MAY = datetime(2021, 5, 1, tzinfo=UTC)
ROOF = Station("roof", "Rådhus", 55.68, 12.57, 0.1, (TipSize(MAY, 0.2),), end_time=MAY, debounce_ms=50)


@pytest.fixture
def table(tmp_path):
    def write(text, encoding="utf-8"):
        path = tmp_path / "stations.csv"
        path.write_bytes(text.encode(encoding))
        return path

    return write


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "id,name,latitude,longitude,tip_mm\nroof,Rådhus,55.68,12.57,0.1\n",
        "Our gauges\r\n\r\nStation;NAME;Lat;Lon;Tip (mm);\r\nroof;Rådhus;55,68;12,57;0,1;\r\n;;;;;\r\n",
        "tip_mm\tStation ID\tName\tLongitude\tLatitude\n.1\t roof \tRådhus\t12.57\t55.68",
    ],
)
def test_a_table_is_read_however_it_was_saved(table, text, encoding):
    stations, warnings = read_stations(table(text, encoding), {})
    assert stations == [Station("roof", "Rådhus", 55.68, 12.57, 0.1)]
    assert ["if 'Rådhus' is wrong" in warning for warning in warnings] == [True] * (encoding == "cp1252")


def test_a_column_left_out_keeps_its_value_and_an_empty_cell_clears_only_what_can_be_empty(table):
    stations, warnings = read_stations(table("id,min_tips,tip_mm,end,owner\nroof,3,,,town\n"), {"roof": ROOF})
    assert stations == [replace(ROOF, min_tips=3, end_time=None)]
    assert "'owner'" in warnings[0]


def test_tip_changes_are_put_in_order(table):
    path = table("id;tip_changes\na;2022-01-01 01:00+01:00=0,5 2021-05-01 = 0.1\n")
    (station,), _ = read_stations(path, {})
    assert station.tip_changes == (TipSize(MAY, 0.1), TipSize(datetime(2022, 1, 1, tzinfo=UTC), 0.5))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,tip_mm\nroof,0.2\n", "no column `station` or `id`"),
        ("id,name\n", "lists no station"),
        ("id,station\na,a\n", "line 1: two columns both mean station"),
        ("id,tipmm\na,0.1\n", "'tipmm' is unknown: is it tip_mm"),
        ("id,Tip size (in)\na,0.01\n", "is it tip_mm"),
        ("id,tip_mm\na,0.1\nb,0.2\na,0.1\n", "line 4: station 'a' is on line 2 too"),
        ("id,tip_mm\na,0.1\nb,0,2\nc,0.1\n", "line 3: it has 3 cells"),
        ("id,tip_mm\na,nan\nb,0.2\nc,20\n", "line 2: tip_mm is 'nan'.*; line 4: station c: tip_mm is 20"),
        ("id;debounce_ms\na;1.000\n", "line 2: .* whole number"),
        ("id,start\na,01/02/2024\n", "line 2: .* write a time as"),
        ("id,start\na,0001-01-01T00:00+05:00\n", "line 2: .* 1800 to 2199"),
        ("id,latitude\na,55\n", "line 2: .* both latitude and longitude"),
        ("id,tip_changes\na,0.1\n", "line 2: .* TIME=MM"),
        ("id,tip_mm\na,0.2\nTotal,0.2\n", "line 3: Total seems to be a sum"),
        ("id,name\n,Roof\n", "line 2: station '' is not an id"),
    ],
)
def test_a_fault_is_named_with_its_line(table, text, cause):
    with pytest.raises(InputError, match=cause):
        read_stations(table(text), {})


def test_a_regional_table_keeps_the_names_of_its_own_attributes(table):
    members = read_members(table("ID;Region;Annual mm;Height\n1;west;650,5;12\n"))
    assert members == (Member("1", "west", (("annual_mm", 650.5), ("Height", 12.0))),)
    with pytest.raises(InputError, match=r"line 2: .* thousands or decimals"):
        read_members(table('station,annual_mm\n1,"1,200"\n'))
