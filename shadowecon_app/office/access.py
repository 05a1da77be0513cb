"""Who may use this server. Decided once, at the start: settings that are faulty stop it, and never open it."""

import codecs
import ipaddress
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from shadowecon_core.messages import InputError
from shadowecon_core.text import listing

WAIVER_VARIABLE = "SHADOWECON_WITHOUT_SIGN_IN"

_PROVIDER_KEYS = ("redirect_uri", "cookie_secret", "client_id", "client_secret", "server_metadata_url")
_SHORTEST_SECRET = 32


@dataclass(frozen=True)
class Access:
    """With an allow-list, those on it once signed in. Without, this computer's user or, if `waived`, anyone."""

    allow: frozenset[str] = frozenset()
    waived: bool = False

    def admits(self, user: Mapping[str, Any]) -> bool:
        return not self.objection_to(user)

    def objection_to(self, user: Mapping[str, Any]) -> str:
        """`user` holds the provider's claims. Some providers send no `email_verified`; none may deny it."""
        email = user.get("email")
        if not (email and isinstance(email, str)):
            return (
                "The sign-in provider gave no email address for your account, so it cannot be found on the allow-list. "
                "Ask whoever runs this server to have the provider release the email claim."
            )
        if str(user.get("email_verified", True)).lower() != "true":
            return f"The sign-in provider has not verified {email}. Verify it there, and sign in again."
        # Lower-casing alone would let look-alikes, such as the kelvin sign, pass for plain letters.
        is_plain = email.isascii() and email.count("@") == 1
        if is_plain and not self.allow.isdisjoint({email.lower(), email[email.index("@") :].lower()}):
            return ""
        return f"{email} is not on this server's allow-list. Ask whoever runs it to add you."


def is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False


def decide(host: str | None, auth: Mapping[str, Any], *, waived: bool) -> Access:
    """`auth` is the [auth] table of Streamlit's secrets. Raises `InputError` if the server must not start."""
    if auth:
        if waived:
            raise InputError("Sign-in is both set up and waived. Remove the [auth] settings, or the waiver.")
        _check_provider(auth)
        return Access(_allow_list(auth.get("allow")))
    if not waived and not is_loopback(host):
        raise InputError(
            f"Listening on {host or 'every address'} would let anyone who can reach this computer open the library. "
            f"Set up sign-in (--sign-in FILE), or waive it with --without-sign-in or {WAIVER_VARIABLE}=1."
        )
    return Access(waived=waived)


def read_settings(path: Path) -> dict[str, Any]:
    """Editors on Windows begin a file with a byte-order mark, and its PowerShell writes UTF-16."""
    try:
        content = path.read_bytes()
        is_utf_16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return tomllib.loads(content.decode("utf-16" if is_utf_16 else "utf-8-sig"))
    except (OSError, ValueError) as error:
        reason = error.strerror if isinstance(error, OSError) else error
        raise InputError(f"The sign-in settings in {path} cannot be read: {reason}. Correct the file.") from None


def _check_provider(auth: Mapping[str, Any]) -> None:
    given = auth if isinstance(auth, Mapping) else {}
    if absent := [key for key in _PROVIDER_KEYS if not (given.get(key) and isinstance(given[key], str))]:
        raise InputError(f"The [auth] settings for sign-in lack {listing(absent)}. Add each as text.")
    if not auth["redirect_uri"].endswith("/oauth2callback"):
        raise InputError("The redirect_uri for sign-in must be this server's address followed by /oauth2callback.")
    if len(auth["cookie_secret"]) < _SHORTEST_SECRET:
        raise InputError(
            f"Whoever guesses the cookie_secret can sign in as anyone. Give it {_SHORTEST_SECRET} or more random "
            "characters."
        )


def _allow_list(listed: Any) -> frozenset[str]:
    def is_address(item: Any) -> bool:
        return isinstance(item, str) and item.count("@") == 1 and not item.endswith("@") and "*" not in item

    if not (isinstance(listed, list) and listed and all(map(is_address, listed))):
        raise InputError(
            "Sign-in needs an allow-list of addresses or whole domains under [auth], such as "
            'allow = ["analyst@example.org", "@statistics.example.org"].'
        )
    return frozenset(item.strip().lower() for item in listed)
