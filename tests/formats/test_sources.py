"""The files of loggers and agencies, workbooks, and arrays."""

import io
import json
from datetime import UTC, date, datetime, time, timedelta

import numpy as np
import openpyxl
import pytest

from hyeto.errors import InputError
from hyeto.formats.options import ReadOptions
from hyeto.formats.readers.arrays import from_columns
from tests.formats.logs import depths, outages, rows, total_mm

TEN = datetime.fromisoformat("2020-06-13 10:00")


def hobo(column, values):
    return (
        f'"Plot Title: roof"\n"#","Date Time, GMT+01:00","Temp, °C (LGR S/N: 1)","{column} (LGR S/N: 1)"\n'
        + "".join(f"{at + 1},06/13/20 11:{at}0:00 AM,14.2,{value}\n" for at, value in enumerate(values))
    )


@pytest.mark.parametrize(
    ("column", "values", "mm"),
    [
        ("Event, units", ["0.00", "", "1.00", "2.00"], 0.4),
        ("Event, mm", ["0.00", "0.20", "", "0.40"], 0.4),
        ("Event, in", ["0.00", "0.01", "0.02"], 0.508),
        ("Rain, mm", ["0.00", "0.60", "0.00", "0.20"], 0.8),
    ],
)
def test_a_hobos_events_are_a_running_total_and_its_rain_sensor_is_not(read, column, values, mm):
    [data] = read(hobo(column, values))
    assert (total_mm(data), outages(data), data.description[0].zone) == (mm, [], "UTC+01:00")


def test_a_toa5_table_of_intervals_has_an_outage_for_nan(read):
    head = '"TOA5","Roof 2","CR300"\n"TIMESTAMP","RECORD","BattV","Rain_Tot"\n'
    head += '"TS","RN","Volts","mm"\n"","","Min","Tot"\n'
    body = [
        f'"2020-06-13 1{at}:00:00",{at},12.9,{value}\n' for at, value in enumerate([0, 1.27, '"NAN"', 0, 0])
    ]
    [data] = read(head + "".join(body[:3]) + head + "".join(body[2:]), "roof.dat")
    assert (data.station.id, depths(data)) == ("Roof-2", [("06-13T11:00", 60, 1.27)])
    assert outages(data) == [("06-13T11:00", "06-13T12:00")]


def usgs(site, series, *cells):
    head = f"#\n# Data provided for site {site}\nagency_cd\tsite_no\tdatetime\ttz_cd\t1_00065\t1_00065_cd"
    head += f"\t{series}_00045\t{series}_00045_cd\n5s\t15s\t20d\t6s\t14n\t10s\t14n\t10s\n"
    return head + "".join(
        f"USGS\t{site}\t2020-11-01 {at}\t{zone}\t3.2\tP\t{value}\tP\n" for at, zone, value in cells
    )


def test_a_usgs_table_has_inches_a_zone_a_row_and_a_header_a_site(read):
    cells = [("01:30", "EDT", 0), ("01:45", "EDT", 0.1), ("01:00", "EST", "Eqp"), ("01:15", "EST", 0)]
    first, second = read(
        "# retrieved: 2021-01-01 12:55:21 EST\n" + usgs("01", 7, *cells) + usgs("02", 9, *cells)
    )
    assert (first.station.id, second.station.id, first.warnings) == ("01", "02", ())
    assert (depths(second), outages(second)) == (
        [("11-01T05:45", 15, 2.54)],
        [("11-01T05:45", "11-01T06:00")],
    )


def test_a_table_of_the_german_weather_service_needs_only_its_unit(read):
    body = (f"  691;2020061310{at}0;  3;  10;{mm};  1;eor\n" for at, mm in enumerate([0, 0.35, -999, 0]))
    [data] = read(
        "STATIONS_ID;MESS_DATUM;  QN;RWS_DAU_10;RWS_10;RWS_IND_10;eor\n" + "".join(body), depth_unit="mm"
    )
    assert (data.station.id, depths(data), len(outages(data))) == ("691", [("06-13T10:10", 10, 0.35)], 1)


def feature(minute, value, parameter="precip_past10min"):
    observed = f"2020-06-13T10:{minute:02}:00Z"
    fields = {"observed": observed, "parameterId": parameter, "stationId": "05735", "value": value}
    return {
        "geometry": {"coordinates": [12.5, 55.6], "type": "Point"},
        "type": "Feature",
        "properties": fields,
    }


FEATURES = [feature(40, 0), feature(20, -0.1), feature(10, 1.3), feature(10, 14.1, "temp_dry")]
COLLECTION = json.dumps({"type": "FeatureCollection", "features": FEATURES, "links": [{"rel": "self"}]})


@pytest.mark.parametrize(
    "content",
    [COLLECTION, COLLECTION * 2, json.dumps(FEATURES, indent=2), "\n".join(map(json.dumps, FEATURES))],
    ids=["collection", "two pages", "array", "bulk"],
)
def test_dmis_observations_end_at_their_time(read, content):
    [data] = read(content)
    assert (data.station.id, depths(data)) == ("05735", [("06-13T10:10", 10, 1.3)])
    assert outages(data) == [("06-13T10:20", "06-13T10:30")]


def test_one_of_dmis_parameters_is_read(read):
    content = json.dumps([*FEATURES, feature(0, 4.1, "precip_past1h")])
    [data] = read(content)
    assert (total_mm(data), "--column" in data.warnings[0]) == (1.3, True)
    assert total_mm(read(content, column="precip_past1h")[0]) == 4.1


def test_dmis_climate_data_states_its_days_and_their_validity(read):
    days = [
        {"parameterId": "acc_precip", "timeResolution": "day", "stationId": "06180", "value": 7.5}
        | {"from": f"2020-06-{day}T00:00:00.001000+02:00", "to": f"2020-06-{day + 1}T00:00:00+02:00"}
        | {"validity": day == 13}
        for day in (13, 14)
    ]
    [data] = read(json.dumps({"features": [{"properties": day} for day in days]}))
    assert (depths(data), outages(data)) == ([("06-13T22:00", 1440, 7.5)], [("06-13T22:00", "06-14T22:00")])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (COLLECTION[:300], "feature 2: not valid JSON"),
        (COLLECTION[: COLLECTION.index("}},") + 2], "feature 2: not valid JSON"),
        (json.dumps(FEATURES[3:]), "no feature is rain"),
        (json.dumps([feature(0, "wet")]), "feature 1: the value 'wet'"),
    ],
    ids=["cut in a feature", "cut between two", "no rain", "text"],
)
def test_a_faulty_dmi_file_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for title, held in sheets.items():
        sheet = book.create_sheet(title)
        for row in held:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    "held",
    [
        [
            ["Roof gauge"],
            [],
            ["Time", "Rain (mm)"],
            [TEN, 0.4],
            [TEN + timedelta(minutes=5, milliseconds=1), 0.2],
        ],
        [["Dato", "Tid", "Vip"], [TEN.date(), time(10), 2], [TEN.date(), time(10, 5), 1]],
        [["Dato", "Tid", "Vip"], [TEN.replace(hour=0), time(10), 2], [TEN.replace(hour=0), time(10, 5), 1]],
        [[None, "Time", "mm"], [None, "13.06.2020 10:00", "0,4"], [None, "13.06.2020 10:05", "0,2"]],
    ],
)
def test_a_workbooks_only_table_is_read(read, held):
    [data] = read(workbook(notes=[["Cleaned in May"]], rain=held), "rain.xlsx")
    assert rows(data) == [("2020-06-13T10:00:00Z", 0, 2), ("2020-06-13T10:05:00Z", 0, 1)]


def test_a_workbooks_dates_are_days(read):
    [data] = read(workbook(rain=[["date", "mm"], [date(2020, 6, 13), 1.234], [date(2020, 6, 14), 120]]))
    assert depths(data)[0] == ("06-14T00:00", 1440, 1.234)


def test_one_of_several_sheets_must_be_named(read):
    content = workbook(north=[["time", "tips"], [TEN, 1]], south=[["time", "tips"], [TEN, 2], [TEN, "x"]])
    assert total_mm(read(content, sheet="North")[0]) == 0.2
    for sheet, message in ((None, "name one with --sheet"), ("west", "no sheet"), ("south", "row 3: 'x'")):
        with pytest.raises(InputError, match=message):
            read(content, sheet=sheet)


STEPS = [TEN + timedelta(minutes=10 * at) for at in range(5)]


@pytest.mark.parametrize(
    "times",
    [STEPS, np.array(STEPS, "datetime64[ns]"), [t.replace(tzinfo=UTC) for t in STEPS], list(map(str, STEPS))],
)
def test_arrays_are_read_as_a_file_is_and_left_as_they_are(times):
    values = np.array([0, 1.3, -9999, 0, 0])
    data = from_columns(times, values, ReadOptions(depth_unit="mm"))
    assert (depths(data), outages(data)) == ([("06-13T10:10", 10, 1.3)], [("06-13T10:10", "06-13T10:20")])
    assert values[2] == -9999


@pytest.mark.parametrize(
    ("times", "values", "message"),
    [
        ([], None, "not an empty one"),
        (STEPS, [1], "5 times"),
        (STEPS, list("abcde"), "must be numbers"),
        ([TEN, None], None, "item 1: 'None' is not a date"),
        (np.array([TEN, None], "datetime64[s]"), None, "item 1: the time is missing"),
    ],
)
def test_faulty_arrays_are_refused(times, values, message):
    with pytest.raises(InputError, match=message):
        from_columns(times, values, ReadOptions())
