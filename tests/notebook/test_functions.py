import doctest
import json
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pandas as pd
import pytest

import hyeto as api
from hyeto.advice import Reader, reworded
from hyeto.formats.options import ReadOptions
from hyeto.notebook.gauge import ReadingOptions
from hyeto.rain.minutes import time_text

pytestmark = pytest.mark.filterwarnings("ignore::hyeto.HyetoWarning")


@pytest.mark.parametrize(
    ("command", "call"),
    [
        ("events --start 2012-01-01 --tip-mm 0.1", lambda f: api.events(f, start="2012-01-01", tip_mm=0.1)),
        ("pds --variables i10m,dph --season 5-9", lambda f: api.pds(f, ["i10m", "dph"], season=(5, 9))),
        (
            "design --variables i10m --threshold 9 --safety-factor 1 --outage 2011-01-02/2011-01-06",
            lambda f: api.design_rain(
                f, "i10m", thresholds={"i10m": 9}, safety_factor=1, down=[("2011-01-02", "2011-01-06")]
            ),
        ),
        (
            "storm --return-period 2 --duration 60 --step 10 --asymmetry 0.3 --rate 4",
            lambda f: api.design_storm(f, 2, 60, 10, asymmetry=0.3, rate=4),
        ),
    ],
)
def test_a_function_gives_the_rows_of_its_command(hyeto, years, command, call):
    rows = call(years)
    assert rows
    assert list(pd.DataFrame(rows).columns) == rows.columns
    assert json.loads(json.dumps(rows, default=time_text)) == json.loads(
        hyeto(*command.split(), years, "--format", "json").stdout
    )


def test_inspect_gives_the_rows_of_its_command_with_advice_in_keywords(hyeto, years):
    [row], [expected] = api.inspect(years), json.loads(hyeto("inspect", years, "--format", "json").stdout)
    notes = expected["files"][0]["notes"]
    notes[:] = [reworded(note, Reader.PYTHON) for note in notes]
    assert any("tip_mm= overrides" in note for note in notes)
    assert json.loads(json.dumps(row, default=time_text)) == expected


def test_arrays_and_series_give_the_events_of_the_file(tips_file):
    frame = pd.read_csv(tips_file, parse_dates=["time"])
    series = frame.set_index("time")["tips"]
    naive = series.index.tz_localize(None).to_numpy()
    expected = api.events(tips_file)
    for counts in (
        series,
        series.tz_convert("Asia/Kolkata"),
        (naive, series.to_numpy()),
        (list(series.index), list(series)),
    ):
        assert api.events(counts, station="garden", shape="counts") == expected
    for tips in (naive.repeat(series), series.index.repeat(series), frame["time"].repeat(frame["tips"])):
        assert api.events(tips, station="garden") == expected
    local = series.tz_convert("Europe/Copenhagen").tz_localize(None)
    assert api.events(local, station="garden", shape="counts", timezone="Europe/Copenhagen") == expected


def test_several_paths_are_one_gauge(tips_file, tmp_path):
    header, *lines = tips_file.read_text().splitlines(keepends=True)
    (tmp_path / "part-1.csv").write_text("".join([header, *lines[:5]]))
    (tmp_path / "part-2.csv").write_text("".join([header, *lines[3:]]))
    assert api.events(tmp_path.glob("part-*.csv"), station="garden") == api.events(str(tips_file))


def test_a_written_file_is_the_commands(hyeto, tips_file, tmp_path):
    api.write_rain(tips_file, tmp_path / "rain.csv", step_min=60)
    expected = hyeto("events", tips_file, "--format", "steps-csv", "--step", 60).stdout
    assert (tmp_path / "rain.csv").read_text() == expected
    with pytest.raises(api.HyetoError, match="would overwrite"):
        api.write_rain(api.read(tips_file), tips_file)


def test_a_warning_points_at_the_caller(tips_file):
    with pytest.warns(api.HyetoWarning, match="looks false") as caught:
        rows = api.pds(tips_file, "i10m")
    assert caught[0].filename == __file__
    assert rows.basis.awaiting_review == 1


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda f: api.events(pd.Series([0.2, 0.4])), "give it the times"),
        (lambda f: api.events([]), "empty"),
        (lambda f: api.events(5012), "no source"),
        (lambda f: api.events(f, start="June"), "not a time"),
        (lambda f: api.pds(f, policy="some"), "not one of default, approved, all"),
        (lambda f: api.events(api.read(f), tip_mm=0.1), "already read"),
        (lambda f: api.design_rain(api.Site(650, "denmark"), rate=3), "a site takes only"),
        (lambda f: api.write_rain(f, f.with_suffix(".txt")), "names no format"),
    ],
)
def test_a_wrong_call_is_named(tips_file, call, cause):
    with pytest.raises(api.HyetoError, match=cause):
        call(tips_file)


def test_every_reading_option_is_a_keyword():
    assert set(ReadingOptions.__annotations__) == {field.name for field in fields(ReadOptions)} | {
        "approve",
        "reject",
    }


def test_the_package_loads_nothing_until_it_is_used_and_never_pandas(tips_file):
    script = (
        "import sys, hyeto; assert 'numpy' not in sys.modules; "
        "[getattr(hyeto, name) for name in hyeto.__all__]; assert hyeto.events(sys.argv[1]); "
        "assert not {'pandas', 'xarray', 'matplotlib', 'grpc', 'click'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, str(tips_file)], check=True)


def test_the_examples_of_the_docs_run(tmp_path, monkeypatch):
    page = Path(__file__).resolve().parents[2] / "docs/python.md"
    monkeypatch.chdir(tmp_path)
    failed, tried = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert (failed, tried > 10) == (0, True)
