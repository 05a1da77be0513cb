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

from shadowecon_app.figures.theme import BLUE
from shadowecon_app.reports.contents import Contents
from shadowecon_app.reports.result_tables import INTERVAL_HEADINGS, by_period, note_rows
from shadowecon_app.reports.tables import cell_text, flattened
from shadowecon_core.comparison import ModelTable
from shadowecon_core.messages import InputError
from shadowecon_core.text import formats_of
from shadowecon_core.version import __version__

_WIDEST_COLUMN = 90


def workbook(contents: Contents) -> bytes:
    result = contents.result
    sheets = {"Summary": _summary(contents)} | contents.tables()
    sheets |= {"Contributions": by_period(result.estimate.contributions), "Variables": by_period(result.design.frame)}
    sheets |= model_sheets(table) if (table := contents.models) else {}
    sheets |= contents.all_units.long_tables() if contents.all_units else {}
    sheets |= {} if isinstance(contents.scorecard, InputError) else {"Checks": contents.scorecard.table()}
    return book_of(sheets | contents.other_methods(), charted=next(iter(contents.paths())))


def model_sheets(table: ModelTable) -> dict[str, pd.DataFrame]:
    printed = table.text().reset_index()
    note = pd.DataFrame([[table.note]], columns=printed.columns[:1])
    return {"Models": pd.concat([printed, note], ignore_index=True), "Models, in numbers": table.numbers}


def book_of(sheets: Mapping[str, pd.DataFrame], charted: str | None = None) -> bytes:
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:  # or each sheet would pass through the disk
        for title, frame in sheets.items():
            _write(book, title, flattened(frame))
        if charted:
            _add_chart(book, charted, flattened(sheets[charted]))
    return output.getvalue()


def _add_chart(book: Any, title: str, path: pd.DataFrame) -> None:
    """Excel's own chart of the sheet `title`, on the first sheet: the estimate, and the two ends of its interval."""
    chart = book.add_chart({"type": "line"})
    ends = [path.columns.get_loc(name) for name in INTERVAL_HEADINGS if name in path]
    for column in (1, *ends):
        chart.add_series(
            {
                "name": [title, 0, column],
                "categories": [title, 1, 0, len(path), 0],
                "values": [title, 1, column, len(path), column],
                "line": {"color": BLUE, "width": 2.5}
                if column == 1
                else {"color": BLUE, "width": 1, "dash_type": "dash"},
            }
        )
    chart.set_y_axis({"name": [title, 0, 1], "num_format": "General"})
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": 760, "height": 380})
    summary = book.worksheets()[0]
    summary.insert_chart(summary.dim_rowmax + 2, 0, chart)


def _summary(contents: Contents) -> pd.DataFrame:
    rows = [("Analysis", contents.analysis.name)]
    if contents.all_units:
        rows += [*contents.all_units.statements(), ("Unit shown in full", contents.analysis.whole_panel.in_view)]
    rows += [("Finding", f"{contents.finding}."), ("Basis", contents.basis)]
    rows += contents.verdict.statements.items() if contents.verdict else []
    rows += [("Revision", contents.revision.summary)] if contents.revision else []
    rows += note_rows(contents.notes)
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
