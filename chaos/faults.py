"""The faults. Each waits until its target is at work, and returns whether it was seen to take effect."""

import signal
import time
from collections.abc import Callable
from contextlib import ExitStack
from random import Random

from chaos.scene import Scene
from chaos.supervised import Service, Supervised
from chaos.systems import PARTITIONS, SESSION_S
from hyeto.server.runtime.data_folder import DATABASE_FILE
from hyeto.server.runtime.kafka import BROKER_TIMEOUT_S
from hyeto.store.frozen import WORKER

Fault = Callable[[Scene, Random], bool]

_PATIENCE_S = 120
_IDLE = "idle in transaction"
_WRITING = """SELECT count(*) FROM pg_stat_activity JOIN pg_locks USING (pid)
    WHERE application_name = %s AND relation = 'readings'::regclass AND mode = 'RowExclusiveLock'
    AND state LIKE %s"""


def kill_inlet(scene: Scene, random: Random) -> bool:
    return _end(scene, random, scene.system.inlet, signal.SIGKILL)


def stop_inlet(scene: Scene, random: Random) -> bool:
    return _end(scene, random, scene.system.inlet, signal.SIGTERM)


def kill_stats(scene: Scene, random: Random) -> bool:
    return _end(scene, random, scene.system.stats, signal.SIGKILL)


def kill_worker(scene: Scene, random: Random) -> bool:
    return _end_a_worker(scene, random, signal.SIGKILL)


def stop_worker(scene: Scene, random: Random) -> bool:
    return _end_a_worker(scene, random, signal.SIGTERM)


def freeze_worker(scene: Scene, random: Random) -> bool:
    worker, other = random.sample(scene.system.workers, 2)
    if not _moment(scene, random, lambda: _share(worker, other)):
        return False
    with worker.frozen() as stopped:
        return stopped and _takes_over(scene, other)


def freeze_worker_in_transaction(scene: Scene, random: Random) -> bool:
    """It wakes with readings written but not committed, of stations that are now the other worker's."""
    worker, other = random.sample(scene.system.workers, 2)
    # A restart of the database would end the transaction.
    with scene.database_turn, scene.connect() as connection:

        def writing(state: str) -> bool:
            return connection.execute(_WRITING, (f"{WORKER} {worker.name}", state)).fetchone() != (0,)

        while _moment(scene, random, lambda: _share(worker, other)):
            while scene.until(lambda: writing("%"), 3, every_s=0.005) and scene.flowing():
                with worker.frozen() as stopped:
                    if stopped and scene.until(lambda: writing(_IDLE), 0.2, every_s=0.05):
                        return _takes_over(scene, other) and writing(_IDLE)
    return False


def restart_database(scene: Scene, random: Random) -> bool:
    return _stop_database(scene, random, "fast", "database system was shut down at")


def crash_database(scene: Scene, random: Random) -> bool:
    return _stop_database(scene, random, "immediate", "automatic recovery in progress")


def pause_broker(scene: Scene, random: Random) -> bool:
    """For less than the workers' session, for more, or now and then for longer than a producer waits."""
    [pause_s] = random.choices([SESSION_S / 2, SESSION_S + 2, BROKER_TIMEOUT_S + 3], [3, 3, 1])
    if not _moment(scene, random):
        return False
    with _broker(scene).frozen() as stopped:
        scene.over.wait(pause_s / 2)
        acknowledged = scene.ledger.acknowledged
        scene.over.wait(pause_s / 2)
        return stopped and scene.ledger.acknowledged == acknowledged


def restart_broker(scene: Scene, random: Random) -> bool:
    """noida-db acknowledges writes while it saves, and loses them. So its clients stand still meanwhile."""
    system = scene.system
    if not _moment(scene, random):
        return False
    with ExitStack() as down:
        with ExitStack() as still:
            still.enter_context(system.strangers_turn)
            for client in (system.inlet, *system.workers):
                still.enter_context(client.frozen())
            scene.over.wait(1)  # for the requests that are under way
            status = down.enter_context(_broker(scene).ended_by(signal.SIGTERM))
        failures = len(scene.ledger.failures)
        return status is not None and scene.until(lambda: len(scene.ledger.failures) > failures, _PATIENCE_S)


def fill_disk(scene: Scene, random: Random) -> bool:
    try:
        return _fill(scene, random) and not scene.over.wait(random.uniform(0, 2))
    finally:
        scene.system.inlet.limit_files(None)


def kill_on_full_disk(scene: Scene, random: Random) -> bool:
    """The next process finds whatever part of a write there was room for."""
    filled = _fill(scene, random)
    with scene.system.inlet.ended_by(signal.SIGKILL) as status:
        return filled and status == -signal.SIGKILL


def _fill(scene: Scene, random: Random) -> bool:
    """Writes fail past a point in the write-ahead log, which moves down until a send is refused."""
    if not _moment(scene, random):
        return False
    failures = len(scene.ledger.failures)
    room = (scene.system.folder / f"{DATABASE_FILE}-wal").stat().st_size * random.uniform(0.5, 1.1)
    for halvings in range(10):
        scene.system.inlet.limit_files(int(room) >> halvings)
        if scene.until(lambda: any("disk" in cause for cause in scene.ledger.failures[failures:]), 3):
            return True
    return False


def _moment(scene: Scene, random: Random, at_work: Callable[[], object] = lambda: True) -> bool:
    """Waits until the target works and readings have flowed since its last fault, and a random while more."""
    began_s, delay_s = time.monotonic(), random.uniform(0, 0.6)

    def come() -> bool:
        return scene.flowing(began_s) and bool(at_work()) and not scene.over.wait(delay_s) and scene.flowing()

    return scene.until(come, _PATIENCE_S)


def _end(scene: Scene, random: Random, service: Service, number: signal.Signals) -> bool:
    at_work = service.partitions if service in scene.system.workers else service.is_ready
    if not _moment(scene, random, at_work):
        return False
    with service.ended_by(number) as status:
        if number == signal.SIGTERM and status:
            scene.ledger.wrong_answers.append(f"SIGTERM ended {service.name} with {status}")
        return status == (0 if number == signal.SIGTERM else -number)


def _end_a_worker(scene: Scene, random: Random, number: signal.Signals) -> bool:
    """The other may still be starting."""
    workers = random.sample(scene.system.workers, len(scene.system.workers))
    return _end(scene, random, next(filter(Service.partitions, workers), workers[0]), number)


def _share(worker: Service, other: Service) -> bool:
    mine, theirs = worker.partitions(), other.partitions()
    return bool(mine and theirs) and mine.isdisjoint(theirs)


def _takes_over(scene: Scene, worker: Service) -> bool:
    return scene.until(lambda: len(worker.partitions()) == PARTITIONS, _PATIENCE_S)


def _stop_database(scene: Scene, random: Random, mode: str, sign: str) -> bool:
    """`sign` is what PostgreSQL logs when it starts after such a stop."""
    server = scene.system.postgres
    assert server
    with scene.database_turn:
        if not _moment(scene, random):
            return False
        log = server.directory / "log"
        before = log.read_text().count(sign)
        server.run("pg_ctl", "stop", "-w", "-D", "data", "-m", mode)
        scene.over.wait(random.uniform(0, 2))
        server.start()
        return log.read_text().count(sign) > before


def _broker(scene: Scene) -> Supervised:
    assert scene.system.broker
    return scene.system.broker
