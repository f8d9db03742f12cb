import re
from contextlib import closing
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from hyeto.client import Client, EventsQuery
from hyeto.rpc.client.connection import Connection
from hyeto.v1.tokens_pb2 import RevokeTokenRequest
from hyeto.v1.tokens_pb2_grpc import TokenServiceStub
from tests.dashboard.alone import dashboard_alone
from tests.dashboard.known_stations import MARKUP, NOW, add_cloudburst
from tests.dashboard.looking import decide, let_it_refresh, sign_in
from tests.harness.browser import PHONE
from tests.harness.embedded import embedded

KEY = {"form_key": "k"}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with embedded(tmp_path_factory.mktemp("site"), clock=lambda: NOW, require_tokens=True) as server:
        tokens = {
            role: server.token(f"{role} {MARKUP}", role) for role in ("send", "read", "review", "admin")
        }
        with Client(server.address, token=tokens["admin"]) as client:
            case = add_cloudburst(client, "a", 50.0)
            yield SimpleNamespace(url=server.http_url, server=server, tokens=tokens, client=client, case=case)


def cookies(token):
    return {"Cookie": f"hyeto_form=k; hyeto_token={token}"}


def test_every_page_needs_a_token_that_may_read(site, fetch):
    storm = "/design/storm?source=site&annual_mm=650&format=csv"
    expected = {"": 303, "hyeto_no_such": 303, "send": 403, "read": 200, "review": 200, "admin": 200}
    for path in ("/", "/stations/a-1", "/stations/a-1/series", "/review", site.case, "/design", storm):
        got = {
            who: fetch(site.url + path, headers=cookies(site.tokens.get(who, who))).status for who in expected
        }
        assert got == expected, path


def test_only_review_and_admin_decide_and_only_from_the_dashboards_own_form(site, fetch):
    url = site.url + add_cloudburst(site.client, "b", 51.0)

    def post(role, **headers):
        version = re.search(r'data-version="([^"]+)"', fetch(url, headers=cookies(site.tokens["read"])).text)[
            1
        ]
        form = {**KEY, "version": version, "decision": "approve", "why": "radar", "who": "somebody else"}
        fetch(url, form, cookies(site.tokens.get(role, "")) | headers)
        (row,) = site.client.ask("b-1", EventsQuery()).rows
        return row.event.review and row.event.review.who.partition(" ")[0]

    assert [post(role) for role in ("", "send", "read")] == [None] * 3
    assert post("review", **{"Sec-Fetch-Site": "same-site"}) is None
    assert post("review", Origin="null") is None
    assert post("review", Cookie=f"hyeto_token={site.tokens['review']}") is None
    assert [post("review"), post("admin")] == ["review", "admin"]


def test_a_reviewer_signs_in_decides_under_the_tokens_name_and_signs_out(open_page, site):
    page = open_page(PHONE)
    page.goto(site.url + site.case)
    for token, words in [
        ("two words", "not a token"),
        ("hyeto_no_such", "token"),
        (site.tokens["send"], "role read"),
    ]:
        with page.expect_navigation():
            sign_in(page, token)
        expect(page.locator(".refusal")).to_contain_text(words)
        assert token not in page.content()
    sign_in(page, site.tokens["review"])
    page.wait_for_url(site.url + site.case)
    (cookie,) = (c for c in page.context.cookies() if c["name"] == "hyeto_token")
    assert (cookie["httpOnly"], cookie["sameSite"]) == (True, "Lax")
    assert page.evaluate("[document.cookie, document.documentElement.scrollWidth]") == ["", PHONE["width"]]

    decide(page, "Approve")
    expect(page.locator("#history td").nth(2)).to_have_text(f"review {MARKUP}")
    page.get_by_role("button", name="Sign out").click()
    page.wait_for_url("**/sign-in")
    page.goto(site.url)
    expect(page.get_by_label("Token")).to_be_visible()


def test_a_reader_gets_no_form_and_is_shut_out_once_revoked(page, site):
    token = site.server.token("Guest", "read")
    page.clock.install()
    page.goto(site.url + site.case)
    sign_in(page, token)
    expect(page.get_by_text("deciding needs the role review")).to_be_visible()
    expect(page.get_by_role("button", name="Approve")).to_have_count(0)
    page.wait_for_load_state()

    with closing(Connection(site.server.address, 30, site.tokens["admin"])) as admin:
        admin.call(TokenServiceStub(admin.channel).RevokeToken, RevokeTokenRequest(id=token.split("_")[1]))
    let_it_refresh(page)
    expect(page.locator("#stale")).to_contain_text("no longer signed in")
    page.reload()
    expect(page.get_by_label("Token")).to_be_visible()


@pytest.mark.parametrize(
    "target", ["//example.org", "/\\example.org", "https://example.org", "/\t/x", "/a\r\nX: y"]
)
def test_signing_in_leads_only_to_a_page_of_this_site(site, fetch, target):
    answer = fetch(f"{site.url}/sign-in", {**KEY, "token": site.tokens["read"], "next": target}, cookies(""))
    assert answer.headers["Location"] == "/"


def test_a_dashboard_alone_lends_nobody_its_own_token_and_can_set_secure_cookies(site, fetch):
    with dashboard_alone(site.server.address, site.tokens["admin"], secure_cookies=True) as url:
        assert fetch(f"{url}/").status == 303
        answer = fetch(
            f"{url}/sign-in", {**KEY, "token": site.tokens["read"]}, {"Cookie": "__Host-hyeto_form=k"}
        )
    assert re.match(r"__Host-hyeto_token=hyeto_.*; Secure", answer.headers["Set-Cookie"])
