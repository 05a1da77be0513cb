"""The Compare page: the range across methods, its tables, and the published estimates."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import streamlit as st

from shadowecon_app.dashboard import controls, display, jobs, session, work
from shadowecon_app.figures import compare as figures
from shadowecon_app.reports.result_tables import benchmark_table
from shadowecon_core.analysis import Analysis, Result, run
from shadowecon_core.analysis.result import calibrated_result
from shadowecon_core.calibration import Calibration
from shadowecon_core.comparison import Compared, compare, with_benchmark, with_published
from shadowecon_core.comparison.edits import typed_series, without
from shadowecon_core.comparison.entries import candidates
from shadowecon_core.messages import InputError, Note
from shadowecon_core.models import MODELS
from shadowecon_core.reading import read_bytes
from shadowecon_core.text import counted, listing, markdown_text, quoted, shortened
from shadowecon_core.timeseries import TimeSeries

_WAYS = ("Type them", "Upload a file")


def answer() -> Compared:
    analysis = session.analysis()
    inputs = (analysis.essentials, analysis.comparison)
    seconds = sum(session.seconds_for(fits=1, model=replace(analysis.model, kind=kind)) for kind in MODELS)
    work = partial(compare, analysis, runner=_kept_result if seconds <= jobs.QUICK_SECONDS else run)
    compared = session.computed("compare", inputs, work, doing="Fitting every model", seconds=seconds)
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
    title = MODELS[session.analysis().model.kind].title
    if title in compared.absent and session.analysis().calibration.benchmarks:
        display.notes([Note("no_estimate", f"{title} gives no estimate. {compared.absent[title]}")])
    doubtful = [name for name, shares in compared.entries.items() if shares.warnings]
    sentences = [f"With warnings: {listing(doubtful)}."] if doubtful else []
    sentences += [f"No estimate from {counted(len(compared.absent), 'method')}."] if compared.absent else []
    if sentences:
        display.caption(f"{' '.join(sentences)} The last tab says why.")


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
    if warnings := compared.entries[name].warnings:
        session.announce(Note("benchmark_taken", f"{text} Mind its warning. {warnings[0].text}"))
    else:
        session.announce(Note("benchmark_taken", text, "info"))
    return changed


def shares_table(compared: Compared) -> None:
    analysis = session.analysis()
    names = [*candidates(analysis)]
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
        display.table(compared.table()[::-1], "Shares by method", ".2f")
        display.caption(f"Percent of official {compared.base}, for whole years. The range is in points.")


def coefficients(compared: Compared) -> None:
    table = compared.coefficients_with_errors()
    if table.empty:
        display.paragraph("None of the methods shown has coefficients.")
        return
    display.table(table, "Coefficients by method", download=False)
    display.caption(
        "Standard errors are in brackets. The short run is in changes. Models in levels and models in changes "
        "measure in different units, so compare their signs and significance, not their sizes."
    )


def sources(compared: Compared) -> None:
    for name, shares in compared.entries.items():
        if shares.warnings:
            with st.expander(markdown_text(f"{name}: {counted(len(shares.warnings), 'warning')}")):
                display.notes(shares.warnings)
    if session.analysis().calibration.benchmarks:
        display.heading("Benchmarks")
        display.table(benchmark_table(session.analysis()), "Benchmarks and their sources")
    display.heading("Methods")
    display.table(compared.sources(), "What each method rests on")


def published() -> None:
    held = session.analysis().comparison.published
    listed("published", {series.name: f"{series.span}. {series.source}" for series in held})
    way = controls.setting(
        st.radio,
        "Add published estimates",
        key="compare.way",
        default=_WAYS[0],
        options=_WAYS,
        horizontal=True,
        help="Shares of GDP in percent, from a study or an agency.",
    )
    if way == _WAYS[0]:
        with st.form("published.typed"):
            explanation = "A line for each year or quarter: the period, then the percentage of GDP."
            st.text_area("Values", key="published.values", placeholder="2010 8.7\n2015 7.0", help=explanation)
            _credit(lambda: typed_series(st.session_state["published.values"]))
    else:
        _uploaded()


def _uploaded() -> None:
    file = st.file_uploader("File", key="published.file", help="Any table that the Data page reads, in % of GDP.")
    if file is None:
        return
    work, seconds = partial(read_bytes, file.getvalue(), file.name), jobs.seconds_to_read(file.getvalue())
    reading = session.computed("published.file", file.file_id, work, doing="Reading the file", seconds=seconds)
    display.notes(reading.notes)
    found = {series.name: series for series in reading.series}
    key = f"published.series.{file.file_id}"

    def chosen() -> TimeSeries:
        if st.session_state[key] is None:
            raise InputError("Choose the series to add.")
        return found[st.session_state[key]]

    with st.form("published.uploaded"):
        only = 0 if len(found) == 1 else None
        with st.container(key="published.series"):
            st.selectbox("Series", found, only, key=key, help="The one to compare with, such as your country's.")
        _credit(chosen)


def _credit(chosen: Callable[[], TimeSeries]) -> None:
    def add(analysis: Analysis) -> Analysis:
        name, source = st.session_state["published.name"], st.session_state["published.source"]
        return with_published(analysis, chosen(), name=name if name.strip() else source, source=source)

    source, name = st.columns([2, 1])
    source.text_input("Source", key="published.source", help="The author, the year and the title. Reports cite it.")
    name.text_input("Short name", key="published.name", help="For the chart. A name used before replaces its values.")
    controls.submit("Add the estimates", add, help="Sets them beside the others.")


def listed(key: str, descriptions: Mapping[str, str], more: Callable[[str], None] = lambda name: None) -> None:
    """Published estimates or pins, by name. `more` adds buttons to a line."""
    with st.container():
        for name, description in descriptions.items():
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                display.bullets([f"{name}: {description}"])
                more(name)
                st.button(
                    "Remove",
                    key=f"{key}.remove.{name}",  # by position, a double click would remove the next one too
                    on_click=work.remove,
                    args=[key, quoted([name]), partial(without, name=name)],
                    type="tertiary",
                    icon=":material/delete:",
                    help="Deletes it. A benchmark taken from it stays.",
                )
        work.offer_undo(key)
