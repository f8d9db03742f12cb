"""The command that says why events have the flag d."""

import click

from hyeto.cli.output import format_option, write_rows
from hyeto.cli.server import open_connection, server_options
from hyeto.cli.terminal import notice, warn
from hyeto.rain.deviation import MAX_KM, MIN_NEIGHBOURS

_COLUMNS = {"start_time": "", "end_time": "", "depth_mm": ".1f", "neighbour_depth_mm": ".1f"}


@click.command()
@click.option("--station", metavar="ID", required=True, help="The station on the server.")
@server_options()
@format_option()
def deviations(station: str, server: str, wait_s: float | None, output_format: str) -> None:
    """List the days on which a station's rain differs from its neighbours'."""
    from hyeto.rpc.client.deviations import list_deviations

    with open_connection(server, wait_s) as connection:
        rows, neighbours = list_deviations(connection, station)
    write_rows(rows, _COLUMNS, output_format)
    if len(neighbours) < MIN_NEIGHBOURS:
        warn(
            [
                f"station {station} is not checked: it needs a position, and {MIN_NEIGHBOURS} other stations "
                f"within {MAX_KM:g} km"
            ]
        )
    else:
        notice(f"Compared with the nearest working ones of {', '.join(neighbours)}.")
