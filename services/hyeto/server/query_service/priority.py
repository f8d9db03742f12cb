"""Work on every station pauses while short calls run.

Threads take turns at the interpreter. A query lets go of it at each statement and at many array operations,
and beside a busy thread it waits each time to get it back.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

SHORT_CALL_S = 0.1  # one that has run for longer is not waited for; this project's choice

_changed = threading.Condition()
_short_until: dict[object, float] = {}


@contextmanager
def short_call() -> Iterator[None]:
    """Around a call."""
    call = object()
    with _changed:
        _short_until[call] = time.monotonic() + SHORT_CALL_S
    try:
        yield
    finally:
        with _changed:
            del _short_until[call]
            _changed.notify_all()


def pauses_for_short_calls(most_s: float) -> Callable[[], None]:
    """A pause to make between steps. Its waits add up to at most `most_s`, however busy the server."""
    left_s = most_s

    def pause() -> None:
        nonlocal left_s
        with _changed:
            while _short_until:
                start_s = time.monotonic()
                wait_s = min(left_s, max(_short_until.values()) - start_s)
                if wait_s <= 0:
                    return
                _changed.wait(wait_s)
                left_s -= time.monotonic() - start_s

    return pause
