import json
from contextlib import closing
from datetime import timedelta

import pytest
from click.testing import CliRunner

from hyeto.cli.main import main
from hyeto.rpc.client import dead_letters as admin
from hyeto.rpc.client.connection import Connection
from hyeto.server.ingest.batch import MAX_PAYLOAD_BYTES
from hyeto.server.worker.decode import Message, decode
from hyeto.store.dead_letters import page_of_letters
from hyeto.store.messages import DeadLetter
from hyeto.store.store import Store
from tests.server.gateway.site import NOW, Site, depths, post, reading, running
from tests.server.worker.messages import batch, tip

DAY_MIN = 24 * 60


@pytest.fixture
def letters(site):
    def run(*args, code=0):
        result = CliRunner().invoke(
            main, ["dead-letters", *map(str, args), "--server", site.address], catch_exceptions=False
        )
        assert result.exit_code == code, result.output
        return json.loads(result.stdout) if "json" in args else result

    return run


def from_kafka(store, *values):
    """Messages with the wrong key, as from a producer of someone's own."""
    for offset, value in enumerate(values):
        store.write({}, decode(Message(f"readings/0/{offset}", b"wrong", value, 0), NOW).dead_letters)


def summary(rows, *fields):
    return [tuple(row[field] for field in fields) for row in rows]


def test_a_replay_stores_what_it_can_and_a_second_changes_nothing(site, letters):
    from_kafka(site.store, batch(tip("a", 0), tip("a", 1)), b"\xff junk", batch(tip("a", 2, -1)))
    before = letters("--format", "json")
    assert summary(before, "id", "state") == [(1, "waiting"), (2, "waiting"), (3, "waiting")]

    first = letters("replay", "--all", "--format", "json", code=1)
    assert summary(first, "id", "state", "stored") == [
        (1, "replayed", 2),
        (2, "waiting", 0),
        (3, "waiting", 0),
    ]
    assert first[1]["reason"] == before[1]["reason"]
    assert first[2]["reason"].startswith("tips is -1")
    assert (depths(site.store, "a"), letters("--format", "json")) == ([0.4], before[1:])

    last_change = site.store.last_change_id()
    assert summary(letters("replay", 1, "--format", "json"), "state", "stored") == [("replayed", 0)]
    assert letters("replay", "--all", "--format", "json", code=1) == first[1:]
    from_kafka(site.store, batch(tip("a", 0), tip("a", 1)))  # Kafka delivers it again
    assert (site.store.last_change_id(), letters("--format", "json")) == (last_change, before[1:])


def test_an_impossible_clock_is_believed_only_on_request_and_never_while_it_is_ahead(site, letters):
    wild, ahead = reading("a", -400 * DAY_MIN, tips=3), reading("a", 33 * DAY_MIN, tips=4)
    post(site.url, [reading("a", -20 * DAY_MIN), wild, reading("a", 0, tips=2), ahead])
    outcomes = letters("replay", 1, "--trust-clock", "--format", "json", code=1)
    assert "more than a day ahead" in outcomes[0]["reason"]

    site.now = NOW + timedelta(days=10)
    outcomes = letters("replay", "--all", "--format", "json", code=1)
    assert ["--trust-clock" in outcome["reason"] for outcome in outcomes] == [True, True]
    assert depths(site.store, "a") == [0.4]
    outcomes = letters("replay", "--all", "--trust-clock", "--format", "json")
    assert summary(outcomes, "state", "stored") == [("replayed", 1)] * 2
    assert depths(site.store, "a")[-2:] == [0.4, 0.8]


def test_a_replay_whose_write_fails_leaves_the_letter(site, letters, monkeypatch):
    from_kafka(site.store, batch(tip("a", 0)))
    monkeypatch.setattr(site.store, "write", lambda _: 1 / 0)
    (outcome,) = letters("replay", 1, "--format", "json", code=1)
    assert (outcome["state"], outcome["reason"][:35]) == ("waiting", "the write failed: ZeroDivisionError")


def test_a_discarded_letter_leaves_the_list_and_can_still_be_replayed(site, letters):
    from_kafka(site.store, batch(tip("a", 0), tip("a", 1)), b"\xff junk")
    assert "no dead letter 9" in letters("discard", 1, 9, code=1).stderr
    assert "--all" in letters("discard", code=2).stderr
    assert len(letters("--format", "json")) == 2
    letters("discard", "--all")
    assert letters("replay", "--all", "--format", "json") == letters("--format", "json") == []
    letters("replay", 1)
    letters("discard", 1)
    assert summary(letters("--all", "--format", "json"), "state") == [("replayed",), ("discarded",)]
    assert depths(site.store, "a") == [0.4]


def test_shown_readings_can_be_mended_and_sent_and_junk_cannot_steer_a_terminal(site, letters):
    post(site.url, [reading("a", 365 * DAY_MIN, depth={"depth_mm": 0.6})])
    site.store.write({}, [DeadLetter("mqtt:\x1b[2J", "bad \x1b[2J", b"\x1b[2J\xff")])
    mended = letters("show", 1).stdout.replace("2025-", "2024-")
    assert post(site.url, mended.encode())[0] == 200
    assert depths(site.store, "a") == [0.6]
    assert letters("show", 2).stdout == "b'\\x1b[2J\\xff'\n"
    assert r"mqtt:\x1b[2J" in letters("list").stdout


def test_large_letters_are_listed_in_pages_and_closed_on_either_database(database_url):
    large = [DeadLetter("t/0/0", "bad", bytes([number]) * MAX_PAYLOAD_BYTES) for number in range(7)]
    with (
        closing(Store(database_url)) as store,
        running(Site(store)) as site,
        closing(Connection(site.address, 60)) as connection,
    ):
        store.write({}, large)
        first, more = page_of_letters(store.database, 0, 500, include_closed=False)
        assert (len(first), more) == (3, True)
        assert admin.discard(connection, 3).state == "discarded"
        assert [letter.payload[0] for letter in admin.dead_letters(connection)] == [0, 1, 3, 4, 5, 6]
