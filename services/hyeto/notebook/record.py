"""What a gauge recorded: inspect, events, outages, faults, uptime, the wettest days and a model series."""

from collections.abc import Iterable
from dataclasses import fields
from datetime import UTC, datetime
from typing import Any, Unpack, cast

from hyeto.formats.summary import Summary, summarise
from hyeto.notebook.asking import forwarded
from hyeto.notebook.calls import in_keywords, public
from hyeto.notebook.gauge import ReadingOptions, Source, Time, gauges
from hyeto.notebook.rows import ModelRain, Rows
from hyeto.queries.frames import TIME_DTYPE


@public
def inspect(source: Source, **reading: Unpack[ReadingOptions]) -> Rows:
    """How the source is read, with its period, total, gaps and anything suspect: a row for each station.

    Example:
        >>> hyeto.inspect("rain.csv")[0]["total_mm"]
    """
    now = datetime.now(UTC)
    summaries = [summarise(g.data, g.record, now) for g in gauges(source, reading, quiet=True)]
    rows = Rows((summary.row() for summary in summaries), (field.name for field in fields(Summary)))
    rows._dtypes = {"start_time": TIME_DTYPE, "end_time": TIME_DTYPE}
    for row in rows:
        row["suspect"] = list(in_keywords(row["suspect"]))
        for file in row["files"]:
            file["notes"] = list(in_keywords(file["notes"]))
    return rows


@public
def events(
    source: Source,
    *,
    start: Time | None = None,
    end: Time | None = None,
    doubtful: bool = False,
    unit: str = "um/s",
    **reading: Unpack[ReadingOptions],
) -> Rows:
    """The events of every station in the source. One that runs over `start` or `end` is cut there.

    Args:
        doubtful: Give only the extremes that nobody has decided, and why each counts or not.

    Example:
        >>> hyeto.events("rain.csv", start="2020-06-01", end="2020-09-01")
    """
    return forwarded("events", locals())


@public
def outages(source: Source, **reading: Unpack[ReadingOptions]) -> Rows:
    """The times in which the gauge did not observe, with their causes.

    Example:
        >>> hyeto.outages("rain.csv")
    """
    return forwarded("outages", locals())


@public
def faults(
    source: Source, *, start: Time | None = None, end: Time | None = None, **reading: Unpack[ReadingOptions]
) -> Rows:
    """The readings that were set aside or corrected, such as a counter's glitch, each with its reason.

    Example:
        >>> hyeto.faults("counter.jsonl", start="2024-01-01")
    """
    return forwarded("faults", locals())


@public
def rain_totals(
    source: Source,
    step: str | int = "day",
    *,
    start: Time | None = None,
    end: Time | None = None,
    unit: str = "um/s",
    **reading: Unpack[ReadingOptions],
) -> Rows:
    """The measured rain of each step. The depth is None where nothing was observed.

    Args:
        step: "day", "month" or "year" by the calendar in UTC, or a length such as 10 (minutes), "6h" or "7d",
            which is counted from `start`.

    Example:
        >>> hyeto.rain_totals("rain.csv", "month")
    """
    return forwarded("rain", locals())


@public
def uptime(
    source: Source,
    by: str = "year",
    *,
    start: Time | None = None,
    end: Time | None = None,
    each: bool = False,
    unit: str = "um/s",
    **reading: Unpack[ReadingOptions],
) -> Rows:
    """The uptime and the rain of a gauge, or of a network if the source holds several stations.

    Args:
        by: What one row covers, by the calendar in UTC: "day", "month", "year" or "all".
        each: Give each station's rows, and not the network's.

    Example:
        >>> hyeto.uptime("rain.csv", by="month")
    """
    return forwarded("uptime", locals())


@public
def wettest(
    source: Source, *, policy: str = "default", unit: str = "um/s", **reading: Unpack[ReadingOptions]
) -> Rows:
    """The gauge's ten wettest 24 hours, with the share that fell in the wettest 1, 2, 3, 6 and 12 hours.

    Example:
        >>> hyeto.wettest("rain.csv")
    """
    return forwarded("wettest", locals())


@public
def model_series(
    source: Source,
    *,
    start: Time | None = None,
    end: Time | None = None,
    undecided: str = "default",
    neighbours: "Source | Iterable[Any] | None" = None,
    fill: bool = True,
    max_outage_days: float | None = None,
    drop_snow: bool = False,
    unit: str = "um/s",
    **reading: Unpack[ReadingOptions],
) -> ModelRain:
    """The events of a series for a sewer model, with decisions applied and outages filled.

    The result's `account` lists each change. `write_rain` writes the series, and `steps` gives its steps.

    Args:
        undecided: What to do with flagged events that nobody has decided: "keep", "drop", "replace", or
            "reviewed" to drop only the extremes. The "default" leaves out only rain that looks false.
        neighbours: The sources that fill outages, in order of preference. They are read as the source is.
        fill: False fills no outage, and only shortens the observed time.
        max_outage_days: Drop each calendar year that has more unfilled days than this.
        drop_snow: Leave out the events that fell while the heater was on.

    Example:
        >>> series = hyeto.model_series("roof.csv", neighbours=["park.csv"])
        >>> hyeto.write_rain(series, "roof.dat")
    """
    return cast(ModelRain, forwarded("series", locals()))
