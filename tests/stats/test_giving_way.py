import asyncio
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from hyeto.stats import giving_way as module
from hyeto.stats.giving_way import SHORT_CALL_S, giving_way, right_of_way
from hyeto.stats.handlers import threaded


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
    with right_of_way():
        pass
    with pytest.raises(KeyError), right_of_way():
        raise KeyError
    giving_way(5)()
    assert clock.now_s == 0


def test_a_long_call_is_waited_for_only_at_first(clock):
    pause = giving_way(5)
    with right_of_way():
        pause()
        pause()
    assert clock.now_s == SHORT_CALL_S


def test_calls_without_end_hold_the_work_up_by_a_bounded_time(clock):
    pause = giving_way(0.25)
    for _ in range(100):
        with right_of_way():
            pause()
    assert clock.now_s == pytest.approx(0.25)


def test_the_end_of_a_call_ends_the_pause(monkeypatch):
    monkeypatch.setattr(module, "SHORT_CALL_S", 120)
    with ThreadPoolExecutor(1) as thread:
        with right_of_way():
            paused = thread.submit(giving_way(120))
            with pytest.raises(TimeoutError):
                paused.result(0.05)
        paused.result(60)


@pytest.mark.parametrize(("gives_way", "waited_s"), [(False, SHORT_CALL_S), (True, 0)])
def test_a_call_has_right_of_way_unless_it_gives_way_itself(clock, gives_way, waited_s):
    handler = threaded(lambda _: giving_way(5)(), gives_way=gives_way)
    asyncio.run(handler(None, None))
    assert clock.now_s == waited_s
