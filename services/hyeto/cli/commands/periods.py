"""The periods command: planned shutdowns, outages entered by hand, and test tips to ignore."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import click

from hyeto.cli.help import Group
from hyeto.cli.options.parameters import Time, stacked
from hyeto.cli.options.server import open_connection, server_options
from hyeto.cli.output import format_option, write_rows
from hyeto.cli.terminal import counted, notice
from hyeto.errors import NotFoundError
from hyeto.rain.minutes import ALL_TIME, DAY_MIN, MINUTE_US, Span, from_minute, minute_text, to_minute, to_us
from hyeto.rain.periods import Period, PeriodKind, check_period
from hyeto.rpc.client.periods import add_periods, list_periods, remove_period

_COLUMNS = {"id": "d", "kind": "", "start_time": "", "end_time": "", "who": "", "time": "", "why": ""}
_DATE = click.DateTime(["%Y-%m-%d"])

_station_options = stacked(
    click.option("--station", metavar="ID", required=True, help="The station."), server_options()
)
_who_and_why = stacked(
    click.option("--who", default="", help="Your name. A token's name takes its place."),
    click.option("--why", required=True, help="The reason."),
)


@click.group(cls=Group, examples=["hyeto periods --station roof --server 127.0.0.1:50051"])
def periods() -> None:
    """Enter shutdowns, outages and test tips. `hyeto periods --station ID --server HOST:PORT` lists them."""


@periods.command("list", examples=["hyeto periods list --station roof --all --server 127.0.0.1:50051"])
@_station_options
@click.option("--all", "with_covered", is_flag=True, help="Also the time that files showed as observed.")
@format_option()
def list_(station: str, server: str, with_covered: bool, output_format: str) -> None:
    """List the periods in force."""
    with open_connection(server) as connection:
        found = list_periods(connection, station)
    shown = [period for period in found if with_covered or period.kind != PeriodKind.COVERED]
    write_rows(_rows(shown), _COLUMNS, output_format)
    notice(f"{counted(len(shown), 'period')}.")


@periods.command(
    examples=[
        "hyeto periods shutdown --station roof --closed 2016-11-30 --who Ann --why winter "
        "--server 127.0.0.1:50051"
    ]
)
@_station_options
@click.option("--closed", type=_DATE, metavar="DATE", required=True, help="It starts at 24:00 on this date.")
@click.option("--restarted", type=_DATE, metavar="DATE", help="It ends at 00:00 on this date, or else lasts.")
@_who_and_why
def shutdown(
    station: str, server: str, closed: datetime, restarted: datetime | None, who: str, why: str
) -> None:
    """Enter a planned shutdown, by its dates in UTC."""
    if restarted is not None and restarted - closed <= timedelta(days=1):
        raise click.UsageError(
            "a shutdown runs from 24:00 on the closing date to 00:00 on the restart date, so these dates "
            "leave none. Enter a shorter stop with `hyeto periods outage`"
        )
    start_min = to_minute(closed.replace(tzinfo=UTC)) + DAY_MIN
    end_min = to_minute(restarted.replace(tzinfo=UTC)) if restarted else ALL_TIME.end_min
    _add(station, server, Period(Span(start_min, end_min), PeriodKind.PLANNED, who, why))


@periods.command(
    examples=[
        "hyeto periods outage --station roof --start 2016-09-01 --end 2016-09-04 --who Ann "
        "--why leaves --server 127.0.0.1:50051"
    ]
)
@_station_options
@click.option("--start", type=Time(), required=True, help="When the gauge stopped seeing the rain.")
@click.option("--end", type=Time(), help="When it saw it again; without this, the outage lasts.")
@_who_and_why
def outage(station: str, server: str, start: datetime, end: datetime | None, who: str, why: str) -> None:
    """Enter an outage that the gauge did not report, such as a blocked funnel."""
    _check_order(start, end)
    span = Span(to_us(start) // MINUTE_US, to_minute(end) if end else ALL_TIME.end_min)
    _add(station, server, Period(span, PeriodKind.MANUAL, who, why))


@periods.command(
    examples=[
        "hyeto periods ignore --station roof --start 2016-06-03T12:00 --end 2016-06-03T12:05 "
        "--who Ann --why test --server 127.0.0.1:50051"
    ]
)
@_station_options
@click.option("--start", type=Time(), required=True, help="The time of the first test tip, or earlier.")
@click.option("--end", type=Time(), required=True, help="The time of the last, or later.")
@_who_and_why
def ignore(station: str, server: str, start: datetime, end: datetime, who: str, why: str) -> None:
    """Ignore the tips of a test. They stay stored, and count again if the period is removed."""
    _check_order(start, end)
    # A tip at 10:00:00 belongs to the minute that ends then.
    span = Span(to_minute(start) - 1, to_minute(end))
    _add(station, server, Period(span, PeriodKind.IGNORED, who, why))


@periods.command(
    "end",
    examples=[
        ("hyeto periods end 2 --station roof --at 2017-03-01 --who Ann --why spring --server 127.0.0.1:50051")
    ],
)
@click.argument("period_id", metavar="PERIOD", type=click.IntRange(1, 2**31))
@_station_options
@click.option("--at", type=Time(), required=True, help="Its end; for a shutdown, the restart date.")
@_who_and_why
def end_(period_id: int, station: str, server: str, at: datetime, who: str, why: str) -> None:
    """End a period that lasts, or correct a period's end. It gets a new id."""
    with open_connection(server) as connection:
        old = next((period for period in list_periods(connection, station) if period.id == period_id), None)
        if old is None:
            raise NotFoundError(f"station {station} has no period {period_id}: list its periods")
        new = replace(old, span=Span(old.span.start_min, to_minute(at)), who=who, why=why)
        check_period(new)
        # The new one first, so that a broken connection never leaves the time observed.
        (new,) = add_periods(connection, station, [new])
        if new.id != old.id:
            remove_period(connection, station, old.id, who, why)
    _announce(station, new)


@periods.command(
    examples=["hyeto periods remove 3 --station roof --who Ann --why mistake --server 127.0.0.1:50051"]
)
@click.argument("period_id", metavar="PERIOD", type=click.IntRange(1, 2**31))
@_station_options
@_who_and_why
def remove(period_id: int, station: str, server: str, who: str, why: str) -> None:
    """Take back a period, by its id from the list."""
    with open_connection(server) as connection:
        remove_period(connection, station, period_id, who, why)
    notice(f"Removed period {period_id} of station {station}.")


def _check_order(start: datetime, end: datetime | None) -> None:
    if end is not None and end < start:
        raise click.UsageError("--end must be after --start")


def _add(station: str, server: str, period: Period) -> None:
    check_period(period)
    with open_connection(server) as connection:
        # This refuses a misspelt station, which adding would create.
        list_periods(connection, station)
        (stored,) = add_periods(connection, station, [period])
    _announce(station, stored)


def _announce(station: str, period: Period) -> None:
    start_min, end_min = period.span
    until = "until it is ended" if end_min == ALL_TIME.end_min else f"to {minute_text(end_min)}"
    notice(f"Period {period.id} of station {station}: {period.kind}, from {minute_text(start_min)} {until}.")


def _rows(found: Iterable[Period]) -> list[SimpleNamespace]:
    return [
        SimpleNamespace(
            **vars(period),
            start_time=from_minute(period.span.start_min),
            end_time=None if period.span.end_min == ALL_TIME.end_min else from_minute(period.span.end_min),
        )
        for period in sorted(found, key=lambda period: (period.span, period.id))
    ]
