"""Waiting out a server that is busy."""

import random
import time
from collections.abc import Callable
from typing import TypeVar

from hyeto.errors import BusyError

_FIRST_PAUSE_S = 0.05
_LONGEST_PAUSE_S = 2.0
_Result = TypeVar("_Result")


def while_busy(attempt: Callable[[], _Result], patience_s: float) -> _Result:
    """Repeats the attempt, with growing pauses, until the server takes it or the patience is spent."""
    deadline_s = time.monotonic() + patience_s
    pause_s = _FIRST_PAUSE_S
    while True:
        try:
            return attempt()
        except BusyError:
            if time.monotonic() + pause_s > deadline_s:
                raise
        time.sleep(random.uniform(pause_s / 2, pause_s))  # senders refused together must not return together
        pause_s = min(2 * pause_s, _LONGEST_PAUSE_S)
