"""A report's contents as HTML, with its pictures inside it."""

from base64 import b64encode
from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from functools import partial
from importlib.metadata import version
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from hyeto.advice import Reader, reworded
from hyeto.plots.figure import Draw, picture
from hyeto.plots.hyetograph import draw_hyetograph
from hyeto.plots.idf import Estimate, draw_idf, with_duration
from hyeto.plots.series import series_panels
from hyeto.rain.minutes import time_text
from hyeto.report.contents import Contents, StationContents

_LISTED_EVENTS = 10
_LISTED_OUTAGES = 50


def report_page(contents: Contents, source: str, made: datetime) -> str:
    environment = Environment(
        loader=PackageLoader("hyeto.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
    )
    environment.filters["time"] = time_text
    environment.filters["for_page"] = partial(reworded, reader=Reader.PAGE)
    return environment.get_template("page.html").render(
        source=source,
        made=made.replace(microsecond=0),
        version=version("hyeto"),
        query=contents.query,
        local=contents.local and _local(contents.local),
        regional=contents.regional,
        regional_idf=contents.regional and _idf(contents.regional.rows),
    )


def _local(local: StationContents) -> dict[str, Any]:
    largest = sorted(local.events, key=lambda row: -row.depth_mm)[:_LISTED_EVENTS]
    wettest = largest[0].event
    panels = series_panels(local.peaks, local.curves)
    return {
        "design": local.design,
        "station": local.events[0].station,
        "events": local.events,
        "statuses": Counter(row.status for row in local.events),
        "largest": largest,
        "outages": local.outages[:_LISTED_OUTAGES],
        "outage_count": len(local.outages),
        "idf": _idf(local.design.rows),
        # Several pictures, so that a printed page breaks between them.
        "series": [_image(panels[at : at + 4]) for at in range(0, len(panels), 4)],
        "hyetograph": _image(
            [partial(draw_hyetograph, range(wettest.duration_min), wettest.intensities_um_s.tolist(), 1)]
        ),
    }


def _idf(rows: Sequence[Estimate]) -> str:
    curves = with_duration(rows)
    return _image([partial(draw_idf, curves)]) if curves else ""


def _image(panels: Sequence[Draw]) -> str:
    return "data:image/svg+xml;base64," + b64encode(picture(panels, "", "svg")).decode()
