"""The statements that fill a kept database. Add to them but change none, as the tests rely on each."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np

from hyeto.rain.corrections import Correction, CorrectionKind
from hyeto.rain.event import Decision, Event, depth_of
from hyeto.rain.loads import Load, LoadFile, LoadKind, LoadNotice, by_content, import_of
from hyeto.rain.minutes import DAY_MIN, Span, to_minute, to_us
from hyeto.rain.periods import Period, PeriodKind
from hyeto.rain.readings import Readings
from hyeto.rain.station import Station, TipSize
from hyeto.rpc.client.readings import counter, depth, status, tips, total
from hyeto.server.access.tokens import digest_of
from hyeto.store.dead_letters import LetterState, close_letter
from hyeto.store.messages import DeadLetter
from hyeto.store.quality import check_neighbours
from hyeto.store.quality_queue import queue_checks
from hyeto.store.store import Store
from hyeto.store.tokens import Token, add_token, revoke_token

START = datetime(2024, 6, 1, tzinfo=UTC)
END = START + timedelta(days=6)
SENDER, REVOKED = (f"hyeto_{digit * 12}_{'0' * 64}" for digit in "12")
LAST_COUNT = 44


def at(day: int, hour: int = 0, minute: int = 0) -> datetime:
    return START + timedelta(days=day, hours=hour, minutes=minute)


def span(day: int, from_hour: int, to_hour: int) -> Span:
    return Span(to_minute(at(day, from_hour)), to_minute(at(day, to_hour)))


def shower(day: int, hour: int, minutes: int, count: int = 1, heater: bool = False) -> list:
    """Its event starts on the hour."""
    return [tips(at(day, hour, minute + 1), count, heater=heater) for minute in range(minutes)]


def fill(store: Store) -> None:
    _three_neighbours(store)
    _archive(store)
    _periods(store)
    _loads(store)
    _two_routes(store)
    while check_neighbours(store):
        pass
    _reviews(store)
    _tokens(store)
    store.write({}, [DeadLetter(f"mqtt:gauge/{n}", "not JSON", b"\xff\x00%d" % n) for n in (1, 2, 3)])
    close_letter(store.database, 2, LetterState.REPLAYED)
    close_letter(store.database, 3, LetterState.DISCARDED)
    store.publish_outbox(lambda _: None, to_minute(END))
    # Work in hand: false tips that await the neighbour check, an open event, and messages not yet published.
    late = [*shower(4, 15, 30), tips(at(5, 23, 58)), tips(at(5, 23, 59))]
    store.write({"tips": Readings.of(late)}, [DeadLetter("http", "not JSON", b"{")])
    queue_checks(store.database)


def _three_neighbours(store: Store) -> None:
    """It rains at 10:00 on days 0 to 3, but the gauge `tips` catches little on day 2."""
    changed = (TipSize(at(3), 0.25),)
    store.create_station(Station("tips", "Søborg", 55.70, 12.50, tip_changes=changed, debounce_ms=50))
    store.create_station(Station("counter", "", 55.71, 12.50, counter_bits=8))
    store.create_station(Station("depths", "", 55.70, 12.52))
    hours = range(6 * 24 + 1)
    statuses = [status(at(0, hour), fault=hour == 3) for hour in hours if hour not in (6, 7)]
    rain = [
        *shower(0, 10, 25),
        *shower(1, 10, 3, count=12),
        *(tips(at(2, 10, minute)) for minute in (1, 25)),
        *shower(3, 10, 20, heater=True),
    ]
    extra = [tips(at(0, 10, 5), sequence=1), *shower(0, 18, 3), *shower(1, 18, 3), *shower(3, 14, 4)]
    minutes = sorted(
        {60 * hour for hour in hours} | {d * DAY_MIN + 600 + m for d in range(4) for m in range(26)}
    )
    # The count wraps around on day 2, and ends at LAST_COUNT.
    counts = [200 + sum(min(max(m - d * DAY_MIN - 600, 0), 25) for d in range(4)) for m in minutes]
    depths = [depth(at(day, 10, minute), 1.03, 5) for day in range(4) for minute in range(5, 30, 5)]
    store.write(
        {
            "tips": Readings.of([*statuses, *rain, *extra]),
            "counter": Readings.of(
                counter(at(0, 0, m), n % 256) for m, n in zip(minutes, counts, strict=True)
            ),
            "depths": Readings.of([*depths, depth(at(1, 16), 0.5)]),
        }
    )


def _archive(store: Store) -> None:
    """Enough peaks for a fit."""
    events = []
    for n in range(16):
        intensities = np.round(np.array([0.5] * 5 + [1.0] * 5 + [0.2] * 2) * (9 + 40 / (n * 7 % 16 + 2)), 3)
        start_min = to_minute(at(50 * n - 1000, 12))
        events.append(Event(start_min, intensities, depth_of(intensities), status=1, imported=True))
    store.import_events("archive", events)


def _periods(store: Store) -> None:
    kinds = {PeriodKind.PLANNED: (5, 2, 4), PeriodKind.MANUAL: (5, 6, 7), PeriodKind.IGNORED: (3, 14, 15)}
    store.add_periods(
        "tips", [Period(span(*when), kind, "test", "a visit", END) for kind, when in kinds.items()]
    )
    [mistake] = store.add_periods(
        "tips", [Period(span(0, 9, 12), PeriodKind.IGNORED, "test", "a visit", END)]
    )
    store.remove_period("tips", mistake.id, "test", "the wrong day", END)
    seen = [Period(span(0, 0, 5 * 24), PeriodKind.COVERED), Period(span(5, 3, 24), PeriodKind.COVERED)]
    store.add_periods("depths", [*seen, Period(span(5, 0, 3), PeriodKind.MISSING_DATA)])


def _loads(store: Store) -> None:
    """A file that grows, one that is withdrawn, an import that replaces another, and a deleted station."""
    files = {"short": shower(0, 10, 5), "grown": shower(0, 10, 9), "mistake": shower(1, 10, 5)}
    for name, rows in files.items():
        covered = Period(
            Span(to_minute(START), to_minute(at(0)) + 600 + len(rows)), PeriodKind.COVERED, source=1
        )
        readings, periods, contents = by_content(Readings.of(rows).from_source(1), [covered])
        load = Load(name, "loaded", LoadKind.SEND, "test", END, (LoadFile(f"{name}.csv", ""),), finished=True)
        store.write({"loaded": readings}, notices=[LoadNotice(load, Station("loaded"), contents)])
        store.add_periods("loaded", periods, name)
    store.withdraw_load("mistake", "test", "another gauge", END)
    for name, intensity in (("first", 1.0), ("corrected", 2.0)):
        intensities = np.full(10, intensity)
        events = [Event(to_minute(START), intensities, depth_of(intensities), status=1, imported=True)]
        load = replace(import_of("replaced", events), id=name)
        store.import_load(LoadNotice(load, Station("replaced")), events, replace=True)
    store.write({"deleted": Readings.of(shower(0, 10, 5))})
    store.delete_station("deleted", "test", END)


def _two_routes(store: Store) -> None:
    """A running total with a dip, and the logger's table of the same rain, whose own count had a glitch."""
    totals = [900.0] * 8 + [901.0, 903.0] + [902.4] * 2 + [903.0] * 8
    store.write({"total": Readings.of(total(at(0, 8, 15 * n), mm) for n, mm in enumerate(totals))})
    store.write({"total": Readings.of(tips(at(0, 10, 2 * n - 10)) for n in range(13)).from_source(7)})
    store.add_periods("total", [Correction(span(0, 11, 12), CorrectionKind.GLITCH, 0, 50).as_period(7)])


def _reviews(store: Store) -> None:
    for day, hour, decision, source in [
        (0, 18, Decision.REPLACE, "counter"),  # which was dry
        (1, 10, Decision.APPROVE, ""),
        (1, 10, Decision.REJECT, ""),
        (1, 10, Decision.UNDO, ""),
        (1, 18, Decision.REJECT, ""),
        (2, 10, Decision.REPLACE, "counter"),
        (3, 10, Decision.APPROVE, ""),
    ]:
        store.review("tips", to_minute(at(day, hour)), decision, "test", f"to {decision} it", END, "", source)
    store.write({"tips": Readings.of([tips(at(3, 10, 21))])})  # so the last approval lapses


def _tokens(store: Store) -> None:
    for secret, role, stations in ((SENDER, "send", ("tips",)), (REVOKED, "admin", ())):
        token_id = secret.split("_")[1]
        add_token(store.database, Token(token_id, role, digest_of(secret), (role,), stations, to_us(START)))
    revoke_token(store.database, REVOKED.split("_")[1], to_us(END))
