"""A year of rain, minute by minute: fronts all year round, and showers mostly in summer.

Every parameter is this project's choice. They are tuned to give about 650 mm a year, and about two to five
peaks a year above each standard threshold; they are not fitted to any gauge. Gauges share their storms, but
the further apart they lie, the less a storm's depth at one says of its depth at another.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr

from hyeto.rain.arrays import Floats, Ints
from hyeto.rain.minutes import YEAR_MIN

YEAR_LENGTH_MIN = int(YEAR_MIN)


@dataclass(frozen=True)
class StormType:
    """Storms arrive as a Poisson process. Depths are Weibull, and durations log-normal."""

    per_year: float
    season_peak: float  # as a fraction of the year
    season_concentration: float  # von Mises κ; 0 is no season
    depth_scale_mm: float
    depth_shape: float
    median_duration_min: float  # of a storm whose depth is the scale
    duration_exponent: float  # duration grows as depth to this power
    duration_log_std: float
    burst_min: int  # how long the intensity keeps its level
    burst_log_std: float
    range_km: float  # the distance at which the correlation of its depths has fallen to 1/e


FRONTS = StormType(
    per_year=126,
    season_peak=0.83,
    season_concentration=0.25,
    depth_scale_mm=3.7,
    depth_shape=0.82,
    median_duration_min=240,
    duration_exponent=0.65,
    duration_log_std=0.45,
    burst_min=30,
    burst_log_std=0.6,
    range_km=150,
)
SHOWERS = StormType(
    per_year=62,
    season_peak=0.56,
    season_concentration=1.6,
    depth_scale_mm=1.95,
    depth_shape=0.74,
    median_duration_min=32,
    duration_exponent=0.35,
    duration_log_std=0.5,
    burst_min=6,
    burst_log_std=0.7,
    range_km=6,
)


def year_of_rain(rng: np.random.Generator) -> Floats:
    """The depth in mm of each minute from New Year, at one gauge."""
    depths_mm: Floats = year_over_gauges(rng, np.zeros((1, 1)))[0]
    return depths_mm


def year_over_gauges(rng: np.random.Generator, distances_km: Floats) -> Floats:
    """A row of minutes for each gauge, given their distances. A storm that outlasts the year is cut off."""
    gauges = len(distances_km)
    depths_mm = np.zeros((gauges, YEAR_LENGTH_MIN))
    for storms in (FRONTS, SHOWERS):
        count = rng.poisson(storms.per_year)
        seasons = storms.season_peak + rng.vonmises(0, storms.season_concentration, count) / (2 * np.pi)
        mixing = np.linalg.cholesky(np.exp(-distances_km / storms.range_km))
        for start in (seasons * YEAR_LENGTH_MIN).astype(np.int64) % YEAR_LENGTH_MIN:
            # Correlated normal scores, turned into Weibull sizes.
            sizes = (-log_ndtr(mixing @ rng.normal(size=gauges))) ** (1 / storms.depth_shape)
            stretch = rng.lognormal(0, storms.duration_log_std)
            for gauge, size in enumerate(sizes.tolist()):
                storm = _storm(storms, size, stretch, rng)[: YEAR_LENGTH_MIN - start]
                depths_mm[gauge, start : start + len(storm)] += storm
    return depths_mm


def tips_of(depths_mm: Floats, tip_mm: float) -> tuple[Ints, Ints]:
    """The minutes, counted from 1, in which a bucket that starts empty tips, and how often."""
    wet = np.flatnonzero(depths_mm)
    tips = np.diff(np.floor(np.cumsum(depths_mm[wet]) / tip_mm), prepend=0).astype(np.int64)
    return wet[tips > 0] + 1, tips[tips > 0]


def _storm(storms: StormType, size: float, stretch: float, rng: np.random.Generator) -> Floats:
    duration_min = max(5, round(storms.median_duration_min * size**storms.duration_exponent * stretch))
    minutes = np.arange(duration_min) + 0.5
    knots = np.arange(0, duration_min + storms.burst_min, storms.burst_min)
    bursts = np.exp(np.interp(minutes, knots, rng.normal(0, storms.burst_log_std, len(knots))))
    shape: Floats = bursts * np.sin(np.pi * minutes / duration_min)
    return shape * (storms.depth_scale_mm * size / float(shape.sum()))
