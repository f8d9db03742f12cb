"""A replacement is a copy of another station's rain. Whatever changes that rain, somebody is told."""

import json
from contextlib import closing

import pytest

from hyeto.queries.regional.site import Site
from hyeto.queries.station.design import DesignQuery
from hyeto.queries.station.rarity import RarityQuery
from hyeto.rain.event import Decision
from hyeto.rain.minutes import between, time_text, to_minute
from hyeto.rain.periods import Period, PeriodKind
from hyeto.rain.policy import Policy
from hyeto.rain.readings import Readings
from hyeto.rain.station import Station
from hyeto.rpc.client.connection import Connection
from hyeto.rpc.client.reviews import queue_page
from hyeto.store.statements import Lookup
from tests.queries.showers import day, showers, tips

SIGNED = ("--who", "operator", "--why", "radar")
BURST = time_text(day(10))
WARNING = "outdated replacements"


@pytest.fixture
def run(hyeto, stats):
    return lambda *args, code=0: hyeto(*args, "--server", stats.address, code=code)


@pytest.fixture
def queue(run):
    """The reason of each station's outdated replacement."""
    return lambda *args: {
        row["station"]: row["outdated"]
        for row in json.loads(run("review", *args, "--format", "json").stdout)
        if row["outdated"]
    }


@pytest.fixture
def store(stats):
    """On day 10, a has 30 mm in ten minutes, which is replaced by b's 4 mm. c has 6 mm, and dry none."""
    for name, count in (("a", 15), ("b", 2), ("c", 3), ("dry", 0)):
        burst = [tips(day(10, m + 1), count) for m in range(10) if count]
        stats.store.write({name: Readings.of([*showers(), *burst])})
    decide(stats.store, "a", Decision.REPLACE, "b")
    return stats.store


def decide(store, station, decision, source=""):
    return store.review(station, to_minute(day(10)), decision, "ann", "radar", day(999), source=source)


def state(store, station, kind, start_min, end_min):
    store.add_periods(station, [Period(between(day(10, start_min), day(10, end_min)), kind, "ann", "test")])


def send(store, station, minutes, count=1):
    store.write({station: Readings.of([tips(day(10, minute), count) for minute in minutes])})


def same_depth(store):
    state(store, "b", PeriodKind.IGNORED, 4, 5)
    send(store, "b", [6], count=4)


CHANGES = {
    "4.0 mm was copied from station b, which now has 5.0 mm": lambda s: s.update_station(
        Station("b", tip_mm=0.25)
    ),
    "now has 4.2 mm": lambda s: send(s, "b", [4.5]),
    "now has 0.0 mm": lambda s: state(s, "b", PeriodKind.IGNORED, 0, 10),
    "now has other intensities": same_depth,
    "is rejected": lambda s: decide(s, "b", Decision.REJECT),
    "now has 6.0 mm": lambda s: decide(s, "b", Decision.REPLACE, "c"),
    "not known to have worked": lambda s: state(s, "b", PeriodKind.MANUAL, 5, 60),
    "only 4.0 mm of it within the event": lambda s: send(s, "b", range(11, 50)),
    "is simulated": lambda s: s.update_station(Station("b", simulated=True)),
}


@pytest.mark.parametrize("reason", CHANGES)
def test_a_change_at_the_source_shows_in_the_queue_design_rain_and_series(run, queue, store, reason):
    def said():
        commands = (["design", "--variables", "i10m"], ["series"], ["review", "--show", BURST])
        return [run(*command, "--station", "a") for command in commands]

    before = said()
    assert (queue(), [result for result in before if "outdated" in result.stderr]) == ({}, [])
    CHANGES[reason](store)
    assert reason in queue()["a"]
    assert queue("--station", "a") == queue()
    for old, new in zip(before, said(), strict=True):
        assert reason in " ".join(new.stderr.split())
        assert new.stdout == old.stdout
    decide(store, "a", Decision.REPLACE, "c")
    assert (queue(), [result for result in said() if "outdated" in result.stderr]) == ({}, [])


def test_only_the_copied_minutes_and_the_decision_in_force_matter(queue, store):
    send(store, "b", [-30, 30, 500, 501])
    assert store.review("b", to_minute(day(10, -31)), Decision.APPROVE, "ann", "fine", day(999)).status == 1
    # The first tip of the ten minutes is now spread over the time since the earlier one.
    assert "now has 3.8 mm" in queue()["a"]
    assert decide(store, "a", Decision.REPLACE, "b").depth_mm == pytest.approx(3.8, abs=0.01)
    send(store, "b", [45, 600])
    assert queue() == {}
    decide(store, "a", Decision.UNDO)
    assert list(queue()) == ["a"]
    send(store, "a", [4.5])
    assert queue() == {}
    send(store, "a", [-5])
    assert queue() == {}


def test_a_source_that_was_dry_may_turn_out_wet(queue, store):
    decide(store, "a", Decision.REPLACE, "dry")
    assert queue() == {}
    send(store, "dry", [3, 4])
    assert queue() == {"a": "0.0 mm was copied from station dry, which now has 0.4 mm"}


def test_a_correction_names_the_copies_that_it_outdates_and_their_copies(run, queue, store, tmp_path):
    decide(store, "c", Decision.REPLACE, "a")
    said = " ".join(run("stations", "update", "b", "--tip-change", "2020-01-05=0.1").stderr.split())
    assert f"station a's event of {BURST} is outdated" in said
    assert f"station c's event of {BURST} is outdated" in said
    assert "itself an outdated replacement" in queue()["c"]
    refusal = run("review", "--station", "c", "--replace", BURST, "--from", "a", *SIGNED, code=1)
    assert "decide it again" in " ".join(refusal.stderr.split())
    assert "outdated" not in run("stations", "update", "dry", "--tip-mm", 0.1).stderr

    assert "outdated" not in run("stations", "update", "b", "--remove-tip-change", "2020-01-05").stderr
    assert queue() == {}
    (tmp_path / "t.csv").write_text("id,tip_mm\nb,0.5\n")
    assert "now has 10.0 mm" in " ".join(run("stations", "load", tmp_path / "t.csv").stderr.split())


def test_two_stations_may_have_copied_each_other(queue, store):
    decide(store, "b", Decision.REPLACE, "a")
    assert queue() == {}
    send(store, "b", [4.5])
    assert "now has 4.2 mm" in queue()["a"]


def test_a_series_warns_of_the_copies_that_it_uses_and_of_no_others(run, store):
    def warns(station, *options):
        return WARNING in run("series", "--station", station, *options).stderr

    store.update_station(Station("b", tip_mm=0.1))
    assert not warns("a", "--start", time_text(day(11)))
    for start_min in (-600, 600):
        state(store, "dry", PeriodKind.MANUAL, start_min, start_min + 60)
    assert not warns("dry", "--neighbour", "a")
    state(store, "dry", PeriodKind.MANUAL, 0, 5)
    assert warns("dry", "--neighbour", "a")


def test_the_rarity_of_an_outdated_copy_comes_with_one_warning(store):
    store.update_station(Station("b", tip_mm=0.1))
    with store.record("a", to_minute(day(1000))) as record:
        for site in (None, Site(640, "denmark")):
            answer = RarityQuery(day(10, 5), variables=("i10m",), site=site).run(record)
            assert sum(WARNING in warning for warning in answer.warnings) == 1


def test_outdated_replacements_take_their_place_in_the_pages(stats, store):
    decide(store, "c", Decision.REPLACE, "b")
    store.update_station(Station("b", tip_mm=0.1))
    store.write({"bb": Readings.of([tips(day(n, 1), 12) for n in (9, 10, 11)])})
    found, token = [], ""
    with closing(Connection(stats.address, 60)) as connection:
        while token or not found:
            page = queue_page(connection, page_size=1, page_token=token)
            found += [(row.station, row.start_time, page.total) for row in page.rows]
            token = page.next_page_token
    expected = [("bb", 11), ("a", 10), ("bb", 10), ("c", 10), ("bb", 9)]
    assert found == [(station, day(n), 5) for station, n in expected]


@pytest.mark.parametrize("policy", [Policy.DEFAULT, Policy.ALL])
def test_design_rain_with_no_replacement_makes_no_look_up_for_them(store, monkeypatch, policy):
    asked, call = [], Lookup.__call__
    monkeypatch.setattr(Lookup, "__call__", lambda lookup, *args: asked.append(lookup) or call(lookup, *args))
    with store.record("c", to_minute(day(1000))) as record:
        record.coarsest_resolution_min()
        asked.clear()
        DesignQuery(("i10m",), policy=policy).run(record)
    assert asked
    assert [lookup for lookup in asked if "reviews" in lookup.on_sqlite] == []
