"""`hyeto tokens`: through a server, or straight in its data, which needs no token."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any

import click

from hyeto.cli.help import Group
from hyeto.cli.options.parameters import CommaList, stacked
from hyeto.cli.options.server import data_from_variables, data_options, open_connection, server_options
from hyeto.cli.output import format_option, write_rows
from hyeto.cli.terminal import notice, warn
from hyeto.errors import InputError
from hyeto.queries.columns import columns_of
from hyeto.rpc.client.paging import each_page
from hyeto.server.access.roles import Role
from hyeto.server.access.tokens import checked_token_id
from hyeto.v1.tokens_pb2 import CreateTokenRequest, ListTokensRequest, RevokeTokenRequest, Token
from hyeto.v1.tokens_pb2_grpc import TokenServiceStub

_Call = Callable[[str, object], Any]

_data_options = stacked(data_options(), server_options(required=False))


@dataclass(frozen=True)
class _Row:
    id: str
    name: str
    roles: str
    stations: str
    create_time: datetime
    revoke_time: datetime | None


@click.group(cls=Group, examples=["hyeto tokens list --data hyeto-data"])
def tokens() -> None:
    """Make, list and revoke tokens. From its first token on, a server refuses callers without one."""


@tokens.command(examples=["hyeto tokens create Ann --roles admin --data hyeto-data"])
@click.argument("name")
@click.option(
    "--roles",
    type=CommaList(click.Choice([role.value for role in Role])),
    required=True,
    help="Some of send, read, review (which includes read) and admin (which includes all).",
)
@click.option("--stations", type=CommaList(click.STRING), help="Limit a send token to these stations.")
@_data_options
def create(name: str, roles: tuple[str, ...], stations: tuple[str, ...] | None, **options: Any) -> None:
    """Make a token for NAME, and print it. It cannot be shown again."""
    if not name.isprintable():  # protobuf would fail on bytes that are not UTF-8
        raise InputError("a token's name must be 1 to 100 printable characters")
    with _calls(**options, may_create=True) as call:
        made = call("CreateToken", CreateTokenRequest(name=name, roles=roles, stations=stations))
    click.echo(made.secret)
    notice(f"Made token {made.token.id} for {made.token.name}. Keep it: it cannot be shown again.")


@tokens.command("list", examples=["hyeto tokens list --data hyeto-data"])
@_data_options
@format_option()
def list_tokens(output_format: str, **options: Any) -> None:
    """List the tokens, revoked ones too, without their secrets."""
    with _calls(**options) as call:
        rows = sorted(map(_row, _all_tokens(call)), key=lambda row: row.create_time)
    write_rows(rows, columns_of(_Row), output_format)


@tokens.command(examples=["hyeto tokens revoke TOKEN_ID --data hyeto-data"])
@click.argument("token_id", metavar="ID")
@_data_options
def revoke(token_id: str, **options: Any) -> None:
    """Revoke a token for good, and end its open streams."""
    with _calls(**options) as call:
        admins = [t.id for t in _all_tokens(call) if Role.ADMIN in t.roles and not t.HasField("revoke_time")]
        token = call("RevokeToken", RevokeTokenRequest(id=checked_token_id(token_id))).token
    notice(f"Revoked token {token.id} of {token.name}.")
    if admins == [token.id]:
        warn(["no admin token is left, and the server stays closed: make one with --data or --database-url"])


@contextmanager
def _calls(
    data_dir: Path | None, database_url: str | None, server: str | None, may_create: bool = False
) -> Iterator[_Call]:
    """Makes the calls of TokenService by name, wherever the tokens are."""
    if not (data_dir or database_url or server):
        data_dir, database_url = data_from_variables()
    if sum(map(bool, (data_dir, database_url, server))) != 1:
        raise click.UsageError("say where the tokens are with one of --data, --database-url and --server")
    if server:
        with open_connection(server) as connection:
            stub = TokenServiceStub(connection.channel)
            yield lambda name, request: connection.call(getattr(stub, name), request)
        return

    from hyeto.server.query_service.tokens import TokenCalls
    from hyeto.server.runtime.clock import utc_now
    from hyeto.server.runtime.data_folder import DATABASE_FILE, database_url_in
    from hyeto.store.store import Store

    if data_dir and not (data_dir / DATABASE_FILE).exists():
        if not may_create:
            raise InputError(f"{data_dir} holds no hyeto database: give the folder that `hyeto serve` uses")
        notice(f"Starting a new database in {data_dir}: use it with `hyeto serve --data {data_dir}`.")
    with closing(Store(database_url_in(data_dir) if data_dir else str(database_url), rebuild=False)) as store:
        calls = TokenCalls(store.database, utc_now)
        yield lambda name, request: getattr(calls, name)(request)


def _all_tokens(call: _Call) -> Iterator[Token]:
    for page in each_page(partial(call, "ListTokens"), ListTokensRequest()):
        yield from page.tokens


def _row(token: Token) -> _Row:
    made = token.create_time.ToDatetime(UTC).replace(microsecond=0)
    revoked = (
        token.revoke_time.ToDatetime(UTC).replace(microsecond=0) if token.HasField("revoke_time") else None
    )
    return _Row(token.id, token.name, ",".join(token.roles), ",".join(token.stations), made, revoked)
