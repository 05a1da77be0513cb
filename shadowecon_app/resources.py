"""Where the pages, the server's settings and the library are."""

from pathlib import Path

from shadowecon_core.resources import bundled

_ROOT = bundled(Path(__file__).resolve().parent)

PAGES = _ROOT / "pages"
SERVER_SETTINGS = _ROOT / ".streamlit" / "config.toml"

LIBRARY_VARIABLE = "SHADOWECON_LIBRARY"  # in the environment, names the library's folder
