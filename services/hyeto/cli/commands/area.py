"""The area command: reduction factors that a network measures."""

import functools
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

import click

from hyeto.cli.answers import show
from hyeto.cli.options.files import FILE, file_options, option_name, read_network, take_file_options
from hyeto.cli.options.parameters import CommaList, Command, Number, Time, stacked
from hyeto.cli.options.selection import policy_option
from hyeto.cli.options.server import connect, server_options
from hyeto.cli.output import format_option
from hyeto.errors import InputError
from hyeto.queries.answer import Answer
from hyeto.queries.storms.area import FixedAreaQuery, FixedAreaRow, StormCentredQuery, StormCentredRow
from hyeto.rain.policy import Policy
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


def _with_network(command: Command) -> Command:
    """Give a command the options that name gauges, and pass it a function that asks them."""

    @functools.wraps(command)
    def run(
        files: tuple[Path, ...],
        stations: tuple[str, ...] | None,
        server: str | None,
        wait_s: float | None,
        **others: Any,
    ) -> None:
        options = take_file_options(others)
        if bool(files) == bool(server) or (server and not stations):
            raise click.UsageError("give either FILES, or --stations A,B,… --server HOST:PORT")
        if server and options:
            raise click.UsageError(f"{', '.join(map(option_name, options))} can be used only with FILES")

        def ask(query: FixedAreaQuery | StormCentredQuery) -> Answer[Any]:
            if server and stations:
                with connect(server, wait_s) as client:
                    return client.ask("", replace(query, stations=stations))
            gauges = [
                query.take(MemoryRecord(data.facts()))
                for data in read_network(files, options)
                if not stations or data.station.id in stations
            ]
            if missing := set(stations or ()) - {gauge.station.id for gauge in gauges}:
                raise InputError(f"the files hold no station {min(missing)}: check --stations")
            return query.run(gauges)

        command(ask, **others)

    return stacked(
        click.argument("files", type=FILE, nargs=-1),
        click.option(
            "--stations", type=CommaList(click.STRING), metavar="A,B,…", help="On the server, or in FILES."
        ),
        server_options(required=False),
        file_options,
    )(run)


@click.group()
def area() -> None:
    """Measure area reduction factors with a network of gauges."""


@area.command()
@_with_network
@click.option("--hours", type=CommaList(Number()), default="1,6,24", help="The durations.")
@click.option("--area-km2", type=Number(), metavar="A", help="The gauges' area, to compare with the formula.")
@policy_option
@format_option()
def fixed(
    ask: _Ask, hours: tuple[float, ...], area_km2: float | None, policy: str, output_format: str
) -> None:
    """The fixed-area factor, from each year's wettest areal mean."""
    answer = ask(FixedAreaQuery(hours, area_km2, Policy(policy)))
    show(answer, FixedAreaRow, output_format)


@area.command("storm-centred")
@_with_network
@click.option("--start", type=Time(), required=True, help="The storm's start.")
@click.option("--end", type=Time(), required=True, help="The storm's end.")
@click.option("--areas-km2", type=CommaList(Number()), help="Circles, beside the mean of all the gauges.")
@click.option("--position", "positions", type=_Position(), multiple=True, help="A gauge's. May be repeated.")
@policy_option
@format_option()
def storm_centred(
    ask: _Ask,
    start: datetime,
    end: datetime,
    areas_km2: tuple[float, ...] | None,
    positions: tuple[tuple[str, float, float], ...],
    policy: str,
    output_format: str,
) -> None:
    """One storm's highest areal mean over its highest point depth."""
    answer = ask(StormCentredQuery(start, end, areas_km2 or (), positions, Policy(policy)))
    show(answer, StormCentredRow, output_format)
