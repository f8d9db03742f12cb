"""The area command: reduction factors that a network measures."""

import functools
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from hyeto.cli.answers import show
from hyeto.cli.help import Group
from hyeto.cli.options.files import FILE, file_options, given, option_name, read_network, take_file_options
from hyeto.cli.options.parameters import CommaList, Command, Number, Time, stacked
from hyeto.cli.options.selection import policy_option
from hyeto.cli.options.server import connect, server_options
from hyeto.cli.output import format_option
from hyeto.errors import InputError
from hyeto.queries.answer import Answer
from hyeto.queries.storms.area import FixedAreaQuery, FixedAreaRow, StormCentredQuery, StormCentredRow
from hyeto.rain.record import MemoryRecord

_Ask = Callable[[FixedAreaQuery | StormCentredQuery], Answer[Any]]


class _Position(click.ParamType):
    name = "id=lat,lon"

    def convert(
        self, value: str, param: click.Parameter | None, ctx: click.Context | None
    ) -> tuple[Any, ...]:
        station, _, degrees = value.partition("=")
        if degrees.count(",") != 1:
            self.fail(f"{value!r} is not ID=LAT,LON, such as 5056=55.7,12.5", param, ctx)
        return station, *CommaList(Number()).convert(degrees, param, ctx)


def _with_network(function: Command) -> Command:
    """Give a command the options that name gauges, and pass it a function that asks them."""

    @functools.wraps(function)
    def run(
        files: tuple[Path, ...], stations: tuple[str, ...] | None, server: str | None, **others: Any
    ) -> None:
        options = take_file_options(others)
        if bool(files) == bool(server) or (server and not stations):
            raise click.UsageError("give either FILES, or --stations A,B,… --server HOST:PORT")
        if server and options:
            raise click.UsageError(f"{', '.join(map(option_name, options))} can be used only with FILES")

        def ask(query: FixedAreaQuery | StormCentredQuery) -> Answer[Any]:
            if server and stations:
                with connect(server) as client:
                    return client.ask("", replace(query, stations=stations))
            gauges = [
                query.take(MemoryRecord(data.facts()))
                for data in read_network(files, options)
                if not stations or data.station.id in stations
            ]
            if missing := set(stations or ()) - {gauge.station.id for gauge in gauges}:
                raise InputError(f"the files hold no station {min(missing)}: check --stations")
            return query.run(gauges)

        function(ask, **others)

    return stacked(
        click.argument("files", type=FILE, nargs=-1),
        click.option(
            "--stations", type=CommaList(click.STRING), metavar="A,B,…", help="On the server, or in FILES."
        ),
        server_options(required=False),
        file_options,
    )(run)


@click.group(cls=Group, examples=["hyeto area fixed gauges/*.km2 --hours 1,24"])
def area() -> None:
    """Measure area reduction factors with a network of gauges."""


@area.command(
    examples=[
        "hyeto area fixed gauges/*.km2 --hours 1,24",
        "hyeto area fixed --stations demo-1,demo-2,demo-3 --server 127.0.0.1:50051",
    ]
)
@_with_network
@click.option("--hours", type=CommaList(Number()), default="1,6,24", help="The durations.")
@click.option("--area-km2", type=Number(), metavar="A", help="The gauges' area, to compare with the formula.")
@policy_option
@format_option()
def fixed(ask: _Ask, output_format: str, **fields: Any) -> None:
    """The fixed-area factor, from each year's wettest areal mean."""
    show(ask(FixedAreaQuery(**fields)), FixedAreaRow, output_format)


@area.command(
    "storm-centred", examples=["hyeto area storm-centred gauges/*.km2 --start 2011-07-01 --end 2011-07-08"]
)
@_with_network
@click.option("--start", type=Time(), required=True, help="The storm's start.")
@click.option("--end", type=Time(), required=True, help="The storm's end.")
@click.option("--areas-km2", type=CommaList(Number()), help="Circles, beside the mean of all the gauges.")
@click.option("--position", "positions", type=_Position(), multiple=True, help="A gauge's. May be repeated.")
@policy_option
@format_option()
def storm_centred(ask: _Ask, output_format: str, **fields: Any) -> None:
    """One storm's highest areal mean over its highest point depth."""
    show(ask(StormCentredQuery(**given(fields))), StormCentredRow, output_format)
