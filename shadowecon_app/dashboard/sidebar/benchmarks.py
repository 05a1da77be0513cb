"""The benchmarks and the calibration rule."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from shadowecon_app.dashboard import controls, display, session
from shadowecon_app.dashboard.sidebar import units
from shadowecon_core.analysis import Analysis
from shadowecon_core.analysis.result import index_form, with_benchmarks
from shadowecon_core.calibration.entering import pasted_benchmarks, series_benchmarks
from shadowecon_core.calibration.rules import RULES, Benchmark, rule_in_force, rules_for
from shadowecon_core.messages import InputError
from shadowecon_core.periods import Span
from shadowecon_core.series.variables import scale_of

_MOST_ROWS = 4  # more are folded away
_KINDS = {False: "Outside estimate", True: "Official figure"}
_KIND_HELP = "An official figure is met exactly. An outside estimate gets a range of a quarter of its value each way."


def show() -> None:
    analysis = session.analysis()
    periods = _periods(analysis)
    rows = list(enumerate(analysis.calibration.benchmarks))
    with st.container():
        if len(rows) <= _MOST_ROWS:
            _rows(rows, periods)
        else:
            first, *_, last = sorted(benchmark.period for _, benchmark in rows)
            display.expander(
                f"{len(rows)} benchmarks, {first} to {last}", partial(_rows, rows, periods), key="benchmark.all"
            )
        if analysis.calibration.definition:
            display.caption(
                f"The {analysis.calibration.subject}, as % of {analysis.calibration.base}. "
                f"{analysis.calibration.definition}"
            )
        if not rows and (removed := st.session_state.get("benchmark.removed")):
            st.button("Put the benchmarks back", "benchmark.back", "Undoes the removal.", _replace_all, [removed])
    display.expander("Add a benchmark", partial(_new_benchmark, analysis, periods), key="benchmark.add")
    with st.container():
        _rule(analysis)


def _periods(analysis: Analysis) -> list[str]:
    """The sample's whole years, then its quarters; before there is a sample, the years with any data."""
    with suppress(InputError):
        sample = session.uncalibrated().design.sample
        return session.cached(
            "sample labels", sample, lambda: [*dict.fromkeys(sample.whole_years.labels + sample.labels)]
        )
    years = [series.span.whole_years for series in analysis.workspace.values()]
    return Span("annual", min(y.first for y in years), max(y.last for y in years)).labels if years else []


def _within_reach(period: str, periods: list[str]) -> list[str]:
    """Of a whole year's quarters, only this period's year's: the browser rebuilds the list at every click."""
    folded = {label for label in periods if label.isdigit()} - {period[:4]}
    return sorted({period, *(label for label in periods if label in folded or label[:4] not in folded)})


def _rows(rows: list[tuple[int, Benchmark]], periods: list[str]) -> None:
    for position, benchmark in rows:
        _row(position, benchmark, periods)
    if len(rows) > _MOST_ROWS:
        st.button("Remove them all", "benchmark.clear", "The last list can be put back.", _replace_all, [()])


def _row(position: int, benchmark: Benchmark, periods: list[str]) -> None:
    edited = partial(_with_field, position=position, among=len(session.analysis().calibration.benchmarks))

    def field(widget: controls.Widget, label: str, name: str, **options: Any) -> None:
        change = partial(edited, name=name)
        key = f"benchmark.{position}.{name}"
        controls.bound(widget, label, key=key, value=getattr(benchmark, name), change=change, **options)

    labels = "collapsed" if position else "visible"
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False, gap="xsmall"):
        field(
            st.selectbox,
            "Benchmark",
            "period",
            options=_within_reach(benchmark.period, periods),
            label_visibility=labels,
            help="The period for which another source gives the share. For a quarter, choose its year first.",
        )
        field(
            st.number_input,
            "% of GDP",
            "value",
            step=0.1,
            label_visibility=labels,
            help="The shadow economy in that period, as a percentage of official GDP.",
        )
        more = st.popover("More", key=f"benchmark.{position}.more", on_change="rerun", help="Range, source, removal.")
    if more.open:
        with more:
            controls.bound(
                st.segmented_control,
                "Kind",
                key=f"benchmark.{position}.kind",
                value=benchmark.is_exact,
                change=partial(edited, name="official"),
                options=_KINDS,
                format_func=_KINDS.get,
                required=True,
                help=_KIND_HELP,
            )
            with st.container(horizontal=True):
                for name, label in (("low", "Range from"), ("high", "Range to")):
                    explanation = (
                        "The true share is taken to lie in this range, in % of GDP. With none, the figure is exact."
                    )
                    field(controls.optional_number, label, name, step=0.1, help=explanation)
            field(st.text_input, "Source", "source", help="Where the figure comes from. Reports cite it.")
            st.button(
                "Remove this benchmark", f"benchmark.{position}.remove", "Calibrate without it.", _remove, [position]
            )


def _with_field(analysis: Analysis, value: Any, position: int, among: int, name: str) -> Analysis:
    benchmarks = list(analysis.calibration.benchmarks)
    if len(benchmarks) < among:  # one was removed before the page was redrawn, so the rows have moved up
        return analysis
    old = benchmarks[position]
    value = round(value, 10) if isinstance(value, float) else value  # steps of 0.1 drift
    if name == "official":
        new = (Benchmark if value else Benchmark.outside)(old.period, old.value, old.source)
    elif name == "value" and 0 < value < 100:
        new = old.moved_to(value)
    else:
        new = replace(old, **{name: value})
    benchmarks[position] = new.credited_as_changed_from(old) if name in ("period", "value") else new
    return analysis.with_calibration(benchmarks=benchmarks)


def _remove(position: int) -> None:
    benchmarks = session.analysis().calibration.benchmarks
    session.edit(lambda a: a.with_calibration(benchmarks=benchmarks[:position] + benchmarks[position + 1 :]))
    st.session_state[f"benchmark.{position}.more"] = False


def _replace_all(benchmarks: tuple[Benchmark, ...]) -> None:
    st.session_state["benchmark.removed"] = session.analysis().calibration.benchmarks if not benchmarks else ()
    session.edit(lambda analysis: analysis.with_calibration(benchmarks=benchmarks))


def _new_benchmark(analysis: Analysis, periods: list[str]) -> None:
    ways = ["Type one", "Paste many", "A series"]
    way = st.segmented_control(
        "Way",
        ways,
        default=ways[-1 if analysis.is_panel else 0],
        key="new.way",
        required=True,
        label_visibility="collapsed",
        help="How to add it.",
    )
    with st.form("benchmark.new", border=False):
        if way == ways[0]:
            taken = {benchmark.period for benchmark in analysis.calibration.benchmarks}
            free = [period for period in periods if period not in taken]
            with st.container(horizontal=True, wrap=False):
                st.selectbox("Period", free, key="new.period", help="The year or quarter that the figure is for.")
                st.number_input("Share, % of GDP", value=None, step=0.1, key="new.value", help="Of official GDP.")
        elif way == ways[1]:
            explanation = "A period and a share on each line, as two columns of a spreadsheet. A range may follow."
            st.text_area("Periods and shares", key="new.lines", placeholder="2021 24.0\n2022 24.4", help=explanation)
        else:
            controls.series_box("Series, in % of GDP", key="new.series", help="Each of its values becomes a benchmark.")
            units.benchmark_periods()
        st.radio("Kind", _KINDS.values(), key="new.kind", help=_KIND_HELP)
        st.text_input("Source", key="new.source", help="Where the figure comes from. Reports cite it.")
        read = (_typed, _pasted, _of_series)[ways.index(way or ways[0])]
        st.form_submit_button(
            "Add the benchmark" if way == ways[0] else "Add the benchmarks",
            type="primary",
            on_click=session.edit,
            args=[partial(_with_new, read=read)],
        )
    units.benchmark_removal()
    display.caption("No figure to hand? The Compare page makes benchmarks from other methods.")


def _typed(official: bool, source: str) -> list[Benchmark]:
    period, value = st.session_state["new.period"], st.session_state["new.value"]
    if period is None or value is None:
        raise InputError("A benchmark needs a period and a share of GDP. Nothing was added.")
    return pasted_benchmarks(f"{period} {value:f}", official=official, source=source)


def _pasted(official: bool, source: str) -> list[Benchmark]:
    return pasted_benchmarks(st.session_state["new.lines"], official=official, source=source)


def _of_series(official: bool, source: str) -> list[Benchmark]:
    return series_benchmarks(session.analysis().workspace.require(_chosen_series()), official=official, source=source)


def _chosen_series() -> str:
    if (name := st.session_state["new.series"]) is None:
        raise InputError("Choose the series that holds the shares. Nothing was added.")
    return name


def _with_new(analysis: Analysis, read: Callable[[bool, str], list[Benchmark]]) -> Analysis:
    official = st.session_state["new.kind"] == _KINDS[True]
    if analysis.is_panel and read is _of_series:
        analysis, notes = units.with_benchmarks(analysis, _chosen_series(), official, st.session_state["new.source"])
    else:
        analysis, notes = with_benchmarks(analysis, read(official, st.session_state["new.source"]))
    for note in notes:
        session.announce(note)
    st.session_state.update({"benchmark.add": False, "new.value": None, "new.lines": ""})
    return analysis


def _rule(analysis: Analysis) -> None:
    calibration = analysis.calibration
    if not (analysis.has_benchmarks and analysis.model.indicators):
        return
    with display.refusals():
        scale = scale_of(index_form(analysis))
        rule = rule_in_force(calibration, scale)
        controls.bound(
            st.selectbox,
            "Calibration rule",
            key="calibration.rule",
            value=rule,
            options=sorted(rules_for(scale), key=lambda name: RULES[name].from_papers),
            format_func=lambda option: RULES[option].title,
            change=lambda analysis, new: analysis.with_calibration(rule=new),
            help="The first is the one to quote. The others replicate papers; the variables' form decides which are "
            "offered.",
        )
        display.caption(RULES[rule].summary)
        if "growth_rate" in RULES[rule].options(calibration):
            controls.bound(
                controls.optional_number,
                "Growth at the benchmark, %",
                key="calibration.growth_rate",
                value=calibration.growth_rate,
                change=lambda analysis, new: analysis.with_calibration(growth_rate=new),
                help="How fast shadow income grew then, on the same basis as the variables' growth.",
            )
