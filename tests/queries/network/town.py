"""A small network with one gauge in each state, whose times are minutes before NOW."""

from datetime import UTC, datetime

from hyeto.rain.minutes import ALL_TIME, DAY_MIN, MINUTE_US, Span, from_minute, to_minute
from hyeto.rain.periods import Period, PeriodKind
from hyeto.rain.readings import Kind, Reading, Readings
from hyeto.rain.station import Station
from tests.rain.small_records import steady

NOW = datetime(2024, 6, 3, tzinfo=UTC)
NOW_MIN = to_minute(NOW)
STATES = {
    "archive": "unknown",
    "broken": "unknown",
    "closed": "shut_down",
    "dry": "dry",
    "faulty": "unknown",
    "new": "unknown",
    "retired": "shut_down",
    "silent": "silent",
    "wet": "raining",
}


def statuses(first_ago=2 * DAY_MIN, last_ago=0, fault=False):
    minutes = range(NOW_MIN - first_ago, NOW_MIN - last_ago + 1, 60)
    return [Reading(minute * MINUTE_US, Kind.STATUS, fault=fault) for minute in minutes]


def tips(*minutes_ago, count=1):
    return [Reading((NOW_MIN - ago) * MINUTE_US, Kind.TIPS, value=count) for ago in minutes_ago]


def since(minutes_ago, kind):
    return Period(Span(NOW_MIN - minutes_ago, ALL_TIME.end_min), kind, "test", "", NOW)


def write(store, **readings):
    store.write({station: Readings.of(rows) for station, rows in readings.items()})


def build_town(store):
    store.create_station(Station("new", "=Østerbro", 55.7, 12.6))
    store.create_station(Station("retired", end_time=from_minute(NOW_MIN - DAY_MIN)))
    store.import_events("archive", [steady(NOW_MIN - 400 * DAY_MIN, 10, 1.0)])
    write(
        store,
        broken=statuses(),
        closed=statuses(last_ago=DAY_MIN + 60) + statuses(DAY_MIN, DAY_MIN, fault=True),
        dry=statuses() + tips(300, 290),
        faulty=statuses(last_ago=60) + statuses(0, fault=True),
        retired=statuses(last_ago=DAY_MIN),
        silent=statuses(last_ago=360),
        wet=statuses() + tips(90, 60, 59, 5),
    )
    store.add_periods("closed", [since(DAY_MIN, PeriodKind.PLANNED)])
    store.add_periods("broken", [since(120, PeriodKind.MANUAL)])
