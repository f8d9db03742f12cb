import csv
import json
import os
import subprocess
import sys

import pytest


def test_events_as_csv_have_the_fixed_columns(hyeto, tips_file):
    assert hyeto("events", tips_file, "--format", "csv").stdout.splitlines() == [
        "station,start_time,end_time,duration_min,depth_mm,status,flags,verdict",
        "garden,2020-06-01T05:59:00Z,2020-06-01T06:10:00Z,11,0.6,0,,",
        "garden,2020-06-03T11:59:00Z,2020-06-03T12:01:00Z,2,2.6,2,e,dump",
        "garden,2020-06-05T11:59:00Z,2020-06-05T12:03:00Z,4,4.8,0,,",
    ]


def test_start_and_end_pick_events_and_file_options_apply(hyeto, tips_file):
    options = ["--start", "2020-06-01", "--end", "2020-06-02", "--tip-mm", "0.1", "--station", "g"]
    result = hyeto("events", tips_file, *options, "--timezone", "Europe/Copenhagen", "--format", "json")
    assert [(row["station"], row["depth_mm"]) for row in json.loads(result.stdout)] == [("g", 0.3)]


def test_km2_output_reads_back_as_the_same_events(hyeto, tips_file, tmp_path):
    archive = tmp_path / "out.km2"
    archive.write_text(hyeto("events", tips_file, "--station", "5012", "--format", "km2").stdout)
    assert hyeto("events", archive).stdout == hyeto("events", tips_file, "--station", "5012").stdout


def test_a_missing_status_is_an_outage(hyeto, tmp_path):
    path = tmp_path / "statuses.jsonl"
    lines = [{"station": "a", "time": f"2020-01-01T0{h}:00:00Z", "status": {"fault": False}} for h in (1, 5)]
    path.write_text("\n".join(map(json.dumps, lines)))
    assert json.loads(hyeto("outages", path, "--format", "json").stdout) == [
        {"start_time": "2020-01-01T01:00:00Z", "end_time": "2020-01-01T05:00:00Z", "cause": "missing_status"}
    ]


def test_events_cover_all_stations_of_a_file_but_a_series_needs_one(hyeto, tmp_path):
    path = tmp_path / "two.jsonl"
    path.write_text(
        "\n".join(json.dumps({"station": s, "time": "2020-01-01T01:00:00Z", "tips": 3}) for s in "ab")
    )
    assert [row["station"] for row in json.loads(hyeto("events", path, "--format", "json").stdout)] == [
        "a",
        "b",
    ]
    assert "pick one with --station" in hyeto("pds", path, code=1).stderr


@pytest.mark.parametrize(
    ("choice", "unit", "value"),
    [("um/s", "µm/s", 8.0), ("mm/h", "mm/h", 28.8), ("l/s/ha", "l/s/ha", 80.0), ("inches", "in/h", 1.13386)],
)
def test_4_8_mm_in_ten_minutes_in_each_unit(hyeto, tips_file, choice, unit, value):
    result = hyeto("pds", tips_file, "--variables", "i10m", "--unit", choice, "--format", "json")
    assert json.loads(result.stdout) == [
        {
            "variable": "i10m",
            "time": "2020-06-05T11:59:00Z",
            "value": pytest.approx(value, 1e-5),
            "unit": unit,
        }
    ]
    assert "Basis:" in result.stderr


def test_the_policy_decides_which_events_count(hyeto, tips_file):
    assert json.loads(hyeto("pds", tips_file, "--policy", "approved", "--format", "json").stdout) == []


def test_too_little_rain_for_any_fit_is_a_failure_with_the_reason(hyeto, tips_file):
    result = hyeto("design", tips_file, "--variables", "i10m", code=1)
    assert result.stdout == ""
    assert "too few" in result.stderr


def test_a_bad_line_is_one_message_that_names_it(hyeto, tips_file):
    tips_file.write_text(tips_file.read_text() + "yesterday,1\n")
    (message,) = hyeto("events", tips_file, code=1).stderr.splitlines()
    assert "garden.csv" in message
    assert "line 10" in message


def test_a_missing_file_is_one_message(hyeto, tmp_path):
    (message,) = hyeto("events", tmp_path / "none.csv", code=1).stderr.splitlines()
    assert "none.csv" in message


@pytest.mark.parametrize(
    ("command", "options", "code", "cause"),
    [
        ("events", ["--start", "June"], 2, "is not a time"),
        ("events", ["--start", "2021-01-01", "--end", "2020-01-01"], 1, "after the start"),
        ("events", ["--tip-mm", "nan"], 2, "not a finite number"),
        ("events", ["--tip-mm", "0"], 1, "tip"),
        ("events", ["--wait", "1"], 2, "a FILE needs none"),
        ("design", ["--outage", "2020-01-01"], 2, "is not START/END"),
        ("pds", ["--variables", "rain"], 1, "unknown variable"),
        ("design", ["--return-periods", "1,,10"], 2, "empty item"),
        ("design", ["--return-periods", "ten"], 2, "not a number"),
    ],
)
def test_a_bad_option_is_named(hyeto, tips_file, command, options, code, cause):
    assert cause in hyeto(command, tips_file, *options, code=code).stderr


def test_a_query_needs_a_source(hyeto):
    assert "give a FILE, or --station" in hyeto("design", code=2).stderr


def test_results_are_utf_8_in_any_locale(tips_file):
    command = [sys.executable, "-m", "hyeto", "pds", tips_file, "--format", "csv"]
    run = subprocess.run(
        command, capture_output=True, check=True, env=os.environ | {"PYTHONIOENCODING": "ascii"}
    )
    assert "µm/s" in run.stdout.decode()


def test_stated_outages_shorten_the_observed_years(hyeto, shared):
    design = ["design", shared / "data/real/5056.km2", "--variables", "dph", "--format", "json"]
    outages = ["--outage", "2001-01-01/2001-01-11", "--outage", "2002-01-01/2002-01-21"]
    whole, less = (json.loads(hyeto(*design, *more).stdout)[0]["observed_years"] for more in ([], outages))
    assert (whole - less) * 365.25 == pytest.approx(30)


def test_a_refused_row_is_explained_and_the_others_are_given(hyeto, shared):
    options = [
        "--variables",
        "dph",
        "--return-periods",
        "0.01,10",
        "--safety-factor",
        "2",
        "--unit",
        "inches",
    ]
    result = hyeto("design", shared / "data/real/5056.km2", *options, "--format", "json")
    (row,) = json.loads(result.stdout)
    assert (row["unit"], row["design_value"]) == ("in", pytest.approx(row["estimate"] + 2 * row["std"]))
    assert "Refused: dph: T = 0.01" in result.stderr


def test_5056_gives_the_worked_estimates(hyeto, shared):
    result = hyeto("design", shared / "data/real/5056.km2", "--return-periods", "1,10,100", "--format", "csv")
    rows = list(csv.DictReader(result.stdout.splitlines()))
    worked = list(csv.DictReader((shared / "data/worked/5056-local.csv").read_text().splitlines()))
    assert len(rows) == 42
    for row, expected in zip(rows, worked, strict=True):
        assert (row["variable"], row["count"]) == (expected["variable"], expected["count"])
        for column in ("return_period_years", "observed_years", "estimate", "std"):
            assert float(row[column]) == pytest.approx(float(expected[column]), rel=1e-3), (row, column)
