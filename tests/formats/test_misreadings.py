"""Ordinary files that invite a plausible but wrong reading, or a needless refusal."""

from datetime import datetime, time, timedelta

import openpyxl
import pytest

from hyeto.errors import InputError
from hyeto.formats.read import read_file
from tests.formats.logs import depths, log, outages, rows, series, total_mm

SHOWER = [0, 1.3, 0.4, 0, 0]
PLACED = [("06-13T10:10", 10, 1.3), ("06-13T10:20", 10, 0.4)]
TEN = datetime.fromisoformat("2020-06-13 10:00")


def written(header, row, step_min=10):
    """The shower, with `row` as the format of each time and @ for its depth."""
    times = (TEN + timedelta(minutes=at * step_min) for at in range(len(SHOWER)))
    lines = (format(at, row).replace("@", str(mm)) for at, mm in zip(times, SHOWER, strict=True))
    return "\n".join([header, *lines, ""])


def headed(header):
    return written(header, "%Y-%m-%d %H:%M,@")


@pytest.fixture
def read_sheet(tmp_path):
    def read_sheet(table, formats=()):
        book = openpyxl.Workbook()
        for row in table:
            book.active.append(row)
        for cell, shown_as in formats:
            book.active[cell].number_format = shown_as
        book.save(tmp_path / "gauge.xlsx")
        return read_file(tmp_path / "gauge.xlsx")

    return read_sheet


@pytest.mark.parametrize(
    "above",
    [
        "Date-Time (CET/CEST)",
        "Date-Time (EST/EDT)",
        "Time (GMT/BST)",
        "Time (BST)",
        "Time (AEST)",
        "Time (Eastern)",
        "Time (UTC+5.5)",
        "Tid (sommertid)",
        "Tidszone: dansk lokaltid\nTid",
        "All times are local time\ntime",
        "UTC offset: -5\ntime",
        "utc_offset_seconds,timezone\n7200,Europe/Copenhagen\ntime",
    ],
)
def test_a_zone_that_is_not_one_known_offset_is_asked_for(read, above):
    content = headed(f"{above},rain_mm")
    with pytest.raises(InputError, match="give --timezone"):
        read(content)
    [data] = read(content, timezone="Europe/Copenhagen")
    assert (depths(data)[0][0], data.warnings) == ("06-13T08:10", ())


@pytest.mark.parametrize(
    ("above", "first"),
    [
        ("Time (+01:00)", "09:10"),
        ("Time zone: -0400\ntime", "14:10"),
        ("Time (UTC/GMT)", "10:10"),
        ("UTC offset: -04:00\ntime", "14:10"),
        ("utc_offset_seconds,timezone\n0,GMT\ntime", "10:10"),
        ("Central station, pipe -0400\ntime", "10:10"),
        ("Period beginning", "10:20"),
        ("Time (interval starting)", "10:20"),
        ("Dato fra", "10:20"),
    ],
)
def test_the_header_places_the_rain(read, above, first):
    [data] = read(headed(f"{above},rain_mm"))
    assert depths(data)[0] == (f"06-13T{first}", 10, 1.3)


def test_titles_that_name_two_zones_are_refused(read):
    with pytest.raises(InputError, match="the titles name UTC and CET as zones; give --timezone"):
        read(headed("Server: UTC\nLogger: CET\ntime,rain_mm"))


@pytest.mark.parametrize("other", ["Roof", "roof."])
def test_a_station_that_is_spelled_two_ways_is_not_split_in_silence(read, other):
    first, _ = read(log("station,rain_mm", ["roof,0.2", f"{other},0.2"]))
    assert f"line 3: '{other}' and 'roof' are read as two stations" in first.warnings[0]


def test_a_stations_accents_may_be_stored_apart(read):
    [data] = read(log("station,rain_mm", ["A\u030arhus,0.2"]))
    assert data.station.id == "\u00c5rhus"


def test_a_time_of_day_named_from_starts_its_interval(read):
    [data] = read(written("Datum;von;Regen mm", "%d.%m.%Y;%H:%M;@"))
    assert depths(data)[0] == ("06-13T10:20", 10, 1.3)


@pytest.mark.parametrize("name", ["Rain last hour (mm)", "precip_past1h mm", "Rain_24h_mm", "Rain (mm/day)"])
def test_a_total_over_more_than_the_step_is_not_added_up(read, name):
    with pytest.raises(InputError, match="rows are 10 apart, so the same rain would count several times"):
        read(series(name, SHOWER))
    assert depths(*read(series(name, SHOWER), shape="intervals")) == PLACED


@pytest.mark.parametrize(
    ("name", "step_min"),
    [
        ("Rain last hour (mm)", 60),
        ("Regen [mm/10min]", 10),
        ("Rain (mm per interval)", 10),
        ("Rain mm/day", 1440),
    ],
)
def test_a_total_over_the_step_is_read(read, name, step_min):
    assert total_mm(*read(series(name, SHOWER, step_min))) == 1.7


@pytest.mark.parametrize(
    ("header", "fault"),
    [
        ("time,Rain (mm h-1)", "intensity"),
        ("time,Regn (mm pr. time)", "intensity"),
        ("time,rain_mmh", "intensity"),
        ("time,Regen (mm/Stunde)", "intensity"),
        ("time,Neerslag (mm/uur)", "intensity"),
        ("time,Rain (mm·h⁻¹)", "intensity"),
        ("time,Rain (mm per second)", "intensity"),
        ("time,Rainrate mm", "intensity"),
        ("time,pr (kg m-2 s-1)", "intensity"),
        ("Rainfall in mm/h\ntime,value", "intensity"),
        ("time,Rain (mm x 10)", "convert it to mm"),
        ("time,Rain (mm*10)", "convert it to mm"),
        ("time,Rain (in/100)", "convert it to mm"),
    ],
)
def test_a_unit_that_only_holds_mm_or_inches_is_not_taken_for_them(read, header, fault):
    with pytest.raises(InputError, match=fault):
        read(headed(header))


def test_a_quantity_that_is_named_as_an_intensity_is_refused(read):
    with pytest.raises(InputError, match=r"line 2: 'entity_id' says 'sensor\.rain_rate': an intensity"):
        read(written("time,entity_id,state", "%Y-%m-%d %H:%M,sensor.rain_rate,@"), depth_unit="mm")


def test_a_title_gives_tenths_of_a_millimetre(read):
    assert depths(*read("Rain in 0.1 mm\n" + series("RR", [0, 13, 4, 0, 0]))) == PLACED


def test_each_hours_own_rain_named_accumulated_is_no_running_total(read):
    with pytest.raises(InputError, match="does not rise as one"):
        read(series("Accumulated precipitation (mm)", [0, 0, 0.2, 1.4, 0.6, 0, 0, 0.2, 0], 60))


def test_a_few_hourly_counts_are_spread(read):
    [data] = read(series("tips", [0, 5, 7, 0, 0], 60))
    assert depths(data) == [("06-13T11:00", 60, 1.0), ("06-13T12:00", 60, 1.4)]


def test_a_gauge_read_by_hand_is_not_taken_for_bursts_in_silence(read):
    content = "time,rain_mm\n2020-06-13 07:10,0\n2020-06-14 08:03,12.4\n2020-06-15 07:41,3\n"
    [warning] = read(content)[0].warnings
    assert "12.4 mm is read as fallen at one instant" in warning
    [data] = read(content, interval_min=1440)
    assert (depths(data), outages(data)) == ([("06-14T08:03", 1493, 12.4), ("06-15T07:41", 1418, 3.0)], [])


@pytest.mark.parametrize("stamp", ["start", "end"])
def test_rows_seconds_apart_keep_their_minute_and_their_gaps(read, stamp):
    values = [0] * 30 + [None] * 60 + [0] * 31
    values[7], values[8] = 0.2, "NaN"
    [data] = read(series("rain_mm", values, 1 / 6), stamp=stamp)
    assert rows(data) == [("2020-06-13T10:02:00Z", 0, 1)]
    assert outages(data) == [("06-13T10:05", "06-13T10:15" if stamp == "start" else "06-13T10:14")]


def test_999_is_missing_and_half_a_metre_in_a_day_is_suspect(read):
    [data] = read("date,rain_mm\n2020-06-13,999\n2020-06-14,0\n2020-06-15,500\n")
    assert (total_mm(data), outages(data)) == (500, [("06-13T00:00", "06-14T00:00")])
    assert "500 mm in one row is suspect" in data.warnings[0]


@pytest.mark.parametrize(("good", "bad"), [("", "M"), ("ok", "missing")])
def test_a_mark_on_some_rows_is_not_passed_over(read, good, bad):
    [data] = read(series("rain_mm,flag", [f"0,{good}", f"1.3,{good}", f"0,{bad}"]))
    assert "'flag' is not read" in data.warnings[0]


@pytest.mark.parametrize(
    ("content", "remark"),
    [
        (log("state", ["on", "off", "on", "off"]), "whatever 'state' says"),
        (series("", [""] * 20).replace(",", ""), "every 10 min, as intervals do"),
    ],
)
def test_rows_that_may_be_no_tips_are_named(read, content, remark):
    [warning] = read(content)[0].warnings
    assert remark in warning
    assert not read(content, shape="tips")[0].warnings


def test_two_places_are_not_added_up(read):
    content = log("Location,rain_mm", ["roof,0.2", "yard,0.2"] * 2)
    with pytest.raises(InputError, match="'Location' may tell several gauges apart"):
        read(content)
    assert [total_mm(data) for data in read(content.replace("Location", "station"))] == [0.4, 0.4]


def test_a_hobos_few_temperature_rows_are_no_outages(read):
    [data] = read(log("Temp (LGR S/N: 1),Rain mm (LGR S/N: 1)", [",0.2", "14.1,", ",0.2", ",0.2", ",0.2"]))
    assert (total_mm(data), outages(data)) == (0.8, [])


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Datum;Zeit;Regen mm", "%d.%m.%Y;%H:%M Uhr;@"),
        ("Tid;Regn mm", "lørdag den %d.%m.%Y %H:%M;@"),
        ("time;rain_mm", "Sat, %d Jun %Y %H:%M:%S GMT;@"),
        ("Date\tTime\tRain mm", "%m/%d/%Y\t%I:%M a\t@"),
        ("Dato;Tid;Regn mm", "%d-%m-%Y 00:00:00;30-12-1899 %H:%M:%S;@"),
        ("x,monitoring_location_id,time,value,unit_of_measure", "-77.1,USGS-1,%Y-%m-%d %H:%M,@,mm"),
    ],
)
def test_more_ways_to_write_a_row(read, header, row):
    assert depths(*read(written(header, row))) == PLACED


@pytest.mark.parametrize(
    ("header", "row"),
    [("Dato;Time;Regn mm", "%d-%m-%Y;%H;@"), ("År;Måned;Dag;Time;Regn mm", "%Y;%m;%d;%H;@")],
)
def test_time_is_danish_for_hour(read, header, row):
    assert depths(*read(written(header, row, 60))) == [("06-13T11:00", 60, 1.3), ("06-13T12:00", 60, 0.4)]


def test_a_time_of_day_that_lost_its_zeros(read):
    content = "date,time,rain_mm\n" + "".join(
        f"2020-06-13,{at}\n" for at in ("0,0", "30,1.3", "100,0", "130,0")
    )
    assert depths(*read(content)) == [("06-13T00:30", 30, 1.3)]


def test_statistics_below_the_table_are_no_rain(read):
    assert depths(*read(series("rain_mm", SHOWER) + "Max,1.3\nMiddel,0.34\n")) == PLACED


def test_a_workbook_holds_one_time_in_two_columns(read_sheet):
    table = [[*[TEN + timedelta(minutes=10 * at)] * 2, mm] for at, mm in enumerate(SHOWER)]
    assert depths(*read_sheet([["Date", "Time", "Rain (mm)"], *table])) == PLACED


def test_a_workbooks_hour_24_ends_the_day(read_sheet):
    clocks = [(time(21), 0), (time(22), 0), (time(23), 0), (1, 1.3)]
    table = [["Date", "Time", "Rain (mm)"], *([TEN.date(), *row] for row in clocks)]
    assert depths(*read_sheet(table, [("B5", "h:mm")])) == [("06-14T00:00", 60, 1.3)]


def test_days_and_months_that_a_spreadsheet_swapped_are_refused(read_sheet):
    def june(early):
        days = ([early(day) if day < 13 else f"{day}/06/2020", day % 2] for day in range(1, 21))
        return read_sheet([["Date", "Rain (mm)"], *days])

    with pytest.raises(InputError, match=r"row 2: .* swapped their day and month"):
        june(lambda day: TEN.date().replace(month=day, day=6))
    [data] = june(lambda day: TEN.date().replace(day=day))
    assert (total_mm(data), outages(data)) == (10, [])


def test_a_last_line_that_is_cut_says_so(read):
    whole = series("rain_mm", SHOWER)
    with pytest.raises(InputError, match=r"line 7: .* may be cut short"):
        read(whole + "2020-06-13 10:5")
    assert "'1' may be cut short" in read(whole + "2020-06-13 10:50:00,1")[0].warnings[0]


def test_a_step_that_shortens_in_rain_is_warned_of_with_the_option_that_settles_it(read):
    minutes = {at * 60: 0 for at in range(30)} | {640: 4.0, 645: 2.5, 650: 0.3}
    text = "time,rain_mm\n" + "".join(
        f"{TEN + timedelta(minutes=at)},{minutes[at]}\n" for at in sorted(minutes)
    )
    (data,) = read(text)
    assert [w for w in data.warnings if "line 13" in w and "from 40 to 5 min" in w and "wet-intervals" in w]
    (data,) = read(text, shape="wet-intervals")
    assert (depths(data)[0], data.warnings) == (("06-13T20:40", 5, 4.0), ())
