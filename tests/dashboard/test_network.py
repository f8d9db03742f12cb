from contextlib import closing

import pytest
from playwright.sync_api import expect

from hyeto.client import status
from hyeto.rain.minutes import ALL_TIME, Span, to_minute
from hyeto.rain.periods import Period, PeriodKind
from hyeto.rpc.client.connection import Connection
from hyeto.rpc.client.periods import add_periods
from tests.dashboard.known_stations import MARKUP, add, add_cloudburst, add_long_record, ago, shower, statuses
from tests.dashboard.looking import expect_stations
from tests.harness.browser import PHONE


@pytest.fixture(scope="module", autouse=True)
def network(site):
    client = site.client
    add(client, "g2", statuses() + shower(ago(0, 20), [2] * 10), (56.0, 10.0), name=MARKUP)
    add(client, "g10", statuses() + shower(ago(10), [2] * 30), (56.0, 10.05), name="Harbour")
    add(client, "blocked", statuses(), (56.0, 10.02))
    for neighbour in ("g2", "g10"):
        client.send(neighbour, shower(ago(50), [2] * 30))
    add(client, "mute", statuses(96, 24), (57.0, 9.0))
    add(client, "faulty", [*statuses(96, 1), status(ago(), fault=True)], (55.0, 9.0))
    add(client, "closed", statuses(96, 48), (55.0, 12.0))
    with closing(Connection(site.address, 30)) as connection:
        add_periods(
            connection,
            "closed",
            [Period(Span(to_minute(ago(48)), ALL_TIME.end_min), PeriodKind.PLANNED, "Ida", "roof")],
        )
    add_long_record(client, "Århus:1", name="W" * 200, simulated=True)


def test_states_differ_in_word_and_shape_and_the_urgent_come_first(page, site):
    page.goto(site.url)
    for station, word in [
        ("mute", "silent"),
        ("g2", "raining"),
        ("g10", "dry"),
        ("closed", "shut down"),
        ("Århus:1", "unknown"),
    ]:
        state = page.locator(f"tr[data-station='{station}'] .state")
        expect(state).to_have_text(word)
        expect(state.locator("use")).to_have_attribute("href", f"#{word.replace(' ', '_')}")
    shapes = page.locator("symbol").evaluate_all("all => all.map(symbol => symbol.innerHTML)")
    assert len(set(shapes)) == len(shapes)
    expect(page.locator("tr[data-station]").first).to_have_attribute("data-station", "mute")
    expect(page).to_have_title("(1 silent) Network · hyeto")
    expect(page.locator(".map use:not(.warned)")).to_have_count(6)
    expect(page.get_by_text("are not on the map: 1")).to_be_visible()


def test_a_silent_gauge_shows_its_outage_and_no_rain_figure(page, site):
    page.goto(f"{site.url}/?days=7")
    row = page.locator("tr[data-station=mute]")
    expect(row.locator("td")).to_have_text(["mute", "silent", "–", "–", "1 d ago", "75.0 %", ""])
    strip, down = (row.locator(selector).evaluate("e => e.getBBox().width") for selector in (".up", ".down"))
    assert (strip, down) == pytest.approx((100 * 4 / 7, 100 / 7), abs=0.7)
    expect(page.locator("tr[data-station=g2] td").nth(2)).to_have_text("4.0 mm")
    row.get_by_role("link").click()
    expect(page.locator("#state")).to_have_text("silent")
    expect(page.locator("#outages tbody td")).to_have_text(["2024-07-09 12:00", "1 d so far", "no status"])


def test_a_fault_and_a_gauge_dry_among_wet_ones_are_warnings(page, site):
    def warned():
        page.goto(f"{site.url}/?state=warned&sort=station")
        return page.locator("tr[data-station]").count()

    for _ in range(120):  # The neighbour check is a sweep.
        if warned() == 2:
            break
        page.wait_for_timeout(250)
    expect_stations(page, ["blocked", "faulty"])
    expect(page.locator(".remark")).to_contain_text(["funnel blocked", "reports a fault"])
    expect(page.locator(".map .warned")).to_have_count(2)


def test_sorting_and_filtering_combine_and_survive_a_reload(page, site):
    page.goto(site.url)
    page.get_by_role("searchbox").fill("G")
    page.wait_for_url("**/?find=G")
    expect_stations(page, ["g2", "g10"])
    page.get_by_role("link", name="Rain, 24 h").click()
    expect_stations(page, ["g10", "g2"])
    page.reload()
    expect(page.locator("th[aria-sort=descending]")).to_have_text("Rain, 24 h")
    page.get_by_role("link", name="Rain, 24 h").click()
    expect_stations(page, ["g2", "g10"])
    page.locator("#count-dry").click()
    expect_stations(page, ["g10"])
    page.get_by_role("searchbox").fill("nowhere")
    expect(page.get_by_text("No station matches.")).to_be_visible()


def test_the_table_sorts_and_pages_without_javascript(open_page, site, monkeypatch):
    monkeypatch.setattr("hyeto.dashboard.pages.network._PAGE_ROWS", 4)
    page = open_page(java_script_enabled=False)
    page.goto(site.url)
    page.get_by_role("link", name="Station", exact=True).click()
    expect_stations(page, ["blocked", "closed", "faulty", "g2"])
    page.get_by_role("link", name="Next").click()
    expect_stations(page, ["g10", "mute", "Århus:1"])


def test_a_station_shows_its_rain_and_events_and_its_name_as_text(page, site):
    page.goto(f"{site.url}/stations/g2")
    expect(page.locator("h1 .name")).to_have_text(MARKUP)
    expect(page.locator("#measured")).to_have_text("16.0 mm")
    expect(page.locator("#events td:nth-child(2)")).to_have_text(["4.0", "12.0"])
    page.get_by_role("link", name="24 h").click()
    expect(page.locator("#measured")).to_have_text("4.0 mm")
    page.get_by_role("link", name="2023").click()
    expect(page.get_by_text("No events in 2023.")).to_be_visible()


@pytest.mark.parametrize(
    ("path", "code", "words"),
    [
        ("/stations/nobody", 404, "nobody"),
        ("/stations/a%00%3Cb%3E", 400, "is not an id"),
        ("/stations/g2?year=99999", 400, "year is &#39;99999&#39;"),
        ("/stations/g2/series?variable=%3Cb%3E", 400, "&lt;b&gt;"),
        ("/?sort=colour", 400, "must be one of station"),
        ("/?page=-1", 400, "whole number"),
        ("/review?after=x", 400, "page_token"),
        ("/review/g2/yesterday", 404, "ends in its start"),
        ("/review/g2/2024-01-01T00:00Z", 404, "no event that starts"),
        ("/review/g2/0001-01-01T00:00Z", 400, "1800 to 2199"),
        ("/design/storm?format=exe", 400, "csv, km2, swmm"),
    ],
)
def test_a_bad_address_gets_its_cause(site, fetch, path, code, words):
    answer = fetch(site.url + path)
    assert answer.status == code
    assert words in answer.text
    assert "default-src 'none'" in answer.headers["Content-Security-Policy"]


def test_no_page_scrolls_sideways_on_a_phone_or_lets_a_name_become_markup(open_page, site):
    case = add_cloudburst(site.client, "x" * 62, 50.0)
    page = open_page(PHONE)
    station = "/stations/Århus:1"
    for path in (
        "/",
        station,
        f"{station}/series",
        "/stations/g2",
        "/review",
        case,
        "/design?station=Århus:1",
    ):
        assert page.goto(site.url + path).ok
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"], path
        assert page.locator("img").count() == 0, path
