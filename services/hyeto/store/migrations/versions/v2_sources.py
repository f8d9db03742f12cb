"""Readings and periods know their source, and the rules that derive rain from them are corrected."""

from alembic import op
from sqlalchemy import BigInteger, Boolean, Column, Double, Integer, LargeBinary, SmallInteger, Text, text

revision = "2"
down_revision = "1"

_ID = Text().with_variant(Text(collation="C"), "postgresql")


def upgrade() -> None:
    _add_source_to_readings()
    op.add_column("periods", Column("source", BigInteger, nullable=False, server_default=text("0")))
    for name in ("files_start_min", "files_end_min", "status_step_min", "patience_min"):
        op.add_column("stations", Column(name, BigInteger))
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
        Column("value", BigInteger, nullable=False),
        Column("fault", Boolean, nullable=False),
        Column("heater", Boolean, nullable=False),
        Column("interval_min", SmallInteger, nullable=False),
        Column("source", BigInteger, primary_key=True, server_default=text("0")),
        sqlite_with_rowid=False,
    )
    op.execute("INSERT INTO readings SELECT *, 0 FROM readings_1")
    op.drop_table("readings_1")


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
