"""The Compare page's parts: the range across methods and its chart, then the detail."""

from dataclasses import replace

import streamlit as st

from shadowecon_app.dashboard import controls, display, session
from shadowecon_app.dashboard.compare import entries, methods
from shadowecon_app.figures import compare as figures
from shadowecon_app.reports.result_tables import benchmark_table
from shadowecon_core.analysis import Analysis, Result, run
from shadowecon_core.analysis.result import calibrated_result
from shadowecon_core.calibration import Calibration
from shadowecon_core.comparison import Compared, compare, with_benchmark
from shadowecon_core.comparison.entries import candidates
from shadowecon_core.messages import Note
from shadowecon_core.models.model import MODEL_TITLES
from shadowecon_core.text import listing, markdown_text, shortened


def answer() -> Compared:
    analysis = session.analysis()
    inputs = (analysis.essentials, analysis.comparison)
    compared = session.cached("compare", inputs, lambda: compare(analysis, runner=_kept_result))
    top, year = st.container(), None
    if compared.entries:
        plot = st.container()
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            year = _year(compared)
            _benchmark_buttons(compared, year)
        with plot:
            by_period = analysis.setting("compare.by_period") is True
            display.chart(figures.paths(compared, annual=not by_period), "Methods compared")
    with top:
        display.headline(compared.finding(year), compared.basis(year))
    with st.container():
        _reservations(compared)
    return compared


def _reservations(compared: Compared) -> None:
    title = MODEL_TITLES[session.analysis().model.kind]
    if title in compared.absent and session.analysis().calibration.benchmarks:
        display.notes([Note("no_estimate", f"{title} gives no estimate. {compared.absent[title]}")])
    doubtful = [name for name, shares in compared.entries.items() if shares.warnings]
    groups = {"With warnings": doubtful, "With no estimate": [*compared.absent]}
    if remarks := [f"{opening}: {listing(names)}." for opening, names in groups.items() if names]:
        display.caption(f"{' '.join(remarks)} The tabs say why.")


def _kept_result(analysis: Analysis) -> Result:
    """Each model's fit is kept apart from its calibration, so that a new benchmark refits nothing."""
    kind = analysis.model.kind
    if kind == session.analysis().model.kind:
        return session.result()
    inputs = replace(analysis, calibration=Calibration())
    fitted = session.cached(f"compare.fit.{kind}", inputs, lambda: run(inputs))
    return calibrated_result(analysis, fitted.design, fitted.estimate)


def _year(compared: Compared) -> str | None:
    if compared.fullest_year is None:
        return None
    st.markdown("Use as benchmark:", width="content")
    return controls.setting(
        st.selectbox,
        "Year",
        key="compare.year",
        default=compared.fullest_year,
        options=compared.years[::-1],
        width=92,
        label_visibility="collapsed",
        help="The year of the headline and of the buttons beside it.",
    )


def _benchmark_buttons(compared: Compared, year: str | None) -> None:
    """The models' own values come last: as benchmarks they only repeat the present ones."""
    shares = compared.in_year(year or "")
    for name in sorted(shares.index, key=lambda name: name in compared.models):
        st.button(
            markdown_text(f"{shortened(name, 30)}: {shares[name]:z.2f}"),
            key=f"compare.use.{[*compared.entries].index(name)}",
            on_click=session.edit,
            args=[lambda analysis, name=name: _adopting(analysis, compared, name, year or "")],
            type="tertiary" if name in compared.models else "secondary",
            help=f"Makes this percentage of GDP the benchmark for {year}, with its source.",
        )


def _adopting(analysis: Analysis, compared: Compared, name: str, year: str) -> Analysis:
    benchmark = compared.benchmark(name, year)
    changed = with_benchmark(analysis, benchmark)
    replaced = [f", in place of {old.value:g}%" for old in analysis.calibration.benchmarks if old.period == year]
    text = f"The benchmark for {year} is now {benchmark.value:.2f}%, from {name}{''.join(replaced)}."
    if doubts := compared.entries[name].warnings:
        session.announce(Note("benchmark_taken", f"{text} Mind its warning. {doubts[0].text}"))
    else:
        session.announce(Note("benchmark_taken", text, "info"))
    return changed


def detail(compared: Compared) -> None:
    tabs = {
        "Table": lambda: _table(compared),
        "Other methods": lambda: methods.show(compared),
        "Published": entries.published,
        "Pins": entries.pins,
        "Coefficients": lambda: _coefficients(compared),
        "Sources and warnings": lambda: _sources(compared),
    }
    display.tabs("compare.tabs", tabs)


def _table(compared: Compared) -> None:
    analysis = session.analysis()
    names = [*candidates(analysis)]
    display.bullets(f"{name}: {reason}" for name, reason in compared.absent.items())
    with st.container(horizontal=True, vertical_alignment="bottom"):
        controls.bound(
            st.multiselect,
            "Leave out",
            key="compare.left_out",
            value=tuple(name for name in analysis.comparison.left_out if name in names),
            options=names,
            select_all=False,
            placeholder="Nothing",
            change=lambda analysis, new: analysis.with_comparison(left_out=new),
            help="These are dropped from the chart, the table and the range, but keep their settings.",
        )
        explanation = "Shows quarters or months, where a method has them."
        controls.setting(st.toggle, "Chart by period", key="compare.by_period", default=False, help=explanation)
    if compared.years:
        table = compared.table()[::-1]
        display.table(table, "Shares by method", dict.fromkeys(table.columns, ".2f"))
        display.caption("Percent of official GDP, for whole years. The range is in points.")


def _coefficients(compared: Compared) -> None:
    table = compared.coefficients_with_errors()
    if table.empty:
        display.paragraph("None of the methods shown has coefficients.")
        return
    display.table(table, "Coefficients by method", download=False)
    display.caption(
        "Standard errors are in brackets. The short run is in changes. Models in levels and models in changes "
        "measure in different units, so compare their signs and significance, not their sizes."
    )


def _sources(compared: Compared) -> None:
    if session.analysis().calibration.benchmarks:
        display.heading("Benchmarks")
        display.table(benchmark_table(session.analysis()), "Benchmarks and their sources", {"% of GDP": ".2f"})
    display.heading("Methods")
    display.table(compared.sources(), "What each method rests on")
    display.notes(compared.notes)
