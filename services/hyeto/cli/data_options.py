"""The options of the commands that work straight on a server's data."""

import os
from pathlib import Path

import click

from hyeto.cli.parameters import Decorator, stacked


def place_options(default_folder: str = "") -> Decorator:
    default = f" By default {default_folder}." if default_folder else ""
    return stacked(
        click.option(
            "--data",
            "data_dir",
            type=click.Path(file_okay=False, path_type=Path),
            help=f"The folder of `hyeto serve`, running or not; or set HYETO_DATA.{default}",
        ),
        click.option(
            "--database-url", metavar="URL", help="The services' database; or set HYETO_DATABASE_URL."
        ),
    )


def place_from_variables() -> tuple[Path | None, str | None]:
    """The folder and the URL, for a command that was given no option."""
    folder = os.environ.get("HYETO_DATA")
    return Path(folder) if folder else None, os.environ.get("HYETO_DATABASE_URL")
