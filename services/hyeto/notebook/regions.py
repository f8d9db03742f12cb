"""A regional model: its design rain, stations rated against it, and fitting one to a network."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import Any, Unpack, cast

from hyeto.notebook.asking import Down, SiteOptions, Variables, forwarded
from hyeto.notebook.calls import public
from hyeto.notebook.gauge import ReadingOptions, Source
from hyeto.notebook.rows import RegionalFit, Rows
from hyeto.queries.regional.members import MIN_YEARS
from hyeto.queries.regional.rating import DEFAULT_TOLERANCE_MM
from hyeto.queries.regional.site import Site
from hyeto.queries.station.design import DEFAULT_RETURN_PERIODS_YEARS


@public
def regional(
    site: Site | None = None,
    variables: Variables = (),
    return_periods: Sequence[float] = DEFAULT_RETURN_PERIODS_YEARS,
    *,
    safety_factor: float = 0.0,
    unit: str = "um/s",
    **options: Unpack[SiteOptions],
) -> Rows:
    """Design rain for a site that has no gauge.

    Args:
        options: The keywords of `SiteOptions`.

    Example:
        >>> hyeto.regional(hyeto.Site(650, "denmark"), [10, 60], [10])
    """
    return forwarded("regional", locals())


@public
def rating(
    source: Source,
    site: Site | None = None,
    *,
    policy: str = "default",
    down: Down = (),
    **options: Unpack[SiteOptions],
) -> Rows:
    """A gauge's rating U: how many standard deviations its design rain lies above the regional model's.

    Args:
        site: The gauge's own `Site`.

    Example:
        >>> hyeto.rating("rain.csv", hyeto.Site(650, "denmark"))
    """
    return forwarded("rating", locals())


@public
def representative(
    network: Source,
    site: Site | None = None,
    *,
    stations: "str | PathLike[str] | Iterable[Any]",
    variable_class: str,
    group: str,
    safety_factor: float = 0.0,
    tolerance_mm: float = DEFAULT_TOLERANCE_MM,
    policy: str = "default",
    **options: Unpack[SiteOptions],
) -> Rows:
    """Each gauge of a network as a candidate to stand for a site. The best one is `chosen`.

    Args:
        stations: The path of a table, a DataFrame, or a list of dictionaries. Each row has a `station`, its
            `region`, and numbers such as `annual_mm`, `latitude` and `longitude`.
        variable_class: The rain's duration: "short", "medium" or "long".
        group: The return periods: "small" is 1 to 5 years, "middle" 5 to 20, and "large" 20 to 100.
        safety_factor: The U that is wanted.
        tolerance_mm: How far a gauge's annual precipitation may be from the site's.

    Example:
        >>> hyeto.representative(paths, site, stations="stations.csv", variable_class="short", group="small")
    """
    return forwarded("representative", locals())


@public
def regional_fit(
    network: Source,
    stations: "str | PathLike[str] | Iterable[Any] | None" = None,
    *,
    variables: Variables = (),
    name: str | None = None,
    thresholds: Mapping[str, float] | None = None,
    rate_on: Sequence[str] = (),
    mu_on: Sequence[str] = (),
    kappa_on: Sequence[str] = (),
    min_years: float = MIN_YEARS,
    policy: str = "default",
    show: str = "variances",
    **reading: Unpack[ReadingOptions],
) -> RegionalFit:
    """Fit a regional model to a network. Give the result to other functions as `model=`.

    Args:
        stations: The path of a table, a DataFrame, or a list of dictionaries. Each row has a `station`, its
            `region`, and numbers such as `annual_mm`, `latitude` and `longitude`.
        name: The name that the model's answers give.
        rate_on: The regressors of the rate λ: columns of `stations`, or "constant". The default is annual_mm.
        mu_on: Those of the mean exceedance μ. The default is the region.
        kappa_on: Those of the shape κ. The default is none.
        min_years: A station needs more observed years than this.
        show: The rows to give: "variances", "coefficients" or "trends".

    Example:
        >>> fit = hyeto.regional_fit(paths, "stations.csv", variables=[10, 60])
        >>> hyeto.regional(annual_mm=700, region="west", model=fit)
    """
    return cast(RegionalFit, forwarded("regional-fit", locals()))
