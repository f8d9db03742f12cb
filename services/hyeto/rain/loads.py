"""Loads: what one `send` or `import` put on one station, described so that it can be taken back."""

import hashlib
import secrets
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from enum import StrEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hyeto.rain.event import Event
from hyeto.rain.minutes import from_minute, hull_of_any
from hyeto.rain.periods import Period
from hyeto.rain.readings import EARLIEST_US, MAX_SEQUENCE, MAX_SOURCE, Readings
from hyeto.rain.record import Record
from hyeto.rain.station import Station

# A file is known as a longer copy of an earlier one if it has grown by fewer readings than this.
# This project's choice, which keeps a notice well within a Kafka message.
MAX_PREFIXES = 50_000
RANKS_A_KIND = MAX_SEQUENCE + 1

# No digits, so that no spreadsheet takes an id for a number, and no vowels, so that none is a word.
_ID_LETTERS = "bcdfghjkmnpqrstvwxz"


class LoadKind(StrEnum):
    SEND = "send"
    IMPORT = "import"


class LoadFile(NamedTuple):
    """The checksum is empty for what can be read only once, such as a pipe."""

    name: str
    sha256: str


@dataclass(frozen=True)
class Load:
    """Who loaded which files, and when. The start, the end and the sizes are those of the files' rain."""

    id: str
    station: str
    kind: LoadKind
    who: str = ""
    time: datetime | None = None
    files: tuple[LoadFile, ...] = ()
    start_time: datetime | None = None
    end_time: datetime | None = None
    readings: int = 0
    events: int = 0
    depth_mm: float = 0.0
    finished: bool = False
    withdrawn_time: datetime | None = None
    withdrawn_by: str = ""
    withdrawn_why: str = ""

    @property
    def state(self) -> str:
        """One of loaded, unfinished and withdrawn."""
        return "withdrawn" if self.withdrawn_time else "loaded" if self.finished else "unfinished"


class FileContent(NamedTuple):
    """What one file holds. Its readings and periods are sent with the `digest` of them all as their source.

    Its last reading has the time `until_us`, and among those of that time the place `until_rank`. `prefixes`
    has a checksum of its readings up to each of the latest; the last is that of them all.
    """

    digest: int
    start_min: int
    until_us: int
    until_rank: int
    prefixes: tuple[int, ...]


@dataclass(frozen=True)
class LoadNotice:
    """Tells the store of a load, before its readings and again after. A new station gets the `settings`."""

    load: Load
    settings: Station
    contents: tuple[FileContent, ...] = ()


@dataclass(frozen=True)
class Withdrawal:
    """What a withdrawal took away. `reset_settings` names those that went back to their defaults.

    `shared_with` has the ids of the loads in force that hold some of the same rain, which therefore stays.
    """

    load: Load
    readings: int = 0
    events: int = 0
    periods: int = 0
    restored_events: int = 0
    reset_settings: tuple[str, ...] = ()
    station_removed: bool = False
    shared_with: tuple[str, ...] = ()


@dataclass(frozen=True)
class Imported:
    """How many of an import's events were new, and how many stored ones they replaced, with their rain."""

    load: Load
    new: int = 0
    replaced: int = 0
    replaced_mm: float = 0.0


def new_load_id() -> str:
    return "".join(secrets.choice(_ID_LETTERS) for _ in range(10))


def import_of(station: str, events: Sequence[Event]) -> Load:
    """A new load of these events, which names no file and nobody."""
    span = hull_of_any(*(event.span for event in events))
    return Load(
        new_load_id(),
        station,
        LoadKind.IMPORT,
        start_time=from_minute(span.start_min) if span else None,
        end_time=from_minute(span.end_min) if span else None,
        events=len(events),
        depth_mm=round(sum(event.depth_mm for event in events), 6),
        finished=True,
    )


def sending_of(record: Record, readings: int) -> Load:
    """A new load of readings that give this record, which names no file and nobody."""
    return Load(
        new_load_id(),
        record.station.id,
        LoadKind.SEND,
        start_time=from_minute(record.extent.start_min) if record.extent else None,
        end_time=from_minute(record.extent.end_min) if record.extent else None,
        readings=readings,
        depth_mm=round(float(record.measured()[1].sum()), 6),
    )


def by_content(
    readings: Readings, periods: Sequence[Period]
) -> tuple[Readings, list[Period], tuple[FileContent, ...]]:
    """Put a digest of each source's content, with the same sign, in the place of its number.

    So a file has the same source whenever it is sent, and whichever files it is sent with. Periods of source
    0 belong to no file, and stay so.
    """
    order = np.argsort(readings.source, kind="stable")
    numbers, starts = np.unique(readings.source[order], return_index=True)
    rows = dict(zip(numbers.tolist(), np.split(order, starts)[1:], strict=True))
    stated: dict[int, list[Period]] = {number: [] for number in rows}
    for period in periods:
        if period.source:
            stated.setdefault(period.source, []).append(period)
    contents, sources = {}, readings.source.copy()
    for number, own_periods in stated.items():
        at = rows.get(number, order[:0])
        own = Readings(*(column[at] for column in readings.columns()))  # type: ignore[arg-type]
        contents[number] = _content(own, own_periods, number < 0, max(1, MAX_PREFIXES // len(stated)))
        sources[at] = contents[number].digest
    return (
        Readings.from_columns(*readings.columns()[:-1], source=sources),
        [replace(period, source=period.source and contents[period.source].digest) for period in periods],
        tuple({content.digest: content for content in contents.values()}.values()),
    )


def _content(readings: Readings, periods: Sequence[Period], negative: bool, prefixes: int) -> FileContent:
    columns = np.array(readings.columns()[:-1], dtype="<i8")
    stated = sorted(
        (int(period.span.start_min), int(period.span.end_min), period.kind.value) for period in periods
    )
    whole = hashlib.sha256(columns.tobytes() + repr(stated).encode()).digest()
    digest = int.from_bytes(whole[:8]) % MAX_SOURCE + 1
    sums = np.concatenate((np.zeros(1, np.uint64), _row_checksums(columns.view(np.uint64)).cumsum()))
    span = hull_of_any(readings.extent, *(period.span for period in periods))
    return FileContent(
        -digest if negative else digest,
        int(span.start_min) if span else 0,
        int(readings.time_us[-1]) if len(readings) else EARLIEST_US - 1,
        int(readings.kind[-1] * RANKS_A_KIND + readings.sequence[-1]) if len(readings) else 0,
        tuple(sums[-prefixes:].view(np.int64).tolist()),
    )


def _row_checksums(columns: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """Two rounds of multiplying and folding spread each column over all 64 bits."""
    mixed = np.zeros(columns.shape[1], np.uint64)
    odd = np.uint64(int.from_bytes(hashlib.sha256(b"hyeto").digest()[:8]) | 1)
    for column in columns:
        mixed += column + np.uint64(1)
        for _ in range(2):
            mixed *= odd
            mixed ^= mixed >> np.uint64(32)
    return mixed
