"""Replacing and undoing, the review queue, and periods."""

import pytest
from sqlalchemy import insert, select

from hyeto.errors import ConflictError, InputError, NotFoundError, RefusalError
from hyeto.rain.event import APPROVED, MODIFIED, Decision
from hyeto.rain.minutes import Span
from hyeto.rain.periods import Period, PeriodKind
from hyeto.rain.readings import Readings
from hyeto.store import schema
from hyeto.store.store import Store
from tests.store.small_readings import NOON, T0, events_of, spans, statuses, stored_state, tips

WORKING = statuses(-60, 0, 60)


def decide(store: Store, decision: Decision, source: str = "", station: str = "a"):
    return store.review(station, T0 - 1, decision, "ann", "radar", NOON, source=source)


def counted_mm(store: Store) -> list[float]:
    with store.record("a", T0) as record:
        return record.hyetograph().depth_mm.tolist()


def test_a_replacement_is_a_copy_and_undo_goes_back_one_decision_at_a_time(store: Store) -> None:
    store.write({"a": tips(0, 10, count=50), "b": Readings.merge([WORKING, tips(*range(5, 15), count=4)])})
    undecided = stored_state(store)
    decide(store, Decision.APPROVE)
    replaced = decide(store, Decision.REPLACE, "b")
    assert (replaced.span, replaced.rain_type, replaced.status) == (Span(T0 - 1, T0 + 10), MODIFIED, APPROVED)
    assert (counted_mm(store), stored_state(store)["i10m"][1]) == ([4.8], [8.0])
    with pytest.raises(ConflictError, match="undo"):
        decide(store, Decision.APPROVE)

    store.write({"b": tips(3, count=5)})
    store.rebuild("a")
    assert counted_mm(store) == [4.8]
    assert decide(store, Decision.UNDO).review.decision == Decision.APPROVE
    assert counted_mm(store) == [20.0]
    decide(store, Decision.UNDO)
    assert stored_state(store) == undecided
    assert [review.decision for review in store.reviews("a")] == ["approve", "replace", "undo", "undo"]
    with pytest.raises(ConflictError, match="no decision"):
        decide(store, Decision.UNDO)


def test_a_source_must_have_worked_and_a_dry_one_leaves_no_rain(store: Store) -> None:
    doubtful = Readings.merge([WORKING, tips(0, count=30)])
    store.write({"a": tips(0, 10), "dry": WORKING, "silent": statuses(-60, 120), "doubtful": doubtful})
    store.write({"blocked": WORKING})
    with store.database.writing() as connection:
        connection.execute(insert(schema.deviations).values(("blocked", T0 - 600, T0 + 840, 0, 20)))
    for source, error, reason in [
        ("silent", RefusalError, "not known to have worked"),
        ("doubtful", RefusalError, "looks false"),
        ("blocked", RefusalError, "far less rain"),
        ("nowhere", NotFoundError, "no station"),
        ("a", InputError, "its own"),
        ("", InputError, "needs a source"),
    ]:
        with pytest.raises(error, match=reason):
            decide(store, Decision.REPLACE, source)
    assert (store.reviews("a"), counted_mm(store)) == ([], [0.4])
    decide(store, Decision.REPLACE, "dry")
    assert counted_mm(store) == []


def test_a_replacement_that_would_leave_out_most_of_the_rain_is_refused(store: Store) -> None:
    store.write({"a": tips(0, 1), "b": Readings.merge([WORKING, tips(*range(-10, 15))])})
    with pytest.raises(RefusalError, match=r"had 5\.0 mm .* only 0\.4 mm .* enter an outage"):
        decide(store, Decision.REPLACE, "b")
    assert store.reviews("a") == []


def test_the_queue_has_flagged_and_lapsed_events_in_pages(store: Store) -> None:
    store.write({"a": tips(0, 500, count=12), "b": tips(0, 1), "c": tips(0, count=12)})
    decide(store, Decision.APPROVE, station="b")
    decide(store, Decision.REJECT, station="c")
    store.write({"b": tips(2)})
    queue = [(station, event.start_min) for station, event in store.review_queue()]
    assert queue == [("a", T0 + 499), ("a", T0 - 1), ("b", T0 - 1)]
    assert [station for last in queue for station, _ in store.review_queue(after=last, limit=1)] == ["a", "b"]
    assert (store.review_queue_size(), store.review_queue_size("b")) == (3, 1)


def test_a_period_is_stored_once_and_its_removal_is_kept(store: Store) -> None:
    store.write({"a": tips(0, 1, 200, 201)})
    test_tips = Period(Span(T0 + 190, T0 + 210), PeriodKind.IGNORED, "ann", "calibration", NOON)
    [stored] = store.add_periods("a", [test_tips])
    assert store.add_periods("a", [test_tips, test_tips]) == [stored, stored]
    assert (store.periods("a"), spans(store)) == ([stored], [(-1, 1)])

    store.remove_period("a", stored.id, "bo", "it did rain", NOON)
    assert (store.periods("a"), len(events_of(store))) == ([], 2)
    with store.database.reading() as connection:
        [row] = connection.execute(select(schema.periods))
    assert (row.who, row.removed_by, row.removed_why) == ("ann", "bo", "it did rain")
    for id in (stored.id, 2**62):
        with pytest.raises(NotFoundError):
            store.remove_period("a", id, "bo", "again", NOON)
