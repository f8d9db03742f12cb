"""The command that shows how files are read."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import click

from hyeto.cli.help import command
from hyeto.cli.options.files import FILE, file_options, read_quietly
from hyeto.cli.output import formats_option, write_result
from hyeto.cli.terminal import counted, printable
from hyeto.formats.exports.rows import json_text
from hyeto.formats.station_data import FileDescription
from hyeto.formats.summary import Summary, summarise
from hyeto.queries.station.outages import OutageRow
from hyeto.rain.minutes import time_text
from hyeto.rain.record import MemoryRecord

_GAPS_SHOWN = 5
_Lines = Iterator[tuple[str, str]]


@command(examples=["hyeto inspect tips.csv"])
@click.argument("files", metavar="FILE...", type=FILE, nargs=-1, required=True)
@click.option("--station", metavar="ID", help="Names the files' station, or picks one.")
@file_options
@formats_option(("table", "json"))
def inspect(files: tuple[Path, ...], station: str | None, output_format: str, **options: Any) -> None:
    """Show how files are read: shape, columns, zone, tip size, period, total, gaps and anything suspect."""
    now = datetime.now(UTC)
    summaries = [
        summarise(data, MemoryRecord(data.facts()), now) for data in read_quietly(files, station, options)
    ]
    if output_format == "json":
        rows = [summary.row() for summary in summaries]
        text = json_text(list(rows[0]), [list(row.values()) for row in rows])
    else:
        text = "\n".join(
            "".join(f"{label:<11}{printable(value)}\n" for label, value in _lines(summary) if value)
            for summary in summaries
        )
    write_result([text.encode()])


def _lines(summary: Summary) -> _Lines:
    yield "Station", summary.station
    for file in summary.files:
        yield from _file_lines(file)
    if summary.readings:
        yield "Tip size", f"{summary.tip_mm:g} mm"
    if summary.start_time and summary.end_time:
        yield "Period", f"{time_text(summary.start_time)} to {time_text(summary.end_time)}"
    events = counted(summary.events, "event")
    yield "Observed", f"{summary.observed_years:.2f} years"
    yield ("Total", f"{summary.total_mm:,.1f} mm; {summary.events_mm:,.1f} mm of it in {events}")
    yield from _gap_lines(summary)
    for at, text in enumerate(summary.suspect or ("nothing",)):
        yield "" if at else "Suspect", text


def _file_lines(file: FileDescription) -> _Lines:
    facts = filter(None, (file.format, file.encoding, counted(file.rows, "row") if file.rows else ""))
    yield "File", ", ".join((file.file, *facts))
    intervals = f" of {', '.join(map(str, file.intervals_min))} min" if file.intervals_min else ""
    yield "  Shape", file.shape + intervals
    yield "  Columns", "; ".join(f"{role}: {name}" for role, name in file.columns.items())
    yield "  Dates", file.date_order
    yield "  Zone", file.zone
    yield "  Unit", file.unit
    for at, note in enumerate(file.notes):
        yield "" if at else "  Notes", note


def _gap_lines(summary: Summary) -> _Lines:
    def days(gap: OutageRow) -> float:
        end = gap.end_time or max(summary.end_time or gap.start_time, gap.start_time)
        return (end - gap.start_time) / timedelta(days=1)

    if not summary.gaps:
        yield "Gaps", "none"
        return
    more = f"; the {_GAPS_SHOWN} longest follow, and `hyeto outages` lists all" * (
        len(summary.gaps) > _GAPS_SHOWN
    )
    yield "Gaps", f"{len(summary.gaps):,}, of {sum(map(days, summary.gaps)):,.2f} days in all{more}"
    longest = sorted(summary.gaps, key=days, reverse=True)[:_GAPS_SHOWN]
    for gap in sorted(longest, key=lambda gap: gap.start_time):
        end = time_text(gap.end_time) if gap.end_time else "the end"
        yield "", f"{time_text(gap.start_time)} to {end}, {gap.cause}"
