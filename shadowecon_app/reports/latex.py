"""LaTeX tables, in a document that compiles as it is and from which each table can be copied."""

import re

import pandas as pd

from shadowecon_app.reports.contents import Contents
from shadowecon_app.reports.tables import cell_text, flattened
from shadowecon_core.text import formats_of
from shadowecon_core.version import __version__

_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "#$%&_{}"}
    | {character: f"{{{character}}}" for character in "[]*`"}  # which a row's \\ or a ligature would swallow
    | {
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "−": "$-$",
        "≤": r"$\leq$",
        "≥": r"$\geq$",
        "Δ": r"$\Delta$",
    }
)
_PREAMBLE = r"""% The tables need the packages array, booktabs and longtable.
% For names in a script other than Latin, compile with xelatex or lualatex and choose a font with \setmainfont.
\documentclass{article}
\usepackage[a4paper,margin=18mm]{geometry}
\usepackage{array,booktabs,longtable,iftex}
\ifPDFTeX \usepackage[T1]{fontenc}\usepackage{lmodern} \else \usepackage{fontspec} \fi
\setlength{\tabcolsep}{3pt}
\begin{document}
"""
_LONG_TEXT = 24


def latex_text(text: str) -> str:
    """Text that stays text in LaTeX."""
    return re.sub(r"[\s\x00-\x1f\x7f]+", " ", text).translate(_ESCAPES)


def latex(contents: Contents) -> bytes:
    warnings = [note.text for note in contents.notes if note.level == "warning"]
    parts = [
        f"% Made with shadowecon {__version__}.\n{_PREAMBLE}",
        rf"\section*{{{latex_text(contents.analysis.name)}}}",
        *map(latex_text, [f"{contents.finding}. {contents.basis}", *warnings]),
        r"\footnotesize",
        *(_table(title, flattened(frame)) for title, frame in contents.tables().items()),
        "\\end{document}\n",
    ]
    return "\n\n".join(parts).encode(errors="replace")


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
    return latex_text(text.replace("-", "−") if is_number else text)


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
