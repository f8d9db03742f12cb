import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hyeto.rain.counters import COUNTER_REACH, counter_steps
from hyeto.rain.minutes import MINUTE_US
from hyeto.rain.readings import Kind, Reading
from tests.rain.gauge import record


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
    ],
)
def test_counts_become_tips(counts, bits, tips):
    assert counter_steps(np.array(counts), bits).tips.sum() == tips


def test_a_restart_is_recorded():
    assert counter_steps(np.array([286, 0, 1])).restart.tolist() == [False, True, False]
    counts = enumerate([286, 0, 1, 900, 2])
    gauge = record([Reading(at * MINUTE_US, Kind.COUNTER, value=count) for at, count in counts])
    assert gauge.counter_faults() == [(MINUTE_US, "restart"), (3 * MINUTE_US, "glitch")]


def test_a_counters_tips_make_events():
    counts = enumerate([52_000, 52_001, 52_003])
    [event] = record([Reading(at * MINUTE_US, Kind.COUNTER, value=count) for at, count in counts]).events()
    assert (event.span, event.depth_mm) == ((0, 2), 0.6)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(st.sampled_from([0, 5, 6, 40, 41, 100]), min_size=25, max_size=60), st.sampled_from([0, 7]))
def test_a_counts_tips_depend_only_on_the_counts_within_reach(counts, bits):
    whole = counter_steps(np.array(counts), bits).tips
    for at in range(len(counts)):
        first = max(0, at - COUNTER_REACH)
        assert (
            counter_steps(np.array(counts[first : at + COUNTER_REACH + 1]), bits).tips[at - first]
            == whole[at]
        )
