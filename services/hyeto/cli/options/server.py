"""The options that name a server, its data or its user, and the connection to it."""

import getpass
import os
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from hyeto.cli.help import Heading, option_under
from hyeto.cli.options.parameters import EXISTING_FILE, Decorator, Number, stacked

if TYPE_CHECKING:
    from hyeto.client import Client
    from hyeto.rpc.client.connection import Connection

_server_option = option_under(Heading.SERVER)
_CREDENTIALS = "hyeto.credentials"
_WAIT = "hyeto.wait"
_TIMEOUT_S = 300.0


def server_options(*, required: bool = True) -> Decorator:
    return stacked(
        _server_option(
            "--server",
            metavar="HOST:PORT",
            required=required,
            callback=checked_address,
            help="The gRPC address.",
        ),
        _server_option(
            "--wait",
            type=Number(minimum=0),
            metavar="SECONDS",
            expose_value=False,
            callback=lambda ctx, _param, seconds: ctx.meta.update({_WAIT: seconds}),
            help="Wait this long for a server that is starting.",
        ),
        _credential(
            "token_file", "--token-file", EXISTING_FILE, "A file that holds your token; or set HYETO_TOKEN."
        ),
        _credential("tls", "--tls", None, "Use TLS, and trust the public authorities."),
        _credential(
            "ca_file", "--tls-ca", EXISTING_FILE, "Use TLS, and trust the authority in this PEM file."
        ),
    )


@contextmanager
def connect(server: str) -> Iterator["Client"]:
    from hyeto.advice import Reader
    from hyeto.client import Client

    class CommandClient(Client):
        _reader = Reader.COMMAND_LINE

    with CommandClient(server, **_credentials()) as client:
        if seconds := wait_s():
            client.wait_ready(seconds)
        yield client


@contextmanager
def open_connection(server: str) -> Iterator["Connection"]:
    from hyeto.rpc.client.connection import Connection

    with closing(Connection(server, _TIMEOUT_S, **_credentials())) as connection:
        if seconds := wait_s():
            connection.wait_ready(seconds)
        yield connection


def wait_s() -> float | None:
    """The value of --wait, which goes to the connection and not to the command's function."""
    return click.get_current_context().meta.get(_WAIT)


def checked_address(_ctx: click.Context, _param: click.Parameter, value: str | None) -> str | None:
    if value is not None:
        host, _, port = value.rpartition(":")
        if not host or "/" in host or not (port.isdecimal() and len(port) <= 5 and 0 < int(port) < 2**16):
            raise click.BadParameter(f"{value!r} is not HOST:PORT, such as 127.0.0.1:50051")
    return value


def _credential(name: str, flag: str, value_type: click.ParamType | None, help_text: str) -> Decorator:
    """An option that goes to the connection, and not to the command's function."""

    def keep(ctx: click.Context, _param: click.Parameter, value: object) -> None:
        if value:
            ctx.meta.setdefault(_CREDENTIALS, {})[name] = value

    return _server_option(
        flag,
        type=value_type,
        is_flag=value_type is None,
        envvar=f"HYETO_{flag[2:].upper().replace('-', '_')}",
        expose_value=False,
        callback=keep,
        help=help_text,
    )


def _credentials() -> dict[str, Any]:
    """A token is never an argument, since the list of processes shows those to everyone."""
    given = dict(click.get_current_context().meta.get(_CREDENTIALS, {}))
    if path := given.pop("token_file", None):
        given["token"] = path.read_text(encoding="utf-8-sig", errors="replace").strip()
        if not given["token"]:
            raise click.ClickException(f"the token file {click.format_filename(path)} is empty")
    elif token := os.environ.get("HYETO_TOKEN", "").strip():
        given["token"] = token
    return given


def _login() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # as in a container whose user has no name
        return ""


who_option = click.option(
    "--who", default=_login, show_default="your login", help="Your name. A token's name takes its place."
)


def data_options(default_folder: str = "") -> Decorator:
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


def data_from_variables() -> tuple[Path | None, str | None]:
    """The folder and the URL, for a command that was given no option."""
    folder = os.environ.get("HYETO_DATA")
    return Path(folder) if folder else None, os.environ.get("HYETO_DATABASE_URL")
