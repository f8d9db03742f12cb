"""Which faults each system meets."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from itertools import cycle, islice
from pathlib import Path
from typing import NamedTuple

from chaos import faults, systems


class Kind(NamedTuple):
    """Faults with one target come in turn. Those with different targets overlap."""

    target: str
    name: str
    strike: faults.Fault


class Scenario(NamedTuple):
    name: str
    system: Callable[[Path], AbstractContextManager[systems.System]]
    kinds: Sequence[Kind]


_KILL_GATEWAY = Kind("gateway", "gateway killed", faults.kill_inlet)
_PAUSE_BROKER = Kind("broker", "broker paused", faults.pause_broker)
_CRASH_DATABASE = Kind("database", "database crashed", faults.crash_database)

TWO_WORKERS = Scenario(
    "two workers",
    systems.two_workers,
    [
        Kind("workers", "worker killed", faults.kill_worker),
        Kind("workers", "worker stopped", faults.stop_worker),
        Kind("workers", "worker frozen", faults.freeze_worker),
        Kind("workers", "worker frozen in a transaction", faults.freeze_worker_in_transaction),
        _KILL_GATEWAY,
        Kind("stats", "stats killed", faults.kill_stats),
        Kind("database", "database restarted", faults.restart_database),
        _CRASH_DATABASE,
        _PAUSE_BROKER,
    ],
)
DURABLE_BROKER = Scenario(
    "durable broker",
    systems.durable_broker,
    [
        Kind("broker", "broker restarted", faults.restart_broker),
        _PAUSE_BROKER,
        _KILL_GATEWAY,
        _CRASH_DATABASE,
    ],
)
SERVE = Scenario(
    "serve",
    systems.serve,
    [
        Kind("serve", "killed", faults.kill_inlet),
        Kind("serve", "stopped", faults.stop_inlet),
        Kind("serve", "disk full", faults.fill_disk),
        Kind("serve", "killed on a full disk", faults.kill_on_full_disk),
    ],
)
GROUPS = {"kafka": [TWO_WORKERS, DURABLE_BROKER], "serve": [SERVE]}


def share_out(count: int, scenarios: Sequence[Scenario]) -> Mapping[str, list[Kind]]:
    """The faults of each scenario, by its name: `count` in all, and one of each kind before a second.

    The workers' faults take longest, so every third round leaves them out.
    """
    every = [(scenario.name, kind) for scenario in scenarios for kind in scenario.kinds]
    quick = [(name, kind) for name, kind in every if kind.target != "workers"]
    chosen = list(islice(cycle([*every, *every, *quick]), count))
    return {scenario.name: [kind for name, kind in chosen if name == scenario.name] for scenario in scenarios}
