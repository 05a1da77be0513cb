"""Who is signed in, and what their browser's cookies hold. Streamlit speaks OpenID Connect; this mends two gaps."""

import json
import logging
import re
from collections.abc import Mapping
from typing import Any

from starlette.responses import Response
from streamlit import auth_util
from streamlit.web.server.starlette import starlette_auth_routes as routes
from streamlit.web.server.starlette.starlette_server_config import USER_COOKIE_NAME
from streamlit.web.server.starlette.starlette_websocket import _get_signed_cookie_with_chunks

from shadowecon_app.office.sealing import key_for

# All cookies go in one line of the websocket's request, which is refused beyond 8,192 bytes.
_MOST_COOKIE_BYTES = 7500
_LONGEST_ID_TOKEN = 2500
_CLAIMS = ("iss", "sub", "name", "email", "email_verified")
_STREAMLITS_OWN = ("origin", "is_logged_in", "provider")

_set_streamlits_cookies = routes._set_auth_cookie


def signed_in_user(cookies: Mapping[str, str]) -> dict[str, Any]:
    """The claims in Streamlit's signed cookie; empty if there is no valid one."""
    try:
        user = json.loads(_get_signed_cookie_with_chunks(dict(cookies), USER_COOKIE_NAME) or "{}")
    except ValueError:
        return {}
    return user if user.get("is_logged_in") else {}


def account_key(cookies: Mapping[str, str]) -> bytes | None:
    """The key to what a browser keeps for the account that is signed in, if one is."""
    user, secret = signed_in_user(cookies), auth_util.get_secrets_auth_section().get("cookie_secret")
    if not (user and secret):
        return None
    return key_for(json.dumps([user.get(claim) for claim in ("iss", "sub", "email")]), secret)


def oversized_cookies(cookies: Mapping[str, str]) -> list[str]:
    """Those of a sign-in that kept every claim, if they would stop the websocket and so leave the page blank."""
    ours = [name for name in cookies if re.fullmatch(rf"{USER_COOKIE_NAME}(_tokens)?(_\d+)?", name)]
    return ours if sum(len(cookies[name]) for name in ours) > _MOST_COOKIE_BYTES else []


def mend_streamlit() -> None:
    routes._set_auth_cookie = _set_cookies


async def _set_cookies(response: Response, user_info: dict[str, Any], tokens: dict[str, Any]) -> None:
    """Streamlit would keep both tokens and every claim, groups among them, and never ask UserInfo for an address."""
    user = user_info if user_info.get("email") else user_info | await _from_user_info(user_info, tokens)
    kept = {claim: user[claim] for claim in (*_CLAIMS, *_STREAMLITS_OWN) if claim in user}
    id_token = tokens.get("id_token", "")  # only a hint to the provider, at signing out
    await _set_streamlits_cookies(response, kept, {"id_token": id_token} if len(id_token) <= _LONGEST_ID_TOKEN else {})


async def _from_user_info(user: Mapping[str, Any], tokens: Mapping[str, Any]) -> dict[str, Any]:
    try:
        client, _ = routes._create_oauth_client(user["provider"])
        answer = await client.userinfo(token={"access_token": tokens["access_token"], "token_type": "Bearer"})
    except Exception as error:  # whatever the provider does, the visitor is then told that it gave no address
        logging.getLogger(__name__).warning("The provider's UserInfo gave no answer: %s", type(error).__name__)
        return {}
    if answer.get("sub") != user.get("sub"):  # OpenID Connect forbids using an answer about someone else
        return {}
    return {claim: answer[claim] for claim in ("name", "email", "email_verified") if claim in answer}
