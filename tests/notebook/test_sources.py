"""pandas and xarray objects give the rain of the file that holds the same numbers."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import hyeto as api

pytestmark = pytest.mark.filterwarnings("ignore::hyeto.HyetoWarning")

ENDS = pd.date_range("2020-06-01 06:05", periods=8, freq="5min")
DEPTHS = np.array([0.0, 1.2, 0.4, np.nan, 0.0, 0.6, 0.2, 0.0])


def read_as(source, **reading):
    gauge = api.read(source, **reading)
    steps = [(row["end_time"], row["depth_mm"] and round(row["depth_mm"], 5)) for row in api.steps(gauge, 5)]
    return steps, api.outages(gauge)


@pytest.fixture
def expected(tmp_path):
    pd.DataFrame({"time": ENDS, "rain_mm": DEPTHS}).to_csv(tmp_path / "rain.csv", index=False)
    steps, outages = read_as(tmp_path / "rain.csv")
    assert (sum(depth or 0 for _, depth in steps), len(outages)) == (pytest.approx(2.4), 1)
    return steps, outages


def array(values, units, **attrs):
    return xr.DataArray(values, {"time": ENDS}, name="pr", attrs={"units": units, **attrs})


def with_attrs(frame, **attrs):
    frame.attrs = attrs
    return frame


OSLO = ENDS.tz_localize("UTC").tz_convert("Europe/Oslo")
SOURCES = {
    "named series": lambda: pd.Series(DEPTHS, ENDS, name="rain_mm"),
    "inches by name": lambda: pd.Series(DEPTHS / 25.4, ENDS, name="rain (in)"),
    "zoned series": lambda: pd.Series(DEPTHS, OSLO, name="rain_mm"),
    "nullable": lambda: pd.Series(DEPTHS, ENDS, name="rain_mm").astype("Float64"),
    "periods": lambda: pd.Series(DEPTHS, (ENDS - pd.Timedelta("5min")).to_period("5min"), name="rain_mm"),
    "frame by index": lambda: pd.DataFrame({"rain_mm": DEPTHS}, OSLO),
    "frame by column": lambda: pd.DataFrame({"when": OSLO, "rain_mm": DEPTHS}),
    "frame of texts": lambda: pd.DataFrame({"time": OSLO.astype(str), "rain_mm": DEPTHS}),
    "frame with others": lambda: pd.DataFrame({"temp": 12.5, "rain_mm": DEPTHS, "note": "a, b"}, OSLO),
    "frame in mm/h": lambda: with_attrs(
        pd.DataFrame({"temp": 12.5, "rain": DEPTHS * 12}, OSLO), units={"rain": "mm/h"}
    ),
    "two indexes": lambda: pd.Series(
        DEPTHS, pd.MultiIndex.from_product([["a"], OSLO], names=["station", "time"]), name="rain_mm"
    ),
    "mm": lambda: array(DEPTHS.astype(np.float32), "mm"),
    "inches": lambda: array(DEPTHS / 25.4, "inch"),
    "metres": lambda: array(DEPTHS / 1000, "m"),
    "mass": lambda: array(DEPTHS, "kg m**-2"),
    "mm/h": lambda: array(DEPTHS * 12, "mm h-1"),
    "mm/day": lambda: array(DEPTHS * 288, "mm/day"),
    "flux": lambda: array((DEPTHS / 300).astype(np.float32), "kg m-2 s-1"),
    "tips": lambda: array(np.round(DEPTHS / 0.2), "1"),
    "fill value": lambda: array(np.nan_to_num(DEPTHS, nan=1e20), "mm", _FillValue=1e20),
    "one cell": lambda: array(DEPTHS, "mm").expand_dims(lat=[55.0], lon=[12.0]),
    "dataset": lambda: array(DEPTHS, "mm").to_dataset(),
}


@pytest.mark.parametrize("name", SOURCES)
def test_a_source_gives_the_rain_of_its_file(expected, name):
    assert read_as(SOURCES[name]()) == expected


def test_a_local_time_and_a_missing_value_are_named_as_for_a_file(expected):
    series = pd.Series(np.nan_to_num(DEPTHS, nan=77), OSLO.tz_localize(None), name="rain_mm")
    assert read_as(series, timezone="Europe/Oslo", missing=77) == expected


@pytest.mark.parametrize("zone", [None, "Europe/Oslo"])
def test_daily_totals_are_those_of_their_dates_across_a_change_of_the_clocks(tmp_path, zone):
    days = pd.Series([1.0, 0.0, 4.0, 2.5, 0.0], pd.date_range("2020-03-27", periods=5), name="rain_mm")
    days.rename_axis("date").to_csv(tmp_path / "series.csv")
    expected = api.events(tmp_path / "series.csv", timezone=zone)
    assert expected
    assert api.events(days.tz_localize(zone)) == expected
    assert api.events(days.tz_localize(zone).to_frame().assign(temp=3.0)) == expected


def test_several_gauges_stay_apart():
    wide = pd.DataFrame({"a": DEPTHS, "b": 2 * DEPTHS}, ENDS.rename("time"))
    long = wide.melt(var_name="station", value_name="rain_mm", ignore_index=False)
    cube = xr.DataArray(wide.to_numpy(), {"time": ENDS, "station": ["a", "b"]}, attrs={"units": "mm"})
    for source in (long, cube, cube.T, {name: wide[name].rename("rain_mm") for name in wide}):
        totals = {row["station"]: row["total_mm"] for row in api.inspect(source)}
        assert totals == pytest.approx({"a": 2.4, "b": 4.8})
        with pytest.raises(api.HyetoError, match="2 stations"):
            api.read(source)
        assert api.inspect(source, station="b")[0]["total_mm"] == pytest.approx(4.8)
    storm = ("2020-06-01 06:00", "2020-06-01 06:15")
    for source in (wide, long, cube, [wide["a"], wide["b"]]):
        [row] = api.area_storm_centred(source, *storm, depth_unit="mm")
        assert (row["factor"], row["gauges"]) == (pytest.approx(0.75), 2)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (lambda: array(DEPTHS, "K"), "units 'K'"),
        (lambda: array(DEPTHS, "mm", scale_factor=0.1), "packed"),
        (lambda: array(DEPTHS, "mm/h").isel(time=[0, 2, 5]), "give interval_min="),
        (lambda: array(DEPTHS, "mm").expand_dims(x=2, y=2), "pick a place"),
        (lambda: xr.DataArray(DEPTHS), "datetime64 times"),
        (lambda: pd.Series(DEPTHS, ENDS, name="rain mm/h"), "named as an intensity"),
        (lambda: pd.DataFrame({"rain_a": DEPTHS, "rain_b": DEPTHS}, ENDS), "name one with column="),
        (lambda: pd.DataFrame({"temp": DEPTHS}, ENDS), "column="),
        (lambda: pd.DataFrame({"rain": [1]}), "dates and times"),
    ],
)
def test_what_could_be_misread_is_refused(source, cause):
    with pytest.raises(api.HyetoError, match=cause):
        api.events(source())
