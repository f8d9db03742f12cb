"""The entry point: the list of commands, and how a fault ends one."""

import io
import sys
from importlib import import_module
from typing import cast

import click

from hyeto.cli.terminal import printable
from hyeto.errors import HyetoError

# A command's module is imported only when it is used, so that none pays for another's libraries.
_COMMANDS = {
    "area": "area:area",
    "backup": "backup:backup",
    "dashboard": "services:dashboard",
    "dead-letters": "dead_letters:dead_letters",
    "design": "design:design",
    "deviations": "review:deviations",
    "events": "events:events",
    "gateway": "services:gateway",
    "idf": "design:idf",
    "import": "transfer:import_archive",
    "inspect": "inspect:inspect",
    "loads": "loads:loads",
    "maxima": "peaks:maxima",
    "network": "uptime:network_state",
    "outages": "events:outages",
    "pds": "peaks:pds",
    "periods": "periods:periods",
    "pmp": "nerc:pmp",
    "profile": "nerc:profile",
    "ranks": "peaks:ranks",
    "rarity": "peaks:rarity",
    "rebuild": "operations:rebuild",
    "regional": "regional:regional",
    "report": "design:report",
    "restore": "backup:restore",
    "review": "review:review",
    "send": "transfer:send",
    "series": "series:series",
    "serve": "services:serve",
    "stations": "stations:stations",
    "stats": "services:stats",
    "storm": "storm:storm",
    "tokens": "tokens:tokens",
    "uptime": "uptime:uptime",
    "watch": "operations:watch",
    "wettest": "nerc:wettest",
    "worker": "services:worker",
    "yearly": "peaks:yearly",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        module, function = _COMMANDS[cmd_name].split(":")
        return cast(click.Command, getattr(import_module(f"hyeto.cli.commands.{module}"), function))

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise  # click ends quietly when the reader has left, as in `hyeto events FILE | head`
        except (HyetoError, OSError) as error:
            raise click.ClickException(printable(str(error))) from error


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "show_default": True, "max_content_width": 110},
)
@click.version_option(package_name="hyeto")
def main() -> None:
    """Rain from the tipping-bucket gauge to the engineer's design value."""
    # Results hold µ and station names, and a redirected one should not depend on the locale.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
