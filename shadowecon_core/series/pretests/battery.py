"""An analysis's variables tested in levels, and the form and model that the outcome supports."""

from collections.abc import Mapping
from dataclasses import astuple, dataclass
from functools import cached_property
from itertools import product
from typing import Protocol

import numpy as np
import pandas as pd

from shadowecon_core.messages import InputError, Note
from shadowecon_core.periods import Span
from shadowecon_core.series import screening
from shadowecon_core.series.design import Design
from shadowecon_core.series.preparing.step import longest_run
from shadowecon_core.series.pretests.unit_roots import (
    FEWEST_VALUES,
    MOST_CAUSES,
    TESTS,
    TRENDS,
    Cointegration,
    Integration,
    engle_granger,
)
from shadowecon_core.text import counted, quoted, with_formats

STAGES = ("Levels", "Differences")

_TEST_FORMATS = {"Statistic": ".2f", "5% critical value": ".2f", "p": ".3f"}


class TestedModel(Protocol):
    """What the tests need of a `Model`."""

    @property
    def causes(self) -> tuple[str, ...]: ...
    @property
    def indicators(self) -> tuple[str, ...]: ...
    @property
    def overruled(self) -> dict[str, int]: ...


@dataclass(frozen=True, eq=False)
class Pretests:
    """`logged` are the variables tested in logarithms. `model.orders` overrules the tests."""

    model: TestedModel
    sample: Span
    logged: tuple[str, ...]
    integration: Mapping[str, Integration]
    cointegration: Mapping[str, Cointegration]
    notes: tuple[Note, ...]

    @property
    def orders(self) -> dict[str, int]:
        """Each variable's order of integration: the user's, or else the tests'."""
        return {name: self.model.overruled.get(name, tested.order) for name, tested in self.integration.items()}

    @property
    def advice(self) -> str:
        """One sentence on which form and model these data support."""
        orders, indicators = self.orders, self.model.indicators
        changes = "use growth rates or differences, with MIMIC or Kalman"
        if not any(orders.values()):
            return "Every variable is stationary in levels, so MIMIC or Kalman can take them as they are."
        if twice := [name for name, order in orders.items() if order > 1]:
            return (
                f"Even the changes of {quoted(twice)} are not stationary, so no model here is safe: deflate, take a "
                f"ratio or avoid a break in the sample, and failing that {changes}."
            )
        if not all(orders[name] for name in indicators) or not any(orders.get(name) for name in self.model.causes):
            steady = quoted(name for name, order in orders.items() if not order)
            return f"With {steady} stationary, the indicators cannot all share a trend with the causes: {changes}."
        if apart := [name for name, found in self.cointegration.items() if not found.test.rejects]:
            return (
                f"The variables trend, and no cointegration with the causes is found for {quoted(apart)}, so a fit "
                f"in levels may be spurious: {changes}."
            )
        return (
            "The variables trend together (they are cointegrated), so use error correction, which keeps the long run."
        )

    @cached_property
    def unit_roots(self) -> pd.DataFrame:
        """A row for each variable, stage, deterministic part and test."""
        rows = []
        for (name, tested), differences, trend, test in product(self.integration.items(), (0, 1), TRENDS, TESTS):
            made, stationary = (
                tested.outcome(test, trend, differences),
                tested.says_stationary(test, trend, differences),
            )
            says = "not testable" if made.lags is None else "stationary" if stationary else "unit root"
            rows.append((name, STAGES[differences], TRENDS[trend], test, *astuple(made), says))
        headings = ["Variable", "In", "With", "Test", *_TEST_FORMATS, "Lags", "Points to"]
        return with_formats(pd.DataFrame(rows, columns=headings).astype({"Lags": "Int64"}), _TEST_FORMATS)

    @property
    def summary(self) -> pd.DataFrame:
        """A row for each variable, with its order and the grounds for it."""
        rows = {
            name: (
                "Logarithm" if name in self.logged else "Level",
                f"I({self.orders[name]})",
                f"Overruled; the tests give I({tested.order})" if self.orders[name] != tested.order else tested.remark,
            )
            for name, tested in self.integration.items()
        }
        return pd.DataFrame.from_dict(rows, "index", columns=["Form", "Order", "Grounds"]).rename_axis("Variable")

    @property
    def engle_granger(self) -> pd.DataFrame:
        """A row for each indicator, regressed on the causes."""
        rows = {
            name: (*astuple(found.test), found.test.rejects, *found.jarque_bera)
            for name, found in self.cointegration.items()
        }
        normality = {"Jarque-Bera": ".2f", "p of normality": ".3f"}
        table = pd.DataFrame.from_dict(rows, "index", columns=[*_TEST_FORMATS, "Lags", "Cointegrated", *normality])
        return with_formats(table.astype({"Lags": "Int64"}).rename_axis("Indicator"), _TEST_FORMATS | normality)


def run_pretests(design: Design, model: TestedModel) -> Pretests:
    """`design` has the variables in levels."""
    names = model.indicators + model.causes
    sample, notes = longest_run(design.rows, np.isfinite(design.matrix(names).sum(axis=1))), []
    if len(sample) < FEWEST_VALUES + 1:
        raise InputError(
            f"The pre-tests need {FEWEST_VALUES + 1} periods in a row without gaps, and there are {len(sample)}. "
            "Lengthen the sample."
        )
    if sample != design.rows:
        notes.append(Note("pretests_shortened", f"The tests use {sample}, the longest run without gaps.", "info"))
    if len(model.causes) > MOST_CAUSES:
        causes = counted(MOST_CAUSES, "cause")
        notes.append(Note("not_testable", f"Engle-Granger has critical values for up to {causes}. Use fewer."))
    first = sample.first - design.rows.first
    data = design.matrix(names)[first : first + len(sample)]
    screening.check_information(data, names, parameters=0)
    columns = dict(zip(names, data.T, strict=True))
    return Pretests(
        model,
        sample,
        tuple(name for name in names if design.variables[name].form == "log"),
        {name: Integration(column) for name, column in columns.items() if not design.variables[name].dummy},
        {name: engle_granger(columns[name], data[:, len(model.indicators) :]) for name in model.indicators},
        tuple(notes),
    )
