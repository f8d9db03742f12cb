"""An event's hyetograph and its neighbours', all on one scale."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hyeto.dashboard.charts.axes import Chart, time_axis
from hyeto.dashboard.charts.bars import bands, bar_step, bars, summed
from hyeto.dashboard.wording import duration
from hyeto.plots.plot import amount_axis
from hyeto.queries.station.review_case import ReviewCase
from hyeto.rain.arrays import Floats
from hyeto.rain.event import MM_PER_MIN, Event
from hyeto.rain.minutes import Span

KEY = (("own", "The event"), ("rain", "A neighbour's events"), ("event-time", "The event's time"))


@dataclass(frozen=True)
class Panel:
    station: str
    caption: str
    chart: Chart


def panels(station: str, case: ReviewCase) -> list[Panel]:
    """The station first. A neighbour that was not working is shaded as an outage, never left looking dry."""
    period, span, own = case.period, case.event.span, (case.event,)
    step = bar_step(period.end_min - period.start_min)
    depths = [summed(_minutes_mm(e, period), step) for e in (own, *(n.events for n in case.neighbours))]
    x = time_axis(period)
    y = amount_axis(f"mm in {duration(step)}", max(float(values.max()) for values in depths), 0.4)
    headings = [(station, f"{case.event.depth_mm:.1f} mm", "own", "event-time")]
    for n in case.neighbours:
        told = f"{n.depth_mm:.1f} mm" if n.working else "not working"
        shade = "event-time" if n.working else "down-time"
        headings.append((n.station, f"{told}, {n.distance_km:.1f} km away", "rain", shade))
    drawn = []
    for (name, caption, style, shade), values in zip(headings, depths, strict=True):
        marks = (bands(x, [span], shade), bars(x, y, period.start_min, step, values.tolist(), style))
        drawn.append(Panel(name, caption, Chart(f"The rain of {name}: {caption}", x, y, marks)))
    return drawn


def _minutes_mm(events: Sequence[Event], period: Span) -> Floats:
    depths = np.zeros(period.end_min - period.start_min)
    for event in (event.cut_to(period) for event in events if event.span.overlaps(period)):
        at = event.start_min - period.start_min
        depths[at : at + event.duration_min] += event.intensities_um_s * MM_PER_MIN
    return depths
