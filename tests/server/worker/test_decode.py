import pytest

from hyeto.rain.readings import MAX_TIPS
from hyeto.server.worker.decode import Message, decode
from tests.server.worker.messages import START, batch, tip


def decoded(key, value):
    return decode(Message("readings/3/7", key, value, 0.0), START)


@pytest.mark.parametrize("value", [b"\xff\xff not protobuf", b"", None])
def test_a_value_without_readings_becomes_a_dead_letter(value):
    result = decoded(b"a", value)
    (letter,) = result.dead_letters
    assert (result.readings, letter.origin, letter.payload) == ({}, "readings/3/7", value or b"")
    assert "ReadingBatch" in letter.reason


def test_good_readings_count_beside_a_bad_one():
    bad = tip("a", 1, MAX_TIPS + 1)
    result = decoded(b"a", batch(tip("a", 0), bad, tip("a", 2)))
    (letter,) = result.dead_letters
    assert (len(result.readings["a"]), result.refused, letter.payload) == (2, 1, batch(bad))
    assert letter.reason.startswith("reading 1: ")


def test_readings_of_another_station_than_the_key_share_one_dead_letter():
    result = decoded(b"a", batch(tip("b", 0), tip("a", 0), tip("b", 1)))
    (letter,) = result.dead_letters
    assert (list(result.readings), letter.payload) == (["a"], batch(tip("b", 0), tip("b", 1)))
    assert letter.reason == "the message's key is 'a', and must be the station, 'b'"


@pytest.mark.parametrize("key", [None, b"\x00\xff"])
def test_a_missing_or_binary_key_gives_a_printable_reason(key):
    (letter,) = decoded(key, batch(tip("a", 0))).dead_letters
    assert "key" in letter.reason
    assert letter.reason.isprintable()


def test_a_message_makes_few_dead_letters_that_hold_every_bad_reading():
    strangers = [tip(f"other-{number}", 0) for number in range(100)]
    malformed = [tip("a", 0, -1 - number) for number in range(100)]
    result = decoded(b"a", batch(*strangers, *malformed))
    assert [letter.payload for letter in result.dead_letters] == [batch(*malformed), batch(*strangers)]
    assert result.refused == 200


def test_a_producer_other_than_the_gateway_has_its_clock_checked_too():
    ahead, wild = tip("a", 10**6), tip("a", -(10**7))
    result = decoded(b"a", batch(tip("a", 0), wild, ahead, tip("a", 2)))
    assert [letter.payload for letter in result.dead_letters] == [batch(ahead), batch(wild)]
    assert len(result.readings["a"]) == 2
