"""The Estimate page for all the units of a panel: the ranking, every path, and what each unit gave."""

from functools import partial

import streamlit as st

from shadowecon_app.dashboard import controls, display, session
from shadowecon_app.dashboard.estimate import details, first_benchmarks
from shadowecon_app.dashboard.estimate.answer import Shown
from shadowecon_app.figures import panel as figures
from shadowecon_core.messages import warnings_among
from shadowecon_core.panels.results import YEAR_KEY, PanelResult, benchmark_table, some_units
from shadowecon_core.text import markdown_text, shortened

SHOWS_ALL = "panel.shows_all"
_PATHS_A_PAGE = 12


def wants_all() -> bool:
    """Whether the visitor is looking at all the units. With one economy there is nothing to ask."""
    analysis = session.analysis()
    if not analysis.is_panel:
        return False
    panel = analysis.whole_panel
    titles = {True: f"All {len(panel.names):,} units", False: markdown_text(shortened(panel.in_view))}
    return controls.setting(
        st.segmented_control,
        "Units shown",
        key=SHOWS_ALL,
        default=True,
        options=titles,
        required=True,
        label_visibility="collapsed",
        help="All the units side by side, or in full the one that is chosen in the sidebar.",
    )


def show() -> None:
    found, analysis = session.panel_result(), session.analysis()
    year = found.year_in(analysis)
    if year is None:
        display.headline(found.finding(), found.basis)
        first_benchmarks.offer(found.results)
    else:
        ranking = found.ranking(year)
        display.headline(found.finding(year), f"{ranking.caution} {found.basis}")
        figure = figures.ranking(ranking, analysis.whole_panel.in_view, analysis.calibration.base)
        display.chart(figure, "Ranking of the units")
    with st.container():
        display.notes(warnings_among(found.notes))
    shown = Shown(next(iter(found.results.values())), None, ())
    display.tabs(
        "panel.tabs",
        {
            "Ranking": year is not None and partial(_ranking, found),
            "Paths": partial(_paths, found),
            "Units": partial(_units, found),
            "Coefficients": partial(details.coefficients, shown) if analysis.is_pooled else partial(_separate, found),
            "Fit": analysis.is_pooled and partial(details.fit, shown.result),
            "What it rests on": partial(_basis, found),
        },
    )


def _ranking(found: PanelResult) -> None:
    year = controls.setting(
        st.selectbox,
        "Year",
        key=YEAR_KEY,
        default=found.usual_year,
        options={year: f"{year} ({count:,} units)" for year, count in reversed(found.years.items())},
        width=220,
        help="At first, the latest year that most units have.",
    )
    ranking = found.ranking(year)
    absent = f" With a share for other years only: {some_units([*ranking.absent])}." if ranking.absent else ""
    display.caption(f"A unit could hold any rank that its established differences from the others allow.{absent}")
    display.table(ranking.table(), "Ranking")


def _paths(found: PanelResult) -> None:
    names = [*found.calibrated, *(unit for unit in found.results if unit not in found.calibrated)]
    page = controls.page_of(names, _PATHS_A_PAGE, "panel.paths")
    display.chart(figures.paths({unit: found.results[unit] for unit in page}), "Each unit over time")
    marks = ", with its 90% interval. Diamonds are benchmarks" if found.calibrated else ""
    display.caption(f"Each on its own scale{marks}.")
    display.expander("As a table", lambda: display.table(found.paths_table(), "All paths"), key="panel.paths.table")


def _units(found: PanelResult) -> None:
    table = found.units_table()
    display.caption("Those that give no share come first. A row is left out if a variable has no value in it.")
    display.table(table.sort_values("Gives", key=lambda gives: gives == "Share", kind="stable"), "Units")


def _separate(found: PanelResult) -> None:
    display.caption("Each unit's own coefficients of the causes, then loadings. One unit's view has their errors.")
    display.table(found.coefficients(), "Coefficients by unit")


def _basis(found: PanelResult) -> None:
    display.bullets(note.text for note in found.notes if note.level == "info")
    if len(table := benchmark_table(found.analysis)):
        display.expander("Every benchmark", partial(display.table, table, "Benchmarks by unit"), key="panel.benchmarks")
