"""The array types of the rain rules."""

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]

_FIRST = np.ones(1, dtype=np.bool_)


def run_starts(breaks: Bools) -> Ints:
    """Where each run begins, given for each item but the first whether it begins a new run."""
    return np.concatenate((_FIRST, breaks)).nonzero()[0]


def ranges(first: Ints, length: Ints) -> Ints:
    """Runs of consecutive numbers, one after another."""
    ends = length.cumsum()
    numbers: Ints = np.arange(ends[-1] if len(ends) else 0) + (first - ends + length).repeat(length)
    return numbers
