"""Numbers and names as people read them, and the one place where users' text is made harmless."""

import html
import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

Formats = str | Mapping[Any, str]

_MARKDOWN_PUNCTUATION = re.compile(r"([!-/:-@\[-`{-~])")
# Streamlit turns these into links, emoji, icons and arrows even when escaped; a word joiner stops it.
_REWRITTEN_BY_STREAMLIT = re.compile(r"(:(?=\S)|@|www(?=\.)|[-<>](?=[-<>=]))", re.IGNORECASE)
SIGN_NAMES = {1: "+1", -1: "−1"}


def markdown_text(text: str) -> str:
    """Text that stays text in whatever Streamlit renders as Markdown: alerts, captions, labels, tabs."""
    one_line = " ".join(text.split())
    return _MARKDOWN_PUNCTUATION.sub(r"\\\1", _REWRITTEN_BY_STREAMLIT.sub("\\1\u2060", one_line))


def chart_text(text: str) -> str:
    """Text that stays text in a Plotly name, label or hover template."""
    return html.escape(text, quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def spreadsheet_text(text: str) -> str:
    """Text that a spreadsheet will not run as a formula when it opens a CSV file."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def number(value: float, digits: int = 3) -> str:
    """At least `digits` significant digits, with an exponent only for the very large or small."""
    if not math.isfinite(value):
        return "–" if math.isnan(value) else str(value)
    if value == 0:
        return "0"
    magnitude = math.floor(math.log10(abs(value)))
    if not -5 <= magnitude < 12:
        return f"{value:.{digits - 1}e}"
    return f"{value:,.{max(digits - 1 - magnitude, 0)}f}"


def with_minus(figures: str) -> str:
    """With true minus signs, for text whose only hyphens are signs."""
    return figures.replace("-", "−")


def p_value(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.3f}"


def listing(items: Iterable[str], conjunction: str = "and") -> str:
    *most, last = [*items] or [""]
    return f"{', '.join(most)} {conjunction} {last}" if most else last


def quoted(names: Iterable[str]) -> str:
    return listing(f"“{name}”" for name in names)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, it leaves "GDP" and names as they are."""
    return text[:1].upper() + text[1:]


def without_accents(text: str) -> str:
    return "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))


def shortened(text: str, width: int = 40) -> str:
    """Cuts from the middle: agencies' names often differ only at the end."""
    return text if len(text) <= width else f"{text[: width // 2]}…{text[-(width - width // 2 - 1) :]}"


def with_formats(table: "pd.DataFrame", formats: Formats) -> "pd.DataFrame":
    """The table, carrying its columns' number formats to every page and export. Call it once the headings are final.

    `formats` is a pattern such as ".2f" for every column, or a pattern for each of some columns.
    """
    formatted = table.copy(deep=False)
    added = dict.fromkeys(table.columns, formats) if isinstance(formats, str) else formats
    formatted.attrs["formats"] = {**formats_of(table), **added}
    return formatted


def formats_of(table: "pd.DataFrame") -> Mapping[Any, str]:
    return table.attrs.get("formats", {})
