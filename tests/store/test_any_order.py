"""Any order, repetition and batching gives the state of one batch run."""

import os
from dataclasses import replace
from random import Random

import pytest

from hyeto.rain.derive import Facts
from hyeto.rain.event import Decision
from hyeto.rain.minutes import DAY_MIN, MINUTE_US, from_minute
from hyeto.rain.readings import Kind, Reading, Readings
from hyeto.rain.record import MemoryRecord
from hyeto.rain.station import Station, TipSize
from hyeto.store.store import Store
from tests.store.gauge import NOON, T0, as_archive, events_of, state, stored_state

SEEDS = int(os.environ.get("HYETO_TEST_SEEDS", "8"))


def some_station(random: Random) -> Station:
    return Station(
        "a",
        tip_changes=random.choice([(), (TipSize(from_minute(T0 + 3 * DAY_MIN), 0.5),)]),
        status_interval_min=random.choice([10, 60, 60, DAY_MIN]),
        start_time=random.choice([None, from_minute(T0 + DAY_MIN)]),
        separation_min=random.choice([5, 60, 60, 600]),
        min_tips=random.choice([1, 2, 2, 30]),
        counter_bits=random.choice([0, 8]),
        debounce_ms=random.choice([0, 10_000]),
    )


def some_readings(random: Random, station: Station) -> list[Reading]:
    """Showers with gaps close to the limits of an event, a stretch and a status."""
    reach, interval = station.separation_min, station.status_interval_min
    kinds = random.choice([[Kind.TIPS], [Kind.TIPS], [Kind.COUNTER], [Kind.TIPS, Kind.COUNTER]])
    with_statuses = random.random() < 0.8
    readings, minute, counter = [], T0, 200
    for _ in range(8):
        minute += random.choice(
            [reach + 1, 400, DAY_MIN, 2 * DAY_MIN, 3 * DAY_MIN, 9 * DAY_MIN, 70 * DAY_MIN]
        )
        start = minute
        for _ in range(random.randint(1, 14)):
            minute += random.choice([0, 1, 1, 2, 7, reach - 1, reach, reach, reach + 1])
            time_us = minute * MINUTE_US + random.choice([0, 0, -3_000_000, 4_000_000])
            kind, value = random.choice(kinds), random.choice([0, 1, 1, 1, 3, 8, 9, 9, 9, 40])
            if kind == Kind.COUNTER:
                counter = (value if random.random() < 0.05 else counter + value) % 256
                value = random.randrange(256) if random.random() < 0.15 else counter
            readings.append(Reading(time_us, kind, random.randrange(2), value, heater=random.random() < 0.1))
        if with_statuses:
            for due in range(start - start % interval, minute + 2 * interval, interval)[:12]:
                if random.random() < 0.75:
                    time_us = (due + random.choice([0, 0, 0, 3, 5, 6])) * MINUTE_US
                    fault, heater = random.random() < 0.15, random.random() < 0.15
                    readings.append(Reading(time_us, Kind.STATUS, 0, 0, fault, heater))
    return readings


def some_batches(random: Random, readings: list[Reading]) -> list[Readings]:
    repeats = random.sample(readings, len(readings) // 8)
    conflicts = [
        reading._replace(value=reading.value // 2, heater=not reading.heater)
        for reading in random.sample(readings, 4)
    ]
    sent = sorted(readings + repeats + conflicts, reverse=random.random() < 0.3)
    if random.random() < 0.6:
        random.shuffle(sent)
    batches = []
    while sent:
        size = random.choice([1, 1, 1, 2, 5, 20])
        batches.append(Readings.of(sent[:size]))
        sent = sent[size:]
    return batches


@pytest.mark.parametrize("seed", range(SEEDS))
def test_every_write_leaves_the_state_of_one_batch_run(store: Store, seed: int) -> None:
    random = Random(seed)
    station = some_station(random)
    readings = some_readings(random, station)
    batches = some_batches(random, readings)
    import_at = random.randrange(len(batches)) if seed % 2 else None
    store.create_station(station)
    facts = Facts(station)

    for at, batch in enumerate(batches):
        store.write({"a": batch})
        facts = replace(facts, readings=Readings.merge([facts.readings, batch]))
        if at == import_at:
            part = sorted(readings)[len(readings) // 4 : 2 * len(readings) // 3]
            facts = replace(facts, archive=as_archive(Readings.of(part)))
            store.import_events("a", facts.archive)
        if random.random() < 0.15 and (events := events_of(store)):
            start_min, decision = random.choice(events).start_min, random.choice(list(Decision)[:2])
            review = store.review("a", start_min, decision, "ann", "radar", NOON).review
            facts = replace(facts, reviews=[*facts.reviews, review])
        assert stored_state(store) == state(MemoryRecord(facts)), f"after batch {at}"

    replayed = {change.start_min: change.event for change in store.changes(0, limit=100_000)}
    followed = [event for _, event in sorted(replayed.items()) if event]
    assert [(e.fingerprint, e.flags, e.status) for e in followed] == [
        (e.fingerprint, e.flags, e.status) for e in events_of(store)
    ]
    last_change = store.last_change_id()
    store.rebuild("a")
    assert stored_state(store) == state(MemoryRecord(facts))
    assert store.last_change_id() == last_change
