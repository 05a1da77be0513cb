"""The Excel workbook: a sheet for each table, numbers as numbers to 16 digits, and text that is never a formula."""

import io
import math
import re
from collections.abc import Collection, Mapping
from itertools import count
from numbers import Real
from typing import Any

import pandas as pd
import xlsxwriter

from shadowecon_app.reports.contents import Contents, by_period
from shadowecon_app.reports.tables import cell_text, flattened
from shadowecon_core.comparison import ModelTable
from shadowecon_core.text import formats_of
from shadowecon_core.version import __version__

_WIDEST_COLUMN = 90


def workbook(contents: Contents) -> bytes:
    result = contents.result
    sheets = {"Summary": _summary(contents)} | contents.tables()
    sheets |= {"Contributions": by_period(result.estimate.contributions), "Variables": by_period(result.design.frame)}
    sheets |= model_sheets(table) if (table := contents.models) else {}
    sheets |= contents.all_units.long_tables() if contents.all_units else {}
    return book_of(sheets | contents.other_methods())


def model_sheets(table: ModelTable) -> dict[str, pd.DataFrame]:
    printed = table.text().reset_index()
    note = pd.DataFrame([[table.note]], columns=printed.columns[:1])
    return {"Models": pd.concat([printed, note], ignore_index=True), "Models, in numbers": table.numbers}


def book_of(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:  # or each sheet would pass through the disk
        for title, frame in sheets.items():
            _write(book, title, flattened(frame))
    return output.getvalue()


def _summary(contents: Contents) -> pd.DataFrame:
    rows = [("Analysis", contents.analysis.name)]
    if contents.all_units:
        rows += [*contents.all_units.statements(), ("Unit shown in full", contents.analysis.whole_panel.in_view)]
    rows += [("Finding", f"{contents.finding}."), ("Basis", contents.basis)]
    rows += [("Revision", contents.revision.summary)] if contents.revision else []
    rows += [("Warning" if note.level == "warning" else "Note", note.text) for note in contents.notes]
    return pd.DataFrame([*rows, ("Made with", f"shadowecon {__version__}")], columns=["Item", "Statement"])


def _write(book: Any, title: str, frame: pd.DataFrame) -> None:
    sheet = book.add_worksheet(_sheet_name(title, {known.name.lower() for known in book.worksheets()}))
    sheet.freeze_panes(1, 1)
    heading = book.add_format({"bold": True, "bottom": 1, "text_wrap": True})
    text = book.add_format({"text_wrap": True, "valign": "top"})
    for column, (name, values) in enumerate(frame.items()):
        pattern = formats_of(frame).get(name)
        decimals = book.add_format({"num_format": _excel_format(pattern)})
        widest = max([12, min(len(name), 28), *(len(value) for value in values if isinstance(value, str))])
        sheet.set_column(column, column, min(widest + 2, _WIDEST_COLUMN))
        sheet.write_string(0, column, _literal(name), heading)
        for row, value in enumerate(values, 1):
            if isinstance(value, bool):
                sheet.write_boolean(row, column, value)
            elif isinstance(value, Real) and math.isfinite(value):
                sheet.write_number(row, column, value, None if isinstance(value, int) else decimals)
            elif not pd.isna(value):
                sheet.write_string(row, column, _literal(cell_text(value)), text)


def _sheet_name(title: str, taken: Collection[str]) -> str:
    """Excel allows 31 characters, and not all."""
    plain = re.sub(r"[\[\]*?/\\'\x00-\x1f]", " ", title.replace(":", ","))
    names = (plain[:31].strip() if number == 1 else f"{plain[:27]} {number}" for number in count(1))
    return next(name for name in names if name.lower() not in taken)


def _excel_format(pattern: str | None) -> str:
    fixed = re.search(r"\.(\d+)f$", pattern or "")
    return f"{0:.{fixed[1]}f}" if fixed else "General"


def _literal(text: str) -> str:
    """XlsxWriter 3.2 takes a text in <r> tags for its own markup, and writes it unescaped."""
    return f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text
