"""The tables. A change here needs a migration; a test compares the two."""

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Double,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    SmallInteger,
    Table,
    Text,
    text,
)

# The newest of the migrations. A database that has it is opened without a look at them.
REVISION = "2"

metadata = MetaData()

# Sorted by code point on both databases, so that pages and locks come in one order.
_ID = Text().with_variant(Text(collation="C"), "postgresql")


def _index_where(name: str, condition: str, *columns: str) -> Index:
    return Index(name, *columns, sqlite_where=text(condition), postgresql_where=text(condition))


# Facts.

stations = Table(
    "stations",
    metadata,
    Column("id", _ID, primary_key=True),
    Column("settings", Text, nullable=False),
    Column("revision", BigInteger, nullable=False),
    # The rest is derived, and is described by stations.Summary.
    Column("version", BigInteger, nullable=False),
    Column("last_reading_us", BigInteger),
    Column("last_status_min", BigInteger),
    Column("extent_start_min", BigInteger),
    Column("extent_end_min", BigInteger),
    Column("archive_start_min", BigInteger),
    Column("archive_end_min", BigInteger),
    Column("covered_start_min", BigInteger),
    Column("covered_end_min", BigInteger),
    Column("trusted_after_min", BigInteger),
    Column("trust_settled_min", BigInteger),
    # The time that has changed since it was last compared with the neighbours.
    Column("unchecked_from_min", BigInteger),
    Column("unchecked_to_min", BigInteger),
    Column("holds", BigInteger),
    Column("stated_until_min", BigInteger),
    Column("status_step_min", BigInteger),
    Column("poll_due_min", BigInteger),
)

# Kind comes before time in the key, so that the neighbouring status or counter is one index look-up.
# The key's columns come first, or SQLite 3.40's check of a backup reports NULLs that are not there.
readings = Table(
    "readings",
    metadata,
    Column("station", _ID, primary_key=True),
    Column("kind", SmallInteger, primary_key=True),
    Column("time_us", BigInteger, primary_key=True),
    Column("sequence", Integer, primary_key=True),
    Column("source", BigInteger, primary_key=True, server_default=text("0")),
    Column("value", BigInteger, nullable=False),
    Column("fault", Boolean, nullable=False),
    Column("heater", Boolean, nullable=False),
    Column("interval_min", SmallInteger, nullable=False),
    sqlite_with_rowid=False,
)

archive = Table(
    "archive",
    metadata,
    Column("station", _ID, primary_key=True),
    Column("start_min", BigInteger, primary_key=True),
    Column("end_min", BigInteger, nullable=False),
    Column("event", LargeBinary, nullable=False),
)

reviews = Table(
    "reviews",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("station", _ID, nullable=False),
    Column("start_min", BigInteger, nullable=False),
    Column("end_min", BigInteger, nullable=False),
    Column("fingerprint", Text, nullable=False),
    Column("decision", Text, nullable=False),
    Column("who", Text, nullable=False),
    Column("time_us", BigInteger, nullable=False),
    Column("why", Text, nullable=False),
    Column("source", Text, nullable=False),
    Column("undoes", Integer, nullable=False),
    Column("rain", LargeBinary),
    Index("reviews_by_end", "station", "end_min"),
)

periods = Table(
    "periods",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("station", _ID, nullable=False),
    Column("start_min", BigInteger, nullable=False),
    Column("end_min", BigInteger, nullable=False),
    Column("kind", Text, nullable=False),
    Column("who", Text, nullable=False),
    Column("why", Text, nullable=False),
    Column("time_us", BigInteger),
    Column("removed_us", BigInteger),
    Column("removed_by", Text),
    Column("removed_why", Text),
    Column("source", BigInteger, nullable=False, server_default=text("0")),
    # Whether only loads have stated it, so that it goes with the last of them.
    Column("loaded", Boolean, nullable=False, server_default=text("false")),
    Index("periods_by_end", "station", "kind", "end_min"),
)

loads = Table(
    "loads",
    metadata,
    Column("number", Integer, primary_key=True),
    Column("id", _ID, nullable=False),
    Column("station", _ID, nullable=False),
    Column("kind", Text, nullable=False),
    Column("who", Text, nullable=False),
    Column("time_us", BigInteger),
    Column("files", Text, nullable=False),
    Column("start_us", BigInteger),
    Column("end_us", BigInteger),
    Column("readings", BigInteger, nullable=False),
    Column("events", BigInteger, nullable=False),
    Column("depth_mm", Double, nullable=False),
    Column("finished", Boolean, nullable=False),
    Column("withdrawn_us", BigInteger),
    Column("withdrawn_by", Text),
    Column("withdrawn_why", Text),
    Column("fingerprint", Text, nullable=False),
    # The id of the load in force that it repeated, for which it is then only a second name.
    Column("same_as", Text),
    # The settings that its files state, and those that the station has from being created by a load.
    Column("settings", Text, nullable=False),
    Column("given_settings", Text),
    Column("period_ids", LargeBinary, nullable=False),
    Column("event_digests", LargeBinary, nullable=False),
    Index("loads_by_id", "id", unique=True),
    Index("loads_by_station", "station", "fingerprint"),
)

# Each file of a load, and the source under which its readings are stored.
load_sources = Table(
    "load_sources",
    metadata,
    Column("station", _ID, primary_key=True),
    Column("digest", BigInteger, primary_key=True),
    Column("load", Integer, primary_key=True),
    Column("source", BigInteger, nullable=False),
    Column("in_force", Boolean, nullable=False),
    Column("start_min", BigInteger, nullable=False),
    Column("until_us", BigInteger, nullable=False),
    Column("until_rank", BigInteger, nullable=False),
    Column("checksum", BigInteger, nullable=False),
)

# Imported events that a later import has replaced. They come back if that is withdrawn.
displaced_events = Table(
    "displaced_events",
    metadata,
    Column("station", _ID, primary_key=True),
    Column("digest", BigInteger, primary_key=True),
    Column("event", LargeBinary, nullable=False),
)

# A station that is made again goes on from this revision, and takes no message from before its deletion.
removed_stations = Table(
    "removed_stations",
    metadata,
    Column("station", _ID, primary_key=True),
    Column("revision", BigInteger, nullable=False),
    Column("deleted_us", BigInteger),
    Column("deleted_by", Text),
)

tokens = Table(
    "tokens",
    metadata,
    Column("id", _ID, primary_key=True),
    Column("name", Text, nullable=False),
    Column("digest", Text, nullable=False),
    Column("roles", Text, nullable=False),
    Column("stations", Text, nullable=False),
    Column("created_us", BigInteger, nullable=False),
    Column("revoked_us", BigInteger),
)

# Derived from the facts.

# The time that the readings of each logger's table span.
sources = Table(
    "sources",
    metadata,
    Column("station", _ID, primary_key=True),
    Column("source", BigInteger, primary_key=True),
    Column("start_min", BigInteger, nullable=False),
    Column("end_min", BigInteger, nullable=False),
)

# Each reading at which a counter or a running total changed, and the rain that this stands for.
counter_steps = Table(
    "counter_steps",
    metadata,
    Column("station", _ID, primary_key=True),
    Column("kind", SmallInteger, primary_key=True),
    Column("time_us", BigInteger, primary_key=True),
    Column("step", LargeBinary, nullable=False),
)

# Where readings were not taken at face value, or sources disagree.
corrections = Table(
    "corrections",
    metadata,
    Column("station", _ID, primary_key=True),
    Column("kind", Text, primary_key=True),
    Column("end_min", BigInteger, primary_key=True),
    Column("start_min", BigInteger, nullable=False),
    Column("counted_mm", Double, nullable=False),
    Column("other_mm", Double, nullable=False),
)

outages = Table(
    "outages",
    metadata,
    Column("station", _ID, primary_key=True),
    Column("cause", Text, primary_key=True),
    Column("start_min", BigInteger, primary_key=True),
    Column("end_min", BigInteger, nullable=False),
    Index("outages_by_end", "end_min"),
)

events = Table(
    "events",
    metadata,
    Column("station", _ID, primary_key=True),
    Column("start_min", BigInteger, primary_key=True),
    Column("end_min", BigInteger, nullable=False),
    Column("resolution_min", Integer, nullable=False),
    Column("notable", Boolean, nullable=False),
    Column("queued", Boolean, nullable=False),
    Column("event", LargeBinary, nullable=False),
    Index("events_by_end", "end_min"),
    _index_where("events_notable", "notable", "station", "start_min"),
    _index_where("events_queued", "queued", "station", "start_min"),
    _index_where("events_queued_by_start", "queued", "start_min"),
    _index_where("events_coarse", "resolution_min > 1", "station", "resolution_min"),
)

stretches = Table(
    "stretches",
    metadata,
    Column("station", _ID, primary_key=True),
    Column("start_min", BigInteger, primary_key=True),
    Column("end_min", BigInteger, nullable=False),
    Column("peaks", LargeBinary),
    _index_where("stretches_with_peaks", "peaks IS NOT NULL", "station", "start_min"),
)

# The comparison with the neighbours.

deviations = Table(
    "deviations",
    metadata,
    Column("station", _ID, primary_key=True),
    Column("start_min", BigInteger, primary_key=True),
    Column("end_min", BigInteger, nullable=False),
    Column("depth_mm", Double, nullable=False),
    Column("expected_mm", Double, nullable=False),
    Index("deviations_by_end", "end_min"),
)

checks = Table(
    "checks",
    metadata,
    Column("id", BigInteger().with_variant(Integer, "sqlite"), primary_key=True),
    Column("station", _ID, nullable=False),
    Column("start_min", BigInteger, nullable=False),
    Column("end_min", BigInteger, nullable=False),
    sqlite_autoincrement=True,
)

neighbourhoods = Table(
    "neighbourhoods",
    metadata,
    Column("station", _ID, primary_key=True),
    Column("candidates", Text, nullable=False),
)

# Messages on their way out.

feed = Table(
    "feed",
    metadata,
    Column("id", Integer, primary_key=True, autoincrement=False),
    Column("last_change_id", BigInteger, nullable=False),
)

changes = Table(
    "changes",
    metadata,
    Column("id", BigInteger, primary_key=True, autoincrement=False),
    Column("station", _ID, nullable=False),
    Column("start_min", BigInteger, nullable=False),
    Column("revision", BigInteger, nullable=False),
    Column("event", LargeBinary),
    Column("closes_min", BigInteger, nullable=False),
    Index("changes_by_station", "station", "id"),
)

outbox = Table(
    "outbox",
    metadata,
    Column("id", BigInteger, primary_key=True, autoincrement=False),
    Column("station", _ID, nullable=False),
    Column("start_min", BigInteger, nullable=False),
    Column("revision", BigInteger, nullable=False),
    Column("event", LargeBinary),
    Column("closes_min", BigInteger, nullable=False),
    Index("outbox_by_event", "station", "start_min", unique=True),
)

published = Table(
    "published",
    metadata,
    Column("station", _ID, primary_key=True),
    Column("start_min", BigInteger, primary_key=True),
)

dead_letters = Table(
    "dead_letters",
    metadata,
    Column("id", BigInteger().with_variant(Integer, "sqlite"), primary_key=True),
    Column("digest", Text, nullable=False),
    Column("origin", Text, nullable=False),
    Column("reason", Text, nullable=False),
    Column("payload", LargeBinary, nullable=False),
    Column("unsent", Boolean, nullable=False),
    Column("replayed", Boolean, nullable=False, server_default=text("false")),
    Column("discarded", Boolean, nullable=False, server_default=text("false")),
    Index("dead_letters_once", "digest", unique=True),
    Index("dead_letters_unsent", "unsent", "id"),
)
