import asyncio
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from hyeto.server.query_service import priority as module
from hyeto.server.query_service.handlers import threaded
from hyeto.server.query_service.priority import SHORT_CALL_S, pauses_for_short_calls, short_call


@pytest.fixture
def clock(monkeypatch):
    """Time passes only in waits, each of which runs out."""
    clock = SimpleNamespace(now_s=0.0)

    def wait(timeout_s):
        clock.now_s += timeout_s

    monkeypatch.setattr(module, "time", SimpleNamespace(monotonic=lambda: clock.now_s))
    monkeypatch.setattr(module._changed, "wait", wait)
    return clock


def test_nothing_is_waited_for_once_a_call_has_ended_or_failed(clock):
    with short_call():
        pass
    with pytest.raises(KeyError), short_call():
        raise KeyError
    pauses_for_short_calls(5)()
    assert clock.now_s == 0


def test_a_long_call_is_waited_for_only_at_first(clock):
    pause = pauses_for_short_calls(5)
    with short_call():
        pause()
        pause()
    assert clock.now_s == SHORT_CALL_S


def test_calls_without_end_hold_the_work_up_by_a_bounded_time(clock):
    pause = pauses_for_short_calls(0.25)
    for _ in range(100):
        with short_call():
            pause()
    assert clock.now_s == pytest.approx(0.25)


def test_the_end_of_a_call_ends_the_pause(monkeypatch):
    monkeypatch.setattr(module, "SHORT_CALL_S", 120)
    with ThreadPoolExecutor(1) as thread:
        with short_call():
            paused = thread.submit(pauses_for_short_calls(120))
            with pytest.raises(TimeoutError):
                paused.result(0.05)
        paused.result(60)


@pytest.mark.parametrize(("background", "waited_s"), [(False, SHORT_CALL_S), (True, 0)])
def test_a_call_has_short_call_unless_it_background_itself(clock, background, waited_s):
    handler = threaded(lambda _: pauses_for_short_calls(5)(), background=background)
    asyncio.run(handler(None, None))
    assert clock.now_s == waited_s
