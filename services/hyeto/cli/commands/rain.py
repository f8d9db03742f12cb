"""The command that sums a SOURCE's rain in steps."""

from datetime import datetime

import click

from hyeto.cli.answers import show, unit_option
from hyeto.cli.help import command
from hyeto.cli.options.parameters import Time
from hyeto.cli.options.source import Source, with_source
from hyeto.cli.output import format_option
from hyeto.queries.station.rain_totals import RainQuery, RainRow


@command(
    examples=[
        "hyeto rain tips.csv --step month",
        "hyeto rain --step 10 --start 2020-06-01 --end 2020-06-02 --station demo-1 --server 127.0.0.1:50051",
    ]
)
@with_source
@click.option(
    "--step",
    default=RainQuery.step,
    metavar="STEP",
    help="day, month or year by the calendar in UTC, or a length such as 10 (minutes), 6h or 7d.",
)
@click.option("--start", type=Time(), help="The start of the first step. A length is counted from here.")
@click.option("--end", type=Time(), help="The end of the last step.")
@unit_option
@format_option()
def rain(
    source: Source, step: str, start: datetime | None, end: datetime | None, unit: str, output_format: str
) -> None:
    """Sum the measured rain of a FILE or a station in steps. A step that was not observed has no depth."""
    show(source.ask(RainQuery(step, start, end)), RainRow, output_format, unit)
