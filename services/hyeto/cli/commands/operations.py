"""The commands rebuild and watch."""

import json
from contextlib import suppress
from datetime import UTC

import click

from hyeto.cli.help import command
from hyeto.cli.options.server import connect, server_options
from hyeto.cli.terminal import counted, notice, printable, progress_bar
from hyeto.rain.minutes import time_text
from hyeto.v1.events_pb2 import EventUpdate

_station_option = click.option("--station", metavar="ID", help="One station; all by default.")


@command(examples=["hyeto rebuild --station roof --server 127.0.0.1:50051"])
@_station_option
@server_options()
def rebuild(station: str | None, server: str) -> None:
    """Derive events, outages and series again from the stored facts."""
    with connect(server) as client, progress_bar() as bar:
        ids = [stored.id for stored in client.stations()] if station is None else [station]
        for station_id in bar.track(ids, description="Rebuilding"):
            client.rebuild(station_id)
    notice(f"Rebuilt {counted(len(ids), 'station')}.")


@command(examples=["hyeto watch --station demo-1 --server 127.0.0.1:50051"])
@_station_option
@server_options()
@click.option(
    "--format",
    "output_format",
    type=click.Choice(["text", "json"]),
    default="text",
    help="Either gives one line for each update.",
)
def watch(station: str | None, server: str, output_format: str) -> None:
    """Follow events as they grow, close and are revised, until Ctrl-C."""
    with suppress(KeyboardInterrupt), connect(server) as client:
        for update in client.watch(station or ""):
            fields = _update_fields(update)
            click.echo(json.dumps(fields) if output_format == "json" else _update_text(fields))


def _update_fields(update: EventUpdate) -> dict[str, object]:
    fields: dict[str, object] = {
        "station": update.station,
        "start_time": time_text(update.start_time.ToDatetime(UTC)),
        "revision": update.revision,
    }
    if update.removed:
        return fields | {"state": "removed"}
    return fields | {
        "state": "open" if update.event.open else "closed",
        "end_time": time_text(update.event.end_time.ToDatetime(UTC)),
        "duration_min": len(update.event.intensities_um_s),
        "depth_mm": update.event.depth_mm,
        "status": update.event.status,
        "flags": update.event.flags,
    }


def _update_text(fields: dict[str, object]) -> str:
    line = "{station}  {start_time}  revision {revision:<3}  {state:<7}"
    if fields["state"] != "removed":
        line += " {duration_min:>5} min {depth_mm:>6.1f} mm  status {status} {flags}"
    return printable(line.format_map(fields).rstrip())
