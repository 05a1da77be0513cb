"""LaTeX tables, in a document that compiles as it is and from which each table can be copied."""

import re
import unicodedata

import pandas as pd

from shadowecon_app.reports.contents import Contents
from shadowecon_app.reports.tables import cell_text, flattened
from shadowecon_core.comparison import ModelTable
from shadowecon_core.messages import warnings_among
from shadowecon_core.text import formats_of, with_minus
from shadowecon_core.version import __version__

_GREEK = (
    r"\alpha \beta \gamma \delta \varepsilon \zeta \eta \theta \iota \kappa \lambda \mu \nu \xi o \pi \rho \varsigma "
    r"\sigma \tau \upsilon \varphi \chi \psi \omega "
    r"\Gamma \Delta \Theta \Lambda \Xi \Pi \Sigma \Upsilon \Phi \Psi \Omega"
)
_SIGNS = r"- \leq \geq \approx \neq \equiv \sim \infty \partial \sum \surd \Delta {}'"
_MATHEMATICS = dict(zip("αβγδεζηθικλμνξοπρςστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", _GREEK.split(), strict=True))
_MATHEMATICS |= dict(zip("−≤≥≈≠≡∼∞∂∑√∆′", _SIGNS.split(), strict=True))
_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "#$%&_{}"}
    | {character: f"{{{character}}}" for character in "[]*`"}  # which a row's \\ or a ligature would swallow
    | {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}
)
# A sign, or a Greek letter that is no part of a Greek word. The default fonts of no engine have them as text.
_SYMBOL = re.compile(r"(?<![Ͱ-Ͽ])[Ͱ-Ͽ](?![Ͱ-Ͽ])|[∀-⋿′]")
_ACCENTS = {
    "\u0300": r"\`",
    "\u0301": r"\'",
    "\u0302": r"\^",
    "\u0303": r"\~",
    "\u0304": r"\=",
    "\u0306": r"\u",
    "\u0307": r"\.",
    "\u0308": r"\"",
    "\u0309": r"\hookabove",
    "\u030a": r"\r",
    "\u030b": r"\H",
    "\u030c": r"\v",
    "\u031b": r"\horn",
    "\u0323": r"\d",
    "\u0326": r"\textcommabelow",
    "\u0327": r"\c",
    "\u0328": r"\k",
    "\u0331": r"\b",
}
_LETTERS = {
    "ə": r"\raisebox{\depth}{\rotatebox{180}{e}}",
    "Ə": r"\raisebox{\depth}{\rotatebox{180}{\scalebox{1.55}{e}}}",
    "ħ": r"$\hbar$",
    "Ħ": r"\leavevmode\rlap{\rule[1.15ex]{0.75em}{0.3pt}}H",
    "ʻ": "`",
    "ʼ": "'",
}
_PREAMBLE = r"""% The tables need the packages array, booktabs and longtable.
% pdflatex prints a character that it lacks as its code, such as [U+0627]. For names in a script other than Latin,
% compile with xelatex or lualatex and choose a font with \setmainfont.
\documentclass{article}
\usepackage[a4paper,margin=18mm]{geometry}
\usepackage{array,booktabs,longtable,iftex}
\setlength{\tabcolsep}{3pt}
\ifPDFTeX \usepackage[T1]{fontenc}\usepackage{lmodern,graphicx} \else \usepackage{fontspec} \fi
% What pdflatex prints for a character that it does not know. Copy these lines with any table that needs them.
\newcommand\fallback[3]{\ifPDFTeX\ifcsname u8:\detokenize{#1}\endcsname\else\DeclareUnicodeCharacter{#2}{#3}\fi\fi}
\providecommand\horn[1]{#1\kern-0.15em\raisebox{-0.3ex}{'}\kern-0.1em}
\providecommand\hookabove[1]{\leavevmode\vbox{\offinterlineskip\halign{\hfil##\hfil\cr\scalebox{0.45}{?}\cr#1\cr}}}
"""
_LONG_TEXT = 24
_MODELS_ACROSS = 6


def latex_text(text: str) -> str:
    """Text that stays text in LaTeX."""
    composed = unicodedata.normalize("NFC", text.encode(errors="replace").decode())
    escaped = re.sub(r"[\s\x00-\x1f\x7f-\x9f]+", " ", composed).translate(_ESCAPES)
    return _SYMBOL.sub(lambda found: f"${_MATHEMATICS[found[0]]}$" if found[0] in _MATHEMATICS else found[0], escaped)


def document(body: str) -> bytes:
    """With a fallback for each character beyond ASCII, so that pdflatex stops at none."""
    fallbacks = "".join(
        f"\\fallback{{{character}}}{{{ord(character):04X}}}{{{_for_pdflatex(character)}}}\n"
        for character in sorted(set(body))
        if not character.isascii()
    )
    head = f"% Made with shadowecon {__version__}.\n{_PREAMBLE}{fallbacks}"
    return f"{head}\\begin{{document}}\n\n{body}\n\n\\end{{document}}\n".encode()


def _for_pdflatex(character: str) -> str:
    """The character put together from a letter and its accents; failing that, its code."""
    if character in _LETTERS:
        return _LETTERS[character]
    if unicodedata.category(character) == "Cf":  # invisible, such as a joiner
        return ""
    parts = unicodedata.normalize("NFKD", character)
    marks = [part for part in parts if part in _ACCENTS]
    base = "".join(part for part in parts if part not in _ACCENTS)
    if base in _MATHEMATICS:
        return f"${_MATHEMATICS[base]}$"
    if not base.isascii():
        return f"{{[U+{ord(character):04X}]}}"
    built = base.translate(_ESCAPES)
    for mark in sorted(marks, key=lambda mark: unicodedata.combining(mark) < 230):  # those above the letter first
        built = f"{_ACCENTS[mark]}{{{built}}}"
    return built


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
