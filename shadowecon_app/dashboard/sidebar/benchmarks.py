"""The benchmarks and the calibration rule."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from shadowecon_app.dashboard import controls, display, session
from shadowecon_core.analysis import Analysis
from shadowecon_core.analysis.result import index_form
from shadowecon_core.calibration.rules import RULES, Benchmark, rule_in_force, rules_for
from shadowecon_core.messages import InputError
from shadowecon_core.periods import Span
from shadowecon_core.series.variables import scale_of


def show() -> None:
    analysis = session.analysis()
    periods = _periods(analysis)
    with st.container():
        for position, benchmark in enumerate(analysis.calibration.benchmarks):
            _row(position, benchmark, periods)
    adding = st.popover(
        "Add a benchmark",
        key="benchmark.add",
        on_change="rerun",
        type="tertiary" if analysis.calibration.benchmarks else "primary",
        help="A share of GDP from another source, which gives the index its level.",
    )
    if adding.open:
        with adding:
            _new_benchmark(analysis, periods)
    with st.container():
        _rule(analysis)


def _periods(analysis: Analysis) -> list[str]:
    """The sample's whole years, then its quarters; before there is a sample, the years with any data."""
    with suppress(InputError):
        sample = session.uncalibrated().design.sample
        return [*dict.fromkeys(sample.whole_years.labels + sample.labels)]
    years = [series.span.whole_years for series in analysis.workspace.values()]
    return Span("annual", min(y.first for y in years), max(y.last for y in years)).labels if years else []


def _within_reach(period: str, periods: list[str]) -> list[str]:
    """Of a whole year's quarters, only this period's year's: the browser rebuilds the list at every click."""
    folded = {label for label in periods if label.isdigit()} - {period[:4]}
    return sorted({period, *(label for label in periods if label in folded or label[:4] not in folded)})


def _row(position: int, benchmark: Benchmark, periods: list[str]) -> None:
    def field(widget: controls.Widget, label: str, name: str, **options: Any) -> None:
        change = partial(_with_field, position=position, name=name)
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
            with st.container(horizontal=True):
                for name, label in (("low", "Range from"), ("high", "Range to")):
                    explanation = "The band draws this benchmark evenly from its range, in % of GDP."
                    field(controls.optional_number, label, name, step=0.1, help=explanation)
            field(st.text_input, "Source", "source", help="Where the figure comes from. Reports cite it.")
            st.button(
                "Remove this benchmark", f"benchmark.{position}.remove", "Calibrate without it.", _remove, [position]
            )


def _with_field(analysis: Analysis, value: Any, position: int, name: str) -> Analysis:
    benchmarks = list(analysis.calibration.benchmarks)
    old = benchmarks[position]
    changes: dict[str, Any] = {name: round(value, 10) if isinstance(value, float) else value}  # steps of 0.1 drift
    new = replace(old, **changes)
    benchmarks[position] = new.credited_as_changed_from(old) if name in ("period", "value") else new
    return analysis.with_calibration(benchmarks=benchmarks)


def _remove(position: int) -> None:
    benchmarks = session.analysis().calibration.benchmarks
    session.edit(lambda a: a.with_calibration(benchmarks=benchmarks[:position] + benchmarks[position + 1 :]))
    st.session_state[f"benchmark.{position}.more"] = False


def _new_benchmark(analysis: Analysis, periods: list[str]) -> None:
    taken = {benchmark.period for benchmark in analysis.calibration.benchmarks}
    with st.form("benchmark.new", border=False, clear_on_submit=True):
        free = [period for period in periods if period not in taken]
        st.selectbox("Period", free, key="new.period", help="The year or quarter that the figure is for.")
        st.number_input("Share, % of GDP", value=None, step=0.1, key="new.value", help="Of official GDP.")
        st.text_input("Source", key="new.source", help="Where the figure comes from. Reports cite it.")
        st.form_submit_button("Add the benchmark", type="primary", on_click=session.edit, args=[_with_new])
    display.caption("No figure to hand? The Compare page makes benchmarks from other methods.")


def _with_new(analysis: Analysis) -> Analysis:
    period, value, source = (st.session_state[f"new.{name}"] for name in ("period", "value", "source"))
    if period is None or value is None:
        raise InputError("A benchmark needs a period and a share of GDP. Nothing was added.")
    st.session_state["benchmark.add"] = False
    return analysis.with_calibration(benchmarks=(*analysis.calibration.benchmarks, Benchmark(period, value, source)))


def _rule(analysis: Analysis) -> None:
    calibration = analysis.calibration
    if not (calibration.benchmarks and analysis.model.indicators):
        return
    with display.refusals():
        scale = scale_of(index_form(analysis))
        rule = rule_in_force(calibration, scale)
        controls.bound(
            st.selectbox,
            "Calibration rule",
            key="calibration.rule",
            value=rule,
            options=rules_for(scale),
            format_func=lambda option: RULES[option].title,
            change=lambda analysis, new: analysis.with_calibration(rule=new),
            help=f"{RULES[rule].summary} The variables' form decides which rules are offered.",
        )
        if "growth_rate" in RULES[rule].options(calibration):
            controls.bound(
                controls.optional_number,
                "Growth at the benchmark, %",
                key="calibration.growth_rate",
                value=calibration.growth_rate,
                change=lambda analysis, new: analysis.with_calibration(growth_rate=new),
                help="How fast shadow income grew then, on the same basis as the variables' growth.",
            )
