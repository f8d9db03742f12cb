"""What is to be made durable of a request or a message."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hyeto.rain.arrays import Ints
from hyeto.rain.loads import LoadNotice
from hyeto.rain.readings import Readings
from hyeto.rpc.readings import rows_of
from hyeto.store.messages import DeadLetter

# A dead letter has to fit in a Kafka message, of 1 MB by default.
MAX_PAYLOAD_BYTES = 900_000


@dataclass(frozen=True)
class Intake:
    """`readings` holds each identity once; `repeated` more were merged into them, `conflicts` unequal.

    `sent_us` is the time of a message from Kafka, which may be read again long after.
    """

    readings: Mapping[str, Readings]
    dead_letters: Sequence[DeadLetter] = ()
    origin: str = ""
    refused: int = 0
    repeated: int = 0
    conflicts: int = 0
    notices: Sequence[LoadNotice] = ()
    sent_us: int | None = None

    @property
    def stations(self) -> list[str]:
        return [*self.readings, *(notice.load.station for notice in self.notices)]

    @property
    def count(self) -> int:
        return sum(map(len, self.readings.values()))

    @property
    def accepted(self) -> int:
        return self.count + self.repeated


def dead_letter(origin: str, reason: str, payload: bytes) -> DeadLetter:
    if len(payload) > MAX_PAYLOAD_BYTES:
        reason += f" (only the first {MAX_PAYLOAD_BYTES:,} of its {len(payload):,} bytes are kept)"
    return DeadLetter(origin, reason, payload[:MAX_PAYLOAD_BYTES])


def conflicts_in(rows: Ints, merged: Readings) -> int:
    """How many of the rows differ from another with the same identity."""
    return len(np.unique(rows, axis=0)) - len(merged) if len(rows) > len(merged) else 0


def combined(parts: Sequence[Intake]) -> Intake:
    """Several as one, for one transaction."""
    stations: dict[str, list[Readings]] = defaultdict(list)
    for part in parts:
        for station, readings in part.readings.items():
            stations[station].append(readings)
    repeated = sum(part.repeated for part in parts)
    conflicts = sum(part.conflicts for part in parts)
    merged = {}
    for station, pieces in stations.items():
        whole = merged[station] = pieces[0] if len(pieces) == 1 else Readings.merge(pieces)
        if met := sum(map(len, pieces)) - len(whole):
            repeated += met
            conflicts += conflicts_in(np.concatenate([rows_of(piece) for piece in pieces]), whole)
    return Intake(
        merged,
        [letter for part in parts for letter in part.dead_letters],
        refused=sum(part.refused for part in parts),
        repeated=repeated,
        conflicts=conflicts,
        notices=[notice for part in parts for notice in part.notices],
    )
