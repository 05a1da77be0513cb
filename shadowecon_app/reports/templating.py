"""Fills the templates in `templates/`. Values are escaped in those named *.html."""

from pathlib import Path
from typing import Any

import jinja2

from shadowecon_core.version import __version__

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=jinja2.select_autoescape(["html"]),
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)


def filled(template: str, **values: Any) -> bytes:
    return _TEMPLATES.get_template(template).render(version=__version__, **values).encode(errors="replace")
