"""What the store takes from and gives to the services, besides rain."""

from dataclasses import dataclass

from hyeto.rain.event import Event


@dataclass(frozen=True)
class WriteResult:
    """Each reading is `taken` or `repeated`. `conflicts` are the repeats that differ from what was stored."""

    taken: int
    repeated: int
    conflicts: int
    events_changed: int


@dataclass(frozen=True)
class DeadLetter:
    """A message that could not be used. The same origin and reason are stored once."""

    origin: str
    reason: str
    payload: bytes


@dataclass(frozen=True)
class EventChange:
    """A new state of the event that starts at `start_min`; None if it is gone.

    A tip up to `closes_min` would still join it. `revision` rises with each change, though not by one.
    """

    id: int
    station: str
    start_min: int
    revision: int
    event: Event | None
    closes_min: int


Outgoing = EventChange | DeadLetter
