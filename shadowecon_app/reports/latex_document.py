"""Any text as LaTeX, and a document around it that pdflatex, XeLaTeX and LuaLaTeX all compile."""

import re
import unicodedata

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
