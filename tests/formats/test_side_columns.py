"""QualityCodes, places, units and quantities beside the rain, however far down they first differ."""

import pytest

from hyeto.errors import InputError
from tests.formats.logs import depths, log, outages, series, total_mm

# Past the rows that are sampled, and past the first block.
ROWS = 25_000


def late(name, usual, other):
    """Dry rows, and then one of 1.3 mm whose cell in the column `name` differs."""
    return series(f"rain_mm,{name}", [f"0,{usual}"] * ROWS + [f"1.3,{other}", f"0,{usual}"])


@pytest.mark.parametrize(("usual", "bad"), [("", "M"), ("ok", "suspect"), ("1", "9"), ("ok", "bad;frozen")])
def test_a_late_mark_is_named_with_the_option_that_voids_its_rows(read, usual, bad):
    content, option = late("flag", usual, bad), f"mark={bad.lower().split(';')[0]}"
    [data], [voided] = read(content), read(content, missing=option)
    [warning] = data.warnings
    assert f"line {ROWS + 2}: 'flag' is not read" in warning
    assert warning.endswith(f"--missing {option}")
    assert (total_mm(data), total_mm(voided), len(outages(voided)), voided.warnings) == (1.3, 0, 1, ())


def test_a_mark_is_not_taken_for_a_value(read):
    assert total_mm(*read(series("rain_mm,qc", ["0,1", "9,1", "2,9", "0,1", "0,1"]), missing="mark=9")) == 9


def test_a_mark_without_a_column_of_marks_is_refused(read):
    with pytest.raises(InputError, match="no column is named as the rain's flag"):
        read(series("rain_mm", [0, 1.3, 0, 0]), missing="mark=M")


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("flag", ["0,ok", "1.3,ok", ",missing", "-999,missing", "0,ok"]),
        ("temp_flag", ["0,ok", "1.3,bad", "0,ok", "0,ok"]),
        ("fault", ["0,0", "1.3,0", "0,0", "0,0"]),
    ],
)
def test_marks_that_say_nothing_of_the_rain_bring_no_word(read, name, cells):
    assert read(series(f"rain_mm,{name}", cells))[0].warnings == ()


@pytest.mark.parametrize(
    ("name", "usual", "other", "reason"),
    [
        ("Location", "roof", "yard", "may tell several gauges apart, with 'yard' after 'roof'"),
        ("Location name", "roof", "yard", "may tell several gauges apart"),
        ("devEUI", "a81", "a82", "may tell several gauges apart"),
        ("parameter", "rain", "snow", "several quantities"),
        ("unit", "mm", "in", "several units, 'in' after 'mm'"),
    ],
)
def test_a_late_change_of_place_quantity_or_unit_is_refused(read, name, usual, other, reason):
    with pytest.raises(InputError, match=f"line {ROWS + 2}: '{name}' .*{reason}"):
        read(late(name, usual, other))


@pytest.mark.parametrize("other", ["ÅBY", "A\N{COMBINING RING ABOVE}by", "Åby."])
@pytest.mark.parametrize("name", ["location", "parameter"])
def test_another_spelling_is_no_change(read, name, other):
    [data] = read(late(name, "Åby", other))
    assert (total_mm(data), data.warnings) == (1.3, ())


def test_ids_of_rows_are_no_places(read):
    [data] = read(series("rain_mm,id", [f"{0.2 * (at == 5)},r{at}" for at in range(ROWS)]))
    assert (total_mm(data), data.warnings) == (0.2, ())


def test_two_gauges_at_one_site_are_named(read):
    [data] = read(log("site,gauge,rain_mm", ["a,roof,0.2", "a,yard,0.2"] * 2))
    assert "line 3: 'gauge' may tell several gauges apart" in data.warnings[0]
    both = read(log("station,name,rain_mm", ["a,roof,0.2", "b,yard,0.2"] * 2))
    assert [data.warnings for data in both] == [(), ()]


def test_a_late_row_that_may_be_no_tip_is_named(read):
    [data] = read(log("state", ["tip"] * 500 + ["reboot"]))
    assert "line 502: every row counts as a tip" in data.warnings[0]


def usgs_rdb(code):
    cells = ["3.1,A,0,A", "3.1,A:e,0.1,P", f"3.2,P:Ice,0.2,{code}", "3.2,P,0,P", "3.2,P,0,P"]
    header = "agency_cd,site_no,1_00065,1_00065_cd,2_00045,2_00045_cd"
    return series(header, [f"USGS,01,{each}" for each in cells])


def usgs_download(code):
    cells = ["0,Approved,", "0.1,Provisional,", f'0.2,Approved,"{code}"', "0,Approved,", "0,Approved,"]
    header = "monitoring_location_id,unit_of_measure,value,approval_status,qualifier"
    return series(header, [f"USGS-01,in,{each}" for each in cells])


def test_approved_and_provisional_values_count_whatever_other_parameters_say(read):
    for content in usgs_rdb("A"), usgs_download(""):
        [data] = read(content)
        assert (total_mm(data), data.warnings) == (7.62, ())
        assert any("provisional" in note for note in data.description[0].notes)


@pytest.mark.parametrize(
    "content", [usgs_rdb("P:Ice"), usgs_rdb("P Eqp"), usgs_download("['EQUIP']")], ids=["ice", "eqp", "list"]
)
def test_a_value_under_ice_or_a_fault_is_missing_data(read, content):
    [data] = read(content)
    assert (depths(data), outages(data)) == ([("06-13T10:10", 10, 2.54)], [("06-13T10:10", "06-13T10:20")])
    assert ["line 4: a value marked" in warning for warning in data.warnings] == [True]


@pytest.mark.parametrize(
    ("content", "code"),
    [(usgs_rdb("A:e"), "e"), (usgs_download("ESTIMATED, ICE"), "estimated"), (usgs_rdb("P:<"), "<")],
    ids=["e", "ice", "unknown"],
)
def test_an_estimate_or_an_unknown_code_counts_with_a_warning(read, content, code):
    [data], [voided] = read(content), read(content, missing=f"mark={code}")
    [warning] = data.warnings
    assert "line 4: " in warning
    assert warning.endswith(f"--missing mark={code}")
    assert (total_mm(data), total_mm(voided), voided.warnings) == (7.62, 2.54, ())
