"""Three gauges with twelve years of rain, and a query of each kind that sets its options."""

from datetime import UTC, datetime
from functools import cache

import numpy as np

from hyeto.design.return_periods import Formula
from hyeto.queries.network.uptime import CalendarUnit, UptimeQuery
from hyeto.queries.regional.fit import RegionalFitQuery
from hyeto.queries.regional.members import Member
from hyeto.queries.regional.rating import RatingQuery, RepresentativeQuery
from hyeto.queries.regional.site import RegionalQuery, Site
from hyeto.queries.station.design import DesignQuery
from hyeto.queries.station.events import EventsQuery
from hyeto.queries.station.model_series import ModelSeriesQuery, Undecided
from hyeto.queries.station.odd_readings import OddReadingsQuery
from hyeto.queries.station.outages import OutagesQuery
from hyeto.queries.station.rain_totals import RainQuery
from hyeto.queries.station.rarity import RarityQuery
from hyeto.queries.station.selection import Selection
from hyeto.queries.station.series import RanksQuery, SeriesQuery
from hyeto.queries.station.yearly import MaximaQuery, YearlyQuery
from hyeto.queries.storms.area import FixedAreaQuery, StormCentredQuery
from hyeto.queries.storms.catchment import Catchment, RatiosFrom
from hyeto.queries.storms.nerc import PmpQuery, ProfileQuery
from hyeto.queries.storms.storm import Shape, StormQuery
from hyeto.queries.storms.wettest import WettestQuery
from hyeto.rain.facts import Facts
from hyeto.rain.minutes import DAY_MIN, MINUTE_US, Span, from_minute, to_minute
from hyeto.rain.periods import Period, PeriodKind
from hyeto.rain.policy import Policy
from hyeto.rain.readings import Kind, Readings
from hyeto.rain.season import Season
from hyeto.rain.station import Station

START_MIN = to_minute(datetime(2001, 1, 1, tzinfo=UTC))
DAYS = 4383
STATIONS = ("a", "b", "c", "d", "e")


def day(number):
    return from_minute(START_MIN + number * DAY_MIN)


NOW = day(DAYS + 100)


@cache
def facts(station):
    """A shower every ninth day. There is also an outage, a counter's glitch, and a tip of a reset clock."""
    number = STATIONS.index(station)
    random = np.random.default_rng(number)
    starts = START_MIN + np.arange(0, DAYS, 9) * DAY_MIN + 600
    minutes = starts[:, None] + np.arange(24)
    tips = np.minimum(random.poisson(random.exponential(1.3, (len(starts), 1)), minutes.shape), 11)
    counts = (START_MIN + 5 * DAY_MIN + np.arange(4)) * MINUTE_US
    readings = [
        Readings.from_columns(minutes[tips > 0] * MINUTE_US, Kind.TIPS, value=tips[tips > 0]),
        Readings.from_columns(counts, Kind.COUNTER, value=[80, 900, 80, 80]),
        Readings.from_columns([0], Kind.TIPS, value=1),
    ]
    down = Period(Span(START_MIN + 100 * DAY_MIN, START_MIN + 103 * DAY_MIN), PeriodKind.MANUAL, "ann", "x")
    place = Station(station, latitude=55.7 + number / 50, longitude=12.5 + number % 2 / 40)
    return Facts(place, Readings.merge(readings), periods=[down])


SITE = Site(640, "denmark")
SELECTION = Selection((("i10m", 4.0),), 2, Season(3, 1))
DOWN = ((day(600), day(690)),)
MEMBERS = tuple(Member(id, "denmark", (("annual_mm", 620.0 + 9 * n),)) for n, id in enumerate(STATIONS))
CATCHMENT = Catchment(season=Season(5, 9), ratios=((6.0, 0.7),), annual_mm=900)

# Each is asked of the station "a", unless it names its own or needs none.
QUERIES = [
    EventsQuery(),
    EventsQuery(from_minute(START_MIN + 610), day(200)),
    OutagesQuery(),
    RainQuery("month"),
    RainQuery("5", day(90), day(110)),
    OddReadingsQuery(),
    OddReadingsQuery(day(1), day(30)),
    SeriesQuery(("i10m", "i10d", "ov@90"), Policy.REVIEWED, DOWN, SELECTION),
    RanksQuery(("i10m", "dph"), Formula.CALIFORNIA, Policy.ALL, DOWN, SELECTION),
    DesignQuery(),
    DesignQuery(("i10m", "i7m", "bv@0.5"), (0.01, 2, 50), 1, Policy.ALL, DOWN, SELECTION, True, True),
    MaximaQuery(("dph",), Policy.ALL, DOWN, Season(12, 2)),
    YearlyQuery(MaximaQuery(("i10m",)), (2, 10)),
    RarityQuery(day(0), day(100), ("i10m", "dph"), None, Policy.ALL, DOWN, SELECTION),
    RarityQuery(site=SITE),
    UptimeQuery(),
    UptimeQuery(CalendarUnit.ALL),
    UptimeQuery(CalendarUnit.MONTH, day(50), day(400)),
    RegionalQuery(SITE, ("i10m",), (5.0,), 1),
    RatingQuery(SITE, Policy.UNCHECKED, DOWN),
    RepresentativeQuery(SITE, MEMBERS, "short", "middle", tolerance_mm=80),
    RegionalFitQuery(MEMBERS, "mine", ("i10m",), (("i10m", 5.0),), min_years=5),
    StormQuery(10, 60, 5, 0.4, 1, 1.3, 4, policy=Policy.ALL, outages=DOWN, rate_per_year=3),
    StormQuery(10, 60, 10, shape=Shape.BOX, site=SITE),
    PmpQuery(CATCHMENT, (100.0,), (6.0, 24.0), 12),
    PmpQuery(Catchment(m5_mm=80, ratios_from=RatiosFrom.REPORT)),
    ProfileQuery(Catchment(m5_mm=80, annual_mm=900), 24, 3, 100),
    WettestQuery(Policy.ALL),
    FixedAreaQuery((1.0,), 30, stations=STATIONS[:3]),
    StormCentredQuery(day(0), day(1), (50.0,), (("a", 55.69, 12.5),), stations=STATIONS[:3]),
    ModelSeriesQuery(day(90), day(200), Undecided.DROP, ("b",), max_outage_days=9, drop_snow=True),
    ModelSeriesQuery(day(90), day(200), fill=False),
]
