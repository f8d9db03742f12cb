import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hyeto.errors import InputError, LimitError
from hyeto.formats.exports.rain import Grid, Rain, RainFormat, rain_file
from hyeto.rain.event import Event, depth_of
from hyeto.rain.minutes import Span
from tests.formats.exports.consumers import by_km2_columns


def event(start_min, intensities, **others):
    values = np.array(intensities, dtype=float)
    return Event(start_min, values, others.pop("depth_mm", depth_of(values)), **others)


def depths(rain, grid=None):
    text = b"".join(rain_file([rain], RainFormat.STEPS_CSV, grid).chunks).decode()
    return [float(cell) if (cell := line.split(",")[2]) else None for line in text.splitlines()[1:]]


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(
    st.lists(
        st.tuples(st.integers(0, 90), st.lists(st.floats(0, 200), min_size=1, max_size=40)),
        min_size=1,
        max_size=4,
    ),
    st.integers(1, 70),
    st.integers(-500, 500),
)
def test_any_steps_hold_all_the_rain(showers, step_min, origin_min):
    events, end = [], -200
    for dry_min, intensities in showers:
        events.append(event(end + dry_min, intensities))
        end = events[-1].end_min
    total_mm = sum(depths(Rain("a", events), Grid(step_min, origin_min)))
    assert total_mm == pytest.approx(sum(one.depth_mm for one in events), abs=1e-9)


def test_the_three_decimals_of_km2_lose_no_depth():
    assert depths(Rain("a", [event(0, [3.333] * 3, depth_mm=0.6, imported=True)])) == [0.2] * 3


def test_a_header_that_contradicts_its_intensities_is_named():
    rain = Rain("a", [event(0, [10, 10], depth_mm=7.2, imported=True)])
    assert depths(rain) == [0.6, 0.6]
    assert "has 7.2 mm, and the file gets the 1.2 mm" in rain_file([rain], RainFormat.SWMM).warnings[0]


def test_rain_in_an_outage_is_kept_and_named():
    rain = Rain("a", [event(12, [10])], Span(0, 40), [Span(8, 20)])
    assert depths(rain, Grid(10)) == [None, 0.6, 0, 0]
    assert "not observed throughout: 1" in rain_file([rain], RainFormat.STEPS_CSV, Grid(10)).warnings[0]


def test_a_step_that_juts_out_of_the_period_is_not_dry():
    assert depths(Rain("a", [], Span(5, 35)), Grid(10)) == [None, 0, 0, None]


def test_daily_totals_keep_their_own_days():
    days = [event(480 + 2880 * n, [mm / 86.4] * 1440, resolution_min=1440) for n, mm in enumerate((12, 3))]
    assert depths(Rain("a", days)) == [12, 0, 3]
    assert "peaks are understated" in rain_file([Rain("a", days)], RainFormat.SWMM, Grid(60)).warnings[0]


def test_a_drizzle_of_days_fits_km2_and_keeps_its_depth(tmp_path):
    drizzle = event(480, [0.1 / 86.4] * 1440 * 10, resolution_min=1440)
    path = tmp_path / "a.km2"
    path.write_bytes(b"".join(rain_file([Rain("a", [drizzle])], RainFormat.KM2).chunks))
    assert sum(by_km2_columns(path).values()) == pytest.approx(1.0, abs=0.002)


@pytest.mark.parametrize(
    ("file_format", "other"), [(RainFormat.KM2, "south-gauge"), (RainFormat.SWMM, "North-gauge")]
)
def test_two_stations_never_become_one(file_format, other):
    with pytest.raises(InputError, match=f"north-gauge and {other}"):
        rain_file([Rain(name, [event(0, [5])]) for name in ("north-gauge", other)], file_format)


def test_more_steps_than_a_sheet_holds_are_refused():
    with pytest.raises(LimitError, match="longer step"):
        rain_file([Rain("a", [], Span(0, 50_000_000))], RainFormat.STEPS_XLSX)
