"""Design storms, probable maximum precipitation, and area reduction."""

from collections.abc import Mapping, Sequence
from typing import Unpack, cast

from hyeto.design.nerc import HERSHFIELD_K
from hyeto.notebook.asking import Down, SiteOptions, forwarded
from hyeto.notebook.calls import public
from hyeto.notebook.gauge import ReadingOptions, Source, Time
from hyeto.notebook.rows import Rows, Storm
from hyeto.queries.regional.site import Site
from hyeto.queries.storms.nerc import DEFAULT_RETURN_PERIODS_YEARS as PMP_PERIODS_YEARS


class CatchmentOptions(SiteOptions, total=False):
    """The keywords that describe a catchment. M5 is the 24-hour depth with a return period of 5 years.

    M5 comes from `m5`, `m5_ratio`, `day_maxima`, a site, or else the source's own series.

    Keyword Args:
        m5: M5 in mm.
        m5_ratio: M5 as a fraction of `annual_mm`.
        day_maxima: The yearly maxima of fixed-day totals, in mm.
        fixed_days: Take M5 from the source's wettest fixed day of each year.
        season: Take M5 from these months of the source, such as `(5, 9)`.
        season_ratio: The season's M5 as a fraction of the year's.
        ratios: For durations in hours, their depth over that of 24 hours, such as `{6: 0.65}`.
        ratios_from: Take the ratios from the "station", or from the "report" by `annual_mm`.
        area_km2: Reduce the rain to this area.
        area_factors: For durations in hours, a measured area factor, such as `{24: 0.95}`.
        policy: Which events count, as in `design_rain`.
        rate: The peaks a year of the source's series.
        down: Pairs of times between which the gauge was down.
    """

    m5: float
    m5_ratio: float
    day_maxima: Sequence[float]
    fixed_days: bool
    season: tuple[int, int]
    season_ratio: float
    ratios: Mapping[float, float]
    ratios_from: str
    area_km2: float
    area_factors: Mapping[float, float]
    policy: str
    rate: float
    down: Down


@public
def design_storm(
    source: "Source | Site",
    return_period: float,
    duration_min: int,
    step_min: int,
    *,
    kind: str = "chicago",
    asymmetry: float = 0.5,
    safety_factor: float = 0.0,
    climate_factor: float = 1.0,
    area_km2: float | None = None,
    fit_theta: bool = False,
    policy: str = "default",
    rate: float | None = None,
    down: Down = (),
    unit: str = "um/s",
    **options: Unpack[SiteOptions],
) -> Storm:
    """A Chicago storm or a box rain: the intensity of each step, by the minute of its start.

    Args:
        source: A source, or a `Site` for the regional model.
        duration_min: The storm's length in minutes.
        step_min: A step's length in minutes.
        kind: "chicago", or "box" for one intensity throughout.
        asymmetry: The share of the storm before its peak, from 0 to 1.
        climate_factor: Multiply the rain by this.
        fit_theta: Fit θ of the curve α (t + θ)^−ν, which is otherwise 0.

    Example:
        >>> storm = hyeto.design_storm(hyeto.Site(650, "denmark"), 10, duration_min=180, step_min=10)
        >>> hyeto.write_rain(storm, "storm.dat")
    """
    return cast(Storm, forwarded("storm", locals()))


@public
def pmp(
    source: "Source | Site | None" = None,
    return_periods: Sequence[float] = PMP_PERIODS_YEARS,
    hours: float | Sequence[float] = 24,
    *,
    hershfield_k: float = HERSHFIELD_K,
    unit: str = "um/s",
    **catchment: Unpack[CatchmentOptions],
) -> Rows:
    """Rare depths by the NERC method. The row with no return period is the probable maximum precipitation.

    Args:
        source: A source or a `Site`, or None if the keywords give M5.
        hershfield_k: The factor of Hershfield's cross-check, which needs yearly maxima.

    Example:
        >>> hyeto.pmp(m5=80, annual_mm=1200, hours=[6, 24])
    """
    return forwarded("pmp", locals())


@public
def profile(
    source: "Source | Site | None" = None,
    return_period: float | None = None,
    hours: int = 24,
    step_hours: int = 1,
    *,
    unit: str = "um/s",
    **catchment: Unpack[CatchmentOptions],
) -> Storm:
    """The probable maximum precipitation, or a rare depth, spread over time.

    Args:
        source: A source or a `Site`, or None if the keywords give M5.
        return_period: In years. The default is the probable maximum precipitation.
        hours: The storm's length.
        step_hours: A step's length.

    Example:
        >>> hyeto.profile(m5=80, annual_mm=1200, hours=48, step_hours=3)
    """
    return cast(Storm, forwarded("profile", locals()))


@public
def area_fixed(
    network: Source,
    hours: float | Sequence[float] = (1, 6, 24),
    *,
    area_km2: float | None = None,
    stations: Sequence[str] = (),
    policy: str = "default",
    **reading: Unpack[ReadingOptions],
) -> Rows:
    """The fixed-area reduction factor that a network measures, from each year's wettest areal mean.

    Args:
        area_km2: The area that the gauges cover, to compare with the formula.
        stations: The ids of the gauges to use. The default is all.

    Example:
        >>> hyeto.area_fixed(["north.csv", "south.csv", "west.csv"], area_km2=30)
    """
    return forwarded("area-fixed", locals())


@public
def area_storm_centred(
    network: Source,
    start: Time,
    end: Time,
    *,
    areas_km2: Sequence[float] = (),
    positions: Mapping[str, tuple[float, float]] | None = None,
    stations: Sequence[str] = (),
    policy: str = "default",
    unit: str = "um/s",
    **reading: Unpack[ReadingOptions],
) -> Rows:
    """One storm's highest areal mean over its highest point depth.

    Args:
        start: The storm's start, which is UTC unless it has a zone.
        end: The storm's end.
        areas_km2: The areas of circles to measure, beside the mean of all the gauges.
        positions: The latitude and longitude of each gauge, by its id. The circles need them.
        stations: The ids of the gauges to use. The default is all.

    Example:
        >>> hyeto.area_storm_centred(["north.csv", "south.csv"], "2011-07-02", "2011-07-03")
    """
    return forwarded("area-storm-centred", locals())
