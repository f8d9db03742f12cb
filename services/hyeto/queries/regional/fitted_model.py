"""A fitted regional model, with the tables that show how well it fits."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated

from hyeto.design.regional import PARAMETERS, VariableModel
from hyeto.design.regional_fit import ParameterFit
from hyeto.design.trend import SIGNIFICANCE
from hyeto.queries.columns import Column


@dataclass(frozen=True)
class VarianceRow:
    """`homogeneous` says that sampling error is most of the scatter, so that the region's mean serves."""

    variable: str
    parameter: str
    stations: int
    sampling_share: Annotated[float, Column(".2f")]
    model_share: Annotated[float, Column(".2f")]
    explained_share: Annotated[float, Column(".2f")]
    homogeneous: bool
    model_variance: Annotated[float, Column(".3g")]
    correlation: Annotated[float, Column(".2f")]
    range_km: Annotated[float | None, Column(".0f")]


@dataclass(frozen=True)
class CoefficientRow:
    variable: str
    parameter: str
    term: str
    estimate: Annotated[float, Column(".4g")]
    std: Annotated[float, Column(".2g")]


@dataclass(frozen=True)
class TrendRow:
    station: str
    variable: str
    series: str
    tau: Annotated[float, Column(".2f")]
    p_value: Annotated[float, Column(".3f")]
    significant: bool


@dataclass(frozen=True)
class FittedModel:
    model_text: str
    variances: tuple[VarianceRow, ...]
    coefficients: tuple[CoefficientRow, ...]
    trends: tuple[TrendRow, ...]


def variance_row(variable: str, parameter: str, stations: int, fit: ParameterFit) -> VarianceRow:
    return VarianceRow(
        variable,
        parameter,
        stations,
        fit.sampling_share,
        fit.model_share,
        fit.explained_share,
        fit.sampling_share > 0.5,
        fit.regression.model_variance,
        fit.correlation.near,
        fit.correlation.range_km,
    )


def coefficient_rows(parts: Mapping[str, VariableModel]) -> tuple[CoefficientRow, ...]:
    return tuple(
        CoefficientRow(variable, parameter, term, fit.coefficients[at], math.sqrt(fit.covariance[at][at]))
        for variable, part in parts.items()
        for parameter, fit in zip(PARAMETERS, (part.rate, part.mu, part.kappa), strict=True)
        for at, term in enumerate(fit.terms)
    )


def trend_warnings(trends: Sequence[TrendRow]) -> list[str]:
    found = sum(row.significant for row in trends)
    if not found:
        return []
    return [
        f"{found} of {len(trends)} trend tests are significant at {SIGNIFICANCE:.0%}, where chance gives "
        f"{SIGNIFICANCE * len(trends):.1f}. Those stations are pooled all the same: see --show trends"
    ]
