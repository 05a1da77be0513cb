"""The guard in front of Streamlit. It sees every request: pages, the websocket, uploads and downloads alike.

A check in the script could not do this: uploads and downloads never run the script.
"""

import html
import re
from urllib.parse import quote

from starlette.requests import HTTPConnection
from starlette.responses import HTMLResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose
from streamlit import config
from streamlit.url_util import make_url_path
from streamlit.user_info import generate_login_redirect_url

from shadowecon_app.dashboard.sign_in import oversized_cookies, signed_in_user
from shadowecon_app.office.access import Access, is_loopback

_OPEN_TO_ALL = ("_stcore/health", "auth/login", "auth/logout", "oauth2callback")
_SIGN_IN = "auth/start"
_RETURN_COOKIE = "shadowecon_return"
_PAGE_ADDRESS = re.compile(r"\w*(\?[\w=&%.+~-]*)?", re.ASCII)  # nothing that could lead to another site
_NO_STORE = {"Cache-Control": "no-store"}
_PAGE = """<!doctype html><html lang="en"><meta charset="utf-8"><title>shadowecon</title>
<meta name="viewport" content="width=device-width"><meta name="color-scheme" content="light dark">
<link rel="icon" href="data:,">
<body style="font: 1.1rem/1.5 sans-serif; max-width: 34rem; margin: 20vh auto; padding: 1rem">
<h1>{title}</h1><p>{text}</p><p><a href="{address}">{action}</a></p></body></html>"""


class Gate:
    """ASGI middleware. Whatever it does not know to be open is closed."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app, self._access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        answer: ASGIApp | None = None
        if scope["type"] != "lifespan":
            request = HTTPConnection(scope)
            answer = self._by_sign_in(request) if self._access.allow else self._by_address(request)
        if answer is not None and scope["type"] == "websocket":
            answer = WebSocketClose(code=1008)
        await (answer or self._app)(scope, receive, send)

    def _by_address(self, request: HTTPConnection) -> Response | None:
        """A foreign name means a proxy in front, or a web page that has pointed its own name at this computer."""
        name = re.sub(r":\d+$", "", request.headers.get("host", "")).strip("[]").lower()
        listening, _ = request.scope.get("server") or (None, None)
        if self._access.waived or (is_loopback(name) and is_loopback(listening)):
            return None
        advice = "To serve others, start it with --sign-in FILE, or waive that with --without-sign-in."
        return _page(403, "This server is for its own computer only", advice)

    def _by_sign_in(self, request: HTTPConnection) -> Response | None:
        path = request.scope["path"]
        if request.scope["type"] == "http" and path in map(_address, _OPEN_TO_ALL):
            return None
        if path == _address(_SIGN_IN):
            return _to_provider(request.query_params.get("next", ""))
        oversized = oversized_cookies(request.cookies)
        user = {} if oversized else signed_in_user(request.cookies)
        if self._access.admits(user):
            returning = request.scope["type"] == "http" and path == _address("") and _RETURN_COOKIE in request.cookies
            return _back_to(request.cookies[_RETURN_COOKIE]) if returning else None
        if user:
            return _page(
                403, "You have no access", self._access.objection_to(user), "Sign out", _address("auth/logout")
            )
        wanted = f"{path.removeprefix(_address(''))}?{request.scope['query_string'].decode('latin-1')}".rstrip("?")
        start = f"{_address(_SIGN_IN)}?next={quote(wanted, safe='')}"
        response = _page(401, "shadowecon", "This server is for the office's analysts.", "Sign in", start)
        for name in oversized:
            response.delete_cookie(name, path=_address("").rstrip("/") or "/")
        return response


def _address(path: str) -> str:
    return make_url_path(config.get_option("server.baseUrlPath"), "/").rstrip("/") + f"/{path}"


def _to_provider(wanted: str) -> Response:
    """Streamlit returns everyone to the first page, so a cookie remembers the link that they came by."""
    response = RedirectResponse(generate_login_redirect_url("default"), 302, _NO_STORE)
    response.set_cookie(_RETURN_COOKIE, _own_page(wanted), max_age=900, httponly=True)
    return response


def _back_to(wanted: str) -> Response:
    response = RedirectResponse(_address(_own_page(wanted)), 302, _NO_STORE)
    response.delete_cookie(_RETURN_COOKIE)
    return response


def _own_page(wanted: str) -> str:
    return wanted if _PAGE_ADDRESS.fullmatch(wanted) else ""


def _page(status: int, title: str, text: str, action: str = "", address: str = "") -> Response:
    parts = {"title": title, "text": text, "action": action, "address": address}
    return HTMLResponse(_PAGE.format(**{key: html.escape(part) for key, part in parts.items()}), status, _NO_STORE)
