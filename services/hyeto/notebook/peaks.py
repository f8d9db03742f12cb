"""A gauge's peaks, and the design rain that follows from them."""

from collections.abc import Mapping, Sequence
from typing import Unpack

from hyeto.notebook.asking import Down, SiteOptions, Variables, forwarded
from hyeto.notebook.calls import public
from hyeto.notebook.gauge import ReadingOptions, Source, Time
from hyeto.notebook.rows import Rows
from hyeto.queries.regional.site import Site
from hyeto.queries.station.design import DEFAULT_RETURN_PERIODS_YEARS
from hyeto.queries.station.yearly import DEFAULT_RETURN_PERIODS_YEARS as YEARLY_PERIODS_YEARS


@public
def pds(
    source: Source,
    variables: Variables = (),
    *,
    policy: str = "default",
    thresholds: Mapping[str, float] | None = None,
    rate: float | None = None,
    season: tuple[int, int] | None = None,
    down: Down = (),
    unit: str = "um/s",
    **reading: Unpack[ReadingOptions],
) -> Rows:
    """The partial duration series: each peak above its variable's threshold.

    Example:
        >>> hyeto.pds("rain.csv", ["i10m", "dph"], rate=3)
    """
    return forwarded("pds", locals())


@public
def ranks(
    source: Source,
    variables: Variables = (),
    *,
    formula: str = "median",
    policy: str = "default",
    thresholds: Mapping[str, float] | None = None,
    rate: float | None = None,
    season: tuple[int, int] | None = None,
    down: Down = (),
    unit: str = "um/s",
    **reading: Unpack[ReadingOptions],
) -> Rows:
    """The series from the largest peak down, with empirical return periods.

    Args:
        formula: How a rank becomes a return period: "median" or "california".

    Example:
        >>> hyeto.ranks("rain.csv", 60, unit="mm")
    """
    return forwarded("ranks", locals())


@public
def design_rain(
    source: "Source | Site",
    variables: Variables = (),
    return_periods: Sequence[float] = DEFAULT_RETURN_PERIODS_YEARS,
    *,
    safety_factor: float = 0.0,
    policy: str = "default",
    thresholds: Mapping[str, float] | None = None,
    rate: float | None = None,
    season: tuple[int, int] | None = None,
    down: Down = (),
    intervals: bool = False,
    consistent: bool = False,
    unit: str = "um/s",
    **options: Unpack[SiteOptions],
) -> Rows:
    """Design rain from a gauge's own series, or from the regional model.

    Args:
        source: A source, or a `Site` for the regional model.

    Example:
        >>> hyeto.design_rain("rain.csv", [10, 60], [10, 100], unit="mm/h")
    """
    return forwarded("design", locals())


@public
def idf(
    source: "Source | Site",
    durations: Variables = (),
    return_periods: Sequence[float] = DEFAULT_RETURN_PERIODS_YEARS,
    *,
    safety_factor: float = 0.0,
    policy: str = "default",
    thresholds: Mapping[str, float] | None = None,
    rate: float | None = None,
    season: tuple[int, int] | None = None,
    down: Down = (),
    intervals: bool = False,
    consistent: bool = False,
    unit: str = "um/s",
    **options: Unpack[SiteOptions],
) -> Rows:
    """Design rain by duration and return period, from the shortest duration up.

    Args:
        source: A source, or a `Site` for the regional model.

    Example:
        >>> table = hyeto.idf("rain.csv", [5, 30, "2h"], unit="l/s/ha").to_pandas()
        >>> table.pivot(index="return_period_years", columns="variable", values="design_value")
    """
    return forwarded("idf", locals())


@public
def maxima(
    source: Source,
    variables: Variables = (),
    *,
    policy: str = "default",
    season: tuple[int, int] | None = None,
    down: Down = (),
    unit: str = "um/s",
    **reading: Unpack[ReadingOptions],
) -> Rows:
    """The highest peak of each calendar year, and how much of the year was observed.

    Example:
        >>> hyeto.maxima("rain.csv", "24h", unit="mm")
    """
    return forwarded("maxima", locals())


@public
def yearly(
    source: Source,
    variables: Variables = (),
    return_periods: Sequence[float] = YEARLY_PERIODS_YEARS,
    *,
    policy: str = "default",
    season: tuple[int, int] | None = None,
    down: Down = (),
    unit: str = "um/s",
    **reading: Unpack[ReadingOptions],
) -> Rows:
    """Gumbel and GEV fits to the yearly maxima, to compare with `design_rain`.

    Example:
        >>> hyeto.yearly("rain.csv", 60, [10, 100])
    """
    return forwarded("yearly", locals())


@public
def rarity(
    source: Source,
    at: Time | None = None,
    *,
    until: Time | None = None,
    variables: Variables = (),
    site: Site | None = None,
    policy: str = "default",
    thresholds: Mapping[str, float] | None = None,
    rate: float | None = None,
    season: tuple[int, int] | None = None,
    down: Down = (),
    unit: str = "um/s",
    **options: Unpack[SiteOptions],
) -> Rows:
    """How rare an event was: its return period at each duration.

    Args:
        at: A time within the event. The default is the latest event.
        until: Take all the events from `at` to this time as one storm.
        variables: Names such as "i10m", or durations. The default is the standard intensities and "dph".
        site: Compare with the regional model at this `Site`, and not with the gauge's own fit.

    Example:
        >>> hyeto.rarity("rain.csv", at="2011-07-02T18:00Z")
    """
    return forwarded("rarity", locals())
