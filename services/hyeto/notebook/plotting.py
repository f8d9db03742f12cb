"""Plots on matplotlib's axes."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from hyeto.errors import InputError, NotFoundError, RefusalError
from hyeto.keywords import query_from
from hyeto.notebook.asking import Down, SiteOptions, Variables, ask, prepared, split_arguments
from hyeto.notebook.calls import public, warn
from hyeto.notebook.gauge import ReadingOptions, Source, Time, read, utc
from hyeto.notebook.rows import Rows, Storm
from hyeto.queries.columns import DEPTH_UNITS, UNITS, conversion, in_unit
from hyeto.queries.regional.site import Site
from hyeto.queries.station.design import DEFAULT_RETURN_PERIODS_YEARS, DesignQuery
from hyeto.queries.station.events import EventsQuery

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FIT_PERIODS_YEARS = tuple(np.geomspace(0.1, 100, 40).tolist())


@public
def plot_idf(
    source: "Source | Site | Rows",
    durations: Variables = (),
    return_periods: Sequence[float] = DEFAULT_RETURN_PERIODS_YEARS,
    *,
    ax: "Axes | None" = None,
    policy: str = "default",
    thresholds: Mapping[str, float] | None = None,
    rate: float | None = None,
    season: tuple[int, int] | None = None,
    down: Down = (),
    consistent: bool = False,
    unit: str = "um/s",
    **options: Unpack[SiteOptions],
) -> "Axes":
    """Draw the estimates as a curve for each return period, with bars of one standard deviation.

    Returns the axes.

    Args:
        source: A source, a `Site`, or the result of `idf` or `design_rain`, which is drawn as it is.

    Example:
        >>> hyeto.plot_idf("rain.csv", unit="mm/h").figure.savefig("idf.png")
    """
    _, keywords = split_arguments(locals())
    from hyeto.plots.idf import draw_idf, with_duration

    del keywords["ax"]
    if not isinstance(source, Rows):
        source = ask(source, "idf", **keywords)
    elif "estimate" not in source.columns or "std" not in source.columns:
        raise InputError("these rows hold no design rain: give the result of hyeto.idf, or its source")
    elif (
        query_from("idf", {n: x for n, x in keywords.items() if n != "unit"}) != query_from("idf", {})
        or unit != "um/s"
    ):
        raise InputError("the rows are already worked out: give the other arguments to hyeto.idf")
    rows: list[Any] = [SimpleNamespace(**row) for row in source]
    if not (curves := with_duration(rows)):
        raise InputError("IDF curves need durations: ask for such as [10, 60, 360]")
    draw_idf(curves, ax := _axes(ax))
    return ax


@public
def plot_pds(
    source: Source,
    variable: str | float,
    *,
    ax: "Axes | None" = None,
    policy: str = "default",
    thresholds: Mapping[str, float] | None = None,
    rate: float | None = None,
    season: tuple[int, int] | None = None,
    down: Down = (),
    unit: str = "um/s",
    **reading: Unpack[ReadingOptions],
) -> "Axes":
    """Draw one variable's peaks at their empirical return periods, with the fit. Returns the axes.

    Args:
        variable: A name such as "i10m" or "dph", or a duration such as 10 minutes.

    Example:
        >>> hyeto.plot_pds("rain.csv", "i60m", unit="mm")
    """
    _, keywords = split_arguments(locals())
    from hyeto.plots.series import series_panels

    del keywords["ax"], keywords["unit"]
    keywords["variables"] = keywords.pop("variable")
    query, [gauge] = prepared(source, "ranks", keywords)
    if len(query.variables) != 1:
        raise InputError("a plot shows one variable: call this for each, with axes of its own")
    peaks = query.run(gauge.record)
    warn([*peaks.warnings, *(f"refused: {refusal}" for refusal in peaks.refusals)])
    if not peaks.rows:
        raise RefusalError(f"{query.variables[0]} has no peak above its threshold: try --rate 3")
    fit: Sequence[Any] = ()
    with suppress(RefusalError):
        design = DesignQuery(
            query.variables, _FIT_PERIODS_YEARS, 0, query.policy, query.outages, query.selection
        )
        fit = design.run(gauge.record).rows
    if not fit:
        warn([f"the plot has no fit for {query.variables[0]}: `hyeto design` says why"])
    [draw] = series_panels(in_unit(peaks.rows, unit), in_unit(fit, unit))
    draw(ax := _axes(ax))
    return ax


@public
def plot_hyetograph(
    source: "Source | Storm",
    at: Time | None = None,
    *,
    ax: "Axes | None" = None,
    unit: str = "um/s",
    **reading: Unpack[ReadingOptions],
) -> "Axes":
    """Draw the intensity of a storm or an event against time. Returns the axes.

    Args:
        source: The result of `design_storm` or `profile`, or a source.
        at: A time within the source's event. The default is the event with the most rain.
        unit: "um/s", "mm/h", "l/s/ha" or "inches".

    Example:
        >>> hyeto.plot_hyetograph(hyeto.design_storm("rain.csv", 10, 180, 10), unit="mm/h")
    """
    from hyeto.plots.hyetograph import draw_hyetograph

    if unit in DEPTH_UNITS:
        raise InputError(f"an intensity has no unit {unit!r}: give one of {', '.join(UNITS)}")
    shown, factor = conversion("µm/s", unit)
    if isinstance(source, Storm):
        if at is not None or reading:
            raise InputError("a storm is drawn whole: give only the axes and the unit")
        intensities, step_min = source._intensities_um_s(), source.step_min
    else:
        rows = EventsQuery().run(read(source, **reading).record).rows
        if not (
            rows := tuple(row for row in rows if at is None or row.start_time <= utc(at) <= row.end_time)
        ):
            raise NotFoundError(f"there is no event{f' at {at}' * (at is not None)}: see `hyeto events`")
        intensities, step_min = max(rows, key=lambda row: row.depth_mm).event.intensities_um_s.tolist(), 1
    minutes = range(0, step_min * len(intensities), step_min)
    draw_hyetograph(minutes, [factor * each for each in intensities], step_min, ax := _axes(ax))
    ax.set_ylabel(f"Intensity ({shown})")
    return ax


def _axes(ax: "Axes | None") -> "Axes":
    """pyplot's own figure, since only that shows itself in a notebook."""
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(layout="constrained")
    return ax
