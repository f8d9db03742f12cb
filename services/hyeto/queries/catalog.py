"""Every query, declared once. Its gRPC call on both ends, its HTTP route and its columns follow from this."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from hyeto.errors import InputError
from hyeto.queries.network import uptime
from hyeto.queries.regional import fit, fitted_model, rating, site
from hyeto.queries.station import (
    design,
    events,
    model_series,
    odd_readings,
    outages,
    rain_totals,
    rarity,
    series,
    series_account,
    yearly,
)
from hyeto.queries.station.selection import named_variables
from hyeto.queries.storms import area, nerc, storm, wettest
from hyeto.rain.minutes import ALL_TIME, to_minute, to_us


class Scope(Enum):
    """The records that a query reads, and the method of the query that takes them."""

    STATION = auto()  # run(record)
    STATION_OR_NONE = auto()  # run(record), or run(None) where its options give a site or a depth
    NONE = auto()  # run()
    STATION_OR_NETWORK = auto()  # run(record), or run_network(records) for all stations
    NETWORK = auto()  # run_network(records) for its `station_ids`, or all if it has none
    STATION_AND_NEIGHBOURS = auto()  # run(record, neighbours)


@dataclass(frozen=True)
class Entry:
    """`name` is that of its command and route, and `call` that of its gRPC method.

    An answer comes in pages if there is a `page_key`. That takes the query and a row, and gives a whole
    number that rises from row to row. A `heavy` query shares the few threads for long work.
    """

    name: str
    query: type
    row: type
    call: str
    scope: Scope = Scope.STATION
    page_key: Callable[[Any, Any], int] | None = None
    role: str = "read"
    heavy: bool = False


def _by_start(_: object, row: Any) -> int:
    return to_minute(row.start_time)


def _by_variable(then: Callable[[Any], int]) -> Callable[[Any, Any], int]:
    def key(query: Any, row: Any) -> int:
        names = [variable.name for variable in named_variables(query.variables)]
        return names.index(row.variable) * ALL_TIME.end_min + then(row)

    return key


_PEAK_ORDER, _RANK_ORDER = _by_variable(lambda row: to_minute(row.time)), _by_variable(lambda row: row.rank)

# fmt: off
CATALOG = (
    Entry("events", events.EventsQuery, events.EventRow, "ListEvents",
          page_key=lambda _, row: row.event.end_min),
    Entry("outages", outages.OutagesQuery, outages.OutageRow, "ListOutages", page_key=_by_start),
    Entry("rain", rain_totals.RainQuery, rain_totals.RainRow, "ListRainTotals", page_key=_by_start),
    Entry("faults", odd_readings.OddReadingsQuery, odd_readings.OddReading, "ListOddReadings",
          page_key=lambda _, row: to_us(row.time)),
    Entry("pds", series.SeriesQuery, series.PeakRow, "ListPeaks", page_key=_PEAK_ORDER),
    Entry("ranks", series.RanksQuery, series.RankRow, "ListRanks", page_key=_RANK_ORDER),
    Entry("design", design.DesignQuery, design.DesignRow, "GetDesignRain"),
    Entry("maxima", yearly.MaximaQuery, yearly.MaximumRow, "GetYearlyMaxima"),
    Entry("yearly", yearly.YearlyQuery, yearly.YearlyRow, "GetYearlyFit"),
    Entry("rarity", rarity.RarityQuery, rarity.RarityRow, "GetRarity"),
    Entry("series", model_series.ModelSeriesQuery, series_account.ModelSeries, "ExportSeries",
          Scope.STATION_AND_NEIGHBOURS, heavy=True),
    Entry("uptime", uptime.UptimeQuery, uptime.UptimeRow, "GetUptime",
          Scope.STATION_OR_NETWORK, page_key=_by_start, heavy=True),
    Entry("regional", site.RegionalQuery, site.RegionalRow, "GetRegionalRain", Scope.NONE),
    Entry("rating", rating.RatingQuery, rating.RatingRow, "RateStation"),
    Entry("representative", rating.RepresentativeQuery, rating.CandidateRow, "ChooseRepresentative",
          Scope.NETWORK, heavy=True),
    Entry("regional-fit", fit.RegionalFitQuery, fitted_model.FittedModel, "FitRegionalModel",
          Scope.NETWORK, heavy=True),
    Entry("storm", storm.StormQuery, storm.StormRow, "GetDesignStorm", Scope.STATION_OR_NONE),
    Entry("pmp", nerc.PmpQuery, nerc.PmpRow, "GetPmp", Scope.STATION_OR_NONE),
    Entry("profile", nerc.ProfileQuery, nerc.ProfileRow, "GetStormProfile", Scope.STATION_OR_NONE),
    Entry("wettest", wettest.WettestQuery, wettest.WettestRow, "GetWettestDays"),
    Entry("area-fixed", area.FixedAreaQuery, area.FixedAreaRow, "GetFixedAreaFactors",
          Scope.NETWORK, heavy=True),
    Entry("area-storm-centred", area.StormCentredQuery, area.StormCentredRow,
          "GetStormCentredFactors", Scope.NETWORK, heavy=True),
)
# fmt: on
_BY_QUERY = {entry.query: entry for entry in CATALOG}


def entry_of(query: object) -> Entry:
    if type(query) not in _BY_QUERY:
        raise InputError(f"a {type(query).__name__} is no query: give one such as DesignQuery()")
    return _BY_QUERY[type(query)]
