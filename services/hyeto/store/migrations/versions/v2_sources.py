"""Readings and periods know their source, and the rules that derive rain from them are corrected."""

from alembic import op
from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Double,
    Index,
    Integer,
    LargeBinary,
    SmallInteger,
    Text,
    text,
)

revision = "2"
down_revision = "1"

_ID = Text().with_variant(Text(collation="C"), "postgresql")


def upgrade() -> None:
    _add_source_to_readings()
    op.add_column("periods", Column("source", BigInteger, nullable=False, server_default=text("0")))
    for name in ("holds", "stated_until_min", "status_step_min", "poll_due_min"):
        op.add_column("stations", Column(name, BigInteger))
    _create_load_tables()
    _create_derived_tables()
    # The store rebuilds a station with this version when it opens.
    op.execute("UPDATE stations SET version = -1")


def _add_source_to_readings() -> None:
    key = ["station", "kind", "time_us", "sequence", "source"]
    if op.get_bind().dialect.name != "sqlite":
        op.add_column("readings", Column("source", BigInteger, nullable=False, server_default=text("0")))
        op.drop_constraint("readings_pkey", "readings")
        op.create_primary_key("readings_pkey", "readings", key)
        return
    # SQLite cannot change a table's key.
    op.rename_table("readings", "readings_1")
    op.create_table(
        "readings",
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
    columns = "station, kind, time_us, sequence, value, fault, heater, interval_min"
    op.execute(f"INSERT INTO readings ({columns}) SELECT {columns} FROM readings_1")
    op.drop_table("readings_1")


def _create_load_tables() -> None:
    op.add_column("periods", Column("loaded", Boolean, nullable=False, server_default=text("false")))
    op.create_table(
        "loads",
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
        Column("same_as", Text),
        Column("settings", Text, nullable=False),
        Column("given_settings", Text),
        Column("period_ids", LargeBinary, nullable=False),
        Column("event_digests", LargeBinary, nullable=False),
        Index("loads_by_id", "id", unique=True),
        Index("loads_by_station", "station", "fingerprint"),
    )
    op.create_table(
        "load_sources",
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
    op.create_table(
        "displaced_events",
        Column("station", _ID, primary_key=True),
        Column("digest", BigInteger, primary_key=True),
        Column("event", LargeBinary, nullable=False),
    )
    op.create_table(
        "removed_stations",
        Column("station", _ID, primary_key=True),
        Column("revision", BigInteger, nullable=False),
        Column("deleted_us", BigInteger),
        Column("deleted_by", Text),
    )


def _create_derived_tables() -> None:
    op.create_table(
        "sources",
        Column("station", _ID, primary_key=True),
        Column("source", BigInteger, primary_key=True),
        Column("start_min", BigInteger, nullable=False),
        Column("end_min", BigInteger, nullable=False),
    )
    op.create_table(
        "counter_steps",
        Column("station", _ID, primary_key=True),
        Column("kind", SmallInteger, primary_key=True),
        Column("time_us", BigInteger, primary_key=True),
        Column("step", LargeBinary, nullable=False),
    )
    op.create_table(
        "corrections",
        Column("station", _ID, primary_key=True),
        Column("kind", Text, primary_key=True),
        Column("end_min", BigInteger, primary_key=True),
        Column("start_min", BigInteger, nullable=False),
        Column("counted_mm", Double, nullable=False),
        Column("other_mm", Double, nullable=False),
    )
