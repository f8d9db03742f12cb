"""Bringing a database's schema up to date."""

import threading
from pathlib import Path

from sqlalchemy import Connection, func, inspect, select, text

from hyeto.errors import InputError
from hyeto.store.database import MIGRATION_LOCK, Database
from hyeto.store.schema import REVISION

# Alembic keeps the running migration in module globals.
_ALEMBIC = threading.Lock()


def migrate(database: Database) -> None:
    """Of several processes that start at once, one migrates and the others wait for it."""
    with database.reading() as connection:
        current = stored_revision(connection)
    if current != REVISION:
        _upgrade(database, current)


def stored_revision(connection: Connection) -> str | None:
    if not inspect(connection).has_table("alembic_version"):
        return None
    revision: str | None = connection.scalar(text("SELECT version_num FROM alembic_version"))
    return revision


def _upgrade(database: Database, current: str | None) -> None:
    # Alembic takes about 10 MB, which a service that finds its schema in order need not carry.
    from alembic import command
    from alembic.config import Config
    from alembic.script import ScriptDirectory

    config = Config()
    config.set_main_option("script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%"))
    with _ALEMBIC:
        known = [script.revision for script in ScriptDirectory.from_config(config).walk_revisions()]
        if current is not None and current not in known:
            raise InputError(f"{database.name} has schema {current}, which is unknown here: upgrade hyeto")
        with database.writing() as connection:
            if not database.is_sqlite:
                connection.execute(select(func.pg_advisory_xact_lock(MIGRATION_LOCK)))
            config.attributes["connection"] = connection
            command.upgrade(config, "head")
