"""Ordered spans against arrays of times."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from hyeto.rain.arrays import Bools, Ints
from hyeto.rain.minutes import Span


def bounds(spans: Sequence[Span]) -> tuple[Ints, Ints]:
    """The starts and the ends."""
    edges = np.fromiter(chain.from_iterable(spans), np.int64, 2 * len(spans))
    return edges[::2], edges[1::2]


def inside(time_min: Ints, spans: Sequence[Span]) -> Bools:
    """Whether each time lies in one of the spans, its start included."""
    starts, ends = bounds(spans)
    return starts.searchsorted(time_min, side="right") > ends.searchsorted(time_min, side="right")


def minutes_between(spans: Sequence[Span], edges: Ints) -> Ints:
    """The minutes of the spans that lie between each edge and the next."""
    starts, ends = bounds(spans)
    ended = np.searchsorted(ends, edges, side="right")
    before = np.concatenate(([0], np.cumsum(ends - starts)))[ended]
    running = np.maximum(0, edges - np.append(starts, edges[-1])[ended])
    return np.diff(before + running)
