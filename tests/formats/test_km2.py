from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest

from hyeto.errors import InputError, LimitError
from hyeto.formats.exports.km2_writer import km2_station, km2_text
from hyeto.rain.event import Decision, Event, Review

HEADER = "1 20200601 1000   5012     3  1    0.6 1     \n"
VALUES = "   3.333  3.333  3.333\n"
EVENT = HEADER + VALUES
LATER = EVENT.replace("1000", "1400")


def event(*intensities: float, **fields) -> Event:
    return Event(0, np.array(intensities), round(sum(intensities) * 0.06, 1), **fields)


def test_values_that_touch_are_split_by_column(read):
    [data] = read("1 20200601 1000   5012     3  1   15.0 2e\n 106.667140.000  3.333\n")
    assert data.archive[0].intensities_um_s.tolist() == [106.667, 140.0, 3.333]
    assert data.archive[0].imported


@pytest.mark.parametrize("length", [2, 10])
def test_the_length_may_be_in_steps_or_in_minutes(read, length):
    [data] = read(f"3 20200601 1000 0 {length}  5  0.9\n  1.000 2.000\n")
    assert data.archive[0].intensities_um_s.tolist() == [1] * 5 + [2] * 5
    assert km2_text("0", data.archive) == "3 20200601 1000      0    10  5    0.9 0     \n   1.000  2.000\n"


def test_the_headers_depth_is_kept_and_a_mismatch_is_named(read):
    [data] = read(EVENT + LATER.replace("0.6", "6.0"))
    assert data.archive[1].depth_mm == 6.0
    [warning] = data.warnings
    assert "line 3: the header says 6 mm, but the intensities add up to 0.6 mm" in warning


def test_events_are_sorted_and_grouped_by_station(read):
    first, second = read(LATER + EVENT.replace("5012", "5013") + EVENT)
    assert km2_text(first.station.id, first.archive) == EVENT + LATER
    assert (second.station.id, len(second.archive)) == ("5013", 1)


def test_events_may_touch(read):
    assert len(read(EVENT + EVENT.replace("1000", "1003"))[0].archive) == 2


def test_a_time_zone_does_not_move_km2_and_says_so(read):
    [data] = read(EVENT, timezone="+01:00")
    assert km2_text("5012", data.archive) == EVENT
    assert "--timezone does not change" in data.warnings[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (EVENT + EVENT.replace("1000", "1002"), "line 3: .* overlaps that of line 1"),
        (EVENT + EVENT, "line 3: .* overlaps"),
        (HEADER, "line 1: .* 0 intensities follow; the file may be cut short"),
        (EVENT[:-8], "line 1: .* 2 intensities follow"),
        (EVENT[:-3], "line 2: the file seems cut short at '3.3'"),
        (EVENT + VALUES, "line 1: .* 6 intensities"),
        (EVENT + HEADER[:20], "line 3: .* not a KM2 header"),
        (VALUES + EVENT, "line 1: .* not a KM2 header"),
        (EVENT.replace("0.6 1 ", "0.6 1x"), "line 1: .* not a KM2 header"),
        (EVENT.replace("0601", "0631"), "line 1: .* not a valid start"),
        (EVENT.replace("2020", "0020"), "line 1: .* years 1800 to 2199"),
        (EVENT.replace("3  1", "3  0"), "line 1: .* 1 or more"),
        (HEADER + "   3.333 -3.333  3.333\n", "line 2: '-3.333' is not an intensity"),
        (HEADER + "   3.333    NaN  3.333\n", "line 2: 'NaN' is not an intensity"),
        (HEADER + "3.333 106.667140.000\n", "line 2: '106.667140.000' is not an intensity"),
    ],
)
def test_a_faulty_file_is_refused_with_its_line(read, content, message):
    with pytest.raises(InputError, match=f"rain.km2, {message}"):
        read(content, "rain.km2")


@pytest.mark.parametrize(("flags", "columns"), [("s", "2    s"), ("et", "2et   "), ("edtas", "2edtas")])
def test_flags_start_in_column_41_and_s_stands_in_45(read, flags, columns):
    text = km2_text("5012", [event(3.333, status=2, flags=flags)])
    assert text.splitlines()[0][39:] == columns
    assert read(text)[0].archive[0].flags == flags


def test_e_is_dropped_only_from_events_approved_here():
    imported = event(40.0, status=1, flags="e", imported=True)
    review = Review(1, imported.span, "", Decision.APPROVE, "ann", datetime(2020, 1, 1, tzinfo=UTC), "radar")
    reviewed = replace(imported, review=review)
    events = [imported, reviewed, replace(reviewed, imported=False), replace(reviewed, status=2)]
    assert [km2_text("1", [each])[39:41] for each in events] == ["1e", "1 ", "1 ", "2e"]


def test_huge_values_keep_their_columns(read):
    text = km2_text("1", [event(1234.567, 200_000.0, 1.0)])
    assert text.splitlines()[1] == " 1234.57200000.  1.000"
    [back] = read(text)[0].archive
    assert (back.intensities_um_s.tolist(), back.depth_mm) == ([1234.57, 200_000, 1], 12_074.1)


@pytest.mark.parametrize("too_large", [event(1e6), event(*[0.1] * 100_000)])
def test_what_the_columns_cannot_hold_is_refused(too_large):
    with pytest.raises(LimitError, match="KM2"):
        km2_text("1", [too_large])


def test_a_long_station_id_is_written_as_its_number():
    ids = ["28186", "roof", "5056-tips", "lora-17", "north-field"]
    assert [km2_station(each) for each in ids] == ["28186", "roof", "5056", "17", "0"]
