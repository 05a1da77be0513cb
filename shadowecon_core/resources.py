"""Where `pages/`, `data/` and the server settings are: in the wheel, or at the top of a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent

PAGES = _ROOT / "pages"
DATA = _ROOT / "data"
SERVER_SETTINGS = _ROOT / ".streamlit" / "config.toml"
LIBRARY_VARIABLE = "SHADOWECON_LIBRARY"  # in the environment, names the library's folder
