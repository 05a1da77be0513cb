"""What the user may settle in place of the reader. Every command lists these, so this imports nothing heavy."""

from dataclasses import dataclass, fields
from typing import Literal, get_args

from shadowecon_core.messages import InputError
from shadowecon_core.text import listing

SEPARATOR = " | "
"""Joins the parts of a series' name. In a long table the group comes first and the column last."""

SUFFIXES = (
    *(".csv", ".tsv", ".tab", ".txt", ".dat", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".html", ".htm"),
    *(".px", ".json", ".jsonstat", ".xml", ".sdmx", ".dta", ".sav", ".zsav", ".por", ".sas7bdat", ".xpt", ".gdt"),
)
"""How the names of files with tables end. The content, not the name, decides how each is read."""


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Overrides. None leaves the matter to the reader; `OPTION_HELP` says what each one means."""

    decimal: Literal["point", "comma"] | None = None
    dash: Literal["missing", "zero"] | None = None
    brackets: Literal["negative", "positive"] | None = None
    text_cells: Literal["refuse", "missing"] | None = None
    repeated: Literal["refuse", "first", "last"] | None = None
    date_order: Literal["day-first", "month-first"] | None = None
    frequency: Literal["annual", "quarterly", "monthly"] | None = None
    orientation: Literal["down", "across"] | None = None
    separator: Literal["comma", "semicolon", "tab", "bar", "space"] | None = None
    encoding: str | None = None
    sheet: str | None = None

    def __post_init__(self) -> None:
        for option, choices in OPTION_CHOICES.items():
            if choices and getattr(self, option) not in (None, *choices):
                raise InputError(f"The option “{option}” must be {listing(choices, 'or')}.")


OPTION_CHOICES: dict[str, tuple[str, ...]] = {
    option.name: get_args(get_args(option.type)[0]) for option in fields(ReadOptions)
}
"""Empty for an option that takes any text."""

OPTION_HELP = {
    "decimal": "The decimal mark: with a comma, 1,234 is a little over one.",
    "dash": "What a dash in place of a number stands for.",
    "brackets": "Whether (1.5) is negative, as in accounts, or an uncertain positive value.",
    "text_cells": "Whether text among numbers counts as missing, with a warning, or stops the reading.",
    "repeated": "Whether a period given twice stops the reading, or which value to keep.",
    "date_order": "Whether 01/04/2019 is in April or in January.",
    "frequency": "What dates and repeating labels stand for. Daily and weekly values are averaged to it.",
    "orientation": "Which way the periods run.",
    "separator": "What separates the cells of a text file.",
    "encoding": "The encoding of a text file, such as cp1250.",
    "sheet": "The only sheet to read.",
}
