import json
from dataclasses import fields

import click
import pytest

from hyeto.cli.main import main
from hyeto.formats.options import ReadOptions

INTERVALS = """Tid;Nedbør (mm)
13.06.2020 08:05;0,1
13.06.2020 08:10;1,4
13.06.2020 08:15;
13.06.2020 08:20;0
13.06.2020 08:25;12,5
"""
OPTIONS = ["--timezone", "Europe/Copenhagen", "--interval-min", 5, "--stamp", "end"]


@pytest.fixture
def logger(tmp_path):
    path = tmp_path / "tag.csv"
    path.write_text(INTERVALS, encoding="cp1252")
    return path


def test_json_says_how_the_file_was_read(hyeto, logger):
    (row,) = json.loads(hyeto("inspect", logger, *OPTIONS, "--format", "json").stdout)
    assert "interval" in row["shape"]
    assert set(row["columns"].values()) == {"Tid", "Nedbør (mm)"}
    assert "Europe/Copenhagen" in row["zone"]
    assert (row["start_time"], row["end_time"]) == ("2020-06-13T06:00:00Z", "2020-06-13T06:25:00Z")
    assert (row["total_mm"], row["tip_mm"], row["events"]) == (14.0, 0.2, 1)
    assert row["gaps"] == [
        {"start_time": "2020-06-13T06:10:00Z", "end_time": "2020-06-13T06:15:00Z", "cause": "missing_data"}
    ]
    assert any("2 mm or more in a minute" in text for text in row["suspect"])


def test_the_page_says_the_same(hyeto, logger):
    page = hyeto("inspect", logger, *OPTIONS).stdout
    for text in (
        "Nedbør (mm)",
        "Europe/Copenhagen",
        "14.0 mm",
        "2020-06-13T06:10:00Z to 2020-06-13T06:15:00Z",
    ):
        assert text in page


def test_lone_tips_count_in_the_total_and_silence_and_the_future_are_suspect(hyeto, tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("time\n2150-01-01T06:00Z\n2150-01-01T06:01Z\n2150-06-01T06:00Z\n")
    (row,) = json.loads(hyeto("inspect", path, "--format", "json").stdout)
    assert (row["total_mm"], row["events_mm"]) == (0.6, 0.4)
    suspect = " ".join(row["suspect"])
    assert "neither rain nor status for 150 days" in suspect
    assert "in the future" in suspect


def test_a_duration_shorter_than_the_interval_gets_a_warning(hyeto, logger):
    assert "understates i2m\n" in hyeto("pds", logger, *OPTIONS, "--durations", "2,30").stderr


def test_every_command_that_reads_rain_takes_several_files_and_every_option():
    def leaves(command):
        if not isinstance(command, click.Group):
            return [command]
        ctx = click.Context(command)
        return [
            leaf for name in command.list_commands(ctx) for leaf in leaves(command.get_command(ctx, name))
        ]

    readers = [
        c for c in leaves(main) if "tip_mm" in (names := [p.name for p in c.params]) and "timezone" in names
    ]
    assert {"send", "import", "inspect", "design", "storm", "fit", "fixed"} <= {c.name for c in readers}
    for command in readers:
        flags = [flag for parameter in command.params for flag in parameter.opts]
        assert len(flags) == len(set(flags)), command.name
        assert {field.name for field in fields(ReadOptions)} - {"station"} <= {p.name for p in command.params}
        assert [p.nargs for p in command.params if isinstance(p, click.Argument)] == [-1]


def test_a_report_reads_its_file_once(hyeto, shared, tmp_path, monkeypatch):
    from hyeto.cli.options import files

    reads, read_files = [], files.read_files
    monkeypatch.setattr(files, "read_files", lambda *args: reads.append(args) or read_files(*args))
    monkeypatch.setattr("hyeto.report.page.report_page", lambda *_: "drawing takes seconds")
    hyeto("report", shared / "data/real/5056.km2", "--variables", "dpd", "-o", tmp_path / "report.html")
    assert len(reads) == 1


def test_a_networks_station_may_lie_in_several_files(hyeto, tmp_path):
    for name, station, minute, count in (
        ("a1", "a", 1, 5),
        ("a2", "a", 2, 5),
        ("b1", "b", 1, 2),
        ("b2", "b", 2, 3),
    ):
        reading = {"station": station, "time": f"2020-06-01T06:0{minute}:00Z", "tips": count}
        (tmp_path / f"{name}.jsonl").write_text(json.dumps(reading) + "\n")
    storm = ["--start", "2020-06-01T06:00Z", "--end", "2020-06-01T06:02Z", "--format", "json"]
    (row,) = json.loads(hyeto("area", "storm-centred", *sorted(tmp_path.iterdir()), *storm).stdout)
    assert (row["gauges"], row["point_mm"], row["factor"]) == (2, pytest.approx(2), pytest.approx(0.75))
