"""A short run with every kind of fault, and proof that its check can fail."""

import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from copy import deepcopy
from dataclasses import replace
from itertools import islice

import pytest

from chaos.check import problems, tally
from chaos.plan import GROUPS, SERVE, TWO_WORKERS, share_out
from chaos.run import survived
from chaos.stream import batches
from hyeto.store.store import Store

SCENARIOS = [scenario for group in GROUPS.values() for scenario in group]

pytestmark = pytest.mark.timeout(1500)


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    """By the name of the scenario. They run side by side, since each mostly waits."""
    folder, interrupted = tmp_path_factory.mktemp("chaos"), threading.Event()
    print(f"The services' logs are in {folder}")
    with ExitStack() as stack, ThreadPoolExecutor() as threads:

        def run(at, scenario):
            return stack.enter_context(
                survived(scenario, scenario.kinds, 1, folder / str(at), 600, interrupted)
            )

        try:
            ran = list(threads.map(run, range(len(SCENARIOS)), SCENARIOS))
        finally:
            interrupted.set()
        yield {scenario.name: outcome for scenario, outcome in zip(SCENARIOS, ran, strict=True)}


@pytest.mark.parametrize("scenario", SCENARIOS, ids=lambda scenario: scenario.name)
def test_nothing_is_lost_to_any_kind_of_fault(outcomes, scenario):
    outcome = outcomes[scenario.name]
    assert outcome.troubles == []
    assert problems(outcome.aftermath) == []
    assert outcome.faults == {kind.name: 1 for kind in scenario.kinds}
    counts = tally(outcome.aftermath)
    assert all(counts.values()), counts
    assert counts["readings acknowledged"] > counts["readings without repeats"]


def first(table, key, where="true"):
    return f"({key}) = (SELECT {key} FROM {table} WHERE {where} LIMIT 1)"


A_READING = first("readings", "station, kind, time_us, sequence", "kind = 0")
DAMAGE = {
    "acknowledged readings are lost": f"DELETE FROM readings WHERE {A_READING}",
    "stored readings were not sent": f"UPDATE readings SET value = 2 * value WHERE {A_READING}",
    "or are there twice": "INSERT INTO readings (station, kind, time_us, sequence, value, fault, heater, "
    "interval_min) SELECT station, kind, time_us, 1, value, fault, heater, 0 "
    f"FROM readings WHERE {A_READING}",
    "garbage are no dead letter": f"DELETE FROM dead_letters WHERE {first('dead_letters', 'id')}",
    "dead letters are no garbage": "INSERT INTO dead_letters (digest, origin, reason, payload, unsent) "
    "SELECT 'again', origin, reason, payload, unsent FROM dead_letters LIMIT 1",
    "acknowledged reviews are lost": "DELETE FROM reviews",
    "stored reviews were refused": f"UPDATE reviews SET why = 'never asked' WHERE {first('reviews', 'id')}",
    "events differ from a batch run": f"DELETE FROM events WHERE {first('events', 'station, start_min')}",
    "events differ from a rebuild": f"DELETE FROM events WHERE {first('events', 'station, start_min')}",
    "outages differ from a batch run": "UPDATE outages SET end_min = end_min - 1",
    "series differ from a batch run": "UPDATE stretches SET peaks = NULL",
    "deviant days differ from a batch run": "UPDATE deviations SET expected_mm = expected_mm + 0.2",
    "extents differ from a batch run": "UPDATE stations SET extent_end_min = extent_end_min + 1",
}


@pytest.mark.parametrize("problem", DAMAGE)
def test_the_check_finds_a_damaged_store(outcomes, tmp_path, problem):
    aftermath = outcomes[SERVE.name].aftermath
    with closing(sqlite3.connect(tmp_path / "copy.db", isolation_level=None)) as copy:
        with aftermath.store.database.reading() as connection:
            connection.connection.driver_connection.backup(copy)
        assert copy.execute(DAMAGE[problem]).rowcount
    with closing(Store(f"sqlite:///{tmp_path / 'copy.db'}")) as store:
        assert problem in "\n".join(problems(replace(aftermath, store=store)))


def test_the_check_finds_what_was_not_published_or_published_wrongly(outcomes):
    aftermath = outcomes[TWO_WORKERS.name].aftermath
    last = max((update for update in aftermath.updates if not update.removed), key=lambda u: u.revision)
    others = [update for update in aftermath.updates if update.id != last.id]
    heavier, older, unknown = deepcopy(last), deepcopy(last), deepcopy(last)
    heavier.event.depth_mm += 0.2
    older.revision -= 1
    unknown.id = "nowhere/2020-01-01T00:00:00Z"

    def found(**changed):
        return "\n".join(problems(replace(aftermath, **changed)))

    assert "not published as they ended" in found(updates=others)
    assert "not published as they ended" in found(updates=[*aftermath.updates, unknown])
    assert "in two forms under one revision" in found(updates=[*aftermath.updates, heavier])
    assert "not published in their last revision" in found(updates=[*others, older])
    assert "either stored or published" in found(letters=[])


def test_the_stream_depends_on_the_seed_alone():
    def start(seed):
        return list(islice(batches(seed), 40))

    assert start(1) == start(1) != start(2)


def test_a_long_run_has_many_faults_of_every_kind():
    plan = share_out(200, SCENARIOS)
    counts = [plan[scenario.name].count(kind) for scenario in SCENARIOS for kind in scenario.kinds]
    assert sum(counts) == 200
    assert min(counts) >= 8
