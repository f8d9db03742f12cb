"""A regional model: λ, μ and κ as regressions on a site's attributes (SVK Skrift 26, chapters 4 and 5)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hyeto.design.pareto import MIN_KAPPA, ParetoFit
from hyeto.errors import InputError, RefusalError
from hyeto.rain.arrays import Floats
from hyeto.rain.variables import Variable

CONSTANT = "constant"
ANNUAL_MM = "annual_mm"
REGION_PREFIX = "region:"
PARAMETERS = ("rate", "mu", "kappa")


def term_values(terms: Sequence[str], region: str, attributes: Mapping[str, float]) -> Floats:
    """A site's row of the design matrix. A region's term is 1 inside it and 0 elsewhere."""
    known = {**attributes, CONSTANT: 1.0, REGION_PREFIX + region: 1.0}
    for term in terms:
        if term not in known and not term.startswith(REGION_PREFIX):
            raise InputError(f"the model needs the site's {term}: give --attribute {term}=VALUE")
    return np.array([known.get(term, 0.0) for term in terms])


@dataclass(frozen=True)
class Regression:
    """One parameter. `covariance` is that of the coefficients."""

    terms: tuple[str, ...]
    coefficients: tuple[float, ...]
    covariance: tuple[tuple[float, ...], ...]
    model_variance: float

    def at(self, region: str, attributes: Mapping[str, float]) -> tuple[float, float]:
        """The prediction x·β, and its variance xᵀ Cov(β) x + model variance."""
        x = term_values(self.terms, region, attributes)
        spread = max(0.0, float(x @ np.array(self.covariance) @ x))
        return float(x @ np.array(self.coefficients)), spread + self.model_variance


@dataclass(frozen=True)
class VariableModel:
    """`remark` goes with every answer for the variable."""

    threshold: float
    rate: Regression
    mu: Regression
    kappa: Regression
    remark: str = ""


@dataclass(frozen=True)
class RegionalModel:
    """`ranges` holds the lowest and highest value of each attribute that the model was made for."""

    name: str
    period: str
    regions: tuple[str, ...]
    ranges: Mapping[str, tuple[float, float]]
    variables: Mapping[str, VariableModel]
    remark: str = ""
    simulated: bool = False

    @property
    def title(self) -> str:
        return f"regional model {self.name}, data of {self.period}"

    def check_region(self, region: str) -> None:
        if region not in self.regions:
            raise InputError(f"{self.name} has no region {region[:40]!r}: use {', '.join(self.regions)}")


def site_fit(
    model: RegionalModel, variable: Variable, region: str, attributes: Mapping[str, float]
) -> ParetoFit:
    """The parameters at a site, with their prediction variances."""
    model.check_region(region)
    if variable.name not in model.variables:
        raise RefusalError(
            f"{model.name} has no {variable.name}: use {', '.join(model.variables)}, or a station's record"
        )
    part = model.variables[variable.name]
    (rate, var_rate), (mu, var_mu), (kappa, var_kappa) = (
        regression.at(region, attributes) for regression in (part.rate, part.mu, part.kappa)
    )
    if rate <= 0 or mu <= 0 or kappa <= MIN_KAPPA:
        raise RefusalError(
            f"the model gives λ = {rate:.3g} a year, μ = {mu:.3g} and κ = {kappa:.3g} here, where λ and μ "
            f"must be above 0 and κ above {MIN_KAPPA}: check the annual precipitation, or use another model"
        )
    return ParetoFit(part.threshold, rate, mu, kappa, var_rate, var_mu, var_kappa)
