"""A net under every language: four or twelve labels within each year may be quarters or months that are not known.

They are read as series of their own, with a warning, unless the option `frequency` says what they are.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from typing import TypeVar

import numpy as np
import pandas as pd

from shadowecon_core.periods import PER_YEAR
from shadowecon_core.reading.calendars import Period
from shadowecon_core.reading.grid import Cell, cell_text
from shadowecon_core.reading.languages import folded, tokens_of
from shadowecon_core.reading.notes import NoteLog, option_name, quoted
from shadowecon_core.reading.options import ReadOptions
from shadowecon_core.reading.roles import REST, Roles
from shadowecon_core.reading.tables import Table
from shadowecon_core.reading.vocabulary import ROMAN, WHOLE_YEAR_WORDS

T = TypeVar("T")

_PARTS = {4: ("quarters", "quarterly"), 12: ("months", "monthly")}
_ROUNDING = 0.01  # of a printed total


def with_cycle_of_rows(table: Table, roles: Roles, options: ReadOptions, notes: NoteLog) -> Table:
    """The table with its years divided by the labels that repeat within them, or else as it was."""
    if any(period.per_year > 1 for period in table.body.values()):
        return table
    years = [period.year for period in table.body.values()]
    for at, cells in reversed(roles.labels.items()):
        if (labels := _cycle(years, cells, roles)) and _is_accepted(labels, options, notes):
            places = {label: place for place, label in enumerate(labels)}
            body = {
                row: Period(len(labels), period.year * len(labels) + places[cell]) if cell in places else period
                for (row, period), cell in zip(table.body.items(), cells, strict=True)
            }
            columns = [column for column in table.columns if column != at]
            return replace(table, body=body, columns=columns, rests={} if at == REST else table.rests)
    return table


def cycle_of_columns(
    table: Table, roles: Roles, headings: dict[int, str], options: ReadOptions, notes: NoteLog
) -> list[int]:
    """The columns to read as the parts of each year. Four or twelve series are common, so the values must be alike."""
    columns = [at for at, heading in headings.items() if not _is_total(heading)]
    if len(columns) - 1 in _PARTS:
        columns = _without_total(columns, np.column_stack([roles.values[at].values for at in columns]))
    labels = [headings[at] for at in columns]
    if len(set(labels)) != len(labels) or len(labels) not in _PARTS or len(set(table.body.values())) < 2:
        return []
    values = np.column_stack([roles.values[at].values for at in columns])
    years = np.array([period.year for period in table.body.values()])
    values = values[np.lexsort((years, roles.groups))]
    values = values[~np.isnan(values).any(axis=1)]
    if len(values) < 2:
        return []
    levels = np.median(np.abs(values), axis=0)
    flows_on = np.median(np.abs(np.diff(values.ravel()))) < np.median(np.abs(np.diff(values, axis=0))) * 0.75
    if not flows_on and levels.max() > 1.5 * levels.min():
        return []
    likely = flows_on or len(labels) == 12 or _by_numerals(labels) is not None
    return columns if _is_accepted(labels, options, notes, likely=bool(likely)) else []


def _cycle(years: list[int], cells: Sequence[Cell], roles: Roles) -> list[Cell] | None:
    """The labels in their order within a year."""
    labels = {cell for cell in set(cells) if not _is_total(cell)}
    if len(labels) - 1 in _PARTS and len(numbered := _by_numerals([*labels]) or []) == len(labels) - 1:
        labels = set(numbered)  # the other is the whole year
    if len(labels) - 1 in _PARTS and roles.values:
        order = [cell for cell in dict.fromkeys(cells) if cell in labels]
        sums = pd.Series(roles.values[min(roles.values)].values).groupby([years, [*cells]], sort=False).sum(min_count=1)
        labels = set(_without_total(order, sums.unstack()[order].to_numpy()))
    if len(labels) not in _PARTS or len(set(years)) < 2:
        return None
    for _, run in groupby(zip(years, cells, strict=True), key=lambda pair: pair[0]):
        order = [*dict.fromkeys(cell for _, cell in run if cell in labels)]
        if len(order) == len(labels):
            steps = [later - earlier for earlier, later in pairwise(years)]
            return _by_numerals(order) or (order[::-1] if steps.count(-1) > steps.count(1) else order)
    return None


def _without_total(labels: list[T], values: np.ndarray) -> list[T]:
    """Leaves out the first or last if its column of `values` is the sum or the mean of the others."""
    values = values[~np.isnan(values).any(axis=1)]
    for total, parts in ((-1, slice(-1)), (0, slice(1, None))):
        wholes = (values[:, parts].sum(axis=1), values[:, parts].mean(axis=1))
        if len(values) and any(np.allclose(values[:, total], whole, rtol=_ROUNDING, atol=0) for whole in wholes):
            return labels[parts]
    return labels


def _is_total(label: Cell) -> bool:
    return folded(cell_text(label)) in WHOLE_YEAR_WORDS or label == ""


def _by_numerals(labels: Sequence[Cell]) -> list[Cell] | None:
    """In the order of the numbers that they hold, if those count from one."""
    numbered = {}
    for label in labels:
        for token in tokens_of(folded(cell_text(label))):
            if number := int(token) if re.fullmatch(r"\d\d?", token) else ROMAN.get(token):
                numbered[number] = label
                break
    counts = len(numbered) in _PARTS and sorted(numbered) == [*range(1, len(numbered) + 1)]
    return [numbered[number] for number in sorted(numbered)] if counts else None


def _is_accepted(labels: Sequence[Cell], options: ReadOptions, notes: NoteLog, *, likely: bool = True) -> bool:
    parts, frequency = _PARTS[len(labels)]
    example = [f"{quoted(labels[0])} to {quoted(labels[-1])}"]
    if options.frequency and PER_YEAR[options.frequency] == len(labels):
        notes.add("frequency", f"The labels from {{}} were read as the {parts} of each year, in that order.", example)
        return True
    if not options.frequency:
        sentence = (
            f"Each year has the same {len(labels)} labels, from {{}}. They were read as annual series. If they are "
            f"{parts}, set {option_name('frequency')} to {frequency}."
        )
        notes.add("frequency", sentence, example, "warning" if likely else "info")
    return False
