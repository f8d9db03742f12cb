"""The entry point: the list of commands, and how a fault ends one."""

import io
import sys
from importlib import import_module
from typing import cast

import click

from hyeto.cli.terminal import printable
from hyeto.errors import HyetoError

# Each command's name, its "module:function" in `hyeto.cli.commands`, and its line in `hyeto --help`.
# A module is imported only when its command is used, so that no command waits for another's libraries.
_COMMANDS_BY_TASK = {
    "Look at a gauge's rain": (
        ("inspect", "inspect:inspect", "Show how a file is read, and anything suspect in it."),
        ("events", "events:events", "List the rain events."),
        ("rain", "rain:rain", "Sum the rain by minutes, hours, days, months or years."),
        ("outages", "events:outages", "List the times when the gauge was down."),
        ("rarity", "peaks:rarity", "Say how rare an event was."),
    ),
    "Estimate design rain": (
        ("design", "design:design", "Estimate intensities, depths and volumes by return period."),
        ("idf", "design:idf", "Tabulate intensity by duration and return period."),
        ("report", "design:report", "Write one HTML page with design rain, plots and their basis."),
        ("regional", "regional:regional", "Use or fit a regional model, for sites with no gauge."),
        ("pds", "peaks:pds", "List the peaks over a threshold: the partial duration series."),
        ("ranks", "peaks:ranks", "Rank those peaks, with empirical return periods."),
        ("maxima", "peaks:maxima", "List the highest peak of each year."),
        ("yearly", "peaks:yearly", "Fit Gumbel and GEV distributions to the yearly maxima."),
    ),
    "Make rain for a sewer or flood model": (
        ("storm", "storm:storm", "Make a Chicago storm or a box rain."),
        ("series", "series:series", "Write a historical series, with outages filled."),
        ("pmp", "nerc:pmp", "Estimate rare depths and the probable maximum precipitation."),
        ("profile", "nerc:profile", "Spread such a depth over time."),
        ("wettest", "nerc:wettest", "Show how the rain of the wettest 24 hours fell."),
        ("area", "area:area", "Measure area reduction factors with several gauges."),
    ),
    "Put rain on a server": (
        ("send", "transfer:send", "Send a logger's files."),
        ("import", "transfer:import_archive", "Load KM2 archives."),
        ("loads", "loads:loads", "List what was sent or imported, or withdraw it."),
    ),
    "Look after a network of gauges": (
        ("stations", "stations:stations", "List, create, change, retire and delete stations."),
        ("network", "uptime:network_state", "Show what each station is doing now."),
        ("uptime", "uptime:uptime", "Give uptime and rain totals by day, month or year."),
        ("watch", "operations:watch", "Follow events as they happen."),
        ("review", "review:review", "Approve, reject or replace flagged events."),
        ("deviations", "review:deviations", "List the days on which a gauge differs from its neighbours."),
        ("periods", "periods:periods", "Enter shutdowns, outages and test tips."),
    ),
    "Run a server": (
        ("serve", "services:serve", "Run everything in one process, on SQLite."),
        ("tokens", "tokens:tokens", "Make, list and revoke access tokens."),
        ("backup", "backup:backup", "Write all data to one file."),
        ("restore", "backup:restore", "Load such a file."),
        ("rebuild", "operations:rebuild", "Derive events, outages and series again from the readings."),
        (
            "dead-letters",
            "dead_letters:dead_letters",
            "List, replay and discard messages that were set aside.",
        ),
    ),
    "Run the services apart, with Kafka and PostgreSQL": (
        ("gateway", "services:gateway", "Take readings in, and publish them to Kafka."),
        ("worker", "services:worker", "Turn Kafka's readings into stored results."),
        ("stats", "services:stats", "Answer queries from the database."),
        ("dashboard", "services:dashboard", "Serve the web pages."),
    ),
}
_COMMANDS = {name: place for commands in _COMMANDS_BY_TASK.values() for name, place, _ in commands}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        module, function = _COMMANDS[cmd_name].split(":")
        return cast(click.Command, getattr(import_module(f"hyeto.cli.commands.{module}"), function))

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, _COMMANDS))
        for task, commands in _COMMANDS_BY_TASK.items():
            with formatter.section(task):
                formatter.write_dl([(name.ljust(width), summary) for name, _, summary in commands])

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise  # click ends quietly when the reader has left, as in `hyeto events FILE | head`
        except (HyetoError, OSError) as error:
            raise click.ClickException(printable(str(error))) from error


@click.group(
    cls=_Commands,
    epilog="`hyeto COMMAND --help` shows a command's options, with an example.",
    context_settings={"help_option_names": ["-h", "--help"], "show_default": True, "max_content_width": 110},
)
@click.version_option(package_name="hyeto")
def main() -> None:
    """Rain from the tipping-bucket gauge to the engineer's design value."""
    # Results hold µ and station names, and a redirected one should not depend on the locale.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
