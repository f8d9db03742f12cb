"""A station against the regional model, and the station that best stands for a site (Skrift 26, ch. 6)."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Annotated

from hyeto.design.pareto import ParetoFit, fit_pareto, t_year_std, t_year_value
from hyeto.design.regional import ANNUAL_MM
from hyeto.errors import InputError, RefusalError
from hyeto.queries.answer import Answer, TimeRange, outage_spans
from hyeto.queries.columns import Column
from hyeto.queries.regional.members import MIN_YEARS, Member, NetworkQuery, member_records
from hyeto.queries.regional.site import Site
from hyeto.queries.station.design import check_safety_factor
from hyeto.queries.station.observation import Observations
from hyeto.queries.station.selection import check_resolved, examine, series_of
from hyeto.rain.policy import Policy
from hyeto.rain.record import Record
from hyeto.rain.variables import parse_variable

CLASSES = {
    "short": ("i10m", "i30m", "i60m", "bv2", "ov2"),
    "medium": ("i60m", "i3h", "i6h", "i12h"),
    "long": ("i12h", "i24h", "i48h", "bv1", "ov1"),
}
GROUPS = {"small": (1, 2, 5), "middle": (5, 10, 20), "large": (20, 50, 100)}
U_LIMIT = 2
DEFAULT_TOLERANCE_MM = 50.0  # this project's reading of "nearly the same" annual precipitation


@dataclass(frozen=True)
class RatingRow:
    """`u_with_sampling` also allows for the local sampling variance. `look_into` says that |u| ≥ 2."""

    variable_class: str
    group: str
    u: Annotated[float, Column(".2f")]
    u_with_sampling: Annotated[float, Column(".2f")]
    look_into: bool


@dataclass(frozen=True)
class RatingQuery:
    """U = (local − regional) / regional std, averaged over a class and a group. `site` is the station's."""

    site: Site
    policy: Policy = Policy.DEFAULT
    outages: tuple[TimeRange, ...] = ()

    def run(self, record: Record) -> Answer[RatingRow]:
        outages = outage_spans(self.outages)
        observations = Observations(record, outages)
        rows: list[RatingRow] = []
        refusals: list[str] = []
        for name in CLASSES:
            try:
                fits = _fits(record, self.site, name, self.policy, observations)
            except RefusalError as refusal:
                refusals.append(f"class {name}: {refusal}")
                continue
            for group in GROUPS:
                try:
                    rows.append(_rate(fits, name, group))
                except RefusalError as refusal:
                    refusals.append(f"class {name}, group {group}: {refusal}")
        if not rows:
            raise RefusalError(f"station {record.station.id} cannot be rated. {refusals[0]}")
        names = list(dict.fromkeys(name for row in rows for name in CLASSES[row.variable_class]))
        variables, method = list(map(parse_variable, names)), f"U against the {self.site.basis().method}"
        basis, warnings = examine(record, variables, observations, self.policy, outages, method)
        warnings += self.site.warnings(names)
        if basis.observed_years <= MIN_YEARS:
            warnings.append(
                f"in {basis.observed_years:.1f} observed years, much of U is chance: go by u_with_sampling"
            )
        if any(row.look_into for row in rows):
            warnings.append(f"|U| reaches {U_LIMIT}: look into the station's siting, outages and extremes")
        return Answer(tuple(rows), basis, tuple(warnings), tuple(refusals))


@dataclass(frozen=True)
class CandidateRow:
    """`excluded` says why the station cannot stand for the site, and is empty if it can."""

    station: str
    region: str
    annual_mm: float
    observed_years: Annotated[float, Column(".1f")]
    u: Annotated[float | None, Column(".2f")]
    chosen: bool
    excluded: str


@dataclass(frozen=True)
class RepresentativeQuery(NetworkQuery[CandidateRow]):
    """Of the stations with U within ±2, the site's region and nearly its P, that with U nearest the factor.

    Each station is rated at its own annual_mm and region.
    """

    site: Site
    members: tuple[Member, ...]
    variable_class: str
    group: str
    safety_factor: float = 0.0
    tolerance_mm: float = DEFAULT_TOLERANCE_MM
    policy: Policy = Policy.DEFAULT

    def __post_init__(self) -> None:
        if self.variable_class not in CLASSES or self.group not in GROUPS:
            raise InputError(
                f"the class is one of {', '.join(CLASSES)}, and the group of {', '.join(GROUPS)}"
            )
        check_safety_factor(self.safety_factor)
        if not 0 <= self.tolerance_mm < math.inf:
            raise InputError("the tolerance must be 0 mm or more")
        if not self.members:
            raise InputError("list the stations to choose among, each with its annual_mm and region")
        for member in self.members:
            self._site_of(member)

    def run_network(self, records: Iterable[Record]) -> Answer[CandidateRow]:
        """The best station comes first, and the excluded ones last."""
        rows: list[CandidateRow] = []
        own_warnings: dict[str, list[str]] = {}
        variables = [parse_variable(name) for name in CLASSES[self.variable_class]]
        for member, record in member_records(self.members, records):
            observations = Observations(record)
            basis, own_warnings[member.station] = examine(
                record, variables, observations, self.policy, (), ""
            )
            rows.append(self._candidate(member, record, observations, basis.observed_years))
        rows.sort(key=lambda r: (bool(r.excluded), abs((r.u or 0) - self.safety_factor), r.station))
        warnings, best = self.site.warnings(CLASSES[self.variable_class]), rows[0]
        if best.excluded:
            refusal = "no station can stand for the site: add stations, or widen the tolerance"
            return Answer(tuple(rows), self.site.basis(), tuple(warnings), (refusal,))
        rows[0] = replace(best, chosen=True)
        warnings += [f"station {best.station}: {warning}" for warning in own_warnings[best.station]]
        if best.observed_years <= MIN_YEARS:
            warnings.append(f"station {best.station} has only {best.observed_years:.1f} observed years")
        return Answer(tuple(rows), self.site.basis(), tuple(warnings))

    def _site_of(self, member: Member) -> Site:
        attributes = dict(member.attributes)
        if ANNUAL_MM not in attributes or not member.region:
            raise InputError(f"station {member.station} needs an annual_mm and a region to be rated")
        try:
            return Site(attributes[ANNUAL_MM], member.region, self.site.model_text, member.attributes)
        except InputError as error:
            raise InputError(f"station {member.station}: {error}") from None

    def _candidate(
        self, member: Member, record: Record, observations: Observations, years: float
    ) -> CandidateRow:
        own = self._site_of(member)
        u, reasons = None, []
        if own.region != self.site.region:
            reasons.append("another region")
        if abs(own.annual_mm - self.site.annual_mm) > self.tolerance_mm:
            reasons.append(f"annual_mm differs by more than {self.tolerance_mm:g}")
        try:
            fits = _fits(record, own, self.variable_class, self.policy, observations)
            u = _rate(fits, self.variable_class, self.group).u
            if abs(u) >= U_LIMIT:
                reasons.append(f"|U| is {U_LIMIT} or more")
        except RefusalError as refusal:
            reasons.append(str(refusal))
        return CandidateRow(member.station, own.region, own.annual_mm, years, u, False, "; ".join(reasons))


def _fits(
    record: Record, site: Site, variable_class: str, policy: Policy, observations: Observations
) -> list[tuple[ParetoFit, ParetoFit]]:
    """The local and the regional fit of each variable, at the model's threshold."""
    fits = []
    for variable in map(parse_variable, CLASSES[variable_class]):
        try:
            regional = site.fit(variable)
            observation = observations.of(variable)
            series = series_of(record, variable, observation, policy, regional.threshold)
            check_resolved(series, observation)
            fits.append((fit_pareto(series.peaks.value, regional.threshold, series.observed_years), regional))
        except RefusalError as refusal:
            raise RefusalError(f"{variable.name}: {refusal}") from None
    return fits


def _rate(fits: Sequence[tuple[ParetoFit, ParetoFit]], variable_class: str, group: str) -> RatingRow:
    plain, with_sampling = [], []
    for local, regional in fits:
        for period in GROUPS[group]:
            difference = t_year_value(local, period) - t_year_value(regional, period)
            std = t_year_std(regional, period)
            if std == 0:
                raise RefusalError("the model states no uncertainty, so U has no scale: add its variances")
            plain.append(difference / std)
            with_sampling.append(difference / math.hypot(std, t_year_std(local, period)))
    u = fmean(plain)
    return RatingRow(variable_class, group, u, fmean(with_sampling), abs(u) >= U_LIMIT)
