"""Compares what a run has left with what the senders were told."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from sqlalchemy import select

from chaos.ledger import Decided, Ledger
from chaos.stream import PLACED, STATIONS
from hyeto.rain import deviation
from hyeto.rain.facts import Facts
from hyeto.rain.minutes import ALL_TIME, minute_text
from hyeto.rain.neighbours import nearest
from hyeto.rain.policy import Policy
from hyeto.rain.readings import Reading, Readings
from hyeto.rain.record import MemoryRecord, Record
from hyeto.rain.variables import STANDARD, STANDARD_THRESHOLDS
from hyeto.rpc.events import event_to_proto
from hyeto.store import schema
from hyeto.store.feed import FEED_LENGTH
from hyeto.store.quality import load_deviations
from hyeto.store.store import Store
from hyeto.v1.events_pb2 import EventUpdate
from hyeto.v1.readings_pb2 import DeadLetter

# Each part of a station's state, as a mapping, so that a difference can be named.
_State = dict[str, Mapping[Any, object]]
_ALL = 10**9


@dataclass(frozen=True)
class Aftermath:
    """`updates` and `letters` are what was published. Without Kafka no letters are."""

    ledger: Ledger
    store: Store
    updates: Sequence[EventUpdate]
    letters: Sequence[DeadLetter] | None


def problems(aftermath: Aftermath) -> list[str]:
    """None, if the system has survived. It rebuilds every station."""
    checks = (_readings, _garbage, _reviews, _publications, _derived)
    return [*aftermath.ledger.wrong_answers, *(problem for check in checks for problem in check(aftermath))]


def tally(aftermath: Aftermath) -> dict[str, int]:
    """How much there was to check."""
    ledger, states = aftermath.ledger, _stored_states(aftermath.store).values()
    return {
        "readings acknowledged": len(ledger.readings),
        "readings without repeats": sum(map(len, _sent(ledger).values())),
        "requests sent again": len(ledger.failures),
        "pieces of garbage": len(ledger.garbage),
        "reviews acknowledged": len(ledger.reviews),
        "events": sum(len(state["events"]) for state in states),
        "deviant days": sum(len(state["deviant days"]) for state in states),
        "event updates published": len(aftermath.updates),
    }


def _readings(aftermath: Aftermath) -> Iterator[str]:
    """The table's rows are counted, since a query might hide a second copy."""
    sent = Counter((id, *reading) for id, readings in _sent(aftermath.ledger).items() for reading in readings)
    with aftermath.store.database.reading() as connection:
        rows = connection.execute(select(schema.readings.c["station", *Reading._fields]))
        stored = Counter(map(tuple, rows))
    yield from _some("acknowledged readings are lost", sent - stored)
    yield from _some("stored readings were not sent, or are there twice", stored - sent)


def _garbage(aftermath: Aftermath) -> Iterator[str]:
    letters = [letter for _, letter in aftermath.store.dead_letters(limit=_ALL)]
    sent, stored = Counter(aftermath.ledger.garbage), Counter(letter.payload for letter in letters)
    yield from _some("pieces of garbage are no dead letter", sent.keys() - stored.keys())
    yield from _some("dead letters are no garbage, or are there twice", stored - sent)
    if aftermath.letters is not None:
        kept, published = (
            {(x.origin, x.reason, x.payload) for x in xs} for xs in (letters, aftermath.letters)
        )
        yield from _some("dead letters are either stored or published, but not both", kept ^ published)


def _reviews(aftermath: Aftermath) -> Iterator[str]:
    ledger, store = aftermath.ledger, aftermath.store
    stored = Counter(
        (review.why, Decided(station.id, review.decision))
        for station in store.stations()
        for review in store.reviews(station.id)
    )
    acknowledged = Counter(ledger.reviews.items())
    unanswered = Counter({review for review in stored if review[0] in ledger.unanswered_reviews})
    yield from _some("acknowledged reviews are lost", acknowledged - stored)
    yield from _some("stored reviews were refused, or are there twice", stored - acknowledged - unanswered)


def _publications(aftermath: Aftermath) -> Iterator[str]:
    """All the rain is long past, so every event has closed."""
    store = aftermath.store
    contents: dict[tuple[str, int], EventUpdate] = {}
    ambiguous = {u.id for u in aftermath.updates if contents.setdefault((u.id, u.revision), u) != u}
    yield from _some("events were published in two forms under one revision", ambiguous)

    latest = {id: contents[id, revision] for id, revision in sorted(contents)}
    published = {id: update.event for id, update in latest.items() if not update.removed}
    stored = {
        f"{station}/{start}": event
        for station, state in _stored_states(store).items()
        for start, event in state["events"].items()
    }
    yield from _some("events were not published as they ended", _differing(published, stored))

    feed = store.changes(max(0, store.last_change_id() - FEED_LENGTH), limit=_ALL)
    revisions = {f"{change.station}/{minute_text(change.start_min)}": change.revision for change in feed}
    behind = [id for id, update in latest.items() if update.revision != revisions.get(id, update.revision)]
    yield from _some("events were not published in their last revision", behind)


def _derived(aftermath: Aftermath) -> Iterator[str]:
    store = aftermath.store
    stored, last_change_id = _stored_states(store), store.last_change_id()
    yield from _differences("a batch run", stored, _batch_states(aftermath))
    for station in stored:
        store.rebuild(station)
    yield from _differences("a rebuild", stored, _stored_states(store))
    if store.last_change_id() != last_change_id:
        yield "a rebuild announced changes to events"


def _sent(ledger: Ledger) -> dict[str, Readings]:
    by_station = defaultdict(list)
    for station, reading in ledger.readings:
        by_station[station].append(reading)
    return {station.id: Readings.of(by_station[station.id]) for station in STATIONS}


def _batch_states(aftermath: Aftermath) -> dict[str, _State]:
    """From the ledger's readings and the stored reviews, since a review without an answer may be kept."""
    store, sent = aftermath.store, _sent(aftermath.ledger)
    facts = {station.id: Facts(station, sent[station.id]) for station in STATIONS}
    measured = {id: MemoryRecord(facts[id]) for id in facts}
    known = {station.id for station in store.stations()}
    states = {}
    for station in STATIONS:
        days = []
        if station in PLACED and (extent := measured[station.id].extent):
            edges = deviation.day_edges(extent)
            near = [other for other, _ in nearest(station, PLACED, deviation.CANDIDATES, deviation.MAX_KM)]
            own, *others = (deviation.daily_depths(measured[each.id], edges) for each in (station, *near))
            days = deviation.deviations(edges, own, others)
        reviews = store.reviews(station.id) if station.id in known else []
        deviant, wet_alone = [day.span for day in days], [day.span for day in days if day.wet_alone]
        whole = replace(facts[station.id], reviews=reviews, deviant=deviant, wet_alone=wet_alone)
        states[station.id] = _state(MemoryRecord(whole), days)
    return states


def _stored_states(store: Store) -> dict[str, _State]:
    """As before any status is due, so without the outage that depends on the clock."""
    states = {}
    for station in store.stations():
        with store.record(station.id, ALL_TIME.start_min) as record, store.database.reading() as connection:
            states[station.id] = _state(record, load_deviations(connection, station.id))
    return states


def _state(record: Record, days: Sequence[deviation.Deviation]) -> _State:
    peaks = {
        variable.name: record.peaks(variable, STANDARD_THRESHOLDS[variable.name]) for variable in STANDARD
    }
    return {
        "extents": {"": record.extent},
        "events": {minute_text(event.start_min): event_to_proto(event) for event in record.events()},
        "notable events": {
            minute_text(e.start_min): e.end_min for e in record.notable_events(Policy.DEFAULT)
        },
        "outages": {minute_text(outage.span.start_min): outage for outage in record.outages()},
        "deviant days": {minute_text(day.span.start_min): day for day in days},
        "series": {name: (found.time_min.tolist(), found.value.tolist()) for name, found in peaks.items()},
    }


def _differences(other: str, stored: Mapping[str, _State], expected: Mapping[str, _State]) -> Iterator[str]:
    yield from _some(f"stations differ from {other}", stored.keys() ^ expected.keys())
    found = defaultdict(list)
    for station in stored.keys() & expected.keys():
        for part, items in stored[station].items():
            found[part] += [f"{station}/{key}" for key in _differing(items, expected[station][part])]
    for part, names in found.items():
        yield from _some(f"{part} differ from {other}", names)


def _differing(first: Mapping[Any, object], second: Mapping[Any, object]) -> list[Any]:
    return [key for key in first.keys() | second.keys() if first.get(key) != second.get(key)]


def _some(what: str, found: Any) -> Iterator[str]:
    if found:
        yield f"{len(found)} {what}, such as {', '.join(sorted(map(repr, found))[:3])}"
