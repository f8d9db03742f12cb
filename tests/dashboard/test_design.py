import csv

import pytest
from playwright.sync_api import expect

from hyeto.advice import Reader, reworded_answer
from hyeto.client import DesignQuery
from hyeto.dashboard.wording import figure
from hyeto.formats.read import read_file
from hyeto.queries.regional.site import RegionalQuery, Site
from hyeto.queries.storms.storm import StormQuery
from hyeto.rpc.client.ask import ask
from tests.dashboard.known_stations import add, add_long_record, statuses


@pytest.fixture(scope="module", autouse=True)
def records(site):
    add_long_record(site.client, "Århus:1", simulated=True)
    add(site.client, "new", statuses())


def cell(page, variable, years):
    return page.locator(f"tr[data-variable={variable}] td[data-years='{years}'] span")


def download(page, label, folder):
    with page.expect_download() as started:
        page.get_by_role("link", name=label).click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def test_a_stations_curves_come_with_their_basis_warnings_and_refusals(page, site):
    answer = reworded_answer(ask(site.client._connection, "Århus:1", DesignQuery()), Reader.PAGE)
    page.goto(f"{site.url}/stations/Århus:1/series")
    (row,) = (r for r in answer.rows if (r.variable, r.return_period_years) == ("i10m", 100))
    expect(cell(page, "i10m", 100)).to_have_text(figure(row.design_value))
    assert answer.refusals
    assert "simulated" in answer.warnings[0]
    notes = [f"Warning: {text}" for text in answer.warnings] + [
        f"Refused: {text}" for text in answer.refusals
    ]
    expect(page.locator("#idf .note")).to_have_text(notes)
    expect(page.locator("#idf .basis")).to_contain_text(f"{row.observed_years:.2f} observed years")
    expect(page.locator("#idf .frame .curve")).to_have_count(6)
    expect(page.locator("#peaks tbody tr")).to_have_count(row.count)
    page.get_by_label("Series").select_option("dph")
    expect(page.locator("#series .y-title")).to_have_text("dph (mm)")


def test_too_short_a_record_is_a_refusal_and_no_curve(page, site):
    page.goto(f"{site.url}/stations/new/series")
    expect(page.locator("#idf .refusal")).to_contain_text("gives no design rain")
    expect(page.locator(".chart")).to_have_count(0)


def test_a_sites_storm_is_the_same_rain_in_every_format(page, site, tmp_path):
    page.goto(f"{site.url}/design")
    page.get_by_label("Rain from").select_option("site")
    for label, value in [
        ("Precipitation", "650"),
        ("Climate factor", "1.3"),
        ("Safety factor", "1"),
        ("Duration", "120"),
    ]:
        page.get_by_label(label).fill(value)
    page.get_by_role("button", name="Calculate").click()

    place = Site(650, "denmark")
    (row,) = RegionalQuery(place, ("i10m",), (10,), 1).run().rows
    expect(cell(page, "i10m", 10)).to_have_text(figure(row.design_value))
    storm = StormQuery(10, 120, 5, safety_factor=1, climate_factor=1.3, site=place).run().rows
    depth_mm = sum(step.intensity_um_s for step in storm) * 5 * 0.06
    expect(page.locator("#storm-depth")).to_have_text(f"{depth_mm:.1f} mm")

    table = list(csv.DictReader(download(page, "CSV", tmp_path).read_text().splitlines()))
    assert [int(line["minute"]) for line in table] == list(range(0, 120, 5))
    assert [float(line["intensity_um_s"]) for line in table] == pytest.approx(
        [s.intensity_um_s for s in storm]
    )
    ((event,),) = (data.archive for data in read_file(download(page, "KM2", tmp_path)))
    assert (event.duration_min, event.depth_mm) == (120, pytest.approx(depth_mm, abs=0.05))
    swmm = download(page, "SWMM", tmp_path)
    assert swmm.name == "storm-denmark-650mm-T10-120min.dat"
    expect(page.get_by_text("[RAINGAGES]")).to_contain_text(f'VOLUME 0:05 1.0 FILE "{swmm.name}"')
    lines = [line for line in swmm.read_text().splitlines() if not line.startswith(";")]
    assert sum(float(line.split()[-1]) for line in lines) == pytest.approx(depth_mm, abs=0.01)


def test_a_simulated_storm_says_so_on_the_page_and_in_a_plain_file_name(page, site, tmp_path):
    page.goto(f"{site.url}/design?station=Århus:1")
    expect(page.locator("#storm h2 .simulated")).to_be_visible()
    assert download(page, "KM2", tmp_path).name == "storm-_rhus_1-T10-240min-simulated.km2"


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("source=station", "Give a station"),
        ("station=nobody", "nobody"),
        ("source=site&annual_mm=6_50", "must be a number"),
        ("source=site&annual_mm=650&safety_factor=1,5", "must be a number"),
        ("source=site&annual_mm=650&return_period=1e999", "must be a number"),
        ("source=site&annual_mm=650&step=7", "no whole number of steps"),
        ("source=site&annual_mm=650&climate_factor=30", "write 1.3"),
    ],
)
def test_a_bad_setting_is_named_beside_the_form_and_gives_no_storm(site, fetch, query, words):
    text = fetch(f"{site.url}/design?{query}").text
    assert words in text
    assert "Calculate" in text
    assert "Download" not in text
