"""What a command writes is what the consumer's own code reads, in depth and in time."""

import json
import sys
from datetime import UTC, datetime, timedelta

import pytest

from tests.formats.exports import consumers
from tests.formats.exports.consumers import MINUTE, same_rain

SIX = datetime(2020, 6, 1, 6, tzinfo=UTC)
FORMATS = {"swmm": "r.dat", "dfs0": "r.dfs0", "steps-csv": "r.csv", "steps-xlsx": "r.xlsx", "km2": "r.km2"}
STEPPED = [name for name in FORMATS if name != "km2"]
READERS = {
    "dfs0": consumers.by_mikeio,
    "steps-csv": consumers.by_csv,
    "steps-xlsx": consumers.by_openpyxl,
    "km2": consumers.by_km2_columns,
}


@pytest.fixture
def read_back(hyeto, tmp_path):
    def run(file_format, *args, start=SIX - timedelta(hours=1), hours=6):
        path = tmp_path / FORMATS[file_format]
        result = hyeto(*args, "--format", file_format, "--output", path)
        assert result.stdout == ""
        if file_format != "swmm":
            return READERS[file_format](path)
        return consumers.by_swmm(path, gauge_lines(result)[0], start, start + timedelta(hours=hours))

    return run


def gauge_lines(result):
    return [line.split(": ", 1)[1] for line in result.stderr.splitlines() if "[RAINGAGES]" in line]


@pytest.fixture
def showers(tmp_path):
    """5 mm in the minute to 06:08, and a slow shower more than an hour later."""
    path = tmp_path / "5012.csv"
    path.write_text("time,tips\n2020-06-01T06:08Z,25\n2020-06-01T08:01Z,1\n2020-06-01T08:04Z,2\n")
    return path


def at(minutes):
    return {SIX + minute * MINUTE: depth for minute, depth in minutes.items()}


@pytest.mark.parametrize("file_format", FORMATS)
def test_five_millimetres_in_a_minute_stay_in_that_minute(read_back, showers, file_format):
    expected = at({8: 5.0, 121: 0.2, 122: 0.2 / 3, 123: 0.2 / 3, 124: 0.2 + 0.2 / 3})
    assert read_back(file_format, "events", showers) == same_rain(expected, 3e-5)


@pytest.mark.parametrize("file_format", STEPPED)
def test_longer_steps_follow_the_clock(read_back, showers, file_format):
    expected = at(dict.fromkeys(range(6, 11), 1.0) | dict.fromkeys(range(121, 126), 0.12))
    assert read_back(file_format, "events", showers, "--step", 5) == same_rain(expected)


def test_steps_count_from_a_start(read_back, showers):
    minutes = read_back("steps-csv", "events", showers, "--step", 10, "--start", "2020-06-01T06:03Z")
    assert (min(minutes), minutes[min(minutes)]) == (SIX + 4 * MINUTE, 0.5)


@pytest.mark.parametrize("file_format", FORMATS)
def test_a_storm_keeps_each_step(hyeto, read_back, file_format):
    storm = ["storm", "--annual-mm", 650, "--region", "denmark", "--return-period", 10, "--duration", 63]
    storm += ["--step", 7, "--asymmetry", 0.3]
    rows = json.loads(hyeto(*storm, "--format", "json").stdout)
    expected = at({3 + r["minute"] + m: r["intensity_um_s"] * 0.06 for r in rows for m in range(1, 8)})
    minutes = read_back(file_format, *storm, "--start", "2020-06-01T06:03Z")
    assert minutes == same_rain(expected, 6e-5)
    assert sum(minutes.values()) == pytest.approx(sum(expected.values()), abs=3e-4)


@pytest.mark.parametrize("file_format", ["swmm", "km2"])
def test_a_profile_in_steps_of_hours_keeps_its_depth(hyeto, read_back, file_format):
    profile = ["profile", "--m5", 46, "--hours", 24, "--step-hours", 6]
    rows = json.loads(hyeto(*profile, "--format", "json").stdout)
    start = datetime(2000, 1, 1, tzinfo=UTC)
    expected = {
        start + (60 * r["hour"] + m) * MINUTE: r["depth_mm"] / 360 for r in rows for m in range(1, 361)
    }
    assert read_back(file_format, *profile, start=start, hours=25) == same_rain(expected, 6e-5)


def test_each_station_of_one_file_reaches_its_own_gauge(hyeto, tmp_path):
    source = tmp_path / "two.jsonl"
    rows = [("a", 2 * m, 2) for m in range(1, 9)] + [("Århus-2", 30, 5)]
    lines = (
        json.dumps({"station": s, "time": (SIX + m * MINUTE).isoformat(), "tips": n}) for s, m, n in rows
    )
    source.write_text("\n".join(lines) + "\n")
    second = gauge_lines(hyeto("events", source, "-o", tmp_path / "r.dat"))[1]
    assert consumers.by_swmm(tmp_path / "r.dat", second, SIX, SIX + 60 * MINUTE) == same_rain(at({30: 1.0}))
    hyeto("events", source, "-o", tmp_path / "r.dfs0")
    assert consumers.by_mikeio(tmp_path / "r.dfs0", 1) == same_rain(at({30: 1.0}))
    assert sum(consumers.by_mikeio(tmp_path / "r.dfs0", "a").values()) == pytest.approx(3.2)


def test_an_outage_is_empty_in_even_steps_and_named_for_a_model(hyeto, tmp_path):
    source = tmp_path / "a.jsonl"
    readings = [
        '"time": "2020-06-01T06:00:00Z", "tips": 2',
        '"time": "2020-06-01T07:00:00Z", "status": {"fault": false}',
        '"time": "2020-06-01T08:00:00Z", "status": {"fault": true}',
        '"time": "2020-06-01T09:00:00Z", "status": {"fault": false}',
        '"time": "2020-06-01T09:30:00Z", "tips": 3',
    ]
    source.write_text("".join(f'{{"station": "a", {reading}}}\n' for reading in readings))
    lines = hyeto("events", source, "--format", "steps-csv", "--step", 60).stdout.splitlines()
    assert [line.split(",")[2] for line in lines] == ["depth_mm", "0.4", "0", "", "0", "0.6"]
    assert "1.0 hours of outages" in hyeto("events", source, "--format", "swmm").stderr


def test_without_mikeio_the_message_names_the_extra(hyeto, showers, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "mikeio", None)
    assert "extra `dfs0`" in hyeto("events", showers, "-o", tmp_path / "r.dfs0", code=1).stderr
    assert not (tmp_path / "r.dfs0").exists()


@pytest.mark.parametrize(
    ("args", "code", "cause"),
    [
        (["--format", "dfs0"], 2, "--output FILE"),
        (["--format", "km2", "--step", 5], 2, "leave out --step"),
        (["--format", "swmm", "--step", 0], 1, "must be from 1"),
        (["--format", "swmm", "--start", "2021-01-01"], 1, "no rain to write"),
    ],
)
def test_what_cannot_be_written_is_named(hyeto, showers, args, code, cause):
    result = hyeto("events", showers, *args, code=code)
    assert (cause in result.stderr, result.stdout) == (True, "")


def test_a_real_archive_loses_no_depth(hyeto, shared):
    archive = shared / "data/real/5056.km2"
    events = json.loads(hyeto("events", archive, "--format", "json").stdout)
    _, *lines = hyeto("events", archive, "--format", "swmm", "--step", 10).stdout.splitlines()
    total_mm = sum(event["depth_mm"] for event in events)
    assert sum(float(line.split()[-1]) for line in lines) == pytest.approx(total_mm, abs=1e-6)


def test_lone_tips_are_named_or_written(hyeto, showers):
    assert "outside events" not in hyeto("events", showers, "--format", "swmm").stderr
    showers.write_text(showers.read_text() + "2020-06-02T06:00Z,1\n")
    assert "0.2 mm fell outside events" in hyeto("events", showers, "--format", "swmm").stderr
    assert hyeto("events", showers, "--format", "swmm", "--min-tips", 1).stdout.endswith("05 59 0.200000\n")


def test_hyeto_reads_its_own_even_steps(hyeto, showers, tmp_path):
    for name in ("steps-csv", "steps-xlsx"):
        path = tmp_path / FORMATS[name]
        written = hyeto("events", showers, "--step", 5, "--format", "steps-csv").stdout
        hyeto("events", showers, "--step", 5, "--format", name, "-o", path)
        assert hyeto("events", path, "--format", "steps-csv").stdout == written


@pytest.mark.parametrize("file_format", ["swmm", "dfs0", "km2"])
def test_daily_totals_fall_in_the_observers_days(read_back, tmp_path, file_format):
    source = tmp_path / "farm.csv"
    source.write_text("time,mm\n2020-06-02T08:00Z,14.4\n2020-06-03T08:00Z,0\n2020-06-04T08:00Z,7.2\n")
    expected = at(dict.fromkeys(range(121, 1561), 0.01) | dict.fromkeys(range(3001, 4441), 0.005))
    minutes = read_back(file_format, "events", source, "--interval-min", 1440, "--stamp", "end", hours=80)
    assert minutes == same_rain(expected, 6e-5)


@pytest.mark.parametrize("file_format", ["swmm", "dfs0"])
def test_a_box_rain_of_one_step_keeps_its_length(read_back, file_format):
    storm = ["storm", "--annual-mm", 650, "--region", "denmark", "--return-period", 2, "--kind", "box"]
    minutes = read_back(file_format, *storm, "--duration", 30, "--start", "2020-06-01T06:00Z")
    assert minutes == same_rain(at(dict.fromkeys(range(1, 31), minutes[SIX + MINUTE])))
