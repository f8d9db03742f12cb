"""How far apart stations lie, and which are the nearest."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from hyeto.rain.arrays import Floats
from hyeto.rain.station import Station

EARTH_RADIUS_KM = 6371.0

Position = tuple[float, float]
"""A latitude and a longitude, in degrees."""


def position_of(station: Station) -> Position | None:
    if station.latitude is None or station.longitude is None:
        return None
    return station.latitude, station.longitude


def points_km(positions: Sequence[Position]) -> Floats:
    """Points in space, between which a straight line is the distance."""
    north, east = np.radians(np.array(positions, dtype=np.float64).reshape(-1, 2)).T
    unit = np.column_stack((np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)))
    points: Floats = EARTH_RADIUS_KM * unit
    return points


def distances_km(positions: Sequence[Position]) -> Floats:
    """The distance between each two positions."""
    points = points_km(positions)
    distances: Floats = np.linalg.norm(points[:, None] - points, axis=2)
    return distances


def nearest(
    station: Station, others: Iterable[Station], count: int = 3, max_km: float = math.inf
) -> list[tuple[Station, float]]:
    """The nearest other stations, with their distances. One without a position is nobody's neighbour."""
    here = position_of(station)
    placed = [(other, there) for other in others if other.id != station.id and (there := position_of(other))]
    if here is None or not placed:
        return []
    away = np.linalg.norm(points_km([there for _, there in placed]) - points_km([here]), axis=1).tolist()
    found = [(other, km) for (other, _), km in zip(placed, away, strict=True) if km <= max_km]
    return sorted(found, key=lambda pair: (pair[1], pair[0].id))[:count]
