"""Trying again after a fault that passes, with pauses that grow. The times are this project's choices."""

import random
import time
from collections.abc import Callable, Iterator
from typing import TypeVar

from hyeto.errors import BusyError

_Result = TypeVar("_Result")


def pauses_s(first_s: float = 0.1, longest_s: float = 5.0) -> Iterator[float]:
    """Doubles without end. Each is shortened at random, so that those refused together return apart."""
    pause_s = first_s
    while True:
        yield random.uniform(pause_s / 2, pause_s)
        pause_s = min(2 * pause_s, longest_s)


def _is_busy(error: Exception) -> bool:
    return isinstance(error, BusyError)


def while_busy(
    attempt: Callable[[], _Result], patience_s: float, is_busy: Callable[[Exception], bool] = _is_busy
) -> _Result:
    """Repeats the attempt until it succeeds, fails in another way, or the patience is spent."""
    deadline_s, pauses = time.monotonic() + patience_s, pauses_s(0.05, 2.0)
    while True:
        try:
            return attempt()
        except Exception as error:
            pause_s = next(pauses)
            if not is_busy(error) or time.monotonic() + pause_s > deadline_s:
                raise
        time.sleep(pause_s)
