"""Hits and false alarms of the `d` flag, on simulated faults among simulated local showers."""

import argparse

import numpy as np

from hyeto.rain.deviation import CANDIDATES, MAX_KM, deviations
from hyeto.rain.minutes import DAY_MIN
from hyeto.simulator.weather import tips_of, year_over_gauges

TIP_MM = 0.2
DAYS = 365
WET_DAY_MM = 5
FAULTS = {
    f"blocked funnel, on a day of {WET_DAY_MM} mm or more": lambda mm: np.where(mm >= WET_DAY_MM, 0, np.nan),
    "funnel that lets a fifth through, likewise": lambda mm: np.where(
        mm >= WET_DAY_MM, _tipped(mm / 5), np.nan
    ),
    "funnel that lets half through, likewise": lambda mm: np.where(mm >= WET_DAY_MM, _tipped(mm / 2), np.nan),
    "2 mm of false tips, on any day": lambda mm: mm + 2,
    "5 mm of false tips": lambda mm: mm + 5,
    "20 mm of false tips": lambda mm: mm + 20,
}


def _tipped(depths_mm):
    return np.round(depths_mm / TIP_MM) * TIP_MM


def daily_rain(rng, distances_km, years):
    """A row of days for each gauge."""
    rows = [[] for _ in distances_km]
    for _ in range(years):
        for row, minutes_mm in zip(rows, year_over_gauges(rng, distances_km), strict=True):
            minutes, tips = tips_of(minutes_mm, TIP_MM)
            row.append(np.bincount(minutes // DAY_MIN, tips * TIP_MM, DAYS + 1)[:DAYS])
    return np.array([np.concatenate(row) for row in rows])


def measure(spacing_km, years, seed):
    """The shares flagged on a grid of 3 by 3 gauges, of which one at a time has the fault."""
    grid = spacing_km * np.array([(x, y) for x in range(3) for y in range(3)])
    distances_km = np.linalg.norm(grid[:, None] - grid, axis=2)
    rain_mm = daily_rain(np.random.default_rng(seed), distances_km, years)
    edges = np.arange(rain_mm.shape[1] + 1)

    def flagged(gauge, own_mm):
        near = [
            g for g in np.argsort(distances_km[gauge], stable=True)[1:] if distances_km[gauge, g] <= MAX_KM
        ]
        return deviations(edges, own_mm, rain_mm[near[:CANDIDATES]])

    shares = {}
    for name, fault in FAULTS.items():
        faulty = fault(rain_mm)
        hits = sum(len(flagged(gauge, own_mm)) for gauge, own_mm in enumerate(faulty))
        shares[f"Hits: {name}"] = f"{hits / np.isfinite(faulty).sum():.0%}"
    false = [day for gauge, own_mm in enumerate(rain_mm) for day in flagged(gauge, own_mm)]
    gauge_years = len(grid) * years
    shares["False alarms: days a gauge-year"] = f"{len(false) / gauge_years:.1f}"
    shares["False alarms: share of the rain"] = f"{sum(day.depth_mm for day in false) / rain_mm.sum():.1%}"
    shares["False dry warnings a gauge-year"] = (
        f"{sum(d.depth_mm < 2 * TIP_MM for d in false) / gauge_years:.2f}"
    )
    return shares


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=30)
    parser.add_argument("--seed", type=int, default=2)
    arguments = parser.parse_args()
    spacings_km = (2, 5, 10)
    columns = [measure(spacing, arguments.years, arguments.seed) for spacing in spacings_km]
    print("| Gauges apart by |", " | ".join(f"{spacing} km" for spacing in spacings_km), "|")
    print("|---" * (1 + len(columns)) + "|")
    for name in columns[0]:
        print(f"| {name} |", " | ".join(column[name] for column in columns), "|")


if __name__ == "__main__":
    main()
