"""A command's result, to standard output or a file: a table to read, or the same rows unrounded."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import click
from click.core import ParameterSource
from rich.cells import cell_len

from hyeto.cli.help import Heading, option_under
from hyeto.cli.options.parameters import Decorator, stacked
from hyeto.cli.terminal import notice
from hyeto.formats.exports.printable import printable
from hyeto.formats.exports.rows import csv_text, json_text, plain, workbook
from hyeto.queries.columns import Table
from hyeto.whole_file import write_whole

# Each column's name, with the format of its numbers in a table. A column without one holds text.
Columns = Mapping[str, str]

TEXT_FORMATS = ("table", "csv", "json")
ROW_FORMATS = (*TEXT_FORMATS, "xlsx")
_BINARY_FORMATS = ("xlsx", "steps-xlsx", "dfs0")
_FORMATS_OF_SUFFIX = {
    ".csv": ("csv", "steps-csv"),
    ".json": ("json",),
    ".xlsx": ("xlsx", "steps-xlsx"),
    ".km2": ("km2",),
    ".dat": ("swmm",),
    ".dfs0": ("dfs0",),
}
_OUTPUT = "hyeto.output"

option_for_output = option_under(Heading.OUTPUT)


def _keep_output(ctx: click.Context, _param: click.Parameter, path: Path | None) -> None:
    ctx.meta[_OUTPUT] = path


output_option = option_for_output(
    "--output",
    "-o",
    type=click.Path(path_type=Path, dir_okay=False, readable=False),
    metavar="FILE",
    is_eager=True,
    expose_value=False,
    callback=_keep_output,
    help="Write to this file, whole or not at all, and not to standard output.",
)


def output_path() -> Path | None:
    """The file that --output names."""
    ctx = click.get_current_context(silent=True)
    return ctx.meta.get(_OUTPUT) if ctx else None


def format_option() -> Decorator:
    return formats_option(ROW_FORMATS)


def formats_option(formats: Sequence[str]) -> Decorator:
    """--format, of which the first is the default, and --output, whose suffix may name another."""

    def settle(ctx: click.Context, _param: click.Parameter, chosen: str) -> str:
        path = output_path()
        if path and ctx.get_parameter_source("output_format") in (None, ParameterSource.DEFAULT):
            named = _FORMATS_OF_SUFFIX.get(path.suffix.lower(), (chosen,))
            if not (offered := [name for name in named if name in formats]):
                raise click.UsageError(
                    f"this command writes no {path.suffix} file, only {', '.join(formats)}"
                )
            chosen = offered[0]
        if chosen in _BINARY_FORMATS and path is None:
            raise click.UsageError(f"{chosen} is not text: name a file for it with --output FILE")
        return chosen

    return stacked(
        option_for_output(
            "--format",
            "output_format",
            type=click.Choice(formats),
            default=formats[0],
            callback=settle,
            help="Only a table rounds numbers. The suffix of --output also chooses it.",
        ),
        output_option,
    )


def plot_option(what: str) -> Decorator:
    return option_for_output(
        "--plot", type=click.Path(path_type=Path), metavar="FILE", help=f"Draw {what}, as PNG, SVG or PDF."
    )


def write_table(table: Table, output_format: str) -> None:
    """With --output it is the whole file."""
    _write([list(row.values()) for row in table.rows], table.columns, output_format)


def write_rows(rows: Iterable[object], columns: Columns, output_format: str) -> None:
    """Write the attributes of the rows that the columns name."""
    _write([[getattr(row, name) for name in columns] for row in rows], columns, output_format)


def _write(cells: Sequence[Sequence[object]], columns: Columns, output_format: str) -> None:
    header = list(columns)
    if output_format == "xlsx":
        write_result([workbook(header, cells)])
    elif output_format != "table":
        write_result([(json_text if output_format == "json" else csv_text)(header, cells).encode()])
    else:
        heading, body = _table(cells, columns)
        if output_path():
            write_result([f"{heading}\n{body}\n".encode()])
        else:
            click.secho(heading, bold=True)
            click.echo(body)


def write_result(chunks: Iterable[bytes]) -> None:
    if path := output_path():
        write_whole(path, chunks)
        notice(f"Wrote {path}.")
    else:
        sys.stdout.flush()
        for chunk in chunks:
            click.echo(chunk, nl=False)


def _table(cells: Sequence[Sequence[object]], columns: Columns) -> tuple[str, str]:
    """Not rich's Table, which takes seconds over a station's events and cuts digits to fit a terminal."""
    formats = list(columns.values())
    rows = [list(columns), *(list(map(_table_cell, row, formats)) for row in cells)]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    heading, *lines = ("  ".join(map(_padded, row, widths, formats)).rstrip() for row in rows)
    return heading, "\n".join(["  ".join("─" * width for width in widths), *lines])


def _padded(text: str, width: int, number_format: str) -> str:
    padding = " " * (width - cell_len(text))
    return padding + text if number_format else text + padding


def _table_cell(value: object, number_format: str) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else ""
    return printable(format(plain(value), number_format))
