"""What a fault may look at, to pick its moment and to see that it took effect."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

import psycopg

from chaos.ledger import Ledger
from chaos.systems import System

_RECENT_S = 2.0
_PROGRESS = "SELECT coalesce(sum(last_reading_us), 0), min(last_reading_us) FROM stations"


@dataclass
class Scene:
    """No fault begins, and none waits, once `over` is set."""

    system: System
    ledger: Ledger
    over: threading.Event
    stored_s: float = float("-inf")
    database_turn: threading.Lock = field(default_factory=threading.Lock)

    def until(self, condition: Callable[[], object], timeout_s: float, every_s: float = 0.3) -> bool:
        deadline = time.monotonic() + timeout_s
        while not condition():
            if self.over.wait(every_s) or time.monotonic() > deadline:
                return False
        return True

    def flowing(self, since_s: float = float("-inf")) -> bool:
        """Whether readings were both acknowledged and stored a moment ago. `serve` does the two as one."""
        stored_s = self.stored_s if self.system.postgres else self.ledger.acknowledged_s
        return min(stored_s, self.ledger.acknowledged_s) > max(since_s, time.monotonic() - _RECENT_S)

    def watch_the_database(self) -> None:
        """Notes when PostgreSQL last took a newer reading."""
        latest = 0
        while self.system.postgres and not self.over.wait(0.3):
            try:
                with self.connect() as connection:
                    while not self.over.wait(0.3):
                        [(now, self.ledger.stored_until_us)] = connection.execute(_PROGRESS)
                        if now > latest:
                            latest, self.stored_s = now, time.monotonic()
            except psycopg.OperationalError:
                continue

    def connect(self) -> psycopg.Connection:
        return psycopg.connect(self.system.database_url, autocommit=True, connect_timeout=5)
