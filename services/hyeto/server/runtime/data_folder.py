"""The folder in which `hyeto serve` keeps its database."""

from pathlib import Path

from sqlalchemy import URL

from hyeto.errors import InputError

DATABASE_FILE = "hyeto.db"


def database_url_in(data_dir: Path) -> str:
    """Makes the folder if it is missing, for its owner alone: whoever can write there can make a token."""
    try:
        data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"cannot keep data in {data_dir}: {error.strerror}; choose another folder with --data"
        ) from error
    url = URL.create("sqlite", database=str(data_dir.resolve() / DATABASE_FILE))  # a path may hold ? or %
    return url.render_as_string()
