"""The options that say how to read files."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

import click

from hyeto.cli.help import Heading, option_under
from hyeto.cli.options.parameters import Decorator, Number, stacked
from hyeto.cli.output import output_path
from hyeto.cli.terminal import warn
from hyeto.formats.options import CHOICES, ReadOptions
from hyeto.formats.read import read_files, read_in_groups
from hyeto.formats.station_data import StationData
from hyeto.whole_file import check_not_read

_option = option_under(Heading.FILE)
FILE = click.Path(path_type=Path)
FILE_PARAMETERS = tuple(field.name for field in fields(ReadOptions) if field.name != "station")


def option_name(parameter: str) -> str:
    return "--" + parameter.replace("_", "-")


def _choice(parameter: str, help_text: str) -> Decorator:
    return _option(option_name(parameter), type=click.Choice(CHOICES[parameter]), help=help_text)


# None has a default here, so that an option that was given can be told from one that was not.
file_options = stacked(
    _option("--tip-mm", type=Number(), help="A tip's depth; 0.2 unless the file says otherwise."),
    _option(
        "--timezone", metavar="ZONE", help="Such as Europe/Copenhagen; UTC unless the file says otherwise."
    ),
    _choice("date_order", "The order within a date."),
    _choice("depth_unit", "The unit of the file's depths."),
    _option("--separation-min", type=int, help="Tips further apart are different events; 60 by default."),
    _option("--min-tips", type=int, help="The fewest tips of an event; 2 by default."),
    _option("--column", metavar="NAME", help="The column of the rain, by name or number from 1."),
    _option("--time-column", metavar="NAME", help="That of the time; or DATE,TIME if there are two."),
    _choice("shape", "What a row of the file holds."),
    _option("--interval-min", type=int, help="The minutes that each row covers."),
    _choice("stamp", "Which end of its interval a row's time is."),
    _option("--sheet", metavar="NAME", help="The sheet of a workbook."),
    _option("--outages", type=FILE, metavar="FILE", help="A list of the times when the gauge was down."),
    _choice("decimal", "The decimal mark."),
    _option("--missing", metavar="'V1 V2'", help="More values that mean no measurement."),
    _choice("repeated_hour", "Which pass of the hour that autumn repeats, where the rows do not tell."),
    _choice("clock_jumps", "What to do with rows whose clock is years off."),
    _option("--counter-bits", type=int, help="The size of a counter that wraps around."),
    _option("--debounce-ms", type=int, help="Tips closer than this are one."),
    _option("--merge", is_flag=True, default=None, help="Read files of different gauges as one station."),
)


def given(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def take_file_options(parameters: dict[str, Any]) -> dict[str, Any]:
    """Remove the options of `file_options` from a command's parameters, and return those that were given."""
    return given({name: parameters.pop(name) for name in FILE_PARAMETERS})


def read_quietly(files: Sequence[Path], station: str | None, options: Mapping[str, Any]) -> list[StationData]:
    check_outputs([*files, *filter(None, [options.get("outages")])])
    return read_files(files, ReadOptions(station=station, **given(options)))


def read_stations(
    files: Sequence[Path], station: str | None, options: Mapping[str, Any]
) -> list[StationData]:
    """The files' stations, with the reader's warnings shown."""
    return _warned(read_quietly(files, station, options))


def read_network(files: Iterable[Path], options: Mapping[str, Any]) -> Iterator[StationData]:
    """Each file's own stations, with the reader's warnings shown."""

    def checked() -> Iterator[Path]:
        for file in files:
            check_outputs([file, *filter(None, [options.get("outages")])])
            yield file

    for stations in read_in_groups(checked(), ReadOptions(**given(options))):
        yield from _warned(stations)


def files_name(files: Sequence[Path]) -> str:
    return files[0].name + (f" and {len(files) - 1} more" if files[1:] else "")


def _warned(stations: list[StationData]) -> list[StationData]:
    warn(dict.fromkeys(warning for data in stations for warning in data.warnings))
    return stations


def check_outputs(read: Sequence[Path]) -> None:
    """Refuse an --output or a --plot that is one of the files read."""
    parameters = click.get_current_context().params
    for written in filter(None, (output_path(), parameters.get("output"), parameters.get("plot"))):
        check_not_read(written, read)
