"""The loads command: who sent or imported which files, and taking a load back."""

from collections.abc import Iterator
from datetime import datetime
from types import SimpleNamespace

import click

from hyeto.cli.commands.station_effects import warning_of_outdated
from hyeto.cli.help import Group
from hyeto.cli.options.server import connect, server_options, who_option
from hyeto.cli.output import format_option, write_rows
from hyeto.cli.terminal import counted, notice, warn
from hyeto.rain.loads import Load, Withdrawal
from hyeto.rain.station import Station

_COLUMNS = dict.fromkeys(
    ("id", "station", "kind", "state", "time", "who", "files", "start_time", "end_time"), ""
)
_COLUMNS |= {"readings": "d", "events": "d", "depth_mm": ".1f"}
_WITHDRAWN = {"withdrawn_time": "", "withdrawn_by": "", "withdrawn_why": ""}


@click.group(cls=Group, examples=["hyeto loads --server 127.0.0.1:50051"])
def loads() -> None:
    """List and withdraw what was sent or imported. `hyeto loads --server HOST:PORT` lists it."""


@loads.command("list", examples=["hyeto loads list --station roof --server 127.0.0.1:50051"])
@click.option("--station", metavar="ID", default="", help="One station; all by default.")
@server_options()
@format_option()
def list_(station: str, server: str, output_format: str) -> None:
    """List the loads, oldest first. The other formats add the files' checksums and who withdrew a load."""
    with connect(server) as client:
        found = client.loads(station)
    columns = _COLUMNS if output_format == "table" else {**_COLUMNS, "sha256": "", **_WITHDRAWN}
    write_rows(map(_row, found), columns, output_format)


@loads.command(examples=['hyeto loads withdraw LOAD_ID --why "the wrong gauge" --server 127.0.0.1:50051'])
@click.argument("load_ids", metavar="ID...", nargs=-1, required=True)
@server_options()
@who_option
@click.option("--why", default="", help="The reason.")
def withdraw(load_ids: tuple[str, ...], server: str, who: str, why: str) -> None:
    """Take loads back, so that their stations are as if they had never come."""
    with connect(server) as client, warning_of_outdated(server):
        done = []
        for load_id in load_ids:
            done.append(client.withdraw(load_id, who, why))
            notice(_outcome(done[-1]))
        gone = {each.load.id for each in done}
        warn(warning for each in done for warning in _warnings(each, gone))


def _row(load: Load) -> SimpleNamespace:
    cells = {"state": load.state, "kind": load.kind.value}
    cells |= {"files": " ".join(f.name for f in load.files), "sha256": " ".join(f.sha256 for f in load.files)}
    times = {
        name: time.replace(microsecond=0) for name, time in vars(load).items() if isinstance(time, datetime)
    }
    return SimpleNamespace(**vars(load) | cells | times)


def _outcome(done: Withdrawal) -> str:
    counts = {"reading": done.readings, "imported event": done.events, "period": done.periods}
    removed = ", ".join(counted(count, noun) for noun, count in counts.items() if count) or "nothing"
    restored = f", and put back {counted(done.restored_events, 'event')} that it had replaced"
    return (
        f"Station {done.load.station}: load {done.load.id} is withdrawn. "
        f"Removed {removed}{restored * bool(done.restored_events)}."
        + " Nothing else is left of the station, so it is gone too."
        * done.station_removed
    )


def _warnings(done: Withdrawal, gone: set[str]) -> Iterator[str]:
    if others := [id for id in done.shared_with if id not in gone]:
        yield (
            f"rain of load {done.load.id} stays, since other loads hold it too. "
            f"To remove that as well, withdraw {' '.join(others)}"
        )
    if done.reset_settings:
        default = Station(done.load.station)
        values = ", ".join(f"{name} {getattr(default, name)}" for name in done.reset_settings)
        yield (
            f"station {default.id} had settings from load {done.load.id}, and now has the defaults for all "
            f"its rain: {values}. If the load's were right, set them with `hyeto stations update`"
        )
