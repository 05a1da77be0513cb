"""LaTeX tables, in a document that compiles as it is and from which each table can be copied."""

import pandas as pd

from shadowecon_app.reports.contents import Contents
from shadowecon_app.reports.latex_document import document, latex_text
from shadowecon_app.reports.tables import cell_text, flattened
from shadowecon_core.comparison import ModelTable
from shadowecon_core.messages import warnings_among
from shadowecon_core.text import formats_of, with_minus

_LONG_TEXT = 24
_MODELS_ACROSS = 6


def latex(contents: Contents) -> bytes:
    warnings = [note.text for note in warnings_among(contents.notes)]
    parts = [
        rf"\section*{{{latex_text(contents.analysis.name)}}}",
        *([latex_text(f"{whole.finding}. {whole.basis}")] if (whole := contents.all_units) else []),
        *map(latex_text, [f"{contents.finding}. {contents.basis}", *warnings]),
        r"\footnotesize",
        *(_table(title, flattened(frame)) for title, frame in contents.tables().items()),
        *([models(table)] if (table := contents.models) else []),
        *(_table(title, flattened(frame)) for title, frame in contents.other_methods().items()),
    ]
    return document("\n\n".join(parts))


def models(table: ModelTable) -> str:
    """In panels that fit across a page."""
    panels = []
    for first in range(0, len(table.headings), _MODELS_ACROSS):
        own = slice(first, first + _MODELS_ACROSS)
        count = len(table.headings[own])
        centred = rf">{{\centering\arraybackslash}}p{{{min(0.7 / count, 0.2):.2f}\linewidth}}"
        head = rf"\toprule & {' & '.join(map(latex_text, table.headings[own]))} \\"
        lines = [
            rf"\begin{{longtable}}{{>{{\raggedright\arraybackslash}}p{{0.22\linewidth}}*{{{count}}}{{{centred}}}}}",
            rf"\caption{{Models{', continued' if first else ''}}} \\",
            rf"{head} \endfirsthead",
            rf"{head} \endhead",
            rf"\bottomrule \multicolumn{{{count + 1}}}{{p{{{0.22 + min(0.7, 0.2 * count):.2f}\linewidth}}}}"
            rf"{{{latex_text(table.note)}}} \endfoot",
        ]
        for title, rows in table.sections.items():
            if shown := [(label, cells[own]) for label, cells in rows if any(cells[own])]:
                lines.append(rf"\midrule \emph{{{title}}} \\*")
                lines += [rf"{' & '.join([latex_text(label), *map(_starred, cells)])} \\" for label, cells in shown]
        panels.append("\n".join([*lines, r"\end{longtable}"]))
    return "\n\n".join(panels)


def _starred(cell: str) -> str:
    """Stars take no width, so that an estimate stays over its standard error."""
    figure = cell.rstrip("*")
    return latex_text(figure) + (rf"\rlap{{$^{{{cell[len(figure) :]}}}$}}" if figure != cell else "")


def _table(title: str, frame: pd.DataFrame) -> str:
    numeric = [not any(isinstance(value, str) for value in values) for _, values in frame.items()]
    columns = [
        [_cell(cell_text(value, formats_of(frame).get(name)), is_number) for value in values]
        for (name, values), is_number in zip(frame.items(), numeric, strict=True)
    ]
    headings = [_heading(name, is_number) for name, is_number in zip(frame.columns, numeric, strict=True)]
    head = rf"\toprule {' & '.join(headings)} \\ \midrule"
    lines = [
        rf"\begin{{longtable}}{{{_alignment(columns, numeric)}}}",
        rf"\caption{{{latex_text(title)}}} \\",
        rf"{head} \endfirsthead",
        rf"{head} \endhead",
        r"\bottomrule \endfoot",
        *(rf"{' & '.join(row)} \\" for row in zip(*columns, strict=True)),
        r"\end{longtable}",
    ]
    return "\n".join(lines)


def _cell(text: str, is_number: bool) -> str:
    return latex_text(with_minus(text) if is_number else text)


def _heading(name: str, is_number: bool) -> str:
    """Over a column of numbers, on two lines if it is long."""
    if not is_number or len(name) < 10 or " " not in name:
        return latex_text(name)
    first, rest = name.split(", " if ", " in name else " ", 1)
    return rf"\shortstack[r]{{{latex_text(first)}\\{latex_text(rest)}}}"


def _alignment(columns: list[list[str]], numeric: list[bool]) -> str:
    """Long text wraps. The last column of text gets the room that the others leave."""
    letters = ["r" if is_number else "l" for is_number in numeric]
    wrapped = [at for at, cells in enumerate(columns) if not numeric[at] and max(map(len, cells)) > _LONG_TEXT]
    for at in wrapped:
        width = 0.2 if at < len(columns) - 1 else 0.85 - 0.11 * at
        letters[at] = rf">{{\raggedright\arraybackslash}}p{{{width:.2f}\linewidth}}"
    return "".join(letters)
