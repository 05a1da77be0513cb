"""The exports, for the page and the command line alike. A writer's libraries are imported only when it is used."""

import importlib
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from shadowecon_app.reports.tables import csv_text

if TYPE_CHECKING:  # the command line lists the formats at every start
    from shadowecon_app.reports.contents import Contents
    from shadowecon_core.analysis import Analysis


@dataclass(frozen=True)
class Format:
    title: str
    suffix: str
    mime: str
    summary: str
    write: Callable[["Contents"], bytes]


def file_name(analysis: "Analysis", suffix: str) -> str:
    stem = re.sub(r"[\W_]+", "-", analysis.name.lower())[:60].strip("-")
    return f"{stem or 'analysis'}{suffix}"


def _writer(module: str, function: str) -> Callable[["Contents"], bytes]:
    return lambda contents: getattr(importlib.import_module(f"{__package__}.{module}"), function)(contents)


def _csv(contents: "Contents", *, decimal_comma: bool) -> bytes:
    # The byte-order mark makes Excel read the file as UTF-8.
    path = contents.all_units.found.paths_table if contents.all_units else contents.path
    table = path(annual=contents.shown_by_year)
    return csv_text(table, decimal_comma=decimal_comma).encode("utf-8-sig", errors="replace")


EXPORTS = {
    "report": Format(
        "Report",
        ".html",
        "text/html",
        "Charts, tables and the nine checks. Opens offline, prints to PDF, and holds the analysis with all its data.",
        _writer("report", "report"),
    ),
    "workbook": Format(
        "Excel workbook",
        ".xlsx",
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
        "Every table and the model's variables, as numbers in full.",
        _writer("workbook", "workbook"),
    ),
    "csv": Format("CSV", ".csv", "text/csv", "The estimate and its band.", partial(_csv, decimal_comma=False)),
    "csv-semicolon": Format(
        "CSV with semicolons",
        ".csv",
        "text/csv",
        "The estimate and its band, with decimal commas.",
        partial(_csv, decimal_comma=True),
    ),
    "latex": Format(
        "LaTeX tables", ".tex", "application/x-tex", "Every table, in one document.", _writer("latex", "latex")
    ),
    "lavaan": Format(
        "lavaan script",
        ".R",
        "text/plain",
        "Refits the model in R, with its data, and compares. Of the Kalman model, only the static special case.",
        _writer("lavaan", "lavaan_script"),
    ),
}
