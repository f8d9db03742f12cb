"""Design rain for a site with no gauge, from a regional model."""

from collections.abc import Sequence
from dataclasses import dataclass

from hyeto.design.model_file import parse_model
from hyeto.design.pareto import ParetoFit, t_year_std, t_year_value
from hyeto.design.regional import ANNUAL_MM, RegionalModel, site_fit
from hyeto.errors import InputError, RefusalError
from hyeto.queries.answer import Answer, Basis
from hyeto.queries.columns import Amount
from hyeto.queries.station.design import (
    DEFAULT_RETURN_PERIODS_YEARS,
    check_return_periods,
    check_safety_factor,
)
from hyeto.rain.policy import Policy
from hyeto.rain.record import Record
from hyeto.rain.variables import Variable, parse_variable

# This project's bounds.
MAX_ANNUAL_MM = 15_000
MAX_ATTRIBUTE = 1e9


def check_attribute(name: str, value: float) -> None:
    if name == ANNUAL_MM and not 0 < value <= MAX_ANNUAL_MM:
        raise InputError(
            f"a mean annual precipitation of {value:g} mm is impossible: give it in mm a year, "
            f"above 0 and at most {MAX_ANNUAL_MM:,}"
        )
    if not abs(value) <= MAX_ATTRIBUTE:
        raise InputError(f"{name[:40]} is {value:g}, and must be a number within ±{MAX_ATTRIBUTE:g}")


@dataclass(frozen=True)
class Site:
    """A place, and the text of the model file for it; SVK Skrift 26 if that is empty.

    `attributes` are the other regressors that a fitted model may need, such as a height.
    """

    annual_mm: float
    region: str
    model_text: str = ""
    attributes: tuple[tuple[str, float], ...] = ()

    def __post_init__(self) -> None:
        for name, value in self._values().items():
            check_attribute(name, value)
        self.model().check_region(self.region)

    def model(self) -> RegionalModel:
        return parse_model(self.model_text)

    def fit(self, variable: Variable) -> ParetoFit:
        return site_fit(self.model(), variable, self.region, self._values())

    def basis(self) -> Basis:
        """No record lies behind it, so its years and counts are 0."""
        model = self.model()
        method = f"{model.title}; region {self.region}, {self.annual_mm:g} mm a year"
        return Basis(method, Policy.DEFAULT, 0.0, 0, 0, 0.0, model.simulated)

    def _range_warnings(self) -> list[str]:
        model, values = self.model(), self._values()
        return [
            f"{'the annual precipitation' if name == ANNUAL_MM else name} {values[name]:g} is outside the "
            f"range of {model.name}, {low:g} to {high:g}: the answer is an extrapolation"
            for name, (low, high) in model.ranges.items()
            if name in values and not low <= values[name] <= high
        ]

    def warnings(self, variables: Sequence[str]) -> list[str]:
        """What a user of these variables should know of the site and the model."""
        model = self.model()
        warnings = self._range_warnings()
        if model.simulated:
            warnings.append(f"{model.name} is fitted to simulated rain: design nothing from it")
        if model.remark:
            warnings.append(model.remark)
        remarks: dict[str, list[str]] = {}
        for name, part in model.variables.items():
            if name in variables and part.remark:
                remarks.setdefault(part.remark, []).append(name)
        return warnings + [f"{', '.join(names)}: {remark}" for remark, names in remarks.items()]

    def _values(self) -> dict[str, float]:
        return {**dict(self.attributes), ANNUAL_MM: self.annual_mm}


@dataclass(frozen=True)
class RegionalRow:
    variable: str
    return_period_years: float
    estimate: Amount
    std: Amount
    design_value: Amount
    unit: str


@dataclass(frozen=True)
class RegionalQuery:
    """The design value is estimate + safety_factor · std. All the model's variables unless some are named."""

    site: Site
    variables: tuple[str, ...] = ()
    return_periods_years: tuple[float, ...] = DEFAULT_RETURN_PERIODS_YEARS
    safety_factor: float = 0.0

    def __post_init__(self) -> None:
        check_return_periods(self.return_periods_years)
        check_safety_factor(self.safety_factor)

    def run(self, record: Record | None = None) -> Answer[RegionalRow]:
        """A row that the model cannot answer becomes a refusal; if it can answer none, this raises."""
        rows: list[RegionalRow] = []
        refusals: list[str] = []
        for variable in dict.fromkeys(map(parse_variable, self.variables or self.site.model().variables)):
            for period in map(float, dict.fromkeys(self.return_periods_years)):
                try:
                    fit = self.site.fit(variable)
                    estimate, std = t_year_value(fit, period), t_year_std(fit, period)
                except RefusalError as refusal:
                    refusals.append(f"{variable.name}: {refusal}")
                    continue
                value = estimate + self.safety_factor * std
                rows.append(RegionalRow(variable.name, period, estimate, std, value, variable.unit))
        if not rows:
            raise RefusalError(f"the regional model gives no design rain. {refusals[0]}")
        warnings = self.site.warnings([row.variable for row in rows])
        return Answer(tuple(rows), self.site.basis(), tuple(warnings), tuple(dict.fromkeys(refusals)))
