"""The web server around the shell: its settings, and what happens to an unforeseen error."""

import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit import net_util

from shadowecon_core.resources import SERVER_SETTINGS

SHELL = Path(__file__).with_name("shell.py")


def app_options() -> dict[str, Any]:
    """Arguments for `st.App`, the same however the dashboard is started."""
    # Streamlit asks outside hosts for this machine's addresses whenever it meets an unknown origin.
    for lookup in ("get_external_ip", "get_internal_ip"):
        setattr(net_util, lookup, lambda: None)
    return {"on_script_error": _apologise}


def serve(*, port: int | None, open_browser: bool) -> None:
    settings = dict(_dotted(tomllib.loads(SERVER_SETTINGS.read_text(encoding="utf-8"))))
    settings["server.headless"] = not open_browser
    if port is not None:
        settings["server.port"] = port
    st.App(SHELL, **app_options()).run(config=settings)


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
