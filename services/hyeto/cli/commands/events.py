"""The commands that list a SOURCE's events and outages."""

from datetime import datetime

import click

from hyeto.cli.answers import explain, show
from hyeto.cli.help import command
from hyeto.cli.options.exports import RAIN_FORMATS, check_step, rain_format_option, step_option, write_rain
from hyeto.cli.options.parameters import Time
from hyeto.cli.options.source import RecordSource, Source, with_source
from hyeto.cli.output import format_option, write_rows
from hyeto.cli.terminal import warn
from hyeto.formats.exports.events import events_rain, lone_rain_warnings, uncounted_rain_warnings
from hyeto.queries.columns import columns_of
from hyeto.queries.station.events import DOUBT_COLUMNS, EventRow, EventsQuery
from hyeto.queries.station.outages import OutageRow, OutagesQuery


@command(
    examples=[
        "hyeto events tips.csv --tip-mm 0.2 --timezone Europe/Copenhagen",
        "hyeto events --start 2011-06-01 --end 2011-09-01 --station demo-1 --server 127.0.0.1:50051",
    ]
)
@with_source
@click.option("--start", type=Time(), help="Only rain after this time; an event that runs over it is cut.")
@click.option("--end", type=Time(), help="Only rain up to this time; an event that runs over it is cut.")
@click.option(
    "--doubtful", is_flag=True, help="Only the extremes that nobody has decided, and why each counts or not."
)
@step_option
@rain_format_option()
def events(
    source: Source,
    start: datetime | None,
    end: datetime | None,
    doubtful: bool,
    step_min: int | None,
    output_format: str,
) -> None:
    """List the events of a FILE or a station, or write them for a model.

    These are all the events, rejected and false ones too. `hyeto series` writes only the rain that counts.
    """
    check_step(output_format, step_min)
    if doubtful and output_format in RAIN_FORMATS:
        raise click.UsageError("--doubtful lists events as a table, CSV or JSON, and writes no rain")
    query = EventsQuery(start=start, end=end)
    answers, rains = [], []
    for one in source.each():
        answers.append(one.ask(query))
        if output_format in RAIN_FORMATS:
            rains.append(events_rain(one.station, answers[-1].rows, one.ask(OutagesQuery()).rows))
            warn(uncounted_rain_warnings(answers[-1].rows))
            if isinstance(one, RecordSource):
                warn(lone_rain_warnings(one.record, query))
    if output_format in RAIN_FORMATS:
        write_rain(rains, output_format, step_min, start)
    else:
        rows = (row for answer in answers for row in answer.rows if row.verdict or not doubtful)
        write_rows(rows, columns_of(EventRow, also=DOUBT_COLUMNS * doubtful), output_format)
    for answer in answers:
        explain(answer)


@command(examples=["hyeto outages rain.km2"])
@with_source
@format_option()
def outages(source: Source, output_format: str) -> None:
    """List the outages of a FILE or a station."""
    show(source.ask(OutagesQuery()), OutageRow, output_format)
