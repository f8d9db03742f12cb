"""Parts well-formed readings into those that count and those whose clock is impossible."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from hyeto.rain.arrays import Ints
from hyeto.rain.clock_jumps import wild_times
from hyeto.rain.minutes import DAY_MIN, MINUTE_US, from_us, time_text, to_us
from hyeto.rain.readings import Readings
from hyeto.rpc.readings import encode_readings
from hyeto.server.ingest.batch import Intake, conflicts_in
from hyeto.server.ingest.parsing import Parsed
from hyeto.store.messages import DeadLetter

# A reading from the future would stretch the observed period for good. A day allows for a wrong time zone.
MAX_AHEAD_US = DAY_MIN * MINUTE_US
# How the reason of such a dead letter starts.
IMPOSSIBLE_CLOCK = "impossible clock: "

_AHEAD = "is more than a day ahead"
_WILD = "is a year or more from the readings before and after it"


@dataclass(frozen=True, order=True)
class RefusedReading:
    """Why the reading at a position of its request, counted from 0, does not count."""

    position: int
    reason: str
    set_aside: bool = False


def screen(
    parsed: Parsed, origin: str, now: datetime, *, trust_jumps: bool = False
) -> tuple[Intake, list[RefusedReading]]:
    """Readings with an impossible clock become dead letters. The malformed are only refused."""
    now_us = to_us(now)
    refusals = [RefusedReading(position, reason) for position, reason in parsed.faults.items()]
    positions = np.arange(len(parsed.rows) + len(parsed.faults))
    if parsed.faults:
        positions = np.delete(positions, list(parsed.faults))
    readings: dict[str, Readings] = {}
    letters: list[DeadLetter] = []
    repeated = conflicts = 0
    for station, index in _by_station(parsed.stations).items():
        if len(index) == 1 and parsed.rows[index[0], 0] <= now_us + MAX_AHEAD_US:
            readings[station] = _alone(parsed.rows[index[0]])
            continue
        times_us = parsed.rows[index, 0]
        ahead = times_us > now_us + MAX_AHEAD_US
        wild = np.zeros_like(ahead)
        if not trust_jumps:
            wild[~ahead] = wild_times(times_us[~ahead])
            wild &= times_us < now_us - MAX_AHEAD_US  # a live reading amid an old backlog is no jump
        for fault, aside in ((_AHEAD, index[ahead]), (_WILD, index[wild])):
            if len(aside):
                letters += _letters(origin, station, parsed.rows[aside], fault)
                refusals += _refusals(station, positions[aside], parsed.rows[aside, 0], fault)
        rows = parsed.rows[index[~ahead & ~wild]]
        if len(rows):
            merged = readings[station] = Readings.from_columns(*rows.T)
            repeated += len(rows) - len(merged)
            conflicts += conflicts_in(rows, merged)
    return Intake(readings, letters, origin, len(refusals), repeated, conflicts), sorted(refusals)


def _by_station(stations: list[str]) -> dict[str, Ints]:
    if len(set(stations)) == 1:
        return {stations[0]: np.arange(len(stations))}
    indices = defaultdict(list)
    for index, station in enumerate(stations):
        indices[station].append(index)
    return {station: np.array(index) for station, index in indices.items()}


def _alone(row: Ints) -> Readings:
    """A live gauge's one reading, which needs no sorting and cannot be a jump."""
    time_us, kind, sequence, value, fault, heater, interval_min, source = row.reshape(-1, 1).copy()
    return Readings(time_us, kind, sequence, value, fault != 0, heater != 0, interval_min, source)


def _letters(origin: str, station: str, rows: Ints, fault: str) -> list[DeadLetter]:
    """Nothing in them depends on the time of arrival, so a request that is sent again adds none."""
    readings = Readings.from_columns(*rows.T)
    more = f", like {len(readings) - 1} more" if len(readings) > 1 else ""
    first = time_text(from_us(int(readings.time_us[0])))
    reason = f"{IMPOSSIBLE_CLOCK}station {station}: time {first} {fault}{more}"
    return [DeadLetter(origin, reason, payload) for payload in encode_readings(station, readings)]


def _refusals(station: str, positions: Ints, times_us: Ints, fault: str) -> list[RefusedReading]:
    advice = f"it is set aside as a dead letter; set the clock of station {station}"
    return [
        RefusedReading(position, f"time {time_text(from_us(time_us))} {fault}, so {advice}", set_aside=True)
        for position, time_us in zip(positions.tolist(), times_us.tolist(), strict=True)
    ]
