"""The commands that list a SOURCE's events and outages."""

from datetime import datetime

import click

from hyeto.cli.answers import explain
from hyeto.cli.output import ROW_FORMATS, format_option, formats_option, write_rows
from hyeto.cli.parameters import Time
from hyeto.cli.source import Source, with_source
from hyeto.cli.terminal import warn
from hyeto.formats.km2_writer import km2_station, km2_text
from hyeto.queries.events import EventsQuery
from hyeto.queries.outages import OutagesQuery

EVENT_COLUMNS = {
    "station": "",
    "start_time": "",
    "end_time": "",
    "duration_min": "d",
    "depth_mm": ".1f",
    "status": "d",
    "flags": "",
}
_OUTAGE_COLUMNS = {"start_time": "", "end_time": "", "cause": ""}


@click.command()
@with_source
@click.option("--start", type=Time(), help="Only rain after this time; an event that runs over it is cut.")
@click.option("--end", type=Time(), help="Only rain up to this time; an event that runs over it is cut.")
@formats_option((*ROW_FORMATS, "km2"))
def events(source: Source, start: datetime | None, end: datetime | None, output_format: str) -> None:
    """List the events of a FILE or a station."""
    answers = source.ask_each(EventsQuery(start=start, end=end))
    if output_format == "km2":
        # All is made before any is written, so that a refusal leaves no half archive behind.
        texts = [km2_text(a.rows[0].station, (row.event for row in a.rows)) for a in answers if a.rows]
        click.echo("".join(texts), nl=False)
        stations = [answer.rows[0].station for answer in answers if answer.rows]
        warn(
            [
                f"station {s} does not fit KM2, and is written as {km2_station(s)}"
                for s in stations
                if km2_station(s) != s
            ]
        )
    else:
        write_rows((row for answer in answers for row in answer.rows), EVENT_COLUMNS, output_format)
    for answer in answers:
        explain(answer)


@click.command()
@with_source
@format_option()
def outages(source: Source, output_format: str) -> None:
    """List the outages of a FILE or a station."""
    answer = source.ask(OutagesQuery())
    write_rows(answer.rows, _OUTAGE_COLUMNS, output_format)
    explain(answer)
