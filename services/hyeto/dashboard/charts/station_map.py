"""The stations' places on a map with north up and one scale."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from hyeto.plots.plot import round_steps

WIDTH, HEIGHT = 400, 340
_MARGIN = 30
_KM_PER_DEGREE = math.pi * 6371 / 180
_LEAST_KM = 2.0
_MAX_LABELS = 40
_LETTER_WIDTH, _LINE_HEIGHT = 7.5, 13


@dataclass(frozen=True)
class Pin:
    """`anchor` is the end of its label that lies at the pin, and is empty if the label has no room."""

    x: float
    y: float
    anchor: str


@dataclass(frozen=True)
class StationMap:
    pins: dict[str, Pin]
    scale_km: float
    scale_width: float
    pin_size: int


def map_of(positions: Mapping[str, tuple[float, float]]) -> StationMap | None:
    """From latitudes and longitudes, projected so that the scale is true at the middle latitude."""
    if not positions:
        return None
    latitudes = [latitude for latitude, _ in positions.values()]
    longitudes = _unbroken([longitude for _, longitude in positions.values()])
    shrink = math.cos(math.radians((min(latitudes) + max(latitudes)) / 2))
    east = _centred([longitude * shrink * _KM_PER_DEGREE for longitude in longitudes])
    north = _centred([latitude * _KM_PER_DEGREE for latitude in latitudes])
    per_km = min(
        (WIDTH - 2 * _MARGIN) / max(2 * max(east), _LEAST_KM),
        (HEIGHT - 2 * _MARGIN) / max(2 * max(north), _LEAST_KM),
    )
    places = {
        station: (round(WIDTH / 2 + x * per_km, 1), round(HEIGHT / 2 - y * per_km, 1))
        for station, x, y in zip(positions, east, north, strict=True)
    }
    anchors = _anchors(places) if len(places) <= _MAX_LABELS else {}
    pins = {station: Pin(x, y, anchors.get(station, "")) for station, (x, y) in places.items()}
    scale_km = round_steps(WIDTH / 4 / per_km, WIDTH / 4 / per_km)[0]
    return StationMap(pins, scale_km, round(scale_km * per_km, 1), 14 if len(pins) <= _MAX_LABELS else 7)


def _unbroken(longitudes: list[float]) -> list[float]:
    """Keeps a network together that lies across the 180th meridian."""
    turned = [longitude % 360 for longitude in longitudes]
    return min(longitudes, turned, key=lambda values: max(values) - min(values))


def _centred(values: list[float]) -> list[float]:
    middle = (min(values) + max(values)) / 2
    return [value - middle for value in values]


def _anchors(places: Mapping[str, tuple[float, float]]) -> dict[str, str]:
    """Puts each label right or left of its pin, where it covers no pin and no other label."""
    taken = [(x - 7, x + 7, y) for x, y in places.values()]
    anchors = {}
    for station, (x, y) in places.items():
        width = _LETTER_WIDTH * len(station)
        for anchor, left in (("start", x + 10), ("end", x - 10 - width)):
            covers = any(left < b and a < left + width and abs(y - at) < _LINE_HEIGHT for a, b, at in taken)
            if not covers and 0 <= left <= WIDTH - width:
                anchors[station] = anchor
                taken.append((left, left + width, y))
                break
    return anchors
