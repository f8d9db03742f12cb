from hyeto.rain.minutes import DAY_MIN
from hyeto.rain.peaks import Hyetograph
from hyeto.rain.stretches import standard_stretches
from hyeto.rain.variables import STANDARD, STANDARD_THRESHOLDS
from tests.rain.small_records import steady


def test_stations_on_one_time_line_get_the_peaks_that_each_gets_alone():
    stations = [
        [steady(300, 120, 8), steady(9 * DAY_MIN, 10, 20)],
        [],
        [steady(-5000, 20 * DAY_MIN, 3)],  # its basin takes more than a year to drain
        [steady(340, 60, 9)],
        [steady(0, 1, 1e8)],  # and this one's longer than a time line
        [steady(10**8, 30, 12)],
    ]
    for events, stretches in zip(stations, standard_stretches(stations), strict=True):
        rain = Hyetograph(events)
        assert [stretch.span for stretch in stretches] == rain.stretches()
        alone = [rain.peaks(variable, STANDARD_THRESHOLDS[variable.name]) for variable in STANDARD]
        assert sorted(peak for stretch in stretches for peak in stretch.peaks.tolist()) == [
            (at, *peak)
            for at, peaks in enumerate(alone)
            for peak in zip(peaks.time_min, peaks.value, strict=True)
        ]
