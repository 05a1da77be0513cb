"""Sign-in against a real OpenID Connect provider, on loopback."""

import sys
from dataclasses import replace

import httpx
import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from shadowecon_app.office.library import Library
from shadowecon_app.office.sealing import unseal
from shadowecon_core import us_example
from tests.browser.driving import Visitor, free_port, serving
from tests.support import ROOT

SETTINGS = """[auth]
redirect_uri = "http://127.0.0.1:{port}/oauth2callback"
cookie_secret = "made up for this test, and long enough"
client_id = "shadowecon"
client_secret = "made up"
server_metadata_url = "{provider}/.well-known/openid-configuration"
allow = {allow}
"""
# As large providers do: 100 groups in every ID token, and for some accounts the address only at UserInfo, or nowhere.
PROVIDER = """
import sys, uuid
from oidc_provider_mock import _app, __main__

claims_of = _app._user_claims_for_scope

def at_user_info(user, scope):
    return {"sub": user.sub} if user.sub.startswith("nowhere") else claims_of(user, scope)

def in_id_token(self, user, scope):
    claims = {"sub": user.sub} if user.sub.startswith("late") else at_user_info(user, scope)
    return claims | {"groups": [str(uuid.uuid4()) for _ in range(100)]}

_app._user_claims_for_scope, _app.OpenIDCode.generate_user_info = at_user_info, in_id_token
__main__.run()
"""
DIRECT = {"NO_PROXY": "127.0.0.1", "no_proxy": "127.0.0.1"}


@pytest.fixture(scope="module")
def provider():
    with serving([sys.executable, "-c", PROVIDER, "--host", "127.0.0.1"]) as (url, _):
        yield url


@pytest.fixture
def office(provider, installed, tmp_path):
    """Starts the server, each time on the same port and library."""
    port, settings = free_port(), tmp_path / "sign-in.toml"

    def start(*allow, by_streamlit=False):
        settings.write_text(SETTINGS.format(port=port, provider=provider, allow=list(allow)), "utf-8-sig")
        env = DIRECT | {"SHADOWECON_LIBRARY": str(tmp_path)}
        if by_streamlit:
            command = [sys.executable, "-m", "streamlit", "run", ROOT / "app.py", "--server.headless", "true"]
            return serving([*command, "--secrets.files", settings], port=port, port_flag="--server.port", env=env)
        return serving([installed, "--no-browser", "--sign-in", settings], port=port, env=env)

    return start


def sign_in(visitor, address, email):
    assert visitor.page.goto(address).status == 401
    visitor.page.get_by_role("link", name="Sign in").click()
    visitor.page.locator("input[name=sub]").first.fill(email)
    visitor.page.get_by_role("button", name="Authorize").click()
    visitor.page.wait_for_url(f"{visitor.url}/**")


def assert_closed(url, *paths):
    with httpx.Client(base_url=url, trust_env=False) as stranger:
        for path in (*paths, "/", "/share", "/data", "/_stcore/metrics", "/_stcore/host-config"):
            answer = stranger.get(path)
            assert (answer.status_code, "Embargoed" in answer.text) == (401, False), path
        assert stranger.put("/_stcore/upload_file/session/file", files={"file": b"1"}).status_code == 401
        assert stranger.get("/", headers={"cookie": '_streamlit_user={"email": "one@example.org"}'}).status_code == 401
        assert stranger.get("/_stcore/health").status_code == 200
    with pytest.raises(InvalidStatus, match="403"):
        connect(f"{url.replace('http', 'ws')}/_stcore/stream", proxy=None)


def test_sign_in_guards_links_uploads_and_downloads_across_restarts(office, browser, tmp_path):
    saved = Library(tmp_path).save(replace(us_example(), name="Embargoed"), author="A")
    link = f"/share?analysis={saved.entry}&version=1"

    with office("one@example.org") as (url, _):
        assert_closed(url, link)  # the link is the server's first request
        analyst, outsider = Visitor(browser, url), Visitor(browser, url)
        sign_in(analyst, url + link, "one@example.org")
        assert "Embargoed" in analyst.settle().headline
        assert analyst.page.url == url + link
        analyst.click("Save to library")
        assert Library(tmp_path).entries()[0].author == "one@example.org"

        with analyst.page.expect_download() as started:
            analyst.page.get_by_role("button", name="LaTeX tables").first.click()
        download = started.value.url
        assert b"Embargoed" in started.value.path().read_bytes()
        assert_closed(url, download)
        (tmp_path / "a.json").write_bytes(analyst.download("Download the analysis file"))
        assert "from a.json" in analyst.settle().upload(tmp_path / "a.json").text

        sign_in(outsider, url + link, "two@example.org")
        assert "two@example.org is not" in outsider.text
        assert [outsider.page.goto(address).status for address in (url + link, download)] == [403, 403]
        analyst.page.goto("about:blank")

    with office("two@example.org", by_streamlit=True) as (url, _):
        assert_closed(url, link)
        assert analyst.page.goto(url + link).status == 403  # still signed in, but now off the list
        outsider.page.goto(url + link)
        assert "Embargoed" in outsider.settle().headline
        with outsider.page.expect_navigation():
            outsider.page.get_by_role("button", name="Sign out").first.click()
        assert outsider.page.goto(url + link).status == 401
    analyst.context.close()
    outsider.context.close()


def test_signing_in_never_leads_to_another_site(office):
    with office("one@example.org") as (url, _), httpx.Client(base_url=url, trust_env=False) as client:
        for wanted, kept in {
            "data": "data",
            "?analysis=3f9c&version=2&from=a-mail%20client": "?analysis=3f9c&version=2&from=a-mail%20client",
            "/example.org": "",
            "\\example.org": "",
            "https://example.org": "",
        }.items():
            assert client.get("/auth/start", params={"next": wanted}).cookies["shadowecon_return"].strip('"') == kept


@pytest.mark.long
def test_unsaved_work_comes_back_for_its_own_account_only(office, browser):
    def sign_out():
        with visitor.page.expect_navigation():
            visitor.page.get_by_role("button", name="Sign out").first.click()

    with office("@example.org") as (url, _):
        visitor = Visitor(browser, url)
        sign_in(visitor, f"{url}/share", "nowhere@example.org")
        assert "gave no email address" in visitor.text
        visitor.context.clear_cookies()
        sign_in(visitor, f"{url}/share", "late@example.org")
        visitor.settle().enter("office.name", "Embargoed")
        for text in visitor.page.evaluate("Object.values(sessionStorage)"):
            with pytest.raises(ValueError, match="damaged"):
                unseal(text, key=None)
        sign_out()
        sign_in(visitor, f"{url}/share", "late@example.org")
        assert visitor.settle().headline == "“Embargoed” has unsaved work"

        sign_out()
        visitor.context.clear_cookies()  # so the server does not expect a copy, and the tab must offer it unasked
        sign_in(visitor, f"{url}/share", "next@example.org")
        visitor.page.get_by_text("kept for another account").wait_for()
        assert "Embargoed" not in visitor.settle().text
        assert visitor.page.evaluate("sessionStorage.length") == 0
    visitor.context.close()
