"""What the tests do with a page, and read off it."""

from playwright.sync_api import expect


def let_it_refresh(page):
    """Moves a page's installed clock on to its next refresh, and waits for the answer."""
    with page.expect_request_finished(lambda request: request.resource_type == "fetch"):
        page.clock.fast_forward(15_000)


def expect_stations(page, ids):
    expect(page.locator("tr[data-station] a")).to_have_text(ids)


def sign_in(page, token):
    page.get_by_label("Token").fill(token)
    page.get_by_role("button", name="Sign in").click()


def decide(page, button, why="seen on radar", who=None):
    if who:
        page.get_by_label("Your name").fill(who)
    page.get_by_label("Why").fill(why)
    with page.expect_navigation():
        page.get_by_role("button", name=button, exact=True).click()
