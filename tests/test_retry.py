from itertools import islice

import pytest

from hyeto.errors import BusyError
from hyeto.retry import pauses_s, while_busy


def test_pauses_double_up_to_the_longest_and_differ_between_callers():
    one, other = (list(islice(pauses_s(1, 5), 6)) for _ in range(2))
    assert all(most / 2 <= pause <= most for pause, most in zip(one, (1, 2, 4, 5, 5, 5), strict=True))
    assert one != other


def test_only_the_fault_that_counts_as_busy_is_waited_out():
    faults = [BusyError(), KeyError(), KeyError()]

    def attempt():
        raise faults.pop()

    with pytest.raises(BusyError):
        while_busy(attempt, 30, lambda error: isinstance(error, KeyError))
    assert not faults
