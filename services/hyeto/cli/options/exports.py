"""The options and the writing of rain as a file for a model, shared by events, series and storms."""

from collections.abc import Sequence
from datetime import datetime

import click

from hyeto.cli.options.parameters import Decorator, Time
from hyeto.cli.output import ROW_FORMATS, formats_option, option_for_output, output_path, write_result
from hyeto.cli.terminal import notice, warn
from hyeto.formats.exports.rain import STORM_START_MIN, Rain, RainFormat, grid_from, rain_file
from hyeto.rain.minutes import minute_text

RAIN_FORMATS = tuple(file_format.value for file_format in RainFormat)

step_option = option_for_output(
    "--step",
    "step_min",
    type=int,
    metavar="MIN",
    help="The steps of swmm, dfs0, steps-csv and steps-xlsx, counted from --start or else from midnight UTC. "
    "By default the rain's own.",
)
storm_start_option = option_for_output(
    "--start", type=Time(), help=f"The storm's start in a file for a model; {minute_text(STORM_START_MIN)}."
)


def rain_format_option(*, rows: bool = True) -> Decorator:
    """--format and --output, with the formats of rows too unless `rows` is false; then KM2 is the default."""
    return formats_option((*ROW_FORMATS, *RAIN_FORMATS) if rows else RAIN_FORMATS)


def check_step(output_format: str, step_min: int | None) -> None:
    if step_min is not None and output_format in (*ROW_FORMATS, RainFormat.KM2):
        raise click.UsageError(
            f"--format {output_format} has no steps: leave out --step, "
            "or use swmm, dfs0, steps-csv or steps-xlsx"
        )


def write_rain(
    rains: Sequence[Rain], output_format: str, step_min: int | None = None, start: datetime | None = None
) -> None:
    """Write the stations' rain to --output or standard output. Steps count from `start`, if there is one."""
    path = output_path()
    file = rain_file(
        rains, RainFormat(output_format), grid_from(step_min, start), path.name if path else "rain.dat"
    )
    write_result(file.chunks)
    for note in file.notes:
        notice(note)
    warn(file.warnings)


def check_storm_options(start: datetime | None, output_format: str, unit: str = "um/s") -> None:
    if unit != "um/s" and output_format in RAIN_FORMATS:
        raise click.UsageError(f"--format {output_format} has its own unit: leave out --unit")
    if start is not None and output_format not in RAIN_FORMATS:
        raise click.UsageError(f"--start dates a file for a model: add --format {'|'.join(RAIN_FORMATS)}")
