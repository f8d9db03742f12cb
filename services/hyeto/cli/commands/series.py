"""The series command: rain that is ready for a sewer model, with an account of every change."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import astuple, replace
from itertools import zip_longest
from pathlib import Path
from typing import Any

import click

from hyeto.cli.answers import with_review_advice
from hyeto.cli.help import command
from hyeto.cli.options.exports import check_step, rain_format_option, step_option, write_rain
from hyeto.cli.options.files import read_stations
from hyeto.cli.options.parameters import EnumChoice, Number, Time
from hyeto.cli.options.server import connect
from hyeto.cli.options.source import FileSource, Source, with_source
from hyeto.cli.output import output_path
from hyeto.cli.terminal import counted, notice, warn
from hyeto.formats.exports.rain import Rain
from hyeto.formats.exports.rows import csv_text
from hyeto.queries.station.model_series import DEFAULT_MAX_DISTANCE_KM, ModelSeriesQuery, Undecided
from hyeto.queries.station.series_account import Action, ModelSeries
from hyeto.rain.minutes import DAY_MIN, YEAR_MIN, total_min
from hyeto.rain.record import MemoryRecord, Record
from hyeto.whole_file import check_not_read, write_whole

_ACCOUNT_HEADER = ("action", "start_time", "end_time", "depth_mm", "observed_min", "source", "note")
_CHOICES = {
    Undecided.DEFAULT: "Rain that looks false is left out, and other undecided flagged events are kept.",
    Undecided.KEEP: "Undecided flagged events are kept.",
    Undecided.DROP: "Undecided flagged events are left out, unless flagged s alone.",
    Undecided.REPLACE: "Undecided flagged events are replaced where a neighbour saw all of one.",
    Undecided.REVIEWED: "Undecided extremes are left out, and other undecided flagged events are kept.",
}
_PATH = click.Path(path_type=Path, dir_okay=False, readable=False)


@command(
    examples=[
        "hyeto series rain.km2 --neighbour other.km2 --output series.km2 --account changes.csv",
        "hyeto series --start 2015-01-01 --step 5 --output rain.dat --station demo-1 "
        "--server 127.0.0.1:50051",
    ]
)
@with_source
@click.option("--start", type=Time(), help="The start of the series; an event that runs over it is cut.")
@click.option("--end", type=Time(), help="Its end, likewise.")
@click.option(
    "--undecided",
    type=EnumChoice(Undecided),
    default=Undecided.DEFAULT.value,
    help="What to do with flagged events that nobody has decided. "
    "The default leaves out only rain that looks false.",
)
@click.option(
    "--drop-snow", is_flag=True, help="Leave out events flagged s, unless a reviewer approved them."
)
@click.option(
    "--neighbour",
    "neighbours",
    metavar="ID|FILE",
    multiple=True,
    help="Fill outages from this station, or with FILE this file; several in order of preference. "
    "On a server, the nearest by default.",
)
@click.option(
    "--neighbour-outages", type=_PATH, multiple=True, help="The --outages of each --neighbour FILE, in order."
)
@click.option(
    "--max-distance-km",
    type=Number(),
    help=f"How far away the nearest neighbours may be; {DEFAULT_MAX_DISTANCE_KM:g} by default.",
)
@click.option("--no-fill", is_flag=True, help="Fill no outage, and only shorten the observation period.")
@click.option("--max-outage-days", type=Number(), help="Drop each calendar year with more unfilled days.")
@click.option("--account", type=_PATH, help="Write every change to this CSV file.")
@step_option
@rain_format_option(rows=False)
def series(
    source: Source,
    neighbours: tuple[str, ...],
    neighbour_outages: tuple[Path, ...],
    max_distance_km: float | None,
    no_fill: bool,
    account: Path | None,
    step_min: int | None,
    output_format: str,
    **fields: Any,
) -> None:
    """Write a series for a sewer model: decisions applied, outages filled, and each change accounted for."""
    check_step(output_format, step_min)
    if max_distance_km is not None and (neighbours or isinstance(source, FileSource)):
        raise click.UsageError("--max-distance-km limits a server's choice of neighbours, not those you name")
    if neighbour_outages and not (
        isinstance(source, FileSource) and len(neighbour_outages) == len(neighbours)
    ):
        raise click.UsageError("give one --neighbour-outages for each --neighbour FILE, or none")
    if account and (output := output_path()) and account.resolve() == output.resolve():
        raise click.UsageError("--account and --output need different files")
    distance_km = DEFAULT_MAX_DISTANCE_KM if max_distance_km is None else max_distance_km
    query = ModelSeriesQuery(neighbours=neighbours, fill=not no_fill, max_distance_km=distance_km, **fields)
    if isinstance(source, FileSource):
        files = [Path(name) for name in neighbours]
        if account:
            own_outages = filter(None, [source.options.get("outages")])
            check_not_read(account, [*source.files, *own_outages, *files, *neighbour_outages])
        made = query.run(source.record, list(_neighbour_records(source, files, neighbour_outages)))
    else:
        with connect(source.server) as client:
            [made] = client.ask(source.station, query).rows
    write_rain(
        [Rain(made.station, made.events, made.period, made.unobserved)], output_format, step_min, query.start
    )
    if account:
        write_whole(account, [csv_text(_ACCOUNT_HEADER, _account_rows(made, query)).encode()])
    _summarise(made, query)
    notice(f"Wrote the account to {account}." if account else "--account FILE lists each change.")
    warn(with_review_advice(made.warnings))


def _neighbour_records(
    source: FileSource, files: Sequence[Path], outages: Sequence[Path]
) -> Iterator[Record]:
    """A file with several stations offers them all, in its own order."""
    for file, its_outages in zip_longest(files, outages):
        stations = read_stations([file], None, {**source.options, "outages": its_outages})
        for data in stations:
            if len(stations) == 1 or data.station.id != source.record.station.id:
                yield MemoryRecord(data.facts())


def _account_rows(made: ModelSeries, query: ModelSeriesQuery) -> list[tuple[object, ...]]:
    *changes, total = made.account
    return [astuple(row) for row in (*changes, replace(total, note=_CHOICES[query.undecided]))]


def _summarise(made: ModelSeries, query: ModelSeriesQuery) -> None:
    def line(label: str, depth_mm: float, minutes: int, sign: str = "", remark: str = "") -> None:
        depth, days = f"{depth_mm + 0.0:{sign},.1f}", f"{minutes / DAY_MIN:{sign},.2f}"
        notice(f"  {label:<22}{depth:>11} mm{days:>12} days  {remark}".rstrip())

    notice(f"Station {made.station}, {made.period}. {_CHOICES[query.undecided]}")
    line("recorded", made.recorded_mm, total_min([made.period]))
    for action in Action:
        if changes := [change for change in made.changes if change.action == action]:
            sources = ", ".join(dict.fromkeys(change.source for change in changes if change.source))
            days = total_min(change.span for change in changes) / DAY_MIN
            line(
                f"{action.replace('_', ' ')} ({len(changes):,})",
                math.fsum(change.depth_mm for change in changes),
                sum(change.observed_min for change in changes),
                "+",
                f"{days:,.2f} days " * (action == Action.FILLED) + f"from {sources}" * bool(sources),
            )
    line("series", made.depth_mm, made.observed_min, remark=counted(len(made.events), "event"))
    notice(f"The corrected observation period is {made.observed_min / YEAR_MIN:.4f} years.")
