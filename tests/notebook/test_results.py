import json
import pickle
import sys

import pandas as pd
import pytest
from matplotlib.figure import Figure

import hyeto as api

pytestmark = pytest.mark.filterwarnings("ignore::hyeto.HyetoWarning")

SITE = api.Site(640, "denmark")


def test_a_frame_has_utc_times_and_says_what_it_rests_on(years):
    rows = api.pds(years, [10], unit="mm/h")
    frame = rows.to_pandas()
    assert str(frame["time"].dt.tz) == "UTC"
    assert frame.to_dict("records") == rows == pickle.loads(pickle.dumps(rows))
    assert frame.attrs["basis"]["observed_years"] == rows.basis.observed_years
    assert json.loads(json.dumps(frame.attrs))["warnings"] == list(rows.warnings) != []


def test_an_empty_frame_has_its_columns_and_their_types(years):
    empty, full = (
        api.events(years, start=start, unit="inches").to_pandas() for start in ("2030-01-01", None)
    )
    assert (len(empty), list(empty.columns)) == (0, list(full.columns))
    assert empty.dtypes["start_time"] == full.dtypes["start_time"] == pd.DatetimeTZDtype("us", "UTC")
    assert empty.dtypes["depth_in"] == full.dtypes["depth_in"] == "float64"


def test_without_pandas_the_message_names_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        api.regional(SITE).to_pandas()


def test_users_text_stays_text_in_the_html_view(tmp_path):
    path = tmp_path / "<img src=x>.csv"
    path.write_text("time,rain_mm\n2020-06-01T06:00Z,0.2\n2020-06-01T06:01Z,0.2\n")
    for rows in (api.inspect(path), api.events(path, timezone="Europe/Oslo")):
        assert "&lt;img src=x&gt;" in rows._repr_html_()
        assert "<img" not in rows._repr_html_()


def test_a_long_table_shows_its_ends(years):
    html = api.events(years)._repr_html_()
    assert (html.count("<tr>"), "575 rows" in html) == (62, True)


def test_a_storm_is_written_alike_in_any_unit(tmp_path):
    for name, unit in (("a", "um/s"), ("b", "mm/h"), ("c", "inches"), ("d", "l/s/ha")):
        api.write_rain(api.design_storm(SITE, 10, 60, 10, unit=unit), tmp_path / f"{name}.csv")
    assert len({path.read_text() for path in tmp_path.iterdir()}) == 1


def test_the_plots_draw_the_rows_on_the_axes_given(years):
    first, second, third, fourth = Figure().subplots(4)
    rows = api.idf(years, [10, 60], [10], unit="mm/h")
    assert api.plot_idf(years, [10, 60], [10], ax=first, unit="mm/h") is first
    assert api.plot_idf(rows, ax=fourth) is fourth
    for ax in (first, fourth):
        assert list(ax.lines[0].get_ydata()) == [row["estimate"] for row in rows]
    assert api.plot_pds(years, 10, ax=second) is second
    assert list(second.lines[-1].get_ydata()) == [row["value"] for row in api.ranks(years, 10)]
    storm = api.design_storm(SITE, 10, 60, 10, unit="mm/h")
    assert api.plot_hyetograph(storm, ax=third, unit="mm/h").get_ylabel() == "Intensity (mm/h)"
    assert list(third.patches[0].get_data().values) == pytest.approx([row["intensity_mm_h"] for row in storm])


def test_an_events_hyetograph_holds_its_rain(years):
    event = api.events(years)[3]
    ax = api.plot_hyetograph(years, event["end_time"], ax=Figure().subplots(), unit="mm/h")
    assert ax.patches[0].get_data().values.sum() / 60 == pytest.approx(event["depth_mm"])


def test_the_report_holds_the_design_rain_and_no_flag(years, tmp_path):
    for source in (years, SITE):
        page = api.write_report(source, tmp_path / "report.html", [10]).read_text()
        assert "i10m" in page
        assert not any(flag in page for flag in ("--rate", "--model", "--outage"))
    with pytest.raises(api.HyetoError, match=r"must end in \.html"):
        api.write_report(years, tmp_path / "report.pdf")
