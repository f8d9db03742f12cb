import pytest

from hyeto.rain.event import Decision, Review
from hyeto.rain.minutes import ALL_TIME, Span, from_minute
from hyeto.rain.policy import Policy, counts
from tests.rain.small_records import record, steady, tips_at

CLOUDBURST = tips_at("06:00", "06:01", tips=10)


def review(readings, decision: Decision, number: int = 1) -> Review:
    [event] = record(readings).events()
    return Review(number, event.span, event.fingerprint, decision, "ann", from_minute(0), "radar")


def state(readings, *reviews: Review):
    [event] = record(readings, reviews=reviews).events()
    return event.status, event.awaits_review, counts(event, Policy.DEFAULT, ALL_TIME)


def test_a_burst_that_looks_poured_stays_out_until_it_is_approved():
    assert state(CLOUDBURST) == (2, True, False)
    assert state(CLOUDBURST, review(CLOUDBURST, Decision.APPROVE)) == (1, False, True)


def test_the_latest_decision_holds():
    drizzle = tips_at("06:00", "06:01")
    decisions = review(drizzle, Decision.REJECT, 2), review(drizzle, Decision.APPROVE, 1)
    assert state(drizzle, *decisions) == (2, False, False)


def test_a_late_tip_sends_a_reviewed_event_back_with_the_earlier_decision():
    approval = review(CLOUDBURST, Decision.APPROVE)
    [event] = record(CLOUDBURST + tips_at("06:30"), reviews=[approval]).events()
    assert (event.status, event.awaits_review, event.review, event.earlier_review) == (
        2,
        True,
        None,
        approval,
    )


@pytest.mark.parametrize(
    ("status", "flags", "policies"),
    [
        (1, "e", "default approved all reviewed unchecked"),
        (0, "", "default all reviewed unchecked"),
        (2, "dtas", "default all reviewed unchecked"),
        (2, "e", "default all unchecked"),
        (0, "e", "default all unchecked"),
        (2, "", "all"),
    ],
)
def test_which_imported_events_count(status, flags, policies):
    event = steady(0, 10, 1, status=status, flags=flags, imported=True)
    assert [policy for policy in Policy if counts(event, policy, ALL_TIME)] == policies.split()


def test_an_event_outside_the_period_of_operation_never_counts():
    assert not counts(steady(0, 10, 1, status=1), Policy.ALL, Span(10, 20))
