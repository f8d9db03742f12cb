"""The commands for quality control: review, and deviations, which says why events have the flag d."""

from collections.abc import Iterable
from datetime import datetime
from types import SimpleNamespace

import click

from hyeto.cli.help import command
from hyeto.cli.options.files import given
from hyeto.cli.options.parameters import Time
from hyeto.cli.options.server import open_connection, server_options
from hyeto.cli.output import format_option, write_rows
from hyeto.cli.terminal import counted, notice, warn
from hyeto.queries.columns import columns_of
from hyeto.queries.station.events import EventRow
from hyeto.queries.station.review_case import decision_text
from hyeto.rain.deviation import MAX_KM, MIN_NEIGHBOURS
from hyeto.rain.event import APPROVED, VERDICTS, Decision, Event
from hyeto.rain.flags import FLAGS
from hyeto.rain.minutes import from_minute, time_text
from hyeto.rpc.client.connection import Connection
from hyeto.rpc.client.deviations import DeviationRow, list_deviations
from hyeto.rpc.client.reviews import decide, review_case, review_history, review_queue

_COLUMNS = {**columns_of(EventRow), "peak_um_s": ".1f", "fingerprint": "", "earlier_decision": ""}
_QUEUE_COLUMNS = {**_COLUMNS, "outdated": ""}
_CASE_COLUMNS = {"station": "", "distance_km": ".1f", "working": "", "depth_mm": ".1f", "peak_um_s": ".1f"}
_HISTORY_COLUMNS = {"id": "d"} | dict.fromkeys(
    ("start_time", "end_time", "decision", "source", "who", "time", "why"), ""
)


@command(
    examples=[
        "hyeto review --server 127.0.0.1:50051",
        (
            'hyeto review --station roof --approve 2016-06-05T11:59 --who Ann --why "seen on radar" --server '
            "127.0.0.1:50051"
        ),
    ]
)
@click.option("--station", metavar="ID", help="The station; the queue covers all by default.")
@server_options()
@click.option("--flags", metavar="LETTERS", help="List only the events with one of these flags, such as ed.")
@click.option("--show", type=Time(), help="Compare the event with this start time with its neighbours.")
@click.option("--history", is_flag=True, default=None, help="List every decision about the station.")
@click.option("--approve", type=Time(), help="Approve the event with this start time.")
@click.option("--reject", type=Time(), help="Reject the event with this start time.")
@click.option("--replace", type=Time(), help="Put another station's rain in the place of this event.")
@click.option(
    "--from", "source", metavar="ID", help="For --replace; by default the nearest that was working."
)
@click.option("--undo", type=Time(), help="Take back the last decision about this event.")
@click.option("--who", default="", help="Your name. A token's name takes its place.")
@click.option("--why", default="", help="The reason for the decision.")
@click.option(
    "--fingerprint", default="", help="From the queue: refuse the decision if the rain has changed."
)
@format_option()
def review(
    station: str | None,
    server: str,
    source: str | None,
    who: str,
    why: str,
    fingerprint: str,
    output_format: str,
    flags: str | None,
    history: bool | None,
    show: datetime | None,
    **times: datetime | None,
) -> None:
    """List the flagged events that await a decision, or make one.

    With only a FILE, `hyeto events FILE --doubtful` lists the extremes, and each command that reads it takes
    --approve TIME and --reject TIME.
    """
    decisions = given(times)
    asked = list(given({"flags": flags, "history": history or None, "show": show, **decisions}))
    if len(asked) > 1:
        raise click.UsageError(f"give --{asked[0]} or --{asked[1]}, not both")
    if source is not None and "replace" not in decisions:
        raise click.UsageError("--from belongs to --replace TIME")
    if decisions and not (station and why.strip()):
        raise click.UsageError("a decision needs --station, --who and --why; a token stands for --who")
    if not decisions and (who or why or fingerprint):
        raise click.UsageError(
            "--who, --why and --fingerprint belong to a decision: add --approve TIME, or another"
        )
    if (show or history) and not station:
        raise click.UsageError(f"--{asked[0]} needs --station")
    if flags is not None and not set() < set(flags) <= set(FLAGS):
        raise click.UsageError(f"--flags takes letters among {''.join(FLAGS)}")

    with open_connection(server) as connection:
        if station and decisions:
            ((name, start_time),) = decisions.items()
            row = decide(connection, station, start_time, Decision(name), who, why, fingerprint, source or "")
            write_rows([_queue_row(row)], _COLUMNS, output_format)
            notice(_outcome(Decision(name), row))
        elif station and show:
            _show(connection, station, show, output_format)
        elif station and history:
            _history(connection, station, output_format)
        else:
            _queue(connection, station or "", flags, output_format)


def _queue(connection: Connection, station: str, flags: str | None, output_format: str) -> None:
    rows = [row for row in review_queue(connection, station) if not flags or set(flags) & set(row.flags)]
    write_rows(map(_queue_row, rows), _QUEUE_COLUMNS, output_format)
    notice(f"{counted(len(rows), 'event')} awaiting review.")


def _show(connection: Connection, station: str, start_time: datetime, output_format: str) -> None:
    case = review_case(connection, station, start_time)
    event = case.event
    own = SimpleNamespace(
        station=station, distance_km=0.0, working=None, depth_mm=event.depth_mm, peak_um_s=_peak([event])
    )
    others = [SimpleNamespace(**vars(other), peak_um_s=_peak(other.events)) for other in case.neighbours]
    write_rows([own, *others], _CASE_COLUMNS, output_format)
    flags = event.flags or "none"
    notice(f"{event.span}: status {event.status}, flags {flags}, fingerprint {event.fingerprint}.")
    if event.doubtful:
        left_out = f"{event.false_rain.depth_mm:.1f} mm is left out" if event.false_rain else "It counts"
        notice(f"{left_out} by default: {VERDICTS[event.verdict]}.")
    if not others:
        notice("It has no neighbours, which takes a position for this station and for another.")
    for decision in case.history:
        notice(decision_text(decision))
    if case.outdated:
        warn([f"the replacement is outdated: {case.outdated}"])


def _history(connection: Connection, station: str, output_format: str) -> None:
    rows = [
        SimpleNamespace(
            **vars(r), start_time=from_minute(r.span.start_min), end_time=from_minute(r.span.end_min)
        )
        for r in review_history(connection, station)
    ]
    write_rows(rows, _HISTORY_COLUMNS, output_format)


def _outcome(decision: Decision, row: EventRow) -> str:
    event, in_force = f"the event of {time_text(row.start_time)}", row.event.review
    if decision == Decision.UNDO:
        return (
            f"Undid the decision about {event}. In force: {decision_text(in_force) if in_force else 'none'}."
        )
    if decision == Decision.REPLACE and in_force:
        if row.status != APPROVED:
            return f"Station {in_force.source} was dry, so {event} no longer counts."
        return f"Replaced {event} with the {row.depth_mm:.1f} mm of station {in_force.source}."
    return f"{'Approved' if decision == Decision.APPROVE else 'Rejected'} {event}."


def _queue_row(row: EventRow) -> SimpleNamespace:
    earlier = row.event.earlier_review
    return SimpleNamespace(
        **vars(row),
        peak_um_s=_peak([row.event]),
        fingerprint=row.event.fingerprint,
        earlier_decision=decision_text(earlier) if earlier else "",
    )


def _peak(events: Iterable[Event]) -> float:
    return max((float(event.intensities_um_s.max()) for event in events), default=0.0)


@command(examples=["hyeto deviations --station demo-1 --server 127.0.0.1:50051"])
@click.option("--station", metavar="ID", required=True, help="The station on the server.")
@server_options()
@format_option()
def deviations(station: str, server: str, output_format: str) -> None:
    """List the days on which a station's rain differs from its neighbours'."""
    with open_connection(server) as connection:
        rows, neighbours = list_deviations(connection, station)
    write_rows(rows, columns_of(DeviationRow), output_format)
    if len(neighbours) < MIN_NEIGHBOURS:
        warn(
            [
                f"station {station} is not checked: it needs a position, and {MIN_NEIGHBOURS} other stations "
                f"within {MAX_KM:g} km"
            ]
        )
    else:
        notice(f"Compared with the nearest working ones of {', '.join(neighbours)}.")
