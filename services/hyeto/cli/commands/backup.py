"""`hyeto backup` and `hyeto restore`, which work straight on a server's data."""

from contextlib import closing
from datetime import UTC, datetime
from itertools import count
from pathlib import Path
from zipfile import is_zipfile

import click
from sqlalchemy import make_url

from hyeto.cli.help import command
from hyeto.cli.options.server import data_from_variables, data_options
from hyeto.cli.terminal import counted, notice
from hyeto.errors import ConflictError, InputError
from hyeto.server.runtime.data_folder import DATABASE_FILE, database_url_in
from hyeto.store import backup as backups
from hyeto.store.backup import write_backup
from hyeto.store.backup_file import Manifest
from hyeto.store.database import Database

_DEFAULT_FOLDER = "hyeto-data"
_data_options = data_options(_DEFAULT_FOLDER)


@command(examples=["hyeto backup backup.zip --data hyeto-data"])
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@_data_options
@click.option("--overwrite", is_flag=True, help="Replace FILE if it is an earlier backup.")
def backup(file: Path, data_dir: Path | None, database_url: str | None, overwrite: bool) -> None:
    """Write all data, as of one instant, to FILE. The server can go on taking readings."""
    place = _folder_or_url(data_dir, database_url)
    if isinstance(place, Path) and not (place / DATABASE_FILE).is_file():
        raise InputError(f"{place} holds no hyeto database: give --data the folder that `hyeto serve` uses")
    if not file.parent.is_dir():
        raise InputError(f"there is no folder {file.parent}")
    if file.exists() and not (file.is_file() and (is_zipfile(file) or not file.stat().st_size)):
        raise ConflictError(f"{file} exists and is not a backup: choose another name")
    if file.exists() and not overwrite:
        raise ConflictError(f"{file} exists: choose another name, or give --overwrite")
    with closing(Database(database_url_in(place) if isinstance(place, Path) else place)) as database:
        if (
            isinstance(place, str)
            and database.is_sqlite
            and not Path(make_url(place).database or "").is_file()
        ):
            raise InputError(f"there is no hyeto database at {database.name}")
        manifest = write_backup(database, file, datetime.now(UTC))
    notice(f"Backed up {_contents(manifest)} to {file}.")


@command(examples=["hyeto restore backup.zip --data restored-data"])
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@_data_options
@click.option(
    "--replace",
    is_flag=True,
    help="Replace the data in the folder, even under a running server, after a backup of it there.",
)
def restore(file: Path, data_dir: Path | None, database_url: str | None, replace: bool) -> None:
    """Load a backup into an empty data folder or PostgreSQL database: all of it, or nothing."""
    place = _folder_or_url(data_dir, database_url)
    if replace and not isinstance(place, Path):
        raise click.UsageError("--replace is for a data folder; with --database-url, name an empty database")

    def keep_what_is_there() -> None:
        now = datetime.now(UTC)
        names = (Path(place, f"before-restore-{number}.zip") for number in count(1))
        path = next(name for name in names if not name.exists())
        notice(f"Kept the folder's {_contents(backups.write_backup(target, path, now))} in {path}.")

    with (
        backups.opened_backup(file) as opened,
        closing(Database(database_url_in(place) if isinstance(place, Path) else place)) as target,
    ):
        try:
            backups.restore(opened, target, keep_what_is_there if replace else None)
        except ConflictError as error:
            advice = "an empty folder, or give --replace" if isinstance(place, Path) else "an empty database"
            raise ConflictError(f"{error}, and nothing was changed: choose {advice}") from None
    notice(f"Restored {_contents(opened.manifest)}, as of {opened.manifest.time}, to {target.name}.")


def _folder_or_url(data_dir: Path | None, database_url: str | None) -> Path | str:
    """An option outranks both variables."""
    if not (data_dir or database_url):
        data_dir, database_url = data_from_variables()
    if data_dir and database_url:
        raise click.UsageError("say where the data is with one of --data and --database-url")
    return data_dir or database_url or Path(_DEFAULT_FOLDER)


def _contents(manifest: Manifest) -> str:
    stations, readings, events, tokens = (
        counted(manifest.rows.get(f"{noun}s", 0), noun) for noun in ("station", "reading", "event", "token")
    )
    return f"{stations}, {readings}, {events} and {tokens}"
