from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest

from hyeto.errors import UnavailableError
from hyeto.rain.event import APPROVED, Decision, Event, Review
from hyeto.rain.minutes import Span
from hyeto.store.encoding import decode_event, decode_events, encode_event

REVIEW = Review(3, Span(0, 9), "abc", Decision.APPROVE, "Åse", datetime(2024, 1, 1, tzinfo=UTC), 'a\n"],[" b')


def some_events():
    random = np.random.default_rng(1)
    events = [Event(n * 1000, random.choice([0, 0.1, 10 / 3], n), n / 7) for n in (1, 2, 90, 5, 700)]
    events[1] = replace(events[1], status=APPROVED, flags="ed", review=REVIEW, imported=True)
    events[3] = replace(events[3], earlier_review=REVIEW, resolution_min=5, rain_type=2)
    return events


def fields(event):
    return {**vars(event), "intensities_um_s": event.intensities_um_s.tolist()}


def test_events_come_back_the_same_together_as_alone():
    encoded, expected = list(map(encode_event, some_events())), list(map(fields, some_events()))
    assert [fields(decode_event(data)) for data in encoded] == expected
    assert list(map(fields, decode_events(encoded))) == expected
    assert decode_events([]) == []


@pytest.mark.parametrize("at", [0, 2, 4])
@pytest.mark.parametrize(
    "damage",
    [
        lambda head, body: b"",
        lambda head, body: head + b"\n",
        lambda head, body: head + b"\n" + body[:-1],
        lambda head, body: head + b"\n" + body + body[-12:],
        lambda head, body: head + b"\n" + body + bytes(12),
        lambda head, body: head + b"\n" + body[:-4] + b"\xff\xff\xff\x7f",
        lambda head, body: head[:-1] + b"\n" + body,
        lambda head, body: head[:-1] + b", 0]\n" + body,
        lambda head, body: head + b"," + head + b"\n" + body,
        lambda head, body: b"{}\n" + body,
        lambda head, body: b"7\n" + body,
    ],
)
def test_a_damaged_event_among_others_is_named(at, damage):
    encoded = list(map(encode_event, some_events()))
    encoded[at] = damage(*encoded[at].split(b"\n", 1))
    with pytest.raises(UnavailableError, match="is damaged") as alone:
        decode_event(encoded[at])
    with pytest.raises(UnavailableError) as together:
        decode_events(encoded)
    assert str(together.value) == str(alone.value)
