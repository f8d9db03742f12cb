"""Design rain for a station or a site, and its storm as a chart and as a file."""

from dataclasses import dataclass

from hyeto.dashboard.charts.axes import Chart
from hyeto.dashboard.charts.svg import chart_of, idf_chart
from hyeto.dashboard.design_table import POLICIES, design_table
from hyeto.dashboard.fields import Fields
from hyeto.dashboard.page import Download, Page, PageRequest, attempt
from hyeto.dashboard.wording import plain_name
from hyeto.design.model_file import parse_model
from hyeto.errors import InputError, NotFoundError, RefusalError
from hyeto.formats.exports.rain import STORM_START_MIN, RainFile, RainFormat, rain_file, storm_rain
from hyeto.formats.exports.rows import csv_text
from hyeto.plots.hyetograph import hyetograph_plot
from hyeto.queries.answer import Answer
from hyeto.queries.regional.site import RegionalQuery, RegionalRow, Site
from hyeto.queries.station.design import DesignQuery, DesignRow
from hyeto.queries.storms.storm import Shape, StormQuery, StormRow
from hyeto.rain.event import MM_PER_MIN
from hyeto.rain.policy import Policy
from hyeto.rain.variables import MAX_DURATION_MIN
from hyeto.v1.stats_pb2 import ListStationsRequest
from hyeto.v1.stats_pb2_grpc import StatsServiceStub

_FORMATS = {"csv": "CSV", RainFormat.KM2.value: "KM2", RainFormat.SWMM.value: "SWMM"}
_DEFAULTS = {
    "source": "station",
    "policy": Policy.DEFAULT.value,
    "region": "denmark",
    "safety_factor": "0",
    "shape": Shape.CHICAGO.value,
    "return_period": "10",
    "duration": "240",
    "step": "5",
    "asymmetry": "0.5",
    "climate_factor": "1",
}


@dataclass(frozen=True)
class _Source:
    """A station under a policy, or else a site."""

    station: str = ""
    policy: Policy = Policy.DEFAULT
    site: Site | None = None

    def __str__(self) -> str:
        return f"{self.site.region}, {self.site.annual_mm:g} mm a year" if self.site else self.station


@dataclass(frozen=True)
class _Storm:
    source: _Source
    query: StormQuery
    answer: Answer[StormRow]

    @property
    def intensities_um_s(self) -> list[float]:
        return [row.intensity_um_s for row in self.answer.rows]

    @property
    def depth_mm(self) -> float:
        return sum(self.intensities_um_s) * self.query.step_min * MM_PER_MIN

    @property
    def peak_um_s(self) -> float:
        return max(self.intensities_um_s)

    @property
    def chart(self) -> Chart:
        starts = range(0, self.query.duration_min, self.query.step_min)
        return chart_of(hyetograph_plot(starts, self.intensities_um_s, self.query.step_min))

    def file(self, file_format: RainFormat) -> RainFile:
        rain = storm_rain(self.intensities_um_s, self.query.step_min)
        return rain_file([rain], file_format, file_name=self.stem + file_format.suffix)

    @property
    def swmm_notes(self) -> tuple[str, ...]:
        return self.file(RainFormat.SWMM).notes

    @property
    def stem(self) -> str:
        """The files have no room for a basis, so their name says when the rain is simulated."""
        site, query, basis = self.source.site, self.query, self.answer.basis
        place = f"{site.region}-{site.annual_mm:g}mm" if site else self.source.station
        mark = "-simulated" if basis and basis.simulated else ""
        return plain_name(f"storm-{place}-T{query.return_period_years:g}-{query.duration_min}min{mark}")


def design(page_request: PageRequest) -> Page:
    fields, connection = page_request.fields.with_defaults(_DEFAULTS), page_request.connection
    pages = connection.pages(
        StatsServiceStub(connection.channel).ListStations, ListStationsRequest(page_size=5000)
    )
    values: dict[str, object] = {
        "fields": fields,
        "stations": [station for page in pages for station in page.stations],
        "policies": POLICIES.items(),
        "regions": [(region, region) for region in parse_model("").regions],
        "design": None,
        "problem": "",
    }
    if not (page_request.fields.text("source") or page_request.fields.text("station")):
        return Page("design.html", values)
    try:
        source = _source(fields)
        answer = _design_values(page_request, source, fields.number("safety_factor", "the safety factor"))
    except (InputError, NotFoundError, RefusalError) as error:
        return Page("design.html", {**values, "problem": str(error)})
    storm, storm_problem = attempt(lambda: _storm(page_request, fields))
    values.update(design=answer, source=source, idf=idf_chart(answer.rows), table=design_table(answer.rows))
    values.update(storm=storm, storm_problem=storm_problem, storm_start=STORM_START_MIN, formats=_FORMATS)
    return Page("design.html", values)


def download(page_request: PageRequest) -> Download:
    fields = page_request.fields.with_defaults(_DEFAULTS)
    name = fields.choice("format", _FORMATS)
    storm = _storm(page_request, fields)
    if name == "csv":
        rows = [(row.minute, row.intensity_um_s) for row in storm.answer.rows]
        return Download(f"{storm.stem}.csv", csv_text(("minute", "intensity_um_s"), rows).encode())
    file_format = RainFormat(name)
    return Download(storm.stem + file_format.suffix, b"".join(storm.file(file_format).chunks))


def _source(fields: Fields) -> _Source:
    if fields.choice("source", ("station", "site")) == "site":
        return _Source(site=Site(fields.number("annual_mm", "the precipitation"), fields.text("region")))
    if not fields.text("station"):
        raise InputError("give a station's id, or choose a site")
    return _Source(fields.text("station"), Policy(fields.choice("policy", POLICIES)))


def _design_values(
    page_request: PageRequest, source: _Source, safety_factor: float
) -> Answer[DesignRow | RegionalRow]:
    if source.site:
        return page_request.ask("", RegionalQuery(source.site, safety_factor=safety_factor))
    return page_request.ask(source.station, DesignQuery(safety_factor=safety_factor, policy=source.policy))


def _storm(page_request: PageRequest, fields: Fields) -> _Storm:
    source, shape = _source(fields), Shape(fields.choice("shape", list(Shape)))
    query = StormQuery(
        fields.number("return_period", "the return period"),
        fields.whole("duration", "the duration", 1, MAX_DURATION_MIN),
        fields.whole("step", "the step", 1, MAX_DURATION_MIN),
        asymmetry=fields.number("asymmetry", "the share before the peak") if shape == Shape.CHICAGO else 0.5,
        safety_factor=fields.number("safety_factor", "the safety factor"),
        climate_factor=fields.number("climate_factor", "the climate factor"),
        area_km2=fields.number("area_km2", "the area") if fields.text("area_km2") else None,
        shape=shape,
        site=source.site,
        policy=source.policy,
    )
    return _Storm(source, query, page_request.ask(source.station, query))
