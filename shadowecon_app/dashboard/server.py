"""The web server around the shell: its settings, its guard, and what happens to an unforeseen error."""

import asyncio
import gc
import importlib
import os
import sys
import tomllib
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st
from starlette.formparsers import MultiPartParser
from starlette.middleware import Middleware
from starlette.types import ASGIApp, Receive, Scope, Send
from streamlit import auth_util, config, net_util
from streamlit.runtime.secrets import Secrets
from streamlit.web import bootstrap

from shadowecon_app.dashboard.gate import Gate
from shadowecon_app.dashboard.pacing import Pacing
from shadowecon_app.dashboard.sign_in import mend_streamlit
from shadowecon_app.office import access
from shadowecon_app.resources import SERVER_SETTINGS
from shadowecon_core.messages import InputError

SHELL = Path(__file__).with_name("shell.py")
_FIRST_PAGE = ("sidebar", "work", "revision", "estimate.answer", "estimate.details")


def app_options(*, waived: bool = False) -> dict[str, Any]:
    """Arguments for `st.App`, however it is started. Raises `InputError` if it must not listen as configured."""
    waived = waived or os.environ.get(access.WAIVER_VARIABLE) == "1"
    Secrets._parse_toml_file = _secrets_in  # type: ignore[method-assign]
    decided = access.decide(config.get_option("server.address"), auth_util.get_secrets_auth_section(), waived=waived)
    if decided.allow and not auth_util.is_authlib_installed():
        raise InputError("Sign-in needs Authlib. Install shadowecon with its extra: pip install '.[login]'.")
    if decided.waived:
        print("warning: Sign-in is waived. Whoever reaches this server can open the library.", file=sys.stderr)
    mend_streamlit()
    # Streamlit asks outside hosts for this machine's addresses whenever it meets an unknown origin.
    for lookup in ("get_external_ip", "get_internal_ip"):
        setattr(net_util, lookup, lambda: None)
    # Starlette would pass uploads over 1 MB through a temporary file. Streamlit's own limit bounds the memory.
    MultiPartParser.spool_max_size = sys.maxsize
    middleware = [Middleware(Gate, decided), Middleware(_Preloading), Middleware(Pacing)]
    return {"middleware": middleware, "on_script_error": _apologise}


def serve(*, host: str | None, port: int | None, open_browser: bool, sign_in: Path | None, waived: bool) -> None:
    """An option outranks a `STREAMLIT_*` variable, and that outranks the settings that come with shadowecon."""
    settings = {"server.headless": False} | dict(_dotted(tomllib.loads(SERVER_SETTINGS.read_text(encoding="utf-8"))))
    settings |= _from_environment()
    if sign_in is not None and not (sign_in.suffix == ".toml" and access.read_settings(sign_in).get("auth")):
        raise InputError(f"{sign_in} does not set up sign-in. Give a .toml file that has an [auth] table.")
    chosen = {
        "server.address": host,
        "server.port": port,
        "server.headless": None if open_browser else True,
        "secrets.files": [str(sign_in.resolve())] if sign_in else None,
    }
    settings |= {key: value for key, value in chosen.items() if value is not None}
    bootstrap.load_config_options(settings)  # ahead of `run`, so that the guard judges what will be in force
    try:
        st.App(SHELL, **app_options(waived=waived)).run(config=settings)
    except OSError as error:
        address = settings["server.address"]
        raise InputError(f"Cannot listen on {address}: {error.strerror}. Give an address of this computer.") from None


@cache
def spare_libraries_from_collection() -> None:
    """Once, after the first page: a full garbage collection of their objects would stall a click by 150 ms."""
    gc.freeze()


def _from_environment() -> dict[str, Any]:
    """Only Streamlit's own command line reads its variables, so its parser is borrowed. Secret ones are read anyway."""
    options = config._config_options_template.values()
    given = [option.key for option in options if os.environ.get(option.env_var) and not option.sensitive]
    if not given:
        return {}
    import click
    from streamlit.web.cli import configurator_options

    try:
        parsed = click.command()(configurator_options(lambda: None)).make_context("shadowecon", []).params
    except click.BadParameter as error:
        variable = error.param.envvar if error.param else "A variable"
        raise InputError(f"{variable} cannot be used: {error.message} Correct or remove it.") from None
    return {key: parsed[key.replace(".", "_")] for key in given}


def _secrets_in(self: Secrets, path: str) -> tuple[Mapping[str, Any], bool]:
    """Streamlit's reader refuses a byte-order mark, and takes a faulty file for an absent one: no sign-in at all."""
    return (access.read_settings(Path(path)), True) if Path(path).exists() else ({}, False)


def _dotted(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _dotted(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _apologise(error: Exception) -> bool:
    st.error(
        "This is a fault in shadowecon, not in your data. Your work is kept: take back the last change, "
        "and report the details from the server's log.",
        title="Unexpected error",
    )
    return True


class _Preloading:
    """ASGI middleware that loads the numerical libraries while the first visitor's browser is loading its own.

    Sessions wait until it is done: two threads that import one library can see half of it.
    """

    def __init__(self, app: ASGIApp) -> None:
        self._app = app
        self._loading: asyncio.Task[None] | None = None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        self._loading = self._loading or asyncio.create_task(asyncio.to_thread(_preload))
        if scope["type"] == "websocket":
            await asyncio.wait([self._loading])
        await self._app(scope, receive, send)


def _preload() -> None:
    for name in _FIRST_PAGE:
        importlib.import_module(f"{__package__}.{name}")
