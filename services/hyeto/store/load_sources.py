"""The source under which each loaded file's readings are stored.

A file is sent under the digest of its content, and stored under that too, unless it is a longer copy of an
earlier file: then it shares that one's source, and only its new readings take room. So the files of one
source all start alike, and each holds the source's readings up to one of them.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
from sqlalchemy import Connection, delete, insert, select, tuple_

from hyeto.rain.loads import RANKS_A_KIND, FileContent
from hyeto.rain.periods import Period
from hyeto.rain.readings import Readings
from hyeto.store import schema
from hyeto.store.schema import load_sources

_FILE = load_sources.c
_UNTIL = (_FILE.until_us, _FILE.until_rank)
_LONGEST_FIRST = [column.desc() for column in _UNTIL]


def add_sources(connection: Connection, station: str, load: int, contents: Sequence[FileContent]) -> None:
    known = stored_sources(connection, station, [content.digest for content in contents])
    for content in contents:
        source = known.get(content.digest) or _continued(connection, station, content) or content.digest
        row = {"station": station, "digest": content.digest, "load": load, "source": source, "in_force": True}
        row |= {
            "start_min": content.start_min,
            "until_us": content.until_us,
            "until_rank": content.until_rank,
            "checksum": content.prefixes[-1],
        }
        connection.execute(insert(load_sources), row)


def stored_sources(connection: Connection, station: str, digests: Collection[int]) -> dict[int, int | None]:
    """The source of each digest that a load has named; None if all those loads are withdrawn."""
    found: dict[int, int | None] = {}
    statement = select(_FILE.digest, _FILE.source, _FILE.in_force).where(
        _FILE.station == station, _FILE.digest.in_(digests)
    )
    for digest, source, in_force in connection.execute(statement):
        found[digest] = source if in_force else found.get(digest)
    return found


def as_stored(connection: Connection, station: str, readings: Readings) -> Readings:
    """Under the sources that they are stored with, and without those of withdrawn loads."""
    digests, at = np.unique(readings.source, return_inverse=True)
    known = stored_sources(connection, station, digests.tolist())
    if all(digest == source for digest, source in known.items()):
        return readings
    sources = [known.get(digest, digest) for digest in digests.tolist()]
    keep = np.array([source is not None for source in sources])[at]
    stored = np.array([source or 0 for source in sources], dtype=np.int64)[at]
    return Readings.from_columns(*readings.where(keep).columns()[:-1], source=stored[keep])


def periods_as_stored(connection: Connection, station: str, periods: Sequence[Period]) -> list[Period]:
    known = stored_sources(connection, station, {period.source for period in periods})
    return [replace(period, source=known.get(period.source) or period.source) for period in periods]


def sharing_sources(connection: Connection, station: str, load: int) -> set[int]:
    """The numbers of the loads in force that have a file of this load, or a longer or shorter copy."""
    own = select(_FILE.source).where(_FILE.station == station, _FILE.load == load).correlate(None)
    others = select(_FILE.load).where(_FILE.station == station, _FILE.in_force, _FILE.source.in_(own))
    return set(connection.scalars(others))


def remove_readings(connection: Connection, station: str, load: int) -> int:
    """Delete and count the readings of a withdrawn load that no load in force holds."""
    readings, removed = schema.readings.c, 0
    files = connection.execute(
        select(_FILE.digest, _FILE.source).where(_FILE.station == station, _FILE.load == load)
    )
    # Readings that came before their notice, as after a restore, lie under the digest.
    for source in {number for file in files for number in file}:
        held = select(*_UNTIL).where(_FILE.station == station, _FILE.source == source, _FILE.in_force)
        statement = delete(schema.readings).where(readings.station == station, readings.source == source)
        if last := connection.execute(held.order_by(*_LONGEST_FIRST).limit(1)).first():
            key = tuple_(readings.time_us, readings.kind, readings.sequence)
            statement = statement.where(key > (last.until_us, *divmod(last.until_rank, RANKS_A_KIND)))
        removed += connection.execute(statement).rowcount
    return removed


def _continued(connection: Connection, station: str, content: FileContent) -> int | None:
    """The longest source whose readings are all at the start of a file."""
    alike = select(_FILE.source, _FILE.checksum).where(
        _FILE.station == station, _FILE.start_min == content.start_min, _FILE.in_force
    )
    longest: dict[int, int] = {}
    for source, checksum in connection.execute(alike.order_by(*_LONGEST_FIRST, _FILE.load)):
        longest.setdefault(source, checksum)
    prefixes = set(content.prefixes) if longest else ()
    fitting = (source for source, checksum in longest.items() if checksum in prefixes)
    return next((source for source in fitting if (source > 0) == (content.digest > 0)), None)
