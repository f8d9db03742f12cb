"""Other people's files, read where they lie."""

import pytest

from hyeto.errors import InputError
from hyeto.formats.exports.km2_writer import km2_text
from hyeto.formats.read import ReadOptions, read_file, read_files
from hyeto.rain.facts import Facts
from hyeto.rain.record import MemoryRecord
from tests.formats.logs import total_mm


def without_status(text: str) -> list[str]:
    return [line if line[0] == " " else line[:39] + line[40:] for line in text.splitlines()]


def test_the_tips_of_station_5056_give_its_km2_file(shared):
    [data] = read_file(shared / "data/real/5056-tips.csv", ReadOptions(station="5056"))
    events = MemoryRecord(Facts(data.station, data.readings)).events()
    published = (shared / "data/real/5056.km2").read_text()
    assert (data.readings.value.sum(), data.warnings) == (41_983, ())
    assert without_status(km2_text("5056", events)) == without_status(published)


def test_the_km2_file_of_station_5056_round_trips(shared):
    path = shared / "data/real/5056.km2"
    [data] = read_file(path)
    assert (len(data.archive), data.warnings) == (2959, ())
    assert km2_text(data.station.id, data.archive).split("\n") == path.read_text().split("\n")


def test_another_programs_km2_is_read_and_its_short_event_named(shared):
    [data] = read_file(shared / "data/loggers/five-minute-dialect.km2")
    assert [event.duration_min for event in data.archive] == [275, 10, 30]
    [warning] = data.warnings
    assert "line 1: the header says 14.7 mm, but the intensities add up to 8.7 mm" in warning


@pytest.fixture
def loggers(shared):
    def read(*names, **options):
        [data] = read_files([shared / "data/loggers" / name for name in names], ReadOptions(**options))
        return data

    return read


@pytest.mark.parametrize(
    ("name", "shape", "zone", "tips"),
    [
        ("hobo-with-details.csv", "running-count", "UTC-06:00", 792),
        ("hobo-with-temperature.csv", "running-count", "UTC-08:00", 321),
        ("cumulative-tips.csv", "running-count", "UTC", 512),
        ("semicolons.csv", "depths", "UTC", 2631),
    ],
)
def test_a_loggers_file_gives_its_tips(loggers, name, shape, zone, tips):
    data = loggers(name)
    assert (data.description[0].shape, data.description[0].zone) == (shape, zone)
    assert (data.readings.value.sum(), total_mm(data)) == (tips, round(tips * 0.2, 1))
    assert not MemoryRecord(data.facts()).outages()


def test_tips_whose_seconds_were_lost_all_count(loggers):
    assert (loggers("hobo-with-temperature.csv").readings.sequence > 0).sum() == 25


def test_a_toa5_files_two_units_are_named(loggers):
    with pytest.raises(InputError, match=r"both mm and inches .* --depth-unit"):
        loggers("toa5-october.dat")


@pytest.mark.parametrize(
    ("months", "mm"),
    [("october", 1052.4), ("august", 992.8), ("august october", 1052.4), ("october august", 1052.4)],
)
def test_downloads_of_one_table_count_each_tip_once(loggers, months, mm):
    data = loggers(*(f"toa5-{month}.dat" for month in months.split()), depth_unit="mm")
    assert (total_mm(data), data.warnings) == (mm, ())


def test_empty_cells_start_missing_data(loggers):
    data = loggers("imhea-day-first.csv")
    assert total_mm(data) == 7717.4
    assert [
        outage.span.end_min - outage.span.start_min for outage in MemoryRecord(data.facts()).outages()
    ] == [
        5 * 1440 + 89,
        202 * 1440 + 344,
    ]


def test_a_usgs_tables_missing_rows_are_outages(loggers):
    data = loggers("usgs-intervals.csv")
    gaps = [outage.span.end_min - outage.span.start_min for outage in MemoryRecord(data.facts()).outages()]
    assert round(total_mm(data), 1) == 1365.0
    assert ["the step shortens from 15 to 5 min" in warning for warning in data.warnings] == [True]
    assert (len(gaps), max(gaps)) == (26, 8 * 1440 - 60)  # the clocks go forward in the longest


def test_a_clock_reset_is_named_with_its_line(loggers):
    with pytest.raises(InputError, match=r"line 2: the time jumps from 2018.* to 2001"):
        loggers("clock-reset.dat", depth_unit="in")
