"""What the senders were told, kept outside the system under test."""

from dataclasses import dataclass, field
from typing import NamedTuple

from chaos.stream import Sent
from hyeto.rain.event import Decision


class Decided(NamedTuple):
    station: str
    decision: Decision


@dataclass
class Ledger:
    """Garbage is known by the payload of its dead letter, and a review by its `why`."""

    readings: list[Sent] = field(default_factory=list)
    # With the times that it was put on the topic, each of which may have arrived and made a letter.
    garbage: dict[bytes, int] = field(default_factory=dict)
    reviews: dict[str, Decided] = field(default_factory=dict)
    unanswered_reviews: set[str] = field(default_factory=set)
    wrong_answers: list[str] = field(default_factory=list)
    acknowledged: int = 0
    acknowledged_s: float = float("-inf")
    # The time up to which every station's readings are stored, where that comes after the answer.
    stored_until_us: int | None = None
    # Why each request that had to be sent again had failed.
    failures: list[str] = field(default_factory=list)
