"""Regional design rain, ratings and fits, from a server."""

from collections.abc import Callable
from typing import Any

from hyeto.queries.answer import Answer
from hyeto.queries.fitted_model import CoefficientRow, FittedModel, TrendRow, VarianceRow
from hyeto.queries.rating import CandidateRow, RatingQuery, RatingRow, RepresentativeQuery
from hyeto.queries.regional import RegionalQuery, RegionalRow
from hyeto.queries.regional_fit import RegionalFitQuery
from hyeto.remote.connection import Connection
from hyeto.v1 import regional_pb2 as pb
from hyeto.v1.regional_pb2_grpc import RegionalServiceStub
from hyeto.wire.answers import POLICIES, answer_of, periods_to_proto
from hyeto.wire.network import member_to_proto
from hyeto.wire.regional import site_to_proto
from hyeto.wire.rows import rows_from_proto


def _rain(connection: Connection, _: str, query: RegionalQuery) -> Answer[RegionalRow]:
    request = pb.GetRegionalRainRequest(
        site=site_to_proto(query.site),
        variables=query.variables,
        return_periods_years=query.return_periods_years,
        safety_factor=query.safety_factor,
    )
    response = connection.call(RegionalServiceStub(connection.channel).GetRegionalRain, request)
    return answer_of(rows_from_proto(RegionalRow, response.values), response)


def _rating(connection: Connection, station: str, query: RatingQuery) -> Answer[RatingRow]:
    site = site_to_proto(query.site)
    request = pb.RateStationRequest(
        station=station, site=site, policy=POLICIES[query.policy], outages=periods_to_proto(query.outages)
    )
    response = connection.call(RegionalServiceStub(connection.channel).RateStation, request)
    return answer_of(rows_from_proto(RatingRow, response.ratings), response)


def _representative(connection: Connection, _: str, query: RepresentativeQuery) -> Answer[CandidateRow]:
    request = pb.ChooseRepresentativeRequest(
        site=site_to_proto(query.site),
        members=map(member_to_proto, query.members),
        variable_class=query.variable_class,
        group=query.group,
        safety_factor=query.safety_factor,
        tolerance_mm=query.tolerance_mm,
        policy=POLICIES[query.policy],
    )
    response = connection.call(RegionalServiceStub(connection.channel).ChooseRepresentative, request)
    return answer_of(rows_from_proto(CandidateRow, response.candidates), response)


def _fit(connection: Connection, _: str, query: RegionalFitQuery) -> Answer[FittedModel]:
    request = pb.FitRegionalModelRequest(
        members=map(member_to_proto, query.members),
        name=query.name,
        variables=query.variables,
        thresholds=dict(query.thresholds),
        rate_regressors=query.rate_regressors,
        mu_regressors=query.mu_regressors,
        kappa_regressors=query.kappa_regressors,
        min_years=query.min_years,
        policy=POLICIES[query.policy],
    )
    response = connection.call(RegionalServiceStub(connection.channel).FitRegionalModel, request)
    fitted = FittedModel(
        response.model_text,
        rows_from_proto(VarianceRow, response.variances),
        rows_from_proto(CoefficientRow, response.coefficients),
        rows_from_proto(TrendRow, response.trends),
    )
    return answer_of((fitted,), response)


ASKERS: dict[type, Callable[[Connection, str, Any], Answer[Any]]] = {
    RegionalQuery: _rain,
    RatingQuery: _rating,
    RepresentativeQuery: _representative,
    RegionalFitQuery: _fit,
}
