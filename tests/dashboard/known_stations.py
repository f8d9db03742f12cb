"""Gauges whose states and rain can be checked by hand."""

from datetime import UTC, datetime, timedelta

from hyeto.client import Station, status, tips

NOW = datetime(2024, 7, 10, 12, tzinfo=UTC)
MARKUP = '<img src=x onerror="alert(1)"> & "Æblehaven"'


def ago(hours=0, minutes=0):
    return NOW - timedelta(hours=hours, minutes=minutes)


def statuses(first_h=96, last_h=0):
    """One each hour, from so many hours ago to so many."""
    return [status(ago(hours)) for hours in range(last_h, first_h + 1)]


def shower(start, counts):
    """So many tips of 0.2 mm in each minute after the start."""
    return [tips(start + timedelta(minutes=at), count) for at, count in enumerate(counts, start=1)]


def add(client, station, readings, place=(None, None), **settings):
    client.create_station(Station(station, latitude=place[0], longitude=place[1], **settings))
    client.send(station, readings)


def add_long_record(client, station, **settings):
    """Forty storms, 400 days apart: enough for a fit, but too rare for a 1-year value."""
    storms = [
        shower(ago(24 * 400 * (n + 1)), [2 + n % 7] * (10 + n) + [1] * (110 - n + n % 5 * 20))
        for n in range(40)
    ]
    add(client, station, [reading for storm in storms for reading in storm], **settings)


def add_cloudburst(client, town, latitude):
    """TOWN-1 has 7.2 mm in three minutes, five hours ago. TOWN-2 has 4 mm then, and TOWN-3 was silent."""
    add(client, f"{town}-1", statuses(24) + shower(ago(5), [12, 12, 12]), (latitude, 10.0), name=MARKUP)
    add(client, f"{town}-2", statuses(24) + shower(ago(5), [5, 9, 6]), (latitude, 10.02))
    add(client, f"{town}-3", statuses(24, 10) + statuses(1), (latitude, 10.04))
    return f"/review/{town}-1/{ago(5):%Y-%m-%dT%H:%MZ}"
