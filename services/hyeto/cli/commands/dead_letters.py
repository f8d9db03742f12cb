"""`hyeto dead-letters`: list, show, replay and discard what was set aside."""

import base64
import json
from collections.abc import Sequence
from types import SimpleNamespace

import click

from hyeto.cli.help import Group
from hyeto.cli.options.parameters import stacked
from hyeto.cli.options.server import open_connection, server_options
from hyeto.cli.output import format_option, write_rows
from hyeto.cli.terminal import counted, notice
from hyeto.errors import HyetoError
from hyeto.queries.columns import columns_of
from hyeto.rpc.client import dead_letters as calls
from hyeto.rpc.client.connection import Connection

_COLUMNS = {"id": "d", "state": "", "origin": "", "reason": "", "size_bytes": "d"}
_ID = click.IntRange(1, 10**15 - 1)

_choice_options = stacked(
    click.argument("ids", metavar="[ID]...", nargs=-1, type=_ID),
    click.option("--all", "every", is_flag=True, help="All that wait."),
)


@click.group("dead-letters", cls=Group, examples=["hyeto dead-letters --server 127.0.0.1:50051"])
def dead_letters() -> None:
    """List, replay and discard messages that were set aside. With only --server, list them."""


@dead_letters.command("list", examples=["hyeto dead-letters list --all --server 127.0.0.1:50051"])
@click.option("--all", "include_closed", is_flag=True, help="The replayed and discarded too.")
@server_options()
@format_option()
def list_letters(include_closed: bool, server: str, output_format: str) -> None:
    """List the dead letters that wait, and why. CSV and JSON include each payload."""
    with_payload = output_format in ("csv", "json")
    with open_connection(server) as connection:
        rows = [
            SimpleNamespace(
                **vars(letter),
                size_bytes=len(letter.payload),
                payload_base64=base64.b64encode(letter.payload).decode() if with_payload else "",
            )
            for letter in calls.dead_letters(connection, include_closed)
        ]
    write_rows(rows, _COLUMNS | ({"payload_base64": ""} if with_payload else {}), output_format)


@dead_letters.command(examples=["hyeto dead-letters show 1 --server 127.0.0.1:50051"])
@click.argument("letter_id", metavar="ID", type=_ID)
@server_options()
def show(letter_id: int, server: str) -> None:
    """Print a letter's readings, one JSON object a line, to be mended and given to `hyeto send`."""
    with open_connection(server) as connection:
        letter = calls.dead_letter(connection, letter_id)
    notice(f"From {letter.origin}, {letter.state}: {letter.reason}")
    lines = [json.dumps(reading) for reading in letter.readings()]
    click.echo("\n".join(lines) or ascii(letter.payload))


@dead_letters.command(examples=["hyeto dead-letters replay --all --server 127.0.0.1:50051"])
@_choice_options
@click.option(
    "--trust-clock", is_flag=True, help="Believe the times of readings set aside for an impossible clock."
)
@server_options()
@format_option()
def replay(ids: tuple[int, ...], every: bool, trust_clock: bool, server: str, output_format: str) -> None:
    """Check letters again and store their readings. Exits with 1 if any fails, which then stays."""
    with open_connection(server) as connection:
        outcomes = [calls.replay(connection, id, trust_clock) for id in _chosen(connection, ids, every)]
    write_rows(outcomes, columns_of(calls.Outcome), output_format)
    if failed := sum(bool(outcome.reason) for outcome in outcomes):
        raise HyetoError(f"{failed:,} of {counted(len(outcomes), 'dead letter')} failed again")


@dead_letters.command(examples=["hyeto dead-letters discard 1 --server 127.0.0.1:50051"])
@_choice_options
@server_options()
def discard(ids: tuple[int, ...], every: bool, server: str) -> None:
    """Give up on letters. They leave the list, but are kept, and can still be replayed by id."""
    with open_connection(server) as connection:
        for id in _chosen(connection, ids, every):
            notice(f"Dead letter {id} is {calls.discard(connection, id).state}.")


def _chosen(connection: Connection, ids: Sequence[int], every: bool) -> list[int]:
    """A mistyped id is refused before any letter is touched."""
    if bool(ids) == every:
        raise click.UsageError("name the letters by their ids, or give --all")
    if every:
        return [letter.id for letter in calls.dead_letters(connection)]
    return [calls.dead_letter(connection, id).id for id in dict.fromkeys(ids)]
