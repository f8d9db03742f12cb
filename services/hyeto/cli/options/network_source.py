"""NETWORK: several files, or the stations on a server, with a table of what is known of each."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import click

from hyeto.cli.options.files import (
    FILE,
    check_outputs,
    file_options,
    option_name,
    read_network,
    take_file_options,
)
from hyeto.cli.options.parameters import Command, stacked
from hyeto.cli.options.server import connect, server_options
from hyeto.cli.terminal import progress_bar
from hyeto.formats.readers.station_table import read_members
from hyeto.queries.answer import Answer
from hyeto.queries.regional.members import Member, NetworkQuery
from hyeto.rain.record import MemoryRecord

Row = TypeVar("Row")


@dataclass(frozen=True)
class Network:
    members: tuple[Member, ...]
    files: tuple[Path, ...]
    options: Mapping[str, Any]
    server: str | None

    def ask(self, query: NetworkQuery[Row]) -> Answer[Row]:
        if self.server is not None:
            with connect(self.server) as client:
                return client.ask("", query)
        with progress_bar() as bar:
            files = bar.track(self.files, description="Reading")
            return query.run_network(MemoryRecord(data.facts()) for data in read_network(files, self.options))


def with_network(command: Command) -> Command:
    """Give a command the options of NETWORK, and pass it the network that they name."""

    @functools.wraps(command)
    def run(files: tuple[Path, ...], table: Path | None, server: str | None, **others: Any) -> None:
        options = take_file_options(others)
        if bool(files) == (server is not None):
            raise click.UsageError("give the stations' FILES or --server HOST:PORT, and not both")
        if options and not files:
            raise click.UsageError(f"{', '.join(map(option_name, options))} can be used only with FILES")
        check_outputs([*files, *filter(None, [table])])
        members = read_members(table) if table else ()
        command(Network(members, files, options, server), **others)

    return stacked(
        click.argument("files", type=FILE, nargs=-1),
        click.option(
            "--stations",
            "table",
            type=FILE,
            metavar="CSV",
            help="The stations to use, with columns such as station,region,annual_mm,latitude,longitude.",
        ),
        server_options(required=False),
        file_options,
    )(run)
