"""Area reduction factors that a network of gauges measures."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import islice
from typing import Annotated, Generic

import numpy as np

from hyeto.design.area import area_factor, check_area, fixed_area_ratios, storm_centred_factor
from hyeto.design.windows import Rain
from hyeto.errors import InputError, LimitError, RefusalError
from hyeto.queries.answer import Answer, Basis, Row, basis_of, pooled_basis
from hyeto.queries.columns import Column, Millimetres
from hyeto.queries.station.record_warnings import record_warnings
from hyeto.queries.station.yearly import MIN_COVERAGE
from hyeto.queries.storms.durations import check_hours
from hyeto.queries.storms.gauge_depths import observed_years_of, rain_of
from hyeto.rain.minutes import ALL_TIME, YEAR_MIN, Span, between, subtract, total_min
from hyeto.rain.policy import Policy, counts
from hyeto.rain.record import Record
from hyeto.rain.station import Station

# This project's bounds.
MAX_GAUGES = 200
MAX_AREAS = 50
FEW_YEARS = 5


@dataclass(frozen=True)
class NetworkGauge:
    """What a query takes of one record, so that the record need not stay open."""

    station: Station
    rain: Rain
    observed: list[Span]
    basis: Basis
    warnings: list[str]

    @classmethod
    def of(cls, record: Record, policy: Policy, observed: list[Span], shortest_min: float) -> "NetworkGauge":
        basis = basis_of(record, policy, "")
        rain = rain_of(record, policy).within(observed)
        warnings = record_warnings(record, basis)
        if (step_min := record.coarsest_resolution_min()) > shortest_min:
            warnings.append(
                f"some events have steps of {step_min} minutes, so the factor of a shorter time is unreliable"
            )
        return cls(record.station, rain, observed, basis, warnings)


class _AreaQuery(ABC, Generic[Row]):
    """A question to the gauges that are named as `stations`, or to all that are offered."""

    stations: tuple[str, ...]

    @abstractmethod
    def take(self, record: Record) -> NetworkGauge: ...

    @abstractmethod
    def run(self, network: Sequence[NetworkGauge]) -> Answer[Row]: ...

    @property
    def station_ids(self) -> tuple[str, ...]:
        if self.stations:
            check_gauges(self.stations)
        return self.stations

    def run_network(self, records: Iterable[Record]) -> Answer[Row]:
        return self.run([self.take(record) for record in islice(records, MAX_GAUGES + 1)])


@dataclass(frozen=True)
class FixedAreaRow:
    hours: float
    factor: Annotated[float, Column(".3f")]
    formula_factor: Annotated[float | None, Column(".3f")]
    gauges: int
    years: int


@dataclass(frozen=True)
class FixedAreaQuery(_AreaQuery[FixedAreaRow]):
    """The gauges stand for one area, with equal weights. With `area_km2`, the formula is given too."""

    hours: tuple[float, ...] = (1.0, 6.0, 24.0)
    area_km2: float | None = None
    policy: Policy = Policy.DEFAULT
    stations: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        check_hours(self.hours)
        check_area(self.area_km2)

    def take(self, record: Record) -> NetworkGauge:
        return NetworkGauge.of(record, self.policy, record.observed(), 60 * min(self.hours))

    def run(self, network: Sequence[NetworkGauge]) -> Answer[FixedAreaRow]:
        check_gauges([gauge.station.id for gauge in network])
        down = [span for gauge in network for span in subtract([ALL_TIME], gauge.observed)]
        together = subtract([ALL_TIME], down)
        years = observed_years_of(together)
        gauges = [gauge.rain.within(together) for gauge in network]
        rows, refusals = [], []
        for hours in map(float, dict.fromkeys(self.hours)):
            ratios = [found for y in years if (found := fixed_area_ratios(gauges, y, round(hours * 60)))]
            if not ratios:
                raise RefusalError(
                    f"there is no year with rain of which all the gauges observed {MIN_COVERAGE:.0%} "
                    "together: leave out those with short records"
                )
            try:
                formula = None if self.area_km2 is None else area_factor(self.area_km2, hours)
            except RefusalError as refusal:
                formula = None
                refusals.append(str(refusal))
            rows.append(
                FixedAreaRow(hours, float(np.concatenate(ratios).mean()), formula, len(gauges), len(ratios))
            )
        basis, warnings = _basis(network, "fixed-area factor", total_min(together))
        if rows[0].years < FEW_YEARS:
            warnings.append(f"the factors rest on few years ({rows[0].years}): compare with the formula")
        return Answer(tuple(rows), basis, tuple(warnings), tuple(refusals))


@dataclass(frozen=True)
class StormCentredRow:
    """`area_km2` is None for the mean of all the gauges."""

    area_km2: float | None
    factor: Annotated[float, Column(".3f")]
    point_mm: Millimetres
    gauges: int


@dataclass(frozen=True)
class StormCentredQuery(_AreaQuery[StormCentredRow]):
    """`positions` are station, latitude and longitude, for gauges whose record has none."""

    start: datetime
    end: datetime
    areas_km2: tuple[float, ...] = ()
    positions: tuple[tuple[str, float, float], ...] = ()
    policy: Policy = Policy.DEFAULT
    stations: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.start.tzinfo is None or self.end.tzinfo is None:
            raise InputError("start and end need a time zone")
        if self.end <= self.start:
            raise InputError("the storm must end after it starts")
        if len(self.areas_km2) > MAX_AREAS:
            raise LimitError(f"give at most {MAX_AREAS} areas")
        for area in self.areas_km2:
            check_area(area)
        for station, latitude, longitude in self.positions:
            if not (abs(latitude) <= 90 and abs(longitude) <= 180):
                raise InputError(f"the position of {station[:64]} must be degrees north, then degrees east")

    def take(self, record: Record) -> NetworkGauge:
        storm = between(self.start, self.end)
        observed = [storm] if self._saw(record, storm) else []
        return NetworkGauge.of(record, self.policy, observed, total_min([storm]))

    def run(self, network: Sequence[NetworkGauge]) -> Answer[StormCentredRow]:
        names = [gauge.station.id for gauge in network]
        check_gauges(names)
        if unknown := [station for station, _, _ in self.positions if station not in names]:
            raise InputError(f"{unknown[0][:64]} has a position but is none of {', '.join(names)}")
        storm = between(self.start, self.end)
        basis, warnings = _basis(network, "storm-centred factor", total_min([storm]))
        usable = [gauge for gauge in network if gauge.observed]
        warnings += [
            f"station {gauge.station.id} is left out: it was not observing, or the policy drops its event"
            for gauge in network
            if not gauge.observed
        ]
        depths = np.array([gauge.rain.depth_mm(storm) for gauge in usable])
        if len(usable) < 2 or not depths.any():
            raise RefusalError(
                f"from {storm} there was no rain, or fewer than two gauges count: check the times with "
                "`hyeto events`, or use the policy `all`"
            )
        point_mm = float(depths.max())
        rows = [StormCentredRow(None, float(depths.mean()) / point_mm, point_mm, len(usable))]
        refusals = []
        for area in map(float, dict.fromkeys(self.areas_km2)):
            try:
                factor = storm_centred_factor(
                    depths, np.array([self._position(g.station) for g in usable]), area
                )
                rows.append(replace(rows[0], area_km2=area, factor=factor))
            except RefusalError as refusal:
                refusals.append(str(refusal))
        warnings.append("a storm-centred factor describes one storm: design with a fixed-area factor")
        return Answer(tuple(rows), basis, tuple(warnings), tuple(dict.fromkeys(refusals)))

    def _saw(self, record: Record, storm: Span) -> bool:
        """Without stated dates a record runs from tip to tip, so it need only reach into the storm."""
        operation = record.station.operation
        return (
            record.period is not None
            and record.period.overlaps(storm)
            and not subtract([storm], [operation])
            and not any(outage.span.overlaps(storm) for outage in record.outages())
            and all(counts(event, self.policy, operation) for event in record.events(storm))
        )

    def _position(self, station: Station) -> tuple[float, float]:
        for name, latitude, longitude in self.positions:
            if name == station.id:
                return latitude, longitude
        if station.latitude is None or station.longitude is None:
            raise RefusalError(f"an area needs every gauge's position: give --position {station.id}=LAT,LON")
        return station.latitude, station.longitude


def check_gauges(names: Sequence[str]) -> None:
    if not 2 <= len(names) <= MAX_GAUGES:
        error = LimitError if len(names) > MAX_GAUGES else InputError
        raise error(f"an area factor needs from 2 to {MAX_GAUGES} gauges, not {len(names)}")
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"station {twice[0][:64]} is given twice: give each gauge once")


def _basis(network: Sequence[NetworkGauge], name: str, minutes: int) -> tuple[Basis, list[str]]:
    method = f"{name} of {len(network)} gauges (DNMI report 23/87)"
    basis = pooled_basis([gauge.basis for gauge in network], method, minutes / YEAR_MIN)
    return basis, [f"{gauge.station.id}: {warning}" for gauge in network for warning in gauge.warnings]
