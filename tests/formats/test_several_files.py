"""Several files at once, and a list of outages beside them."""

import pytest

from hyeto.errors import InputError
from hyeto.rain.record import MemoryRecord
from tests.formats.logs import depths, outages, series, told, total_mm

EVENT = "1 20200601 1000   5012     3  1    0.6 1\n   3.333  3.333  3.333\n"
LATER = EVENT.replace("0601", "0701")


def tipped(data):
    return round(total_mm(data) / 0.2, 3)


def tips(*times):
    return "time\n" + "".join(f"2020-06-13 {time}\n" for time in times)


@pytest.mark.parametrize(
    ("files", "count"),
    [
        ([tips("10:00", "10:05", "10:09"), tips("10:05", "10:09", "10:20")], 4),
        ([tips("10:00", "10:05"), tips("10:05", "10:05", "10:20")], 4),
        ([tips("10:00", "10:05", "10:05"), tips("10:05", "10:20")], 4),
        ([tips("10:00:10"), tips("10:00:40", "10:01:30")], 3),
        ([tips("10:01", "10:02", "10:03", "10:04"), tips("10:03", "10:04", "10:05", "10:06")], 6),
        ([tips("10:00", "10:05")] * 3, 2),
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_overlapping_files_count_each_tip_once(read_together, files, count, order):
    [data] = read_together(*files[::order])
    assert (tipped(data), told(data), len(data.description)) == (count, [], len(files))


def test_each_file_is_a_source_of_its_own(read_together):
    line = '{"station": "a", "time": "2020-06-14T10:0%d:00Z", "tips": 1%s}\n'
    messages = line % (1, "") + line % (2, ', "source": "77"')
    [data] = read_together(tips("08:00"), messages, series("mm", [0, 1.3, 0, 0]))
    assert data.readings.source.tolist() == [1, 3, -2, 77]
    assert [period.source for period in data.periods] == [3]


@pytest.mark.parametrize("order", [1, -1])
def test_a_tip_that_one_file_lacks_is_not_lost(read_together, order):
    [data] = read_together(*[tips("10:00", "10:09"), tips("10:00", "10:05", "10:09")][::order])
    assert (tipped(data), len(told(data))) == (3, 1)


def test_one_file_fills_anothers_gap_and_the_time_between_files_is_missing(read_together):
    [data] = read_together(
        series("mm", [0, 1.3, 0, "", "", 0, 0]),
        series("mm", [None, None, 0, 0.7, 0, 0]),
        series("mm", [0, 0, 0, 0], start="2020-06-13 12:00"),
    )
    assert (total_mm(data), outages(data), data.warnings) == (2, [("06-13T11:00", "06-13T11:50")], ())


def test_the_finer_of_two_series_counts(read_together):
    [data] = read_together(
        series("mm", [0, 6, 0, 0], 60), series("mm", [0, 1.1, 0, 0], start="2020-06-13 10:00")
    )
    assert total_mm(data) == 6
    assert MemoryRecord(data.facts()).measured()[1][:10].sum() == pytest.approx(1.1)


def test_a_list_of_tips_fills_anothers_missing_data(read_together):
    [data] = read_together(series("mm", [0, 0, 0, "", "", 0, 0]), tips("10:15", "10:31", "10:45"))
    assert outages(data) == []


@pytest.mark.parametrize(("first", "count", "gaps"), [(7, 4, 0), (8, 5, 0), (30, 4, 1), (0, 4, 1)])
def test_a_running_count_goes_on_from_one_download_to_the_next(read_together, first, count, gaps):
    [data] = read_together(
        "time,counter\n2020-06-13 10:00,5\n2020-06-13 10:07,7\n",
        f"time,counter\n2020-06-14 10:00,{first}\n2020-06-14 10:07,{first + 2}\n",
    )
    assert (tipped(data), len(outages(data)), len(data.warnings)) == (count, gaps, gaps)


@pytest.mark.parametrize("cut", range(11, 16))
@pytest.mark.parametrize("order", [1, -1])
def test_a_polled_total_gives_the_same_record_however_it_is_cut(read_together, cut, order):
    totals = [5] * 12 + [5.4, 7.1, 9, 0.2] + [1.6] * 12
    files = series("cumulative mm", totals[:cut]), series("cumulative mm", [None] * cut + totals[cut:])
    [whole], [data] = read_together(series("cumulative mm", totals)), read_together(*files[::order])
    assert (sorted(depths(data)), outages(data), told(data)) == (depths(whole), [], told(whole))


def test_overlapping_running_counts_agree_though_a_first_row_is_no_rain(read_together):
    lines = [f"2020-06-13 10:0{at}:1{at},{at}\n" for at in range(9)]
    [data] = read_together("time,counter\n" + "".join(lines[3:]), "time,counter\n" + "".join(lines[:6]))
    assert (tipped(data), told(data)) == (8, [])


def test_files_with_different_buckets_keep_their_depths(read_together):
    [data] = read_together("time,mm\n2020-06-13 10:00,0.2\n", "time,inches\n2020-06-14 10:00,0.01\n")
    assert total_mm(data) == 0.454


def test_km2_files_share_their_events(read_together):
    cut = "1 20200701 1000   5012     2  1    0.4 2a\n   3.333  3.333\n"
    first, other = read_together(EVENT + cut, LATER + EVENT + EVENT.replace("5012", "5013"))
    assert ([event.duration_min for event in first.archive], first.warnings) == ([3, 3], ())
    assert other.station.id == "5013"


def test_km2_files_that_disagree_are_named(read_together):
    [data] = read_together(EVENT, EVENT.replace("1000", "1001") + LATER)
    assert (len(data.archive), "b.csv disagrees" in data.warnings[0]) == (2, True)


@pytest.mark.parametrize(
    "listed",
    [
        "start_time,end_time,cause\n2020-06-13T00:00:00Z,2020-06-20T00:00:00Z,planned\n",
        "Udfald\nFra;Til\n13.06.2020;19.06.2020\n",
        "2020-06-13 00:00\t2020-06-20 00:00\n",
        "station,start,end\n5012,2020-06-13,2020-06-19\n5013,2020-06-02,2020-06-03\n",
    ],
)
def test_a_list_of_outages_shortens_a_km2_files_record(read, tmp_path, listed):
    (tmp_path / "down.csv").write_text(listed)
    [data] = read(EVENT + LATER, outages=tmp_path / "down.csv")
    assert outages(data) == [("06-13T00:00", "06-20T00:00")]
    assert MemoryRecord(data.facts()).observed_years() * 365.25 == pytest.approx(23, abs=0.01)


@pytest.mark.parametrize(
    ("listed", "message"),
    [
        ("start,end\n2020-06-13 10:00,2020-06-12 10:00\n", "line 2: an outage must end after"),
        ("start,end\n2020-06-13,soon\n", "line 2: 'soon' is not a date"),
        ("station,start,end\n9,2020-06-13,2020-06-14\n", "no outage is of station 5012"),
        ("when\n2020-06-13\n", "needs the columns"),
    ],
)
def test_a_faulty_list_of_outages_is_refused(read, tmp_path, listed, message):
    (tmp_path / "down.csv").write_text(listed)
    with pytest.raises(InputError, match=message):
        read(EVENT, outages=tmp_path / "down.csv")
