"""The pins side by side, as a paper prints its models."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from shadowecon_core.analysis import Analysis
from shadowecon_core.analysis.comparison import Pin
from shadowecon_core.coefficients import LATENT, PERSISTENCE, in_words, statistic_title
from shadowecon_core.comparison.compared import without_changes
from shadowecon_core.messages import InputError
from shadowecon_core.text import number, with_minus

_STARS = (0.10, 0.05, 0.01)
_STATISTICS = {
    "ntotal": ",.0f",
    "chisq": ".2f",
    "df": ".0f",
    **dict.fromkeys(["pvalue", "rmsea", "cfi", "srmr"], ".3f"),
    **dict.fromkeys(["logl", "aic", "bic"], ",.1f"),
}
_CAUSE, _LOADING = f"{LATENT}~", f"{LATENT}=~"
Row = tuple[str, list[str]]


class _Column(NamedTuple):
    """One stage of one pin."""

    heading: str
    pin: Pin
    params: pd.DataFrame
    stats: Mapping[str, float]


@dataclass(frozen=True, eq=False)
class ModelTable:
    """`sections` holds rows of a label and a text for each of `headings`. A standard error's row has no label."""

    headings: list[str]
    sections: Mapping[str, list[Row]]
    note: str
    numbers: pd.DataFrame  # a row for each figure, with every digit

    def text(self) -> pd.DataFrame:
        """As it is printed, with each section's title in a row of its own."""
        rows = [row for title, own in self.sections.items() for row in [(title, [""] * len(self.headings)), *own]]
        labels, cells = zip(*rows, strict=True)
        return pd.DataFrame([*cells], index=pd.Index(labels, name="Variable"), columns=self.headings)


def model_table(analysis: Analysis) -> ModelTable:
    """Sets the pins side by side: causes, dummies, indicators, other terms, fit, and what each model is.

    Parameters
    ----------
    analysis
        It has a pin or more, besides those that its comparison leaves out.

    Returns
    -------
    ModelTable
        With a column for each pin, or for each stage of it. Variances are only in its `numbers`.

    Examples
    --------
    >>> from shadowecon_core import run, us_example
    >>> from shadowecon_core.comparison import with_pin
    >>> model_table(with_pin(us_example(), run(us_example()), "Baseline")).text().loc["Observations"].tolist()
    ['99']
    """
    pins = tabled_pins(analysis)
    columns = [column for position, pin in enumerate(pins, 1) for column in _columns(pin, position)]
    if not columns:
        raise InputError("There is no pin to put in a table. Pin an estimate first.", topic="no_pins")
    dummies = {_CAUSE + v.name for pin in pins if pin.choices for v in pin.choices.variables if v.dummy}
    labels = _merged([column.params.index for column in columns])
    grouped: dict[str, list[Row]] = {"Causes": [], "Dummies and trend": [], "Indicators": [], "Other terms": []}
    for label in (label for label in labels if "~~" not in label):
        section, name = _place(label, dummies)
        estimates, errors = zip(*(_cells(column.params, label) for column in columns), strict=True)
        grouped[section] += [(name, [*estimates]), *([("", [*errors])] if any(errors) else [])]
    sections = grouped | {"Fit": [*_fit_rows(columns)], "Specification": [*_fact_rows(columns)]}
    note = "Standard errors are in brackets; a figure without one is fixed. * p < 0.10, ** p < 0.05, *** p < 0.01."
    if len(columns) > 1:
        note += " Likelihoods, AIC and BIC compare only models of the same indicators, in one form and sample."
    if any(not pin.statistics for pin in pins):
        note += " A pin from an earlier version has no statistics."
    filled = {title: rows for title, rows in sections.items() if rows}
    return ModelTable([column.heading for column in columns], filled, note, _numbers(columns))


def tabled_pins(analysis: Analysis) -> list[Pin]:
    return [
        pin for pin in analysis.comparison.pins if pin.coefficients and pin.name not in analysis.comparison.left_out
    ]


def _columns(pin: Pin, position: int) -> Iterator[_Column]:
    tables = pin.tables
    for stage, (title, params) in enumerate(tables.items()):
        heading = f"({position}) {pin.name}" + (f", {title.lower()}" if len(tables) > 1 else "")
        stats = {key: value for table, key, value in pin.statistics if table == title}
        yield _Column(heading, pin, without_changes(params) if stage else params, stats)


def _merged(orders: Sequence[Sequence[str]]) -> list[str]:
    """What the first model has comes first, so that what later ones add falls in steps below it."""
    return [*dict.fromkeys(label for order in orders for label in order)]


def _place(label: str, dummies: set[str]) -> tuple[str, str]:
    if label.startswith(_LOADING):
        return "Indicators", label.removeprefix(_LOADING)
    if label.startswith(_CAUSE) and label != PERSISTENCE:
        return "Dummies and trend" if label in dummies else "Causes", label.removeprefix(_CAUSE)
    return "Other terms", in_words(label)


def _cells(params: pd.DataFrame, label: str) -> tuple[str, str]:
    if label not in params.index:
        return "", ""
    estimate, error, p_value = params.loc[label, ["estimate", "std_error", "p_value"]]
    if error == 0:
        return with_minus(f"{estimate:g}"), ""
    stars = "*" * sum(p_value < level for level in _STARS)
    return with_minus(number(estimate)) + stars, f"({number(error)})"


def _fit_rows(columns: Sequence[_Column]) -> Iterator[Row]:
    for key, pattern in _STATISTICS.items():
        cells = [with_minus(format(column.stats[key], pattern)) if key in column.stats else "" for column in columns]
        if any(cells):
            yield statistic_title(key), cells


def _fact_rows(columns: Sequence[_Column]) -> Iterator[Row]:
    facts = [dict(column.pin.facts) for column in columns]
    for title in _merged([[*own] for own in facts]):
        yield title, [own.get(title, "") for own in facts]
    shares = [column.pin.annual_share.to_pandas() if column.pin.annual_share else None for column in columns]
    if known := [share for share in shares if share is not None]:
        year = pd.concat(known, axis=1).sort_index().count(axis=1)[::-1].idxmax()  # the latest that the most cover
        values = [math.nan if share is None else share.get(year, math.nan) for share in shares]
        yield f"Share in {year}, %", ["" if math.isnan(value) else f"{value:.2f}" for value in values]


def _numbers(columns: Sequence[_Column]) -> pd.DataFrame:
    rows = []
    for heading, _, params, stats in columns:
        figures = params[["estimate", "std_error", "p_value"]].itertuples()
        rows += [(heading, in_words(label), *values) for label, *values in figures]
        rows += [(heading, statistic_title(key), stats[key], np.nan, np.nan) for key in _STATISTICS if key in stats]
    return pd.DataFrame(rows, columns=["Model", "Figure", "Value", "Std. error", "p"])
