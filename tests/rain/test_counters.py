import numpy as np
import pytest

from hyeto.rain.counter_changes import Scale
from hyeto.rain.counters import read_counts
from hyeto.rain.minutes import MINUTE_US
from hyeto.rain.readings import Kind, Reading
from tests.rain.small_records import record


def rises(counts, bits=0, step_min=10):
    return read_counts(
        np.arange(len(counts)) * step_min * MINUTE_US, np.array(counts), Scale(0.2, 1, bits)
    ).rise


@pytest.mark.parametrize(
    ("counts", "bits", "tips"),
    [
        ([80, 17, 80, 81], 0, 1),
        ([80, 17, 80, 81], 8, 1),
        ([80, 900, 81, 82], 0, 2),
        ([286, 0, 1], 0, 1),
        ([286, 0, 1], 16, 1),
        ([286, 2, 3], 0, 3),
        ([286, 2], 0, 0),
        ([254, 1], 8, 3),
        ([254, 255, 0, 1], 8, 3),
        ([9, 9, 0], 0, 0),
        ([0, 5, 0, 0], 0, 5),
        ([0, 1, 9], 0, 9),
        ([52_000], 0, 0),
        ([80, 0, 0, 81], 0, 1),
        ([80, 17, 18, 81], 0, 1),
        ([80, 17, 18, 81], 8, 1),
        ([80, 900, 901, 81], 0, 1),
        ([80, 900, 17, 81], 0, 1),
        ([80, 17, 900, 81, 82], 0, 2),
        ([80, 0, 0, 0, 81], 0, 1),
        ([80, 17, 81, 17, 82], 0, 2),
        ([80, 17, 17, 81, 82, 17, 17, 83], 0, 3),
        ([80, 17, 18], 0, 1),
        ([80, 17, 18, 18, 18], 0, 18),
        ([2, 0, 0, 3], 0, 3),
        ([12, 0, 5, 14], 0, 14),
        ([3000, 3001, 3003, 3005, *[3002] * 6, 3003, 3005, 3006], 0, 6),
        ([3000, 3001, *[0] * 200, 3002], 0, 2),
        ([3000, 3001, 900_000, 900_001, 900_003], 0, 4),
        ([3000, 3001, 1500, 1501, 1503, 1503, 1503], 0, 4),
    ],
)
def test_counts_become_tips(counts, bits, tips):
    assert rises(counts, bits).sum() == tips


def test_a_restart_is_recorded():
    counts = enumerate([286, 0, 1, 900, 2])
    gauge = record([Reading(at * MINUTE_US, Kind.COUNTER, value=count) for at, count in counts])
    assert gauge.counter_faults() == [(MINUTE_US, "restart"), (3 * MINUTE_US, "glitch")]


def test_a_counters_tips_make_events():
    counts = enumerate([52_000, 52_001, 52_003])
    [event] = record([Reading(at * MINUTE_US, Kind.COUNTER, value=count) for at, count in counts]).events()
    assert (event.span, event.depth_mm) == ((0, 2), 0.6)
