"""The change feed, the outbox and dead letters."""

import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from hyeto.errors import LimitError, UnavailableError
from hyeto.rain.station import Station
from hyeto.store.messages import DeadLetter, Outgoing
from hyeto.store.store import Store
from tests.store.small_readings import T0, events_of, tips


def published(store: Store, minute: int, limit: int = 500) -> list[Outgoing]:
    sent: list[Outgoing] = []
    assert store.publish_outbox(sent.extend, T0 + minute, limit) == len(sent)
    return sent


def summary(changes: Sequence[Outgoing]) -> list[tuple[int, float | None]]:
    return [(change.start_min - T0, change.event and change.event.depth_mm) for change in changes]


def test_an_event_is_published_once_when_it_has_closed(store: Store) -> None:
    store.write({"a": tips(0, 5)})
    store.write({"a": tips(10)})
    assert published(store, 70) == []
    assert summary(published(store, 71)) == [(-1, 0.6)]
    assert published(store, 71) == []


def test_revisions_and_removals_follow_a_published_event(store: Store) -> None:
    store.write({"a": tips(0, 10, 90, 100)})
    first = published(store, 500)
    store.write({"a": tips(50)})
    second = published(store, 500)
    assert summary(second) == [(89, None), (-1, 1.0)]
    assert min(change.revision for change in second) > max(change.revision for change in first)


def test_the_removal_of_an_event_that_was_never_published_is_not_sent(store: Store) -> None:
    store.write({"a": tips(0, 10)})
    store.write({"a": tips(-5)})
    assert summary(published(store, 500)) == [(-6, 0.6)]


def test_a_new_separation_time_moves_the_closing_of_waiting_events(store: Store) -> None:
    store.write({"a": tips(0, 5)})
    store.update_station(Station("a", separation_min=120))
    assert [change.closes_min - T0 for change in store.changes(0)] == [125]
    assert published(store, 125) == []
    assert summary(published(store, 126)) == [(-1, 0.4)]


def test_a_failed_send_is_repeated(store: Store) -> None:
    def fail(_: Sequence[Outgoing]) -> None:
        raise UnavailableError("the broker is down")

    letter = DeadLetter("t/0/1", "bad", b"\xff")
    store.write({"a": tips(0, 10)}, [letter])
    with pytest.raises(UnavailableError, match="broker"):
        store.publish_outbox(fail, T0 + 500)
    assert published(store, 500, limit=1) == [letter]
    assert summary(published(store, 500, limit=1)) == [(-1, 0.4)]


def test_a_change_during_a_send_is_kept(store: Store) -> None:
    store.write({"a": tips(0, 10, 200, 210)})
    store.publish_outbox(lambda _: store.write({"a": tips(5, 190)}), T0 + 500)
    assert summary(published(store, 500)) == [(199, None), (-1, 0.6), (189, 0.6)]


def test_without_an_outbox_nothing_waits(database_url: str) -> None:
    with closing(Store(database_url)) as store:
        store.write({"a": tips(0, 10)}, [DeadLetter("t/0/1", "bad", b"")])
        assert published(store, 500) == []
        assert (len(store.changes(0)), len(store.dead_letters())) == (1, 1)


def test_a_dead_letter_is_stored_once_whatever_its_text(store: Store) -> None:
    letters = [DeadLetter("t/0/1", "bad \0 \ud800", b"\0"), DeadLetter("t/0/1", "long " * 5000, b"")]
    store.write({}, letters)
    store.write({}, letters * 2)
    (first_id, first), (_, second) = store.dead_letters()
    assert (first.reason, first.payload, second) == ("bad \\x00 \\ud800", b"\0", letters[1])
    assert [letter for _, letter in store.dead_letters(first_id)] == [second]


def test_the_feed_is_pruned_and_can_be_read_by_station(store: Store, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr("hyeto.store.feed.FEED_LENGTH", 2)
    for minute in range(3):
        store.write({"a": tips(minute, count=2), "b": tips(minute, count=2)})
    assert [change.id for change in store.changes(2)] == [3, 4, 5, 6]
    with pytest.raises(LimitError, match="behind"):
        store.changes(1)
    assert [change.id for change in store.changes(4, "a")] == [5]


def test_concurrent_writers_lose_nothing_and_a_poller_misses_nothing(store: Store) -> None:
    def write(worker: int) -> None:
        for minute in range(worker, 40, 4):
            stations = ["a", "b"][:: 1 if worker % 2 else -1] if minute % 3 else [f"own{worker}"]
            store.write(dict.fromkeys(stations, tips(minute, count=2)))

    seen = [0]
    with ThreadPoolExecutor(4) as pool:
        writers = [pool.submit(write, worker) for worker in range(4)]
        while not all(writer.done() for writer in writers):
            seen += [change.id for change in store.changes(seen[-1])]
            time.sleep(0.002)
    for writer in writers:
        writer.result()
    seen += [change.id for change in store.changes(seen[-1])]
    assert seen == list(range(store.last_change_id() + 1))
    assert [event.depth_mm for id in "ab" for event in events_of(store, id)] == [10.4, 10.4]
