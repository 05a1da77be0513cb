"""The analysis file: an analysis as versioned JSON, which holds data and never code.

Every file that a release has written opens in all later ones. So any change to the stored dataclasses, even a new
field with a default, needs an entry in `MIGRATIONS` and a fixture of the new version in `tests/reference/formats/`.
"""

import json
import os
import re
from collections import Counter
from pathlib import Path
from typing import Any

from shadowecon_core.analysis import Analysis
from shadowecon_core.analysis.migrations import MIGRATIONS
from shadowecon_core.analysis.stored import analysis_from, plain
from shadowecon_core.disk import write_whole
from shadowecon_core.messages import InputError, Remedy
from shadowecon_core.text import shortened
from shadowecon_core.version import __version__

REPORT_ELEMENT = "shadowecon-analysis"
"""The id of the script element in which a report carries its analysis."""

_FORMAT = "shadowecon analysis"
_KEYS = ("format", "format_version", "product_version", "analysis")
_IN_REPORT = re.compile(rf'<script [^<>]{{0,80}}id="{REPORT_ELEMENT}"[^<>]{{0,80}}>([^<]*)')


def format_version() -> int:
    return len(MIGRATIONS) + 1


def save_analysis(analysis: Analysis, path: str | os.PathLike[str]) -> None:
    """Writes the analysis file. If that fails, a file already there stays as it was.

    Parameters
    ----------
    analysis, path
        What to save, and where.

    Returns
    -------
    None

    Examples
    --------
    >>> from shadowecon_core import us_example
    >>> save_analysis(us_example(), "us.json")
    """
    write_whole(Path(path), analysis_bytes(analysis))


def load_analysis(path: str | os.PathLike[str]) -> Analysis:
    """Opens a saved analysis whole, or raises `InputError`.

    Parameters
    ----------
    path
        An analysis file of any release, or an HTML report.

    Returns
    -------
    Analysis

    Examples
    --------
    >>> from shadowecon_core import run, us_example
    >>> save_analysis(us_example(), "us.json")
    >>> result = run(load_analysis("us.json"))
    """
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"“{path}” cannot be opened: {error.strerror}. Check the path.") from None
    return read_analysis(content, Path(path).name)


def analysis_bytes(analysis: Analysis) -> bytes:
    """The file's content. It is read back first, so that nothing is ever saved that would not open."""
    document = dict(zip(_KEYS, (_FORMAT, format_version(), __version__, plain(analysis)), strict=True))
    content = f"{_laid_out(document)}\n".encode(errors="replace")  # a file's name may hold undecodable bytes
    try:
        analysis_from(_parsed(content.decode())["analysis"])
    except ValueError as fault:
        raise InputError(f"This analysis cannot be saved: {fault}. Correct that, and save again.") from None
    return content


def read_analysis(content: bytes, name: str) -> Analysis:
    text = _json_text(content, name)
    try:
        return analysis_from(_migrated(_parsed(text)))
    except _UnsuitableError as reason:
        raise InputError(f"“{name}” {reason}") from None
    except (ValueError, RecursionError) as fault:
        why = "it is nested too deeply" if isinstance(fault, RecursionError) else fault
        raise InputError(f"“{name}” is damaged: {why}. Open another copy, or save the analysis again.") from None


class _UnsuitableError(Exception):
    """A file that is sound, but not one for this release to open."""


def _json_text(content: bytes, name: str) -> str:
    try:
        text = content.decode(json.detect_encoding(content)).lstrip()
    except UnicodeDecodeError:
        if content.lstrip().startswith(b"{"):
            raise InputError(f"“{name}” is damaged: it is not UTF-8 text. Open another copy.") from None
        text = ""
    if text.startswith("<") and (embedded := _IN_REPORT.search(text)):
        return embedded[1]
    if not text.startswith("{"):
        what = "is neither an analysis file nor a report of shadowecon's" if content.strip() else "is empty"
        raise InputError(
            f"“{name}” {what}. Give a file of series as data.", remedy=Remedy("Add it as data", place="files")
        )
    return text


def _parsed(text: str) -> dict[str, Any]:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats, parse_int=_whole_number)
    except json.JSONDecodeError as error:
        raise ValueError(f"its JSON breaks off or is invalid at line {error.lineno}, column {error.colno}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for key, count in Counter(key for key, _ in pairs).items():
        if count > 1:
            raise ValueError(f"{shortened(key)!r} is given twice in one place")
    return dict(pairs)


def _whole_number(digits: str) -> int | float:
    """Beyond what a browser holds exactly, a number is a float: fit for a series, but not for a count or a seed."""
    return int(digits) if len(digits) <= 17 and abs(int(digits)) < 2**53 else float(digits)


def _migrated(document: Any) -> dict[str, Any]:
    if not isinstance(document, dict) or document.get("format") != _FORMAT:
        raise _UnsuitableError("is JSON, but not an analysis file. Choose a file that shadowecon saved.")
    version, writer = document.get("format_version"), document.get("product_version")
    if type(version) is not int or version < 1:
        raise ValueError("its format_version is not a whole number from 1 up")
    if version > format_version():
        raise _UnsuitableError(
            f"comes from a newer version of shadowecon, {shortened(str(writer))!r}. It has format {version}, and "
            f"this version, {__version__}, reads up to format {format_version()}. Upgrade shadowecon to open it."
        )
    if set(document) != set(_KEYS) or not isinstance(writer, str) or not isinstance(document["analysis"], dict):
        raise ValueError(f"it must hold {', '.join(_KEYS)} and nothing else")
    stored = document["analysis"]
    for migrate in MIGRATIONS[version - 1 :]:
        try:
            stored = migrate(stored)
        except (LookupError, TypeError, AttributeError):
            raise ValueError(f"it is not laid out as format {version} is") from None
    return stored


def _laid_out(value: Any, margin: str = "\n") -> str:
    """Indented, but with each list of plain values on one line, so that two files can be compared by eye."""
    inner = f"{margin}  "
    if isinstance(value, dict) and value:
        lines = (f'{inner}"{key}": {_laid_out(item, inner)}' for key, item in value.items())
        return f"{{{','.join(lines)}{margin}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict | list):
        return f"[{','.join(inner + _laid_out(item, inner) for item in value)}{margin}]"
    return json.dumps(value, ensure_ascii=False)
