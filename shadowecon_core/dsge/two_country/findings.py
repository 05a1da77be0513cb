"""A solution's results as the sentences and tables that people read."""

from collections.abc import Mapping

import pandas as pd

from shadowecon_core.dsge.two_country.expectations import ExpectationsSolution
from shadowecon_core.dsge.two_country.moments import CORRELATIONS, MOMENTS
from shadowecon_core.dsge.two_country.paper import GRIDS, published
from shadowecon_core.dsge.two_country.parameters import PARAMETERS
from shadowecon_core.dsge.two_country.solution import TwoCountrySolution
from shadowecon_core.dsge.wording import credibility, effect, impulse
from shadowecon_core.messages import Note
from shadowecon_core.text import listing, number

_VARIABLES = {"y": "output", "c": "consumption", "i": "investment", "l": "hours", "k": "capital", "nx": "net exports"}
LABELS = {
    name + suffix: f"{place} {label}"
    for name, label in _VARIABLES.items()
    for suffix, place in (("1", "Home"), ("2", "Foreign"))
}

_IN_A_SENTENCE = {
    "sd_y": "volatility of output",
    "sd_nx": "volatility of net exports",
    "capital_flows": "size of capital flows",
}
_PUZZLES = {"xcorr_c": "consumption", "xcorr_i": "investment", "xcorr_l": "employment"}


def response_sentence(size: float, responses: pd.DataFrame) -> str:
    if size == 0:
        return "With no shock, both countries stay at their steady state."
    impact = responses.iloc[0]
    effects = f"{effect('home output', impact['y1'])} and {effect('foreign output', impact['y2'])}"
    return f"{impulse(size, 'home productivity')} {effects} on impact."


def response_notes(responses: pd.DataFrame) -> list[Note]:
    return credibility(responses, {name: title for name, title in LABELS.items() if not name.startswith("nx")})


def frictions(solution: TwoCountrySolution) -> str:
    p = solution.parameters
    sizes = {
        "consumption habit": p["b_c"],
        "leisure habit": p["b_l"],
        "labour cost": p["phi"],
        "capital cost": 1 / p["xi"] if p["xi"] else 0,
    }
    return listing(f"{name} {size:.3g}" for name, size in sizes.items() if size) or "no frictions"


def calibration_sentence(solution: TwoCountrySolution) -> str:
    p = solution.parameters
    names = ["gamma", "sigma", "xi"] if p["rel_i_target"] else ["gamma", "sigma"]
    return f"Calibrated: {listing(f'{PARAMETERS[name].label.lower()} {number(p[name])}' for name in names)}."


def puzzles(moments: Mapping[str, float]) -> dict[str, bool]:
    """Whether each puzzle remains.

    In the data, consumption moves together across countries less than output does, while investment and
    hours move together.
    """
    return {
        "xcorr_c": moments["xcorr_c"] >= moments["xcorr_y"],
        "xcorr_i": moments["xcorr_i"] <= 0,
        "xcorr_l": moments["xcorr_l"] <= 0,
    }


def puzzle_sentence(moments: Mapping[str, float]) -> str:
    remaining = puzzles(moments)
    clauses = []
    for remains, one, many in ((False, "is solved", "are solved"), (True, "remains", "remain")):
        if names := [name for key, name in _PUZZLES.items() if remaining[key] == remains]:
            clauses.append(f"the {listing(names)} {f'puzzle {one}' if len(names) == 1 else f'puzzles {many}'}")
    return f"Of the three puzzles in cross-country correlations, {'; '.join(clauses)}."


def moments_beside_the_paper(moments: Mapping[str, float], case: str) -> pd.DataFrame:
    """By moment: the data, the paper's column for `case`, then ours."""
    return pd.DataFrame(
        {"Data": published("data"), "The paper’s model": published(case), "This model": pd.Series(moments)}
    )


def moments_table(moments: Mapping[str, float], case: str) -> pd.DataFrame:
    """Adds the data's standard errors, and the puzzles as judged on our moments."""
    remaining = puzzles(moments)
    marks = {key: f"{name.capitalize()}: {'remains' if remaining[key] else 'solved'}" for key, name in _PUZZLES.items()}
    table = moments_beside_the_paper(moments, case)
    table.insert(1, "s.e.", published("data", "se"))
    return labelled(table.assign(Puzzle=[marks.get(key, "") for key in table.index]))


def sensitivity_sentence(cells: pd.DataFrame, moment: str) -> str:
    what = _IN_A_SENTENCE.get(moment) or MOMENTS[moment].lower()
    if moment in CORRELATIONS:
        what = f"correlation of {what}"
    return (
        f"Over this grid, the {what} runs from {cells['ours'].min():z.2f} to "
        f"{cells['ours'].max():z.2f}. In the data it is {published('data')[moment]:.2f}."
    )


def sensitivity_table(cells: pd.DataFrame, table: int) -> pd.DataFrame:
    """A column for each case, with our figure and, in brackets, the paper's."""
    columns: dict[str, dict[str, str]] = {}
    for cell in cells.itertuples():
        title = f"{cell.b_c:g} / {getattr(cell, GRIDS[table]):g}"
        columns.setdefault(title, {})[cell.moment] = f"{cell.ours:z.2f} ({cell.published:z.2f})"
    return labelled(pd.DataFrame(columns))


def accuracy_sentences(solution: ExpectationsSolution) -> tuple[str, str]:
    linear, nonlinear = solution.euler_errors.loc["mean"]
    moved = (solution.moments["parameterized"] - solution.moments["first_order"]).abs()
    return (
        f"The first-order solution’s mean Euler error is {number(linear / nonlinear, 2)} times the nonlinear one’s.",
        f"Parameterized expectations converged in {solution.iterations} iterations on {solution.points:,} points. "
        f"The most that any moment moves is {number(moved.max(), 2)}.",
    )


def labelled(by_moment: pd.DataFrame) -> pd.DataFrame:
    return by_moment.rename(index=MOMENTS).rename_axis("Moment")
