"""A DataFrame as CSV or HTML. An index with a name is written as the first column; one without is not."""

import csv
import html
import io
from typing import TYPE_CHECKING, Any

import pandas as pd
from pandas.api.types import infer_dtype

from shadowecon_core.text import formats_of, number, spreadsheet_text

if TYPE_CHECKING:  # the command line imports this module at every start
    from shadowecon_core.comparison import ModelTable

_NUMBERS = ("floating", "integer", "mixed-integer-float")


def flattened(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.reset_index(allow_duplicates=True) if any(frame.index.names) else frame


def csv_text(frame: pd.DataFrame, *, decimal_comma: bool = False) -> str:
    """Numbers in full; with `decimal_comma`, separated by semicolons."""

    def cell(value: Any) -> str:
        if pd.isna(value):
            return ""
        if isinstance(value, float):
            return repr(float(value)).replace(".", "," if decimal_comma else ".")
        return spreadsheet_text(value) if isinstance(value, str) else str(value)

    frame = flattened(frame)
    output = io.StringIO()
    writer = csv.writer(output, delimiter=";" if decimal_comma else ",", lineterminator="\n")
    writer.writerow(map(cell, frame.columns))
    writer.writerows(map(cell, row) for row in frame.itertuples(index=False, name=None))
    return output.getvalue()


def cell_text(value: Any, pattern: str | None = None) -> str:
    """A cell as people read it. `pattern` is a format such as ".2f"; the default is three digits."""
    if pd.isna(value):
        return "–"
    if isinstance(value, float):
        return format(value, f"z{pattern}" if pattern[0] in ".," else pattern) if pattern else number(value)
    return ("yes" if value else "no") if isinstance(value, bool) else str(value)


def html_table(frame: pd.DataFrame) -> str:
    frame = flattened(frame)
    patterns = [formats_of(frame).get(column) for column in frame.columns]
    classes = [' class="number"' if infer_dtype(column) in _NUMBERS else "" for _, column in frame.items()]
    head = "".join(
        f'<th scope="col"{kind}>{html.escape(str(column))}</th>'
        for column, kind in zip(frame.columns, classes, strict=True)
    )
    body = "".join(
        "<tr>"
        + "".join(
            f"<td{kind}>{html.escape(cell_text(value, pattern))}</td>"
            for value, pattern, kind in zip(row, patterns, classes, strict=True)
        )
        + "</tr>"
        for row in frame.itertuples(index=False, name=None)
    )
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def model_table_html(table: "ModelTable") -> str:
    """With no rules inside a section, and each standard error close under its estimate."""

    def row(label: str, cells: list[str], tag: str, style: str) -> str:
        scope = ' scope="col"' if tag == "th" else ""
        figures = (f'<{tag}{scope} style="text-align:center;{style}">{html.escape(cell)}</{tag}>' for cell in cells)
        return f'<tr><{tag}{scope} style="{style}">{html.escape(label)}</{tag}>{"".join(figures)}</tr>'

    body = ""
    for title, rows in table.sections.items():
        span = len(table.headings) + 1
        body += f'<tr><th scope="rowgroup" colspan="{span}" style="border-bottom-width:1px">{title}</th></tr>'
        for label, cells in rows:
            body += row(label, cells, "td", "border:0;padding-bottom:0;" + ("" if label else "padding-top:0"))
    return f"<table><thead>{row('Model', table.headings, 'th', '')}</thead><tbody>{body}</tbody></table>"
