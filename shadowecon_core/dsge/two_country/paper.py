"""Krznar's (2008) Tables 2 to 5, beside this model's moments for the same parameters."""

import math
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from shadowecon_core.dsge.two_country.moments import MOMENTS
from shadowecon_core.dsge.two_country.parameters import REL_I_IN_DATA, checked
from shadowecon_core.dsge.two_country.solution import solve_two_country
from shadowecon_core.messages import Note
from shadowecon_core.resources import DATA

VERDICTS = {
    "benchmark": "The paper's frictionless benchmark does not replicate. Its column fits a model with a small capital "
    "adjustment cost (xi = 57.67). With none, investment is 27.6 times as volatile as output, not 6.04, and net "
    "exports do not move against output.",
    "leisure_habits": "The paper's results for strong leisure habits replicate only in part, with gaps of up to 0.25. "
    "With a consumption habit of 0.8, they do not lower the correlation of consumption across countries, and they "
    "raise that of investment.",
    "findings": "Its main findings hold: consumption habits with capital costs make investment move together across "
    "countries, hours still move apart, and consumption stays far more correlated than output.",
}

GRIDS = {4: "phi", 5: "b_l"}
"""Each sensitivity table, and the parameter that it varies beside the consumption habit."""


@cache
def _cells() -> pd.DataFrame:
    return pd.read_csv(DATA / "krznar_2008.csv")


@cache
def _column(case: str) -> pd.DataFrame:
    """A case that appears in several tables is taken from the first."""
    return _cells()[_cells()["case"] == case].drop_duplicates("moment").set_index("moment").loc[list(MOMENTS)]


def published(case: str, what: str = "value") -> pd.Series:
    """A model's column by moment, or for the case "data" the empirical one, which also has an "se"."""
    return _column(case)[what].copy()


@cache
def cases() -> dict[str, dict[str, float]]:
    models = _cells().dropna(subset="b_c").drop_duplicates("case")
    return {
        row.case: {"b_c": row.b_c, "b_l": row.b_l, "phi": row.phi}
        | ({"rel_i_target": REL_I_IN_DATA} if row.capital_costs else {})
        for row in models.itertuples()
    }


def notes_on(case: str) -> list[Note]:
    """A warning if the case's published column does not replicate."""
    topic = "leisure_habits" if cases()[case]["b_l"] > 0.5 else case
    return [Note("does_not_replicate", VERDICTS[topic])] if topic in VERDICTS else []


def case_of(parameters: Mapping[str, Any]) -> str | None:
    """The published case that has exactly these parameters, if there is one."""
    wanted = checked(parameters)

    def same(first: float | None, second: float | None) -> bool:
        return first == second if first is None or second is None else math.isclose(first, second)

    matches = (case for case, values in _complete_cases().items() if all(same(values[n], wanted[n]) for n in wanted))
    return next(matches, None)


@cache
def _complete_cases() -> dict[str, dict[str, Any]]:
    return {case: checked(values) for case, values in cases().items()}


@cache
def _our_moments(case: str) -> dict[str, float]:
    return solve_two_country(cases()[case]).moments()


def sensitivity(table: int) -> pd.DataFrame:
    """A row for each cell of Table 4 or 5: b_c, b_l, phi, moment, published and ours."""
    cells = _cells()[(_cells()["table"] == table) & (_cells()["case"] != "data")]
    ours = [_our_moments(case)[moment] for case, moment in zip(cells["case"], cells["moment"], strict=True)]
    return cells[["b_c", "b_l", "phi", "moment"]].assign(published=cells["value"], ours=ours)


def agreement() -> pd.DataFrame:
    """How near this model comes to the published cells, by kind of case: counts within 5 and 10 hundredths."""
    gaps: dict[str, list[float]] = {}
    for case, values in cases().items():
        gaps.setdefault(_kind(values), []).extend((published(case) - pd.Series(_our_moments(case))).abs())
    rows = {
        kind: {
            "cells": len(sizes),
            "within_5": int(np.less_equal(sizes, 0.05).sum()),
            "within_10": int(np.less_equal(sizes, 0.10).sum()),
            "largest_gap": max(sizes),
        }
        for kind, sizes in gaps.items()
    }
    return pd.DataFrame(rows.values(), index=pd.Index(rows, name="Published cases")).sort_values("largest_gap")


def _kind(values: Mapping[str, float]) -> str:
    if "rel_i_target" not in values:
        return "Frictionless benchmark"
    if values["b_l"] > 0:
        return "Weak leisure habits" if values["b_l"] < 0.5 else "Strong leisure habits"
    return "Labour costs" if values["phi"] > 0 else "Capital costs and consumption habits"
