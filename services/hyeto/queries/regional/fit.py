"""A regional model from a network's records."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from hyeto.design.model_file import model_text
from hyeto.design.pareto import MIN_PEAKS
from hyeto.design.regional import (
    ANNUAL_MM,
    CONSTANT,
    PARAMETERS,
    REGION_PREFIX,
    RegionalModel,
    VariableModel,
)
from hyeto.design.regional_fit import Gauge, first_and_last_year, fit_network
from hyeto.design.trend import SIGNIFICANCE, trend_tests
from hyeto.errors import InputError, RefusalError
from hyeto.queries.answer import Answer, Basis, pooled_basis
from hyeto.queries.regional.fitted_model import (
    FittedModel,
    TrendRow,
    VarianceRow,
    coefficient_rows,
    trend_warnings,
    variance_row,
)
from hyeto.queries.regional.members import MIN_YEARS, Member, NetworkQuery, member_records
from hyeto.queries.station.observation import Observations
from hyeto.queries.station.selection import check_thresholds, examine, named_variables, series_of
from hyeto.rain.peaks import Peaks
from hyeto.rain.policy import Policy
from hyeto.rain.record import Record
from hyeto.rain.variables import STANDARD_THRESHOLDS, Variable, parse_variable

METHOD = "regional regression by generalised least squares (SVK Skrift 26)"
REGION = "region"
WHOLE_REGION = "all"


@dataclass
class _Network:
    gauges: list[Gauge] = field(default_factory=list)
    series: list[dict[Variable, tuple[Gauge, Peaks]]] = field(default_factory=list)
    bases: list[Basis] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class RegionalFitQuery(NetworkQuery[FittedModel]):
    """The answer's one row is the model. All 14 variables, at their standard thresholds, by default.

    A parameter's regressors are attributes, `region` for the sub-regions, or `constant` alone. With none
    named, λ takes annual_mm and μ the sub-regions where the members have them, as in Skrift 26.
    """

    members: tuple[Member, ...] = ()
    name: str = "fitted"
    variables: tuple[str, ...] = ()
    thresholds: tuple[tuple[str, float], ...] = ()
    rate_regressors: tuple[str, ...] = ()
    mu_regressors: tuple[str, ...] = ()
    kappa_regressors: tuple[str, ...] = ()
    min_years: float = MIN_YEARS
    policy: Policy = Policy.DEFAULT

    def __post_init__(self) -> None:
        if not (0 < len(self.name) <= 200 and self.name.isprintable()):
            raise InputError("the model's name must be one line of 1 to 200 characters")
        if not 1 <= self.min_years < math.inf:
            raise InputError("the fewest years of a station must be 1 or more")
        if len({bool(member.region) for member in self.members}) > 1:
            raise InputError("give every station a region, or none")
        self._thresholds()

    def run_network(self, records: Iterable[Record]) -> Answer[FittedModel]:
        """A variable that cannot be fitted becomes a refusal; if none can, this raises."""
        thresholds = self._thresholds()
        network = self._read(records, thresholds)
        terms = self._terms(network.gauges)
        parts: dict[str, VariableModel] = {}
        variances: list[VarianceRow] = []
        trends: list[TrendRow] = []
        refusals: list[str] = []
        for variable, threshold in thresholds.items():
            usable = _usable(network, variable)
            try:
                if not usable:
                    raise RefusalError(f"no station has {MIN_PEAKS} peaks above {threshold:g}: lower it")
                fits = fit_network([g for g, _ in usable], [p for _, p in usable], threshold, terms)
            except RefusalError as refusal:
                refusals.append(f"{variable.name}: {refusal}")
                continue
            rate, mu, kappa = (fits[name].regression for name in PARAMETERS)
            parts[variable.name] = VariableModel(threshold, rate, mu, kappa)
            variances += [variance_row(variable.name, name, len(usable), fit) for name, fit in fits.items()]
            trends += [
                TrendRow(gauge.id, variable.name, series, tau, p_value, p_value < SIGNIFICANCE)
                for gauge, peaks in usable
                for series, (tau, p_value) in trend_tests(gauge, peaks).items()
            ]
        if not parts:
            raise RefusalError(f"the network gives no model. {refusals[0]}")
        years = sum(each.observed_years for each in network.bases)
        basis = pooled_basis(network.bases, f"{METHOD}, {len(network.bases)} stations", years)
        model = _model(self.name, network.gauges, terms, parts, basis.simulated)
        fitted = FittedModel(model_text(model), tuple(variances), coefficient_rows(parts), tuple(trends))
        return Answer((fitted,), basis, tuple(network.warnings + trend_warnings(trends)), tuple(refusals))

    def _thresholds(self) -> dict[Variable, float]:
        check_thresholds(self.thresholds)
        given = {parse_variable(name): value for name, value in self.thresholds}
        variables = named_variables(self.variables)
        if unused := [variable.name for variable in given if variable not in variables]:
            raise InputError(f"{unused[0]} has a threshold but is not fitted: add it to the variables")
        thresholds = {v: given.get(v, STANDARD_THRESHOLDS.get(v.name, 0.0)) for v in variables}
        for variable, value in thresholds.items():
            if not value:
                raise InputError(
                    f"{variable.name} needs a threshold above 0: --threshold {variable.name}=VALUE"
                )
        return thresholds

    def _read(self, records: Iterable[Record], thresholds: Mapping[Variable, float]) -> _Network:
        network, short = _Network(), []
        for member, record in member_records(self.members, records):
            observations = Observations(record)
            basis, own_warnings = examine(record, list(thresholds), observations, self.policy, (), METHOD)
            if basis.observed_years <= self.min_years:
                short.append(member.station)
                continue
            gauge, own = _gauge(member, record), {}
            for variable, threshold in thresholds.items():
                observation = observations.of(variable)
                if observation.unresolved or observation.years <= self.min_years:
                    own_warnings.append(f"left out of {variable.name}, which too few of its years resolve")
                    continue
                series = series_of(record, variable, observation, self.policy, threshold)
                seen = replace(gauge, observed=observation.observed, rate_years=series.observed_years)
                own[variable] = seen, series.peaks
            network.gauges.append(gauge)
            network.series.append(own)
            network.bases.append(basis)
            network.warnings += [f"station {member.station}: {warning}" for warning in own_warnings]
        if not network.gauges:
            raise RefusalError(
                f"no station has more than {self.min_years:g} observed years: add longer records, "
                "or lower --min-years"
            )
        if short:
            network.warnings.append(f"left out, with {self.min_years:g} years or less: {', '.join(short)}")
        if unplaced := [gauge.id for gauge in network.gauges if gauge.position is None]:
            network.warnings.append(
                f"no latitude and longitude for {', '.join(unplaced)}, so correlation ignores distance"
            )
        return network

    def _terms(self, gauges: Sequence[Gauge]) -> dict[str, tuple[str, ...]]:
        regions = sorted({gauge.region for gauge in gauges})
        has_annual_mm = any(ANNUAL_MM in gauge.attributes for gauge in gauges)
        asked = {
            "rate": self.rate_regressors or ((ANNUAL_MM,) if has_annual_mm else ()),
            "mu": self.mu_regressors or (REGION,),
            "kappa": self.kappa_regressors,
        }
        terms = {}
        for parameter, names in asked.items():
            attributes = [name for name in dict.fromkeys(names) if name not in (REGION, CONSTANT)]
            for name in attributes:
                if name.startswith(REGION_PREFIX):
                    raise InputError(f"{name[:40]!r} is no regressor: use `region` for the sub-regions")
                if lacking := [gauge.id for gauge in gauges if name not in gauge.attributes]:
                    raise InputError(
                        f"the regressor {name[:40]!r} has no value at station {', '.join(lacking[:10])}: "
                        "add it to the table of stations, or name other regressors"
                    )
            divided = REGION in names and len(regions) > 1
            levels = [REGION_PREFIX + region for region in regions] if divided else [CONSTANT]
            terms[parameter] = (*levels, *attributes)
        return terms


def _gauge(member: Member, record: Record) -> Gauge:
    stored = {"latitude": record.station.latitude, "longitude": record.station.longitude}
    values = {name: value for name, value in stored.items() if value is not None} | dict(member.attributes)
    position = (values["latitude"], values["longitude"]) if stored.keys() <= values.keys() else None
    return Gauge(member.station, record.observed(), member.region or WHOLE_REGION, values, position)


def _usable(network: _Network, variable: Variable) -> list[tuple[Gauge, Peaks]]:
    usable, unusable = [], []
    for gauge, peaks in (series[variable] for series in network.series if variable in series):
        if len(peaks) >= MIN_PEAKS and np.ptp(peaks.value) > 0:
            usable.append((gauge, peaks))
        else:
            unusable.append(gauge.id)
    if usable and unusable:
        network.warnings.append(
            f"{variable.name}: left out, with fewer than {MIN_PEAKS} peaks or only equal ones, which raises "
            f"the rate: {', '.join(unusable)}"
        )
    return usable


def _model(
    name: str,
    gauges: Sequence[Gauge],
    terms: Mapping[str, tuple[str, ...]],
    parts: Mapping[str, VariableModel],
    simulated: bool,
) -> RegionalModel:
    first, last = first_and_last_year(gauges)
    ranges = {}
    for term in sorted({ANNUAL_MM}.union(*terms.values())):
        if values := [gauge.attributes[term] for gauge in gauges if term in gauge.attributes]:
            ranges[term] = min(values), max(values)
    regions = tuple(sorted({gauge.region for gauge in gauges}))
    return RegionalModel(name, f"{first}–{last}", regions, ranges, parts, simulated=simulated)
