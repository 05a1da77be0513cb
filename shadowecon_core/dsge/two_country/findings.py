"""A solution's results as the sentences and tables that people read."""

from collections.abc import Mapping

import pandas as pd

from shadowecon_core.dsge.two_country.expectations import ExpectationsSolution
from shadowecon_core.dsge.two_country.moments import MOMENTS
from shadowecon_core.dsge.two_country.paper import GRIDS, published
from shadowecon_core.dsge.wording import credibility, effect, impulse
from shadowecon_core.messages import Note
from shadowecon_core.text import listing, number

LABELS = {
    "y": "Output",
    "c": "Consumption",
    "i": "Investment",
    "l": "Hours",
    "k": "Capital",
    "nx": "Net exports",
}
PLACES = {"1": "Home", "2": "Foreign"}

_PUZZLES = {"xcorr_c": "consumption", "xcorr_i": "investment", "xcorr_l": "employment"}


def response_sentence(size: float, responses: pd.DataFrame) -> str:
    if size == 0:
        return "With no shock, both countries stay at their steady state."
    impact = responses.iloc[0]
    effects = f"{effect('home output', impact['y1'])} and {effect('foreign output', impact['y2'])}"
    return f"{impulse(size, 'home productivity')} {effects} on impact."


def response_notes(responses: pd.DataFrame) -> list[Note]:
    quantities = {
        name + suffix: f"{place} {label}"
        for name, label in LABELS.items()
        for suffix, place in PLACES.items()
        if name != "nx"
    }
    return credibility(responses, quantities)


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


def moments_table(ours: Mapping[str, Mapping[str, float]], case: str, case_title: str) -> pd.DataFrame:
    """The data, the paper's column for `case`, then ours. The puzzles are judged on the first of ours."""
    columns = {"Data": published("data"), "s.e.": published("data", "se"), case_title: published(case)}
    table = pd.DataFrame({title: dict(column) for title, column in {**columns, **ours}.items()})
    remaining = puzzles(next(iter(ours.values())))
    marks = {key: f"{name.capitalize()}: {'remains' if remaining[key] else 'solved'}" for key, name in _PUZZLES.items()}
    return labelled(table.assign(Puzzle=[marks.get(key, "") for key in table.index]))


def sensitivity_table(cells: pd.DataFrame, table: int) -> pd.DataFrame:
    """A column for each case, with our figure and, in brackets, the paper's."""
    columns: dict[str, dict[str, str]] = {}
    for cell in cells.itertuples():
        title = f"{cell.b_c:g} / {getattr(cell, GRIDS[table]):g}"
        columns.setdefault(title, {})[cell.moment] = f"{cell.ours:z.2f} ({cell.published:z.2f})"
    return labelled(pd.DataFrame(columns))


def accuracy_sentence(solution: ExpectationsSolution) -> str:
    linear, nonlinear = solution.euler_errors.loc["mean"]
    moved = (solution.moments["parameterized"] - solution.moments["first_order"]).abs()
    return (
        f"Converged in {solution.iterations} iterations on {solution.points:,} points. The mean Euler error is "
        f"{nonlinear:.1e}, against {linear:.1e} at first order. No moment moves by more than {number(moved.max(), 1)}."
    )


def labelled(by_moment: pd.DataFrame) -> pd.DataFrame:
    return by_moment.rename(index=MOMENTS).rename_axis("Moment")
