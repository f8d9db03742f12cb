"""The search passes over most minutes. A look at every one must find the same peaks."""

import numpy as np
import pytest

from hyeto.rain import peaks
from hyeto.rain.event import MM_PER_MIN, Event, depth_of
from hyeto.rain.peaks import THRESHOLD_MARGIN, Hyetograph
from hyeto.rain.variables import STANDARD, intensity, parse_variable


@pytest.fixture(autouse=True, params=[64, 300, peaks._PIECE_MIN])
def piece_min(request, monkeypatch):
    """Small pieces end within spells, and while a basin holds water."""
    monkeypatch.setattr(peaks, "_PIECE_MIN", request.param)


def uneven_rain(seed):
    """Whole µm/s, so that sums are exact and windows tie. Some events touch, and some minutes are dry."""
    rng = np.random.default_rng(seed)
    events, start_min = [], 3000
    for _ in range(12):
        values = rng.choice([0.0, 0.0, 0.0, 1.0, 1.0, 9.0], size=rng.choice([1, 63, 64, 65, 400]))
        events.append(Event(start_min, values, depth_of(values)))
        start_min += len(values) + int(rng.choice([0, 59, 60, 180, 2000]))
    series = np.zeros(start_min + 3000)
    for event in events:
        series[event.start_min : event.end_min] = event.intensities_um_s
    return events, series


def assert_found(events, variable, expected):
    middle = float(np.median([value for _, value in expected]))
    for threshold in (0.0, 0.9 * middle):
        found = Hyetograph(events).peaks(variable, threshold)
        above = [peak for peak in expected if peak[1] > THRESHOLD_MARGIN * threshold]
        assert found.time_min.tolist() == [time for time, _ in above]
        assert found.value == pytest.approx([value for _, value in above], abs=1e-6)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("duration_min", [1, 10, 64, 180, 1440])
def test_each_spell_gives_its_first_wettest_window(seed, duration_min):
    events, series = uneven_rain(seed)
    spells = []
    for event in events:
        if not spells or event.start_min - spells[-1][-1] > max(duration_min, 60):
            spells.append([])
        spells[-1] += range(event.start_min, event.end_min)
    means = np.convolve(series, np.ones(duration_min), "valid") / duration_min
    starts = [max(spell, key=means.__getitem__) for spell in spells]
    assert_found(events, intensity(duration_min), [(start, means[start]) for start in starts])


@pytest.mark.parametrize("seed", range(5))
def test_each_filling_of_a_basin_gives_its_first_highest_volume(seed):
    events, series = uneven_rain(seed)
    fillings, volume = [], 0.0
    for end_min, inflow in enumerate(series.tolist(), 1):
        if not volume and inflow > 1:
            fillings.append([])
        if volume := max(0.0, volume + inflow - 1):
            fillings[-1].append((end_min, volume * MM_PER_MIN))
    assert_found(events, parse_variable("bv2"), [max(each, key=lambda at: at[1]) for each in fillings])


@pytest.mark.parametrize("seed", range(5))
def test_the_size_of_the_pieces_changes_no_peak_and_no_stretch(seed, monkeypatch):
    events, _ = uneven_rain(seed)

    def answers():
        rain = Hyetograph(events)
        found = [rain.peaks(variable, threshold) for variable in STANDARD for threshold in (0, 2, 40)]
        return rain.stretches(), [(each.time_min.tolist(), each.value.tolist()) for each in found]

    in_pieces = answers()
    monkeypatch.setattr(peaks, "_PIECE_MIN", 2**40)
    assert in_pieces == answers()
