from contextlib import ExitStack

from playwright.sync_api import expect

from hyeto.client import Client
from tests.dashboard.alone import dashboard_alone
from tests.dashboard.known_stations import NOW, add, ago, shower, statuses
from tests.dashboard.looking import let_it_refresh
from tests.harness.embedded import embedded


def test_a_refresh_keeps_the_sort_the_filter_the_focus_and_the_scroll(page, site):
    for number in range(1, 21):
        add(site.client, f"g{number}", statuses(3, 3 * (number == 5)))
    page.clock.install()
    page.goto(f"{site.url}/?find=g")
    page.get_by_role("link", name="Station", exact=True).click()
    expect(page.locator("th[aria-sort]")).to_have_text("Station")
    row = page.locator("tr[data-station]").nth(4)
    expect(row).to_have_attribute("data-state", "silent")
    page.evaluate("scrollTo(0, 600)")

    site.client.send("g5", statuses(3))
    let_it_refresh(page)
    expect(row).to_have_attribute("data-state", "dry")
    expect(row).to_have_attribute("data-station", "g5")
    expect(page.get_by_role("searchbox")).to_have_value("g")
    expect(page.locator("#sort-station")).to_be_focused()
    assert page.evaluate("scrollY") == 600


def test_a_refresh_keeps_the_scroll_within_a_table(page, site):
    add(site.client, "wet", [tip for n in range(40) for tip in shower(ago(200 - 3 * n), [1, 1])])
    page.clock.install()
    page.goto(f"{site.url}/stations/wet")
    page.locator("#event-rows").evaluate("box => box.scrollTo(0, 200)")
    site.client.send("wet", shower(ago(1), [1, 1]))
    let_it_refresh(page)
    expect(page.locator("#event-rows tbody tr")).to_have_count(41)
    assert page.locator("#event-rows").evaluate("box => box.scrollTop") == 200


def test_a_page_says_that_it_is_out_of_date_until_the_dashboard_answers_again(page, site):
    page.clock.install()
    page.goto(site.url)
    page.context.set_offline(True)
    page.clock.fast_forward(15_000)
    expect(page.locator("#stale")).to_have_text(
        "Out of date: this shows 2024-07-10 12:00:00 UTC. The dashboard does not answer."
    )
    page.context.set_offline(False)
    let_it_refresh(page)
    expect(page.locator("#stale")).to_be_hidden()


def test_pages_say_that_stats_is_down_and_come_back_by_themselves(page, site, tmp_path):
    with ExitStack() as stats:
        server = stats.enter_context(embedded(tmp_path, clock=lambda: NOW))
        add(stats.enter_context(Client(server.address)), "last-seen", statuses(2))
        with dashboard_alone(server.address) as url:
            page.clock.install()
            page.goto(url)
            stats.close()
            let_it_refresh(page)
            expect(page.locator("#stale")).to_contain_text("The stats service does not answer")
            expect(page.locator("tr[data-station=last-seen]")).to_be_visible()

            assert page.reload().status == 503
            expect(page.locator("h1")).to_have_text("Stats is down")
            # The module's server stands in for the one that comes back.
            page.route(f"{url}/", lambda route: route.fulfill(response=route.fetch(url=site.url)))
            page.clock.fast_forward(15_000)
            expect(page.locator("h1")).to_have_text("Network")
