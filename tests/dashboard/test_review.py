import re

import pytest
from playwright.sync_api import expect

from hyeto.client import Decision, EventsQuery, tips
from tests.dashboard.known_stations import MARKUP, add, add_cloudburst, ago, shower, statuses
from tests.dashboard.looking import decide, let_it_refresh


def stored(site, station):
    (row,) = site.client.ask(station, EventsQuery()).rows
    return row.event


def test_an_event_is_approved_from_the_queue_and_that_is_undone(page, site):
    add_cloudburst(site.client, "a", 50.0)
    page.goto(f"{site.url}/review?station=a-1")
    captions = ["a-1 7.2 mm", "a-2 4.0 mm, 1.4 km away", "a-3 not working, 2.9 km away"]
    expect(page.locator(".panel h3")).to_contain_text(captions)
    page.get_by_role("link", name="Decide").click()
    expect(page.get_by_role("button", name="Undo")).to_have_count(0)

    decide(page, "Approve", why=MARKUP, who="Ida")
    expect(page.locator("#review-status")).to_have_text("approved")
    expect(page.locator("#history td")).to_have_text(["2024-07-10 12:00", "approved", "Ida", MARKUP])
    assert stored(site, "a-1").status == 1

    decide(page, "Undo", who="Bo")
    expect(page.locator("#review-status")).to_have_text("suspect")
    expect(page.locator("#history td:nth-child(2)")).to_have_text(["undone", "approved"])
    expect(page.get_by_role("button", name="Undo")).to_have_count(0)
    assert stored(site, "a-1").awaits_review


def test_an_event_is_rejected_and_then_replaced_from_a_working_neighbour(page, site):
    page.goto(site.url + add_cloudburst(site.client, "b", 51.0))
    decide(page, "Reject", who="Ida")
    assert stored(site, "b-1").review.decision == Decision.REJECT
    expect(page.get_by_label("take the rain of").locator("option").first).to_have_text("b-2: 4.0 mm")
    expect(page.locator("option[value=b-3]")).to_have_count(0)
    decide(page, "Replace")  # under the name that the tab remembers
    expect(page.locator("#review-status")).to_have_text("replaced from b-2")
    expect(page.locator("#depth")).to_have_text("4.0 mm")
    decide(page, "Undo", who="Ida")
    expect(page.locator("#depth")).to_have_text("7.2 mm")
    page.goto(f"{site.url}/review?station=b-1")
    expect(page.locator("#waiting")).to_have_text("No event awaits a decision.")


def test_a_replacement_whose_source_has_changed_returns_to_the_queue(site, fetch):
    url, queue = site.url + add_cloudburst(site.client, "o", 40.0), f"{site.url}/review?station=o-1"
    form, cookie = own_form(fetch, url, "replace")
    fetch(url, form | {"source": "o-2"}, cookie)
    assert "outdated" not in fetch(url).text + fetch(queue).text
    site.client.send("o-2", [tips(ago(5, -0.5))])
    assert "outdated replacement" in fetch(queue).text
    assert "4.0 mm was copied from station o-2, which now has 4.2 mm" in fetch(url).text


def test_a_dry_neighbour_replaces_an_event_with_no_rain(site, fetch):
    url = site.url + add_cloudburst(site.client, "h", 57.0)
    add(site.client, "dry", statuses(24), (57.0, 10.01))
    form, cookie = own_form(fetch, url, "replace")
    assert fetch(url, form | {"source": "dry"}, cookie).status == 303
    text = fetch(url).text
    assert "replaced from dry, which was dry: no rain counts" in text
    assert 'value="undo"' in text


def test_a_decision_on_rain_that_changed_is_refused_and_keeps_what_was_typed(page, site):
    page.goto(site.url + add_cloudburst(site.client, "c", 52.0))
    site.client.send("c-1", [tips(ago(4, 50), 10)])
    decide(page, "Approve", why="looks right", who="Ida")
    expect(page.get_by_role("alert").filter(has_text="Nothing was decided")).to_be_visible()
    expect(page.locator("#depth")).to_have_text("9.2 mm")
    expect(page.get_by_label("Why")).to_have_value("looks right")
    assert stored(site, "c-1").review is None


def test_a_refresh_shows_changed_rain_but_does_not_move_the_form_on_to_it(page, site):
    page.clock.install()
    page.goto(site.url + add_cloudburst(site.client, "d", 53.0))
    version = page.locator("[name=version]").input_value()
    page.get_by_label("Why").press_sequentially("half a sen")
    site.client.send("d-1", [tips(ago(4, 50), 10)])
    let_it_refresh(page)
    expect(page.locator("#depth")).to_have_text("9.2 mm")
    expect(page.locator("#changed")).to_be_visible()
    expect(page.locator("[name=version]")).to_have_value(version)
    page.keyboard.type("tence")
    expect(page.get_by_label("Why")).to_have_value("half a sentence")
    page.get_by_role("button", name="I have looked again").click()
    decide(page, "Approve", who="Ida")
    assert stored(site, "d-1").status == 1


def test_the_enter_key_decides_nothing(page, site):
    page.goto(site.url + add_cloudburst(site.client, "e", 54.0))
    page.get_by_label("Your name").fill("Ida")
    page.get_by_label("Why").fill("a spider")
    page.keyboard.press("Enter")
    decide(page, "Reject")
    expect(page.locator("#history td:nth-child(2)")).to_have_text(["rejected"])


def test_the_queue_has_pages_and_leads_from_one_event_to_the_next(page, site):
    add(site.client, "many", [tip for n in range(12) for tip in shower(ago(100 - 5 * n), [12, 1])])
    page.goto(f"{site.url}/review?station=many")
    expect(page.locator("#waiting b")).to_have_text("12")
    expect(page.locator(".case")).to_have_count(10)
    page.get_by_role("link", name="Next page").click()
    expect(page.locator(".case")).to_have_count(2)
    page.get_by_role("link", name="Decide").first.click()
    page.get_by_role("link", name="Next in the queue").click()
    expect(page.locator("h1")).to_contain_text(f"many · {ago(100):%Y-%m-%d %H:%M}")


def own_form(fetch, url, decision):
    """The fields and the cookie that the page gives a browser."""
    answer = fetch(url)
    fields = dict(re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', answer.text))
    cookie = answer.headers["Set-Cookie"].partition(";")[0]
    return {**fields, "decision": decision, "who": "Ida", "why": "radar"}, {"Cookie": cookie}


def test_an_undo_that_is_sent_twice_undoes_once(site, fetch):
    url = site.url + add_cloudburst(site.client, "f", 55.0)
    for decision in ("approve", "reject"):
        assert fetch(url, *own_form(fetch, url, decision)).status == 303
    undo = own_form(fetch, url, "undo")
    assert [fetch(url, *undo).status, fetch(url, *undo).status] == [303, 409]
    assert stored(site, "f-1").review.decision == Decision.APPROVE


@pytest.fixture(scope="module")
def guarded_case(site):
    return site.url + add_cloudburst(site.client, "g", 56.0)


@pytest.mark.parametrize(
    ("fields", "headers"),
    [
        ({"form_key": "guessed"}, {}),
        ({"form_key": "ø"}, {}),
        ({"form_key": ""}, {"Cookie": ""}),
        ({}, {"Sec-Fetch-Site": "cross-site"}),
        ({}, {"Origin": "http://127.0.0.1:1"}),
    ],
)
def test_without_tokens_a_form_from_elsewhere_is_refused(site, fetch, guarded_case, fields, headers):
    form, cookie = own_form(fetch, guarded_case, "approve")
    assert fetch(guarded_case, form | fields, cookie | headers).status == 403
    assert stored(site, "g-1").review is None


def test_the_verdict_is_shown_in_the_queue_and_with_the_event(fetch, site):
    path = add_cloudburst(site.client, "poured", 40.0)
    assert "7.2 mm left out: poured" in fetch(f"{site.url}/review?station=poured-1").text
    assert "7.2 mm is left out until somebody decides: it starts and stops" in fetch(site.url + path).text
