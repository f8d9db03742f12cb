"""One scenario from start to end: traffic and faults, a time to recover, and the check."""

import logging
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import Any

from sqlalchemy import func, select

from chaos.check import Aftermath
from chaos.plan import Kind, Scenario
from chaos.scene import Scene
from chaos.systems import System
from chaos.traffic import Traffic
from hyeto.rain.deviation import day_end
from hyeto.rain.minutes import minute_of
from hyeto.rpc.events import update_to_proto
from hyeto.store import schema
from hyeto.store.store import Store
from hyeto.v1.events_pb2 import EventUpdate
from hyeto.v1.readings_pb2 import DeadLetter
from tests.harness.topics import lag, values

_RECOVERY_S = 240
_LEAST_REQUESTS = 80  # three days of rain, so that the neighbours are compared too
_Within = Callable[[float, Callable[[], object]], bool]
_log = logging.getLogger("chaos")


@dataclass(frozen=True)
class Outcome:
    """`faults` took effect, and `misses` were not seen to. `troubles` is what went wrong during the run."""

    faults: Counter[str]
    misses: int
    restarts: Counter[str]
    troubles: list[str]
    aftermath: Aftermath


@contextmanager
def survived(
    scenario: Scenario,
    kinds: Sequence[Kind],
    seed: int,
    folder: Path,
    limit_s: float,
    interrupted: threading.Event,
) -> Iterator[Outcome]:
    """Yields once the system is at rest. The faults end after `limit_s` at the latest."""

    def within(timeout_s: float, condition: Callable[[], object]) -> bool:
        deadline = time.monotonic() + timeout_s
        while not condition():
            if interrupted.wait(0.5):
                raise KeyboardInterrupt
            if time.monotonic() > deadline:
                return False
        return True

    folder.mkdir(parents=True)
    with scenario.system(folder) as system:
        traffic = Traffic(system, seed)
        tries, troubles = _storm(scenario.name, system, traffic, kinds, seed, limit_s, within)
        faults = Counter(kind.name for kind, took_effect in tries if took_effect)
        missing = Counter(kind.name for kind in kinds) - faults
        troubles += [f"{count} of the faults '{name}' did not take place" for name, count in missing.items()]
        with closing(Store(system.database_url, outbox=bool(system.kafka))) as store:
            if not within(_RECOVERY_S, lambda: not _work_left(system, store)):
                troubles.append(
                    f"{_RECOVERY_S} s after the last reading, work is left: {_work_left(system, store)}"
                )
            restarts = Counter({service.name: len(service.exits) for service in system.services})
            aftermath = Aftermath(traffic.ledger, store, *_published(system, store))
            yield Outcome(faults, len(tries) - faults.total(), +restarts, troubles, aftermath)


def _storm(
    name: str,
    system: System,
    traffic: Traffic,
    kinds: Sequence[Kind],
    seed: int,
    limit_s: float,
    within: _Within,
) -> tuple[list[tuple[Kind, bool]], list[str]]:
    """Each try at a fault with whether it took effect, and what did not recover."""
    ledger, troubles = traffic.ledger, []
    scene = Scene(system, ledger, traffic.ending)
    workloads = [
        [kind for kind in kinds if kind.target == target] for target in {kind.target for kind in kinds}
    ]
    users = [*traffic.users(), scene.watch_the_database]
    with ThreadPoolExecutor(len(workloads) + len(users)) as threads:
        try:
            using = [threads.submit(user) for user in users]
            striking = [threads.submit(_strike, name, scene, workload, seed) for workload in workloads]

            def done(futures: Sequence[Future[Any]]) -> bool:
                for ended in wait([*using, *striking], 0).done:
                    ended.result()
                return all(future.done() for future in futures)

            within(limit_s, lambda: done(striking))
            wanted = max(ledger.acknowledged + 4, _LEAST_REQUESTS)
            if not within(_RECOVERY_S, lambda: ledger.acknowledged >= wanted and scene.flowing()):
                troubles.append(f"readings did not flow {_RECOVERY_S} s after the last fault")
            traffic.ending.set()
            if not within(_RECOVERY_S, lambda: done(using)):
                troubles.append(f"a sender had no answer in {_RECOVERY_S} s")
        finally:
            traffic.ending.set()
            traffic.abandoned.set()
    return [attempt for workload in striking for attempt in workload.result()], troubles


def _strike(scenario: str, scene: Scene, kinds: Sequence[Kind], seed: int) -> list[tuple[Kind, bool]]:
    """The faults of one target, in a seeded order. One that is not seen to take effect is tried again."""
    random = Random(f"{seed} {kinds[0].target}")
    # The workers' faults take longest, so the others are spread out among them.
    rest_s = 0.5 if kinds[0].target in ("workers", "serve") else min(3 * len(kinds), 20)
    tries = []
    for kind in random.sample(kinds, len(kinds)):
        took_effect = False
        while not took_effect:
            if scene.over.wait(random.uniform(0.1, rest_s)):
                return tries
            took_effect = kind.strike(scene, random)
            tries.append((kind, took_effect))
            _log.info("%s: %s%s", scenario, kind.name, "" if took_effect else " (not counted)")
    return tries


def _work_left(system: System, store: Store) -> dict[str, int]:
    work = {"messages to read": lag(system.kafka) if system.kafka else 0}
    marks = select(schema.stations.c.unchecked_from_min, schema.stations.c.last_reading_us)
    counted = select(func.count())
    with store.database.reading() as connection:
        for name, statement in {
            "neighbour checks": counted.select_from(schema.checks),
            "events to publish": counted.select_from(schema.outbox),
            "letters to publish": counted.where(schema.dead_letters.c.unsent),
        }.items():
            work[name] = connection.execute(statement).scalar_one()
        work["stations to check"] = sum(
            None not in row and day_end(row[0]) <= minute_of(row[1]) for row in connection.execute(marks)
        )
    return {name: count for name, count in work.items() if count}


def _published(system: System, store: Store) -> tuple[list[EventUpdate], list[DeadLetter] | None]:
    """What a consumer finds on the topics. `serve` has none, but the feed that its watchers are sent."""
    if kafka := system.kafka:
        return (
            list(map(EventUpdate.FromString, values(kafka, kafka.events_topic))),
            list(map(DeadLetter.FromString, values(kafka, kafka.dead_letters_topic))),
        )
    changes = store.changes(0, limit=store.last_change_id())
    return [update_to_proto(c.station, c.start_min, c.revision, c.event, False) for c in changes], None
