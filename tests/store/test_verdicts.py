"""The store gives the verdicts, and the series of each policy, that one batch run gives."""

from random import Random

from hyeto.rain.facts import Facts
from hyeto.rain.minutes import ALL_TIME, MINUTE_US
from hyeto.rain.policy import DOUBT_POLICIES
from hyeto.rain.readings import Readings
from hyeto.rain.record import MemoryRecord
from hyeto.rain.station import Station
from hyeto.rain.variables import STANDARD, STANDARD_THRESHOLDS
from tests.quality.test_sweep import START, TOWN, gauge, settle
from tests.rain.test_verdicts import CLOUDBURST, SHOWER, minutes, timed


def later(readings, minute):
    return [reading._replace(time_us=reading.time_us + minute * MINUTE_US) for reading in readings]


def state(record):
    peaks = [record.peaks(v, STANDARD_THRESHOLDS[v.name], p) for p in DOUBT_POLICIES for v in STANDARD]
    verdicts = [(event.verdict, event.false_rain) for event in record.events()]
    return verdicts, [(each.time_min.tolist(), each.value.tolist()) for each in peaks]


def test_in_any_order(store):
    rains = (minutes(CLOUDBURST), minutes([10, 10]), timed(SHOWER, [4]), minutes([*SHOWER, 51.2, *SHOWER]))
    hours = (0, 5, 30, 900)
    readings = [r for rain, hour in zip(rains, hours, strict=True) for r in later(rain, START + 60 * hour)]
    Random(1).shuffle(readings)
    for end in range(8, len(readings) + 8, 8):
        store.write({"a": Readings.of(readings[end - 8 : end])})
        with store.record("a", ALL_TIME.start_min) as record:
            stored = state(record)
        assert stored == state(MemoryRecord(Facts(Station("a"), Readings.of(readings[:end]))))
    assert [verdict for verdict, _ in stored[0]] == ["credible", "poured", "bounce", "dump"]


def test_a_neighbours_late_rain_clears_a_cloudburst(store):
    def judged():
        settle(store)
        with store.record("a", START) as record:
            [event] = record.events()
            return event.flags, event.verdict, len(record.peaks(STANDARD[0], STANDARD_THRESHOLDS["i10m"]))

    for station in TOWN:
        store.create_station(station)
    burst = Readings.of(later(minutes(CLOUDBURST), START))
    store.write({"a": Readings.merge([gauge(0), burst]), "b": gauge(0), "c": gauge(0)})
    assert judged() == ("ed", "dry_neighbours", 0)
    store.write({"b": gauge(2)})
    assert judged() == ("ed", "credible", 1)
